//! Hashing the keys of tables. Values that `compare` finds `Equal` hash alike.

use std::hash::{BuildHasher, Hasher, RandomState};

use foldhash::fast::FixedState;
use smallvec::{SmallVec, smallvec};

use crate::{Kind, Role, Tag, Trap, Value, View, Vm};

impl Vm {
    /// Each instance has a seed of its own, so that no input can be prepared to collide.
    pub(super) fn seed_hashes(&mut self) {
        if self.builtins.hash_seed == 0 {
            self.builtins.hash_seed = RandomState::new().hash_one(0) | 1;
        }
    }

    /// An Int that is not negative. A key that has no order is `incomparable`.
    #[inline(always)]
    pub(super) fn hash(&mut self, key: Value) -> Result<i64, Trap> {
        let mut hasher = FixedState::with_seed(self.builtins.hash_seed).build_hasher();
        let hash = if key.is_int() {
            hasher.write_u64(key.bits());
            hasher.finish()
        } else if key.has_kind(Kind::String) {
            self.charge_bytes(key.as_str().len())?;
            hasher.write(key.as_str().as_bytes());
            hasher.finish()
        } else {
            self.hash_structure(key)?
        };
        Ok((hash >> 2) as i64)
    }

    #[inline(never)]
    fn hash_structure(&mut self, key: Value) -> Result<u64, Trap> {
        let mut hasher = FixedState::with_seed(self.builtins.hash_seed).build_hasher();
        let image = &self.shared().image;
        let mut pending: SmallVec<[Value; 16]> = smallvec![key];
        while let Some(value) = pending.pop() {
            self.charge(1)?;
            let contents;
            let parts = match value.view() {
                View::Int(_) => {
                    hasher.write_u64(value.bits());
                    continue;
                }
                View::Float(x) => {
                    // Adding zero makes -0.0 positive.
                    hasher.write_u64(if x.is_nan() { 1 } else { (x + 0.0).to_bits() });
                    continue;
                }
                View::String(text) => {
                    self.charge_bytes(text.len())?;
                    hasher.write(text.as_bytes());
                    hasher.write_usize(text.len());
                    continue;
                }
                View::Packed(_, bytes) => {
                    self.charge_bytes(bytes.len())?;
                    hasher.write(bytes);
                    hasher.write_usize(bytes.len());
                    continue;
                }
                View::Record(_) if value.has_tag(Tag::DYNAMIC_RECORD) => {
                    contents = [image.labels(value), value.fields()].concat();
                    &contents
                }
                View::Tuple(parts) | View::Record(parts) | View::Array(parts) => parts,
                View::Collection(_) => {
                    contents = self.canonical_contents(value)?;
                    &contents
                }
                View::Cell(tag, _) if image.constructors[tag as usize].role == Role::Dict => {
                    contents = self.dict_contents(value, true)?;
                    &contents
                }
                View::Cell(tag, fields)
                    if !matches!(image.constructors[tag as usize].role, Role::Codata(_)) =>
                {
                    fields
                }
                View::Cell(..) | View::Closure(_) | View::Suspension(_) | View::Host(_) => {
                    self.compare(value, value)?;
                    continue;
                }
            };
            hasher.write_u64(u64::from(value.tag().0) << 32 | parts.len() as u64);
            pending.try_reserve(parts.len()).map_err(|_| Trap::refused_memory())?;
            pending.extend(parts.iter().rev().copied());
        }
        Ok(hasher.finish())
    }
}
