//! Finds where records keep their fields. If nothing outside the program makes records, a record that has
//! some labels is of one of the program's own shapes that have them; often there is just one.

use rustc_hash::{FxHashMap, FxHashSet};

use super::*;

/// The widest record whose update is written out as loads and an allocation.
const MAX_COPIED_FIELDS: usize = 24;
/// The most shapes that one update is written out for.
const MAX_TRIED_SHAPES: usize = 3;
/// The most shapes that updates may add before the search is given up.
const MAX_DERIVED_SHAPES: usize = 256;

/// Where a field of an updated record comes from.
pub enum Source {
    Old(usize),
    New(usize),
}

fn combined(module: &mut Module, shape: ShapeId, labels: ShapeId) -> ShapeId {
    module.shape([&module[shape][..], &module[labels]].concat())
}

/// What a record of that shape becomes when `labels` are set.
pub fn updated(module: &mut Module, shape: ShapeId, labels: ShapeId) -> Option<(Layout, Vec<Source>)> {
    if module[shape].len() > MAX_COPIED_FIELDS {
        return None;
    }
    let result = combined(module, shape, labels);
    let source = |&label| {
        module.position(labels, label).map(Source::New).or(module.position(shape, label).map(Source::Old))
    };
    Some((Layout::Record(result), module[result].iter().map(source).collect::<Option<_>>()?))
}

/// The shapes that records can have.
#[derive(Default)]
struct Census {
    all: FxHashSet<ShapeId>,
    by_label: FxHashMap<LabelId, Vec<ShapeId>>,
    candidates: FxHashMap<ShapeId, Vec<ShapeId>>,
}

impl Census {
    fn take(module: &mut Module) -> Option<Census> {
        let (mut census, mut updates) = (Census::default(), FxHashSet::default());
        for object in &module.statics {
            if let Static::Object(Layout::Record(shape), _) = object {
                census.add(module, *shape);
            }
        }
        for instruction in
            module.functions.iter().flat_map(|f| &f.blocks).flat_map(|block| &block.instructions)
        {
            match instruction.op {
                Op::Allocate(Layout::Record(shape), _) => census.add(module, shape),
                Op::Update { labels, at_least, .. } => _ = updates.insert((at_least, labels)),
                _ => {}
            }
        }
        updates.retain(|&(at_least, labels)| !includes(module, at_least, labels));
        let limit = census.all.len() + MAX_DERIVED_SHAPES;
        loop {
            let count = census.all.len();
            for &(at_least, labels) in &updates {
                for shape in census.candidates(module, at_least).to_vec() {
                    let derived = combined(module, shape, labels);
                    census.add(module, derived);
                }
                if census.all.len() > limit {
                    return None;
                }
            }
            if census.all.len() == count {
                return Some(census);
            }
        }
    }

    fn add(&mut self, module: &Module, shape: ShapeId) {
        if self.all.insert(shape) {
            module[shape].iter().for_each(|&label| self.by_label.entry(label).or_default().push(shape));
            self.candidates.clear();
        }
    }

    fn candidates(&mut self, module: &Module, at_least: ShapeId) -> &[ShapeId] {
        self.candidates.entry(at_least).or_insert_with(|| {
            let having =
                module[at_least].iter().map(|label| self.by_label.get(label).map_or(&[][..], Vec::as_slice));
            match having.min_by_key(|shapes| shapes.len()) {
                Some(shapes) => {
                    shapes.iter().copied().filter(|&shape| includes(module, shape, at_least)).collect()
                }
                None => self.all.iter().copied().collect(),
            }
        })
    }
}

fn includes(module: &Module, shape: ShapeId, labels: ShapeId) -> bool {
    module[labels].iter().all(|&label| module.position(shape, label).is_some())
}

/// Afterwards no form is a [`Form::RecordWith`].
pub fn resolve_shapes(module: &mut Module) {
    let mut census = if module.foreign_records { None } else { Census::take(module) };
    let mut functions = std::mem::take(&mut module.functions);
    let mut positions = FxHashMap::default();
    for function in &mut functions {
        function.forms.retain(|_, form| {
            let Form::RecordWith(labels) = *form else { return true };
            let Some(&[shape]) = census.as_mut().map(|census| census.candidates(module, labels)) else {
                return false;
            };
            *form = Form::Object(Layout::Record(shape), module[shape].len() as u32);
            true
        });
        let blocks = function.blocks.len();
        for first in function.block_ids() {
            let Block { parameters, instructions, terminator, site } = function[first].take();
            function[first].parameters = parameters;
            let mut block = first;
            for mut instruction in instructions {
                match (&instruction.op, &mut census) {
                    (
                        &(Op::Field { record, label, at_least } | Op::FieldSlot { record, label, at_least }),
                        Some(census),
                    ) => {
                        let position = *positions.entry((at_least, label)).or_insert_with(|| {
                            let candidates = census.candidates(module, at_least).iter();
                            let mut positions = candidates.filter_map(|&shape| module.position(shape, label));
                            positions.next().filter(|&first| positions.all(|other| other == first))
                        });
                        if let Some(position) = position {
                            instruction.op = match instruction.op {
                                Op::Field { .. } => Op::Load(Container::Record, record, position as u32),
                                // Simplifying makes a constant of it.
                                _ => Op::Int(
                                    IntOp::WrappingAdd,
                                    Slot::of_field(position as u32).number,
                                    Operand::Int(0),
                                ),
                            };
                        }
                    }
                    (&Op::Update { at_least, .. }, census) => {
                        let all = census.as_mut().map(|census| census.candidates(module, at_least));
                        let all = all.filter(|shapes| shapes.len() <= MAX_TRIED_SHAPES);
                        block = write_update(function, module, block, instruction, all);
                        continue;
                    }
                    _ => {}
                }
                function[block].instructions.push(instruction);
            }
            (function[block].terminator, function[block].site) = (terminator, site);
        }
        if function.blocks.len() > blocks {
            tidy::tidy(function);
        }
    }
    module.functions = functions;
}

/// Ends `block` with an update that is written out for each of `all` the shapes that can arrive; or if those
/// are not known, for the one that the type names. Gives the block in which to go on.
fn write_update(
    function: &mut Function,
    module: &mut Module,
    mut block: BlockId,
    general: Instruction,
    all: Option<&[ShapeId]>,
) -> BlockId {
    let Op::Update { record, labels, ref values, at_least } = general.op else {
        unreachable!("it is an update")
    };
    let after = function.add_block();
    function[after].parameters = general.results.to_vec();
    let finish = |function: &mut Function, block, op| {
        let result = function.push(block, op, Repr::Tagged, general.site);
        function[block].terminator = Terminator::Jump(after, vec![result.into()]);
    };
    let mut is_covered = all.is_some();
    for &shape in all.unwrap_or(&[at_least]) {
        let Some((layout, sources)) = updated(module, shape, labels) else {
            is_covered = false;
            continue;
        };
        let (fits, other) = (function.add_block(), function.add_block());
        function[block].terminator = Terminator::Branch(Test::HasShape(record, shape), fits, other);
        let field = |source| match source {
            Source::New(index) => values[index],
            Source::Old(index) => {
                let load = Op::Load(Container::Record, record, index as u32);
                function.push(fits, load, Repr::Tagged, SiteId::NONE).into()
            }
        };
        let fields = sources.into_iter().map(field).collect();
        finish(function, fits, Op::Allocate(layout, fields));
        block = other;
    }
    // Otherwise the last block stays unreachable, and tidying drops the test that leads to it.
    if !is_covered {
        finish(function, block, general.op.clone());
    }
    after
}
