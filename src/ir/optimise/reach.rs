//! What the entries of a module reach, and how often.

use super::*;

/// A function that is entered up to this often for each call by the host is not worth making larger.
const COLD_CALLS: usize = 8;

pub struct Reached {
    pub functions: Vec<FunctionId>,
    statics: Vec<bool>,
    /// Whether the function is the code of a closure, which fixes how it is called.
    pub is_closure: Vec<bool>,
    /// How many calls and closures mention the function, outside itself.
    pub mentions: Vec<usize>,
}

impl Reached {
    pub fn new(module: &Module) -> Reached {
        let count = module.functions.len();
        let mut reached = Reached {
            functions: Vec::new(),
            statics: vec![false; module.statics.len()],
            is_closure: vec![false; count],
            mentions: vec![0; count],
        };
        module.initialiser.into_iter().for_each(|id| reached.mention(id));
        let mut statics = module.entries.clone();
        let mut next = 0;
        loop {
            while let Some(id) = statics.pop() {
                if let (false, Static::Object(layout, fields)) =
                    (std::mem::replace(&mut reached.statics[id.index()], true), &module[id])
                {
                    reached.build(*layout);
                    statics.extend(fields.iter().filter_map(as_static));
                }
            }
            let Some(&id) = reached.functions.get(next) else { return reached };
            next += 1;
            for block in &module[id].blocks {
                block.for_each_operand(|operand| statics.extend(as_static(operand)));
                for_each_direct_call(block, |callee, _| {
                    if callee != id {
                        reached.mention(callee);
                    }
                });
                for instruction in &block.instructions {
                    if let Op::Allocate(layout, _) = instruction.op {
                        reached.build(layout);
                    }
                }
            }
        }
    }

    fn mention(&mut self, id: FunctionId) {
        self.functions.extend((self.mentions[id.index()] == 0).then_some(id));
        self.mentions[id.index()] += 1;
    }

    fn build(&mut self, layout: Layout) {
        if let Layout::Closure(code) = layout {
            self.is_closure[code.index()] = true;
            self.mention(code);
        }
    }

    /// For each function, at most how often it is entered for each call by the host; `None` if that may be
    /// often.
    pub fn entry_counts(&self, module: &Module) -> Vec<Option<usize>> {
        let mut counts: Vec<_> =
            self.is_closure.iter().map(|&is_closure| (!is_closure).then_some(0)).collect();
        for &entry in &module.entries {
            if let Static::Object(Layout::Closure(code), _) = module[entry] {
                counts[code.index()] = Some(1);
            }
        }
        module.initialiser.into_iter().for_each(|id| counts[id.index()] = Some(1));
        let mut callees = vec![Vec::new(); module.functions.len()];
        for &id in &self.functions {
            for (block, depth) in module[id].blocks.iter().zip(loop_depths(&module[id])) {
                for_each_direct_call(block, |callee, _| {
                    callees[id.index()].push(callee.index());
                    counts[callee.index()].take_if(|_| depth > 0 || callee == id);
                });
            }
        }
        for component in components(&callees).into_iter().rev() {
            for &caller in &component {
                counts[caller].take_if(|count| component.len() > 1 || *count > COLD_CALLS);
                for &callee in &callees[caller] {
                    counts[callee] = counts[callee].zip(counts[caller]).map(|(own, more)| own + more);
                }
            }
        }
        counts
    }

    /// Drops the functions and statics that are not reached.
    pub fn prune(&self, module: &mut Module) {
        let numbers = |kept: &mut dyn Iterator<Item = bool>| -> Vec<u32> {
            kept.scan(0, |next, kept| Some(std::mem::replace(next, *next + u32::from(kept)))).collect()
        };
        let functions = numbers(&mut self.mentions.iter().map(|&count| count > 0));
        let statics = numbers(&mut self.statics.iter().copied());
        let function = |id: &mut FunctionId| id.0 = functions[id.index()];
        let layout = |layout: &mut Layout| {
            if let Layout::Closure(code) = layout {
                function(code);
            }
        };
        let operand = |operand: &mut Operand| {
            if let Operand::Static(id) = operand {
                id.0 = statics[id.index()];
            }
        };

        let (mut mentions, mut kept) = (self.mentions.iter(), self.statics.iter());
        module.functions.retain(|_| mentions.next() != Some(&0));
        module.statics.retain(|_| kept.next() == Some(&true));
        module.static_ids.clear();
        module.initialiser.iter_mut().for_each(function);
        module.entries.iter_mut().for_each(|id| id.0 = statics[id.index()]);
        for object in &mut module.statics {
            if let Static::Object(own, fields) = object {
                layout(own);
                fields.iter_mut().for_each(operand);
            }
        }
        module.functions.iter_mut().for_each(|function| function.forms.clear());
        for block in module.functions.iter_mut().flat_map(|function| &mut function.blocks) {
            block.for_each_operand_mut(operand);
            for instruction in &mut block.instructions {
                match &mut instruction.op {
                    Op::Allocate(own, _) => layout(own),
                    Op::Call(Callee::Direct(callee), _) => function(callee),
                    _ => {}
                }
            }
            if let Terminator::TailCall(Callee::Direct(callee), _) = &mut block.terminator {
                function(callee);
            }
        }
    }
}

fn as_static(operand: &Operand) -> Option<StaticId> {
    if let Operand::Static(id) = operand { Some(*id) } else { None }
}
