//! What is known at one point of a function, from definitions and from the tests that lead there.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::*;
use crate::types::{MAX_INT, MIN_INT};

/// The most constructors that are remembered as possible, or as ruled out.
const MAX_TAGS: usize = 64;

/// Both ends are included.
pub type Range = (i64, i64);
pub const EVERY_INT: Range = (MIN_INT, MAX_INT);

// The ways in which two words may be ordered, as bits.
const BELOW: u8 = 1;
const SAME: u8 = 2;
const ABOVE: u8 = 4;

#[derive(Clone, Default, PartialEq)]
pub enum Knowledge {
    #[default]
    Nothing,
    Int(Range),
    /// One of these constructors, sorted.
    Among(Rc<[Tag]>),
    /// Anything but these constructors, sorted.
    Except(Rc<[Tag]>),
    /// Of this class, which is not `Int`.
    Class(Class),
}

impl Knowledge {
    /// What is known of a value that comes from either of two places.
    pub fn or(&self, other: &Knowledge) -> Knowledge {
        match (self, other) {
            _ if self == other => self.clone(),
            (Knowledge::Int(left), Knowledge::Int(right)) => {
                Knowledge::Int((left.0.min(right.0), left.1.max(right.1)))
            }
            (Knowledge::Among(left), Knowledge::Among(right)) if left.len() + right.len() <= MAX_TAGS => {
                Knowledge::Among(merged(left, right.iter().copied()))
            }
            _ => Knowledge::Nothing,
        }
    }

    pub fn of_form(form: Form, module: &Module) -> Knowledge {
        Knowledge::Class(match form {
            Form::Float => Class::Float,
            Form::Object(Layout::Cell(tag), _) => return Knowledge::Among([tag].into()),
            Form::Object(Layout::Tuple, arity) => Class::Tuple(arity),
            Form::Object(Layout::Record(_), _) | Form::RecordWith(_) => Class::Record,
            Form::Object(Layout::Closure(code), _) => {
                Class::Function(module[code].parameters().len() as u32 - 1)
            }
        })
    }

    fn allows(&self, tag: Tag) -> bool {
        match self {
            Knowledge::Nothing => true,
            Knowledge::Among(tags) => tags.binary_search(&tag).is_ok(),
            Knowledge::Except(tags) => tags.binary_search(&tag).is_err(),
            Knowledge::Class(class) => *class == Class::Immediate,
            Knowledge::Int(_) => false,
        }
    }
}

fn merged(tags: &[Tag], more: impl Iterator<Item = Tag>) -> Rc<[Tag]> {
    let mut tags: Vec<Tag> = tags.iter().copied().chain(more).collect();
    tags.sort_unstable();
    tags.dedup();
    tags.into()
}

enum Undo {
    Value(Value, Knowledge),
    Order((Operand, Operand), Option<u8>),
    Test(Test),
}

pub struct Facts {
    values: Vec<Knowledge>,
    orders: FxHashMap<(Operand, Operand), u8>,
    tests: FxHashMap<Test, bool>,
    log: Vec<Undo>,
}

fn passing(comparison: Comparison) -> u8 {
    match comparison {
        Comparison::Equal => SAME,
        Comparison::Less => BELOW,
        Comparison::LessOrEqual => BELOW | SAME,
    }
}

fn mirrored(order: u8) -> u8 {
    (order & SAME) | (order & BELOW) << 2 | (order & ABOVE) >> 2
}

impl Facts {
    pub fn new(value_count: usize) -> Facts {
        let values = vec![Knowledge::Nothing; value_count];
        Facts { values, orders: FxHashMap::default(), tests: FxHashMap::default(), log: Vec::new() }
    }

    pub fn mark(&self) -> usize {
        self.log.len()
    }

    pub fn forget_since(&mut self, mark: usize) {
        for undo in self.log.drain(mark..).rev() {
            match undo {
                Undo::Value(value, old) => self.values[value.index()] = old,
                Undo::Order(pair, Some(old)) => drop(self.orders.insert(pair, old)),
                Undo::Order(pair, None) => drop(self.orders.remove(&pair)),
                Undo::Test(test) => drop(self.tests.remove(&test)),
            }
        }
    }

    pub fn learn(&mut self, operand: Operand, knowledge: Knowledge) {
        if let Operand::Value(value) = operand {
            if value.index() >= self.values.len() {
                self.values.resize(value.index() + 1, Knowledge::Nothing);
            }
            let old = std::mem::replace(&mut self.values[value.index()], knowledge);
            self.log.push(Undo::Value(value, old));
        }
    }

    pub fn about(&self, operand: Operand, module: &Module) -> Knowledge {
        match operand {
            Operand::Value(value) => self.values.get(value.index()).cloned().unwrap_or_default(),
            Operand::Int(number) => Knowledge::Int((number, number)),
            Operand::Constructor(tag) => Knowledge::Among([tag].into()),
            Operand::Static(id) => match module.form_of(id) {
                Some(form) => Knowledge::of_form(form, module),
                None => Knowledge::Class(Class::String),
            },
            Operand::Float(_) | Operand::Unit | Operand::Hole => Knowledge::Nothing,
        }
    }

    /// `None` unless it is known to be an Int.
    pub fn range(&self, operand: Operand) -> Option<Range> {
        match operand {
            Operand::Int(number) => Some((number, number)),
            Operand::Value(value) => match self.values.get(value.index()) {
                Some(&Knowledge::Int(range)) => Some(range),
                _ => None,
            },
            _ => None,
        }
    }

    /// Learns that it is an Int within these bounds.
    pub fn bound(&mut self, operand: Operand, (low, high): Range) {
        let old = self.range(operand);
        let (old_low, old_high) = old.unwrap_or(EVERY_INT);
        let new = (low.max(old_low), high.min(old_high));
        if old != Some(new) && new.0 <= new.1 {
            self.learn(operand, Knowledge::Int(new));
        }
    }

    fn order(&self, left: Operand, right: Operand) -> u8 {
        if left == right {
            return SAME;
        }
        let mut order = self.orders.get(&(left, right)).copied().unwrap_or(BELOW | SAME | ABOVE);
        if let (Some(left), Some(right)) = (self.range(left), self.range(right)) {
            order &= if left.0 < right.1 { u8::MAX } else { !BELOW };
            order &= if left.1 > right.0 { u8::MAX } else { !ABOVE };
            order &= if left.0 <= right.1 && right.0 <= left.1 { u8::MAX } else { !SAME };
        }
        order
    }

    fn learn_order(&mut self, left: Operand, right: Operand, order: u8) {
        let order = order & self.order(left, right);
        for (this, other, order) in [(left, right, order), (right, left, mirrored(order))] {
            self.log.push(Undo::Order((this, other), self.orders.insert((this, other), order)));
            let Some((low, high)) = self.range(other) else { continue };
            let strict = i64::from(order & SAME == 0);
            match (order & BELOW != 0, order & ABOVE != 0, self.range(this)) {
                (false, false, _) => self.bound(this, (low, high)),
                (true, false, Some(_)) => self.bound(this, (MIN_INT, high - strict)),
                (false, true, Some(_)) => self.bound(this, (low + strict, MAX_INT)),
                _ => {}
            }
        }
    }

    /// Learns what holds on the way from `terminator` to the successor that it reaches for `cases`,
    /// and by default if `is_default`.
    pub fn enter_switch(&mut self, value: Operand, cases: &[(Tag, BlockId)], own: &[Tag], is_default: bool) {
        let old = value.value().and_then(|value| self.values.get(value.index()));
        let knowledge = match (is_default, old) {
            (false, _) => Knowledge::Among(own.into()),
            (true, _) if cases.len() > MAX_TAGS || !own.is_empty() => return,
            (true, Some(Knowledge::Except(old))) if old.len() <= MAX_TAGS => {
                Knowledge::Except(merged(old, cases.iter().map(|case| case.0)))
            }
            (true, Some(Knowledge::Nothing)) => Knowledge::Except(cases.iter().map(|case| case.0).collect()),
            (true, _) => return,
        };
        self.learn(value, knowledge);
    }

    pub fn assume(&mut self, test: Test, holds: bool) {
        match test {
            Test::Int(comparison, left, right) => {
                if comparison != Comparison::Equal {
                    self.bound(left, EVERY_INT);
                    self.bound(right, EVERY_INT);
                }
                self.learn_order(left, right, if holds { passing(comparison) } else { !passing(comparison) });
                return;
            }
            Test::Is(Class::Int, value) if holds => self.bound(value, EVERY_INT),
            Test::Is(class, value) if holds && class != Class::Immediate => {
                self.learn(value, Knowledge::Class(class))
            }
            _ => {}
        }
        if self.tests.insert(test, holds).is_none() {
            self.log.push(Undo::Test(test));
        }
    }

    pub fn answer(&self, test: Test, function: &Function, module: &Module) -> Option<bool> {
        match test {
            Test::Int(comparison, left, right) => {
                let order = self.order(left, right);
                match (order & passing(comparison) != 0, order & !passing(comparison) != 0) {
                    (true, true) if comparison == Comparison::Equal => self.same_word(left, right, module),
                    (true, true) => None,
                    (passes, _) => Some(passes),
                }
            }
            Test::Float(comparison, Operand::Float(left), Operand::Float(right)) => {
                let (left, right) = (f64::from_bits(left), f64::from_bits(right));
                Some(match comparison {
                    Comparison::Equal => left == right,
                    Comparison::Less => left < right,
                    Comparison::LessOrEqual => left <= right,
                })
            }
            Test::Is(class, value) => {
                self.is(class, value, function, module).or_else(|| self.tests.get(&test).copied())
            }
            _ => self.tests.get(&test).copied(),
        }
    }

    fn same_word(&self, left: Operand, right: Operand, module: &Module) -> Option<bool> {
        match (left, right) {
            (Operand::Value(_), Operand::Value(_)) => None,
            (Operand::Constructor(tag), other) | (other, Operand::Constructor(tag))
                if other.value().is_some() =>
            {
                match self.about(other, module) {
                    Knowledge::Among(tags) if *tags == [tag] => Some(true),
                    known => (!known.allows(tag)).then_some(false),
                }
            }
            (Operand::Value(_), _) | (_, Operand::Value(_)) => None,
            // Two different constants; equal statics are one.
            _ => Some(false),
        }
    }

    fn is(&self, class: Class, value: Operand, function: &Function, module: &Module) -> Option<bool> {
        let is_immediate = function.repr(value) == Repr::Immediate;
        match (self.about(value, module), class) {
            (_, Class::Immediate) if is_immediate => Some(true),
            (Knowledge::Int(_), _) => Some(matches!(class, Class::Int | Class::Immediate)),
            (Knowledge::Among(tags), Class::Immediate) => {
                let cells = tags.iter().filter(|&&tag| module.has_fields(tag)).count();
                (cells == 0 || cells == tags.len()).then_some(cells == 0)
            }
            (Knowledge::Among(_), _) => Some(false),
            (Knowledge::Class(Class::Suspension(None)), Class::Suspension(Some(_))) => None,
            (Knowledge::Class(Class::Suspension(_)), Class::Suspension(None)) => Some(true),
            (Knowledge::Class(known), _) => Some(known == class),
            _ => (value == Operand::Unit || (is_immediate && class != Class::Int)).then_some(false),
        }
    }

    /// The successor that a branch or switch is sure to take.
    pub fn destination(
        &self,
        terminator: &Terminator,
        function: &Function,
        module: &Module,
    ) -> Option<BlockId> {
        match terminator {
            Terminator::Branch(test, yes, no) => {
                Some(if self.answer(*test, function, module)? { *yes } else { *no })
            }
            Terminator::Switch { value, cases, default } => {
                let default = default.map(|(_, target)| target);
                let known = self.about(*value, module);
                if let Knowledge::Among(tags) = &known {
                    let target =
                        |tag: &Tag| cases.binary_search_by_key(tag, |case| case.0).map(|at| cases[at].1).ok();
                    return sole(tags.iter().filter_map(|tag| target(tag).or(default)));
                }
                sole(cases.iter().filter(|case| known.allows(case.0)).map(|case| case.1).chain(default))
            }
            Terminator::SwitchInt { value, cases, default } => {
                let (low, high) = self.range(*value)?;
                let first = cases.get(cases.partition_point(|case| case.0 < low));
                match first.filter(|case| case.0 <= high) {
                    None => Some(*default),
                    Some(&(_, target)) => (low == high).then_some(target),
                }
            }
            _ => None,
        }
    }

    /// Drops the cases of a switch that cannot be taken, and says whether there were any.
    pub fn narrow(&self, terminator: &mut Terminator, module: &Module) -> bool {
        let Terminator::Switch { value, cases, default } = terminator else { return false };
        let (known, count) = (self.about(*value, module), cases.len());
        cases.retain(|case| known.allows(case.0));
        if let (Knowledge::Among(tags), Some((_, target))) = (&known, *default) {
            let listed =
                |tag: &Tag| cases.binary_search_by_key(tag, |case| case.0).map_or(target, |at| cases[at].1);
            (*cases, *default) = (tags.iter().map(|tag| (*tag, listed(tag))).collect(), None);
            return true;
        }
        cases.len() < count
    }
}

fn sole(mut targets: impl Iterator<Item = BlockId>) -> Option<BlockId> {
    let first = targets.next()?;
    targets.all(|other| other == first).then_some(first)
}
