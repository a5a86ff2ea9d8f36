//! Passing arguments to a block or a tail call: moves that all take effect at once.

use ctsc_runtime::bytecode::{Opcode, Operand as Argument, Register};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Emitter;
use crate::ir::Operand;

/// The operations that make one to four moves at once.
const MOVES: [Opcode; 4] = [Opcode::Move, Opcode::Move2, Opcode::Move3, Opcode::Move4];

impl Emitter<'_> {
    /// Sets each register to its operand as it was before any was set. Whatever else must survive has
    /// to be occupied.
    pub(super) fn move_all(&mut self, transfers: &[(Register, Operand)]) {
        let mut moves = Vec::new();
        let mut readers: FxHashMap<Register, u32> = FxHashMap::default();
        for &(to, from) in transfers {
            self.registers.reserve(to);
            if let Some(from) = from.value().map(|value| self.registers.of(value)).filter(|&from| from != to)
            {
                self.registers.reserve(from);
                *readers.entry(from).or_default() += 1;
                moves.push((to, from));
            }
        }
        let constants = transfers.iter().filter(|(_, from)| from.value().is_none());
        let (late, early): (Vec<_>, Vec<_>) = constants.partition(|(to, _)| readers.contains_key(to));
        early.into_iter().for_each(|(to, constant)| self.load_constant(to, constant));
        if moves.len() > MOVES.len() {
            moves = self.sequence(&moves, readers);
        }
        self.emit_moves(&moves);
        late.into_iter().for_each(|(to, constant)| self.load_constant(to, constant));
    }

    fn emit_moves(&mut self, moves: &[(Register, Register)]) {
        for group in moves.chunks(MOVES.len()) {
            let arguments: SmallVec<[_; 8]> =
                group.iter().flat_map(|&(to, from)| [to, from]).map(Argument::Register).collect();
            self.emit(MOVES[group.len() - 1], &arguments);
        }
    }

    /// Orders the moves so that none reads what an earlier one wrote, after saving one register of each
    /// cycle. They can then be grouped at will.
    fn sequence(
        &mut self,
        moves: &[(Register, Register)],
        mut readers: FxHashMap<Register, u32>,
    ) -> Vec<(Register, Register)> {
        let mut sources: FxHashMap<Register, Register> = moves.iter().copied().collect();
        let mut ordered = Vec::with_capacity(moves.len());
        for &(mut to, _) in moves {
            while readers.get(&to).is_none_or(|&count| count == 0)
                && let Some(from) = sources.remove(&to)
            {
                ordered.push((to, from));
                readers.entry(from).and_modify(|count| *count -= 1);
                to = from;
            }
        }
        let mut saves = Vec::new();
        for &(start, _) in moves {
            let mut to = start;
            while let Some(mut from) = sources.remove(&to) {
                if from == start {
                    from = self.registers.scratch();
                    saves.push((from, start));
                }
                ordered.push((to, from));
                to = from;
            }
        }
        self.emit_moves(&saves);
        ordered
    }
}
