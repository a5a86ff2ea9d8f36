//! Makes one join of several, where a String is made only to be part of the next:
//!
//! ```text
//! a = join(text, "item "); n = join(i); b = join(a, n)      b = join(text, "item ", i)
//! ```

use super::*;

/// As many parts as the interpreter passes without allocating.
const MAX_PARTS: usize = 6;

/// Whether a join gives the same String after `op` as before it.
fn only_reads(op: &Op) -> bool {
    matches!(
        op,
        Op::Int(..)
            | Op::Load(..)
            | Op::Element(..)
            | Op::Count(_)
            | Op::Global(_)
            | Op::Measure(..)
            | Op::CodePoint(..)
            | Op::Character(..)
    )
}

pub fn merge_joins(function: &mut Function) {
    let joins =
        |block: &Block| block.instructions.iter().filter(|next| matches!(next.op, Op::Join(_))).count();
    if function.blocks.iter().all(|block| joins(block) < 2) {
        return;
    }
    let mut uses = vec![0_usize; function.values.len()];
    function.blocks.iter().for_each(|block| block.for_each_use(|value| uses[value.index()] += 1));
    for block in &mut function.blocks {
        // The joins that could be done here instead, by their results.
        let mut movable: FxHashMap<Value, Vec<Operand>> = FxHashMap::default();
        for Instruction { op, results, .. } in &mut block.instructions {
            let Op::Join(parts) = op else {
                if !only_reads(op) {
                    movable.clear();
                }
                continue;
            };
            for index in (0..parts.len()).rev() {
                if let Some(part) = parts[index].value()
                    && let Some(inner) = movable.remove(&part)
                    && parts.len() - 1 + inner.len() <= MAX_PARTS
                {
                    parts.splice(index..=index, inner);
                    uses[part.index()] = MERGED;
                }
            }
            if uses[results[0].index()] == 1 {
                movable.insert(results[0], parts.clone());
            }
        }
        block
            .instructions
            .retain(|next| next.results.first().is_none_or(|result| uses[result.index()] != MERGED));
    }
}

/// In place of the count of uses of a join that is now part of another.
const MERGED: usize = usize::MAX;
