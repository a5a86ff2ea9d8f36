//! Checks that no value of Cranelift's is live across a call that may collect.
//!
//! The collector would miss such a value.
//! Every path from a use back to its definition is followed, once for each value and block.

use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::flowgraph::ControlFlowGraph;
use cranelift_codegen::ir::{Block, Function, Value};
use rustc_hash::FxHashSet;

use super::note::{Note, Reason};

/// A value that is live across such a call, if there is one.
pub fn value_across_call(function: &Function, notes: &[Note]) -> Option<Value> {
    let (layout, graph) = (&function.layout, &function.dfg);
    // A point is a block, and how many such calls precede the point in it.
    let mut made = SecondaryMap::<Value, Option<(Block, u32)>>::new();
    let mut calls_in = SecondaryMap::<Block, u32>::new();
    let mut needed = Vec::new();
    for block in layout.blocks() {
        let mut calls = 0;
        graph.block_params(block).iter().for_each(|&parameter| made[parameter] = Some((block, 0)));
        for instruction in layout.block_insts(block) {
            needed.extend(graph.inst_values(instruction).map(|value| (value, block, calls)));
            let note = notes.get(function.srcloc(instruction).bits() as usize);
            calls += u32::from(matches!(note, Some(Note::Call(Reason::Call, ..))));
            graph.inst_results(instruction).iter().for_each(|&result| made[result] = Some((block, calls)));
        }
        calls_in[block] = calls;
    }
    if calls_in.values().all(|&calls| calls == 0) {
        return None;
    }

    let flow = ControlFlowGraph::with_function(function);
    let mut followed = FxHashSet::default();
    while let Some((value, block, calls)) = needed.pop() {
        let made_here = made[value].filter(|&(home, _)| home == block);
        if calls != made_here.map_or(0, |(_, calls)| calls) {
            return Some(value);
        }
        if made_here.is_none() && followed.insert((value, block)) {
            needed.extend(flow.pred_iter(block).map(|way| (value, way.block, calls_in[way.block])));
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use cranelift_codegen::cursor::{Cursor, FuncCursor};
    use cranelift_codegen::ir::{InstBuilder, Signature, SourceLoc, types::I64};
    use cranelift_codegen::isa::CallConv;

    use super::*;
    use crate::ir::SiteId;
    use crate::jit::note::{Checks, Safepoint};

    #[test]
    fn a_value_may_not_pass_a_collecting_call_on_any_path() {
        for (reason, is_caught) in [(Reason::Call, true), (Reason::Query, false)] {
            let mut function = Function::new();
            let [entry, calling, merge] = [(); 3].map(|()| function.dfg.make_block());
            let signature = function.import_signature(Signature::new(CallConv::Tail));
            let mut cursor = FuncCursor::new(&mut function);
            cursor.insert_block(entry);
            let value = cursor.ins().iconst(I64, 1);
            cursor.ins().brif(value, calling, [], merge, []);
            cursor.insert_block(calling);
            cursor.set_srcloc(SourceLoc::new(0));
            cursor.ins().call_indirect(signature, value, &[]);
            cursor.set_srcloc(SourceLoc::default());
            cursor.ins().jump(merge, []);
            cursor.insert_block(merge);
            cursor.ins().return_(&[value]);
            let note = Note::Call(reason, Checks::NONE, Safepoint::without_roots(SiteId::NONE));
            assert_eq!(value_across_call(&function, &[note]), is_caught.then_some(value));
        }
    }
}
