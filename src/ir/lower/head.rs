//! Branching on the top level of a value, with no test that its static type settles.

use ctsc_runtime::{KEYED_BYTES, string_key};

use super::{typed::has_strings, *};
use crate::{
    term::{Opaque, TypeDefinition},
    types::{Extent, MAX_INT, MIN_INT, Outline, Shape},
};

/// Up to this many Strings are tried one by one; more are searched in order.
const LINEAR_STRINGS: usize = 4;
/// Up to this many constructors are listed in a switch in place of a default.
const LISTED_OTHERS: usize = 32;

/// Where values go, by their top level.
#[derive(Clone)]
pub(super) struct Heads<Target> {
    /// Disjoint, with both ends included.
    pub ints: Vec<(i64, i64, Target)>,
    pub floats: Target,
    pub strings: Vec<(Name, Target)>,
    pub other_strings: Target,
    pub shapes: Vec<(Shape, Target)>,
    pub otherwise: Target,
}

impl<Target: Copy> Heads<Target> {
    pub fn all_to(otherwise: Target) -> Self {
        let (ints, strings, shapes) = (Vec::new(), Vec::new(), Vec::new());
        Heads { ints, floats: otherwise, strings, other_strings: otherwise, shapes, otherwise }
    }

    pub fn map<New>(&self, mut change: impl FnMut(Target) -> New) -> Heads<New> {
        Heads {
            ints: self.ints.iter().map(|&(low, high, target)| (low, high, change(target))).collect(),
            floats: change(self.floats),
            strings: self.strings.iter().map(|&(text, target)| (text, change(target))).collect(),
            other_strings: change(self.other_strings),
            shapes: self.shapes.iter().map(|&(shape, target)| (shape, change(target))).collect(),
            otherwise: change(self.otherwise),
        }
    }
}

impl Lowering<'_> {
    /// Ends the current block. `known` holds every value that can arrive.
    pub(super) fn branch_on_head(
        &mut self,
        value: Operand,
        known: &Outline,
        mut heads: Heads<BlockId>,
        site: SiteId,
    ) {
        let (value, otherwise) = (self.tagged(value), heads.otherwise);
        heads.ints.retain(|&(.., target)| target != otherwise);
        heads.shapes.retain(|&(shape, target)| target != otherwise && known.extent(shape) != Extent::None);
        heads.shapes.sort_unstable();

        // The kinds that need a test each, and whether anything is left when all of those have failed.
        let mut tests = Vec::new();
        let mut cases = Vec::new();
        let mut leftovers = known.other_shapes;
        let scalars = [
            (Class::Int, !known.ints.is_empty(), !heads.ints.is_empty(), None),
            (Class::Float, known.floats, heads.floats != otherwise, Some(heads.floats)),
            (
                Class::String,
                has_strings(known),
                !heads.strings.is_empty() || heads.other_strings != otherwise,
                None,
            ),
        ];
        for (class, arrives, matters, target) in scalars {
            if arrives && matters {
                tests.push((Test::Is(class, value), target));
            }
            leftovers |= arrives && !matters;
        }
        for &(shape, target) in &heads.shapes {
            tests.extend(self.shape_test(shape, value).map(|test| (test, Some(target))));
            cases.extend(self.shape_tags(shape).into_iter().map(|tag| (tag, target)));
        }
        let mut others = Others { non_constructors: leftovers, ..Others::ANY };
        let mut other_tags = Vec::new();
        for &(shape, _) in &known.shapes {
            if heads.shapes.binary_search_by_key(&shape, |&(shape, _)| shape).is_err() {
                others.non_constructors |= !matches!(shape, Shape::Cell(_));
                other_tags.extend(self.shape_tags(shape));
            }
        }
        if !known.other_shapes {
            others.cells = other_tags.iter().any(|&tag| self.module.has_fields(tag));
            others.immediates = other_tags.iter().any(|&tag| !self.module.has_fields(tag));
        }

        let tests_cover_all = cases.is_empty() && other_tags.is_empty() && !others.non_constructors;
        let last = if tests_cover_all { tests.pop() } else { None };
        let mut proceed = |this: &mut Self, test, target| match (test, target) {
            (_, Some(target)) => this.jump(target, &[]),
            (Test::Is(Class::Int, _), None) => this.branch_on_int(value, known, &mut heads),
            (_, None) => {
                heads.strings.sort_by_key(|&(text, _)| &this.program.names[text]);
                this.branch_on_string(value, &heads.strings, heads.other_strings, site);
            }
        };
        for (test, target) in tests {
            self.when(test, |this| proceed(this, test, target));
        }
        if let Some((test, target)) = last {
            return proceed(self, test, target);
        }
        if cases.is_empty() {
            return self.jump(otherwise, &[]);
        }
        let list_all = !others.non_constructors && other_tags.len() <= LISTED_OTHERS;
        if list_all {
            cases.extend(other_tags.into_iter().map(|tag| (tag, otherwise)));
        }
        cases.sort_unstable();
        self.end(Terminator::Switch { value, cases, default: (!list_all).then_some((others, otherwise)) });
    }

    /// The test for those values of a shape that are not constructors.
    fn shape_test(&mut self, shape: Shape, value: Operand) -> Option<Test> {
        let class = match shape {
            Shape::Cell(_) => return None,
            Shape::Tuple(0) => return Some(Test::Int(Comparison::Equal, value, Operand::Unit)),
            Shape::Tuple(arity) => Class::Tuple(arity as u32),
            Shape::Record => Class::Record,
            Shape::Function(arity) => Class::Function(arity as u32),
            Shape::Nominal(declaration) => match self.program[declaration].definition {
                _ if let Some(kind) = self.program.collection(declaration) => Class::Collection(kind),
                TypeDefinition::Opaque(Opaque::Packed(sort)) => Class::Packed(sort),
                TypeDefinition::Opaque(Opaque::Host(index)) => Class::Host(index),
                TypeDefinition::OpaqueData(_) => return None,
                _ => Class::Suspension(Some(self.codatatype(declaration))),
            },
        };
        Some(Test::Is(class, value))
    }

    fn shape_tags(&self, shape: Shape) -> Vec<Tag> {
        match shape {
            Shape::Cell(constructor) => vec![tag(constructor)],
            Shape::Nominal(declaration) => self.codata_constructors(declaration).map(tag).collect(),
            _ => Vec::new(),
        }
    }

    pub(super) fn codata_constructors(
        &self,
        declaration: TypeDeclarationId,
    ) -> impl Iterator<Item = ConstructorId> {
        let alternatives = match &self.program[declaration].definition {
            TypeDefinition::Codata(alternatives) | TypeDefinition::OpaqueData(alternatives) => {
                &alternatives[..]
            }
            _ => &[],
        };
        alternatives.iter().filter_map(|alternative| match alternative {
            term::Alternative::Constructor { constructor, .. } => Some(*constructor),
            term::Alternative::Include(_) => None,
        })
    }

    fn branch_on_int(&mut self, value: Operand, known: &Outline, heads: &mut Heads<BlockId>) {
        heads.ints.sort_unstable();
        if heads.ints.iter().all(|&(low, high, _)| low == high) {
            let cases = heads.ints.iter().map(|&(number, _, target)| (number, target)).collect();
            return self.end(Terminator::SwitchInt { value, cases, default: heads.otherwise });
        }
        // Each stretch runs from its start to the start of the next. Those that nothing can fall in go.
        let mut stretches: Vec<(i64, BlockId)> = Vec::new();
        let mut add = |low: i64, high: i64, target: BlockId| {
            let first = known.ints.partition_point(|&(_, end)| end < low);
            let arrives = low <= high && known.ints.get(first).is_some_and(|&(start, _)| start <= high);
            if arrives && stretches.last().is_none_or(|&(_, last)| last != target) {
                stretches.push((low, target));
            }
        };
        let mut next = MIN_INT;
        for &(low, high, target) in &heads.ints {
            add(next, low - 1, heads.otherwise);
            add(low, high, target);
            next = high + 1;
        }
        add(next, MAX_INT, heads.otherwise);
        self.search_stretches(value, &stretches);
    }

    fn search_stretches(&mut self, value: Operand, stretches: &[(i64, BlockId)]) {
        match stretches {
            [] => self.end(Terminator::Unreachable),
            [(_, target)] => self.jump(*target, &[]),
            _ => {
                let (below, above) = stretches.split_at(stretches.len() / 2);
                let test = Test::Int(Comparison::Less, value, Operand::Int(above[0].0));
                self.when(test, |this| this.search_stretches(value, below));
                self.search_stretches(value, above);
            }
        }
    }

    fn branch_on_string(
        &mut self,
        value: Operand,
        sorted: &[(Name, BlockId)],
        otherwise: BlockId,
        site: SiteId,
    ) {
        let names = &self.program.names;
        let (key, here) = (self.measure(Measure::Key, value), self.code.block);
        let mut cases = Vec::new();
        for alike in sorted.chunk_by(|one, other| string_key(&names[one.0]) == string_key(&names[other.0])) {
            let (text, mut target) = (&names[alike[0].0], alike[0].1);
            if text.len() >= KEYED_BYTES {
                target = self.new_block();
                self.enter(target);
                self.search_strings(value, alike, otherwise, site);
            }
            cases.push((string_key(text), target));
        }
        self.enter(here);
        self.end(Terminator::SwitchInt { value: key, cases, default: otherwise });
    }

    fn search_strings(
        &mut self,
        value: Operand,
        sorted: &[(Name, BlockId)],
        otherwise: BlockId,
        site: SiteId,
    ) {
        if sorted.len() <= LINEAR_STRINGS {
            for &(text, target) in sorted {
                let (text, next) = (self.string(text), self.new_block());
                self.strings_equal(value, text, site, target, next);
                self.enter(next);
            }
            return self.jump(otherwise, &[]);
        }
        let middle = sorted.len() / 2;
        let (text, below, above) = (self.string(sorted[middle].0), self.new_block(), self.new_block());
        let switch = self.by_ordering(value, text, site, [below, sorted[middle].1, above]);
        self.end(switch);
        for (block, half) in [(below, &sorted[..middle]), (above, &sorted[middle + 1..])] {
            self.enter(block);
            self.search_strings(value, half, otherwise, site);
        }
    }
}
