//! Assignments and `&` arguments.
//!
//! A write goes down its place, taking each part out of the object that holds it, and comes back up, storing
//! each changed part. `grid[y][x] = v` is
//!
//! ```text
//! g = own grid;  row = take g[y];  new_row = store row[x], v;  grid = store g[y], new_row
//! ```
//!
//! These operations mean copies. The analysis of [ownership](crate::ir::ownership) lets them work in place.

use ctsc_runtime::Builtin;

use super::{builder::Destination, collection::Indexed, *};
use crate::term::{ExprId, ExprKind, Operator};

/// A place whose indexes have been evaluated.
pub(super) struct LoweredPlace {
    pub root: VariableId,
    steps: Vec<Step>,
    /// The whole place, as an expression.
    expr: ExprId,
}

#[derive(Clone, Copy)]
struct Step {
    /// The `Field`, `Part` or `Index`, and what it is applied to.
    expr: ExprId,
    whole: ExprId,
    key: Operand,
}

/// Where a part came from, and has to go back to.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    step: Step,
    object: Operand,
    /// Without one, the object is rebuilt around the part.
    slot: Option<Operand>,
}

impl Lowering<'_> {
    pub(super) fn place(&mut self, expr: ExprId) -> LoweredPlace {
        let (root, steps) = self.program.place(expr).expect("only places are assigned to");
        let step = |expr: ExprId| match self.program[expr].kind {
            ExprKind::Index(whole, index) => {
                let key = self.expr(index);
                Step { expr, whole, key: self.tagged(key) }
            }
            ExprKind::Field(whole, _) | ExprKind::Part(whole, _) => Step { expr, whole, key: Operand::Unit },
            _ => unreachable!("a place has no other steps"),
        };
        LoweredPlace { root, steps: steps.into_iter().map(step).collect(), expr }
    }

    pub(super) fn assign(&mut self, place: ExprId, operator: Option<Operator>, value: ExprId, span: Span) {
        let place = self.place(place);
        let (value, gaps) = match operator {
            None => {
                let value = self.expr(value);
                return self.set(&place, value);
            }
            Some(Operator::Join) => {
                let mut parts = self.join_parts(value);
                let (old, gaps) = self.open(&place);
                parts.insert(0, self.tagged(old));
                (self.join_all(parts, span), gaps)
            }
            Some(operator) => {
                let right = self.described(value);
                let (old, gaps) = self.open(&place);
                let left = (old, self.summary(self.type_of(place.expr)));
                (self.apply(operator, left, right, span), gaps)
            }
        };
        self.close(&place, &gaps, value);
    }

    pub(super) fn set(&mut self, place: &LoweredPlace, mut value: Operand) {
        let mut gaps = Vec::new();
        if let Some((&last, earlier)) = place.steps.split_last() {
            let object = self.descend(place.root, earlier, &mut gaps);
            value = self.with_part(last, object, value);
        }
        self.close(place, &gaps, value);
    }

    /// The value at a place. Nothing may read the variable until the place is closed again.
    pub(super) fn open(&mut self, place: &LoweredPlace) -> (Operand, Vec<Gap>) {
        let mut gaps = Vec::new();
        (self.descend(place.root, &place.steps, &mut gaps), gaps)
    }

    /// The value at a place, which must be [set](Lowering::set) before it is read again. The rest of the
    /// variable can be used meanwhile.
    pub(super) fn take_out(&mut self, place: &LoweredPlace) -> Operand {
        let (value, mut gaps) = self.open(place);
        if let Some(last) = gaps.pop() {
            self.close(place, &gaps, last.object);
        }
        value
    }

    pub(super) fn close(&mut self, place: &LoweredPlace, gaps: &[Gap], mut value: Operand) {
        for &Gap { step, object, slot } in gaps.iter().rev() {
            value = match slot {
                Some(slot) => self.store_in(step, object, Slot::known(slot), value),
                None => self.with_part(step, object, value),
            };
        }
        self.bind(place.root, value);
    }

    fn descend(&mut self, root: VariableId, steps: &[Step], gaps: &mut Vec<Gap>) -> Operand {
        let mut value = self.variable(root);
        for &step in steps {
            // A place in code that is never reached has no types.
            if !self.is_reached(step.whole) {
                gaps.clear();
                return self.dead_end();
            }
            let (mut object, ty, site) = (self.tagged(value), self.type_of(step.expr), self.step_site(step));
            let slot = self.slot_of(step, object);
            value = match (slot, &self.program[step.expr].kind) {
                (Some(slot), _) if self.summary(ty).writable => {
                    object = self.emit_typed(Op::Own(object), self.type_of(step.whole), site);
                    self.emit_typed(Op::Take(object, slot), ty, site)
                }
                (_, &ExprKind::Field(_, label)) => self.field(object, self.type_of(step.whole), label, ty),
                (_, &ExprKind::Part(_, index)) => self.part(object, index, ty),
                (Some(slot), _) => self.emit_typed(Op::Element(object, slot), ty, site),
                (None, _) => self.index(step.whole, object, step.key, ty, site),
            };
            gaps.push(Gap { step, object, slot: slot.map(|slot| slot.number) });
        }
        value
    }

    fn step_site(&mut self, step: Step) -> SiteId {
        self.site(self.program[step.expr].span)
    }

    /// Where the object has a part that is there already, if it can be written in place.
    fn slot_of(&mut self, step: Step, object: Operand) -> Option<Slot> {
        match self.program[step.expr].kind {
            ExprKind::Part(_, index) => Some(Slot::of_field(index)),
            ExprKind::Field(_, label) => {
                let (label, at_least) = (self.label(label), self.sure_labels(self.type_of(step.whole)));
                self.module.position(at_least, label)?;
                Some(Slot::known(
                    self.emit(Op::FieldSlot { record: object, label, at_least }, Repr::Immediate),
                ))
            }
            _ => match self.indexed_kinds(step.whole)[..] {
                [Indexed::Array] => Some(Slot::checked(step.key)),
                [Indexed::Table] => {
                    let site = self.step_site(step);
                    Some(Slot::known(self.find_present(object, step.key, site)))
                }
                _ => None,
            },
        }
    }

    fn store_in(&mut self, step: Step, object: Operand, slot: Slot, value: Operand) -> Operand {
        let (value, site) = (self.tagged(value), self.step_site(step));
        let stored = self.store(object, slot, value, site);
        // The parts may have other types now, but the labels or the number of components are the same.
        self.describe(stored, self.type_of(step.whole))
    }

    /// The object with another value for the part, which is added if it is a missing field or key.
    fn with_part(&mut self, step: Step, object: Operand, value: Operand) -> Operand {
        if !self.is_reached(step.whole) {
            return self.dead_end();
        }
        let (object, value, site) = (self.tagged(object), self.tagged(value), self.step_site(step));
        if let ExprKind::Index(..) = self.program[step.expr].kind {
            let kinds = self.indexed_kinds(step.whole);
            return self.joined(Type::ANY, |this, join| {
                this.for_each_kind(&kinds, object, |this, kind| {
                    this.write_at(kind, object, step.key, value, site, join)
                });
            });
        }
        match (self.slot_of(step, object), &self.program[step.expr].kind) {
            (Some(slot), _) => self.store_in(step, object, slot, value),
            (None, &ExprKind::Field(_, label)) => {
                let label = self.label(label);
                let (labels, at_least) =
                    (self.module.shape(vec![label]), self.sure_labels(self.type_of(step.whole)));
                self.joined(Type::ANY, |this, join| {
                    // Adding a field shares the others, so one that is there already is written in place.
                    this.when(Test::HasField(object, label), |this| {
                        let slot =
                            this.emit(Op::FieldSlot { record: object, label, at_least }, Repr::Immediate);
                        let stored = this.store(object, Slot::known(slot), value, site);
                        this.send(stored, join);
                    });
                    let update = Op::Update { record: object, labels, values: vec![value], at_least };
                    let wider = this.emit_at(update, Repr::Tagged, site);
                    this.send(wider, join);
                })
            }
            _ => unreachable!("a tuple's part has a slot"),
        }
    }

    fn write_at(
        &mut self,
        kind: Indexed,
        object: Operand,
        key: Operand,
        value: Operand,
        site: SiteId,
        join: Destination,
    ) {
        let written = match kind {
            Indexed::Array => self.store(object, Slot::checked(key), value, site),
            Indexed::Table => self.write_collection(Builtin::TableInsert, object, vec![key, value], site),
            Indexed::Dict => {
                self.call_support(self.program.support.dict_insert, vec![object, key, value], site)
            }
            Indexed::String | Indexed::Bytes => self.dead_end(),
        };
        self.send(written, join);
    }
}
