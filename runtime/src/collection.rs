//! The contents of dictionaries and sets, which `show`, `==` and `compare` see instead of their trees.

use crate::{Trap, Value, Vm};

impl Vm {
    /// The keys of a dictionary in ascending order, each followed by its value if `with_values`.
    pub fn dict_contents(&mut self, dict: Value, with_values: bool) -> Result<Vec<Value>, Trap> {
        let mut contents = Vec::new();
        let mut ancestors = Vec::new();
        let mut node = dict;
        loop {
            while node.is_pointer() {
                ancestors.push(node);
                node = node.field(0);
            }
            let Some(parent) = ancestors.pop() else { return Ok(contents) };
            self.charge(1)?;
            contents.try_reserve(2)?;
            contents.extend_from_slice(&parent.fields()[1..2 + usize::from(with_values)]);
            node = parent.field(3);
        }
    }
}
