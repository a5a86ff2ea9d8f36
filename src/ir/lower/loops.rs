//! `while`, `for`, and the jumps out of them.

use ctsc_runtime::{Builtin, Collection, Packed, collection::table};

use super::{
    builder::Destination,
    collection::{Kind, QUEUE_FRONT},
    *,
};
use crate::{
    language::{MAX_INT, MIN_INT},
    term::{ExprId, ExprKind, PatternId, PatternKind},
    typing,
};

/// Where `continue` and `break` go.
#[derive(Clone, Copy)]
pub(super) struct Exits {
    pub next: BlockId,
    pub done: BlockId,
}

/// What a `for` goes through, once a set or dictionary has become a list.
#[derive(Clone, Copy, PartialEq)]
enum Source {
    Array,
    Queue,
    Table,
    String,
    Bytes,
    /// Both are cells, or suspensions that give cells.
    ListOrStream,
}

impl Kind for Source {
    fn class(self) -> Option<Class> {
        match self {
            Source::Array => Some(Class::Collection(Collection::Array)),
            Source::Queue => Some(Class::Collection(Collection::Queue)),
            Source::Table => Some(Class::Collection(Collection::Table)),
            Source::String => Some(Class::String),
            Source::Bytes => Some(Class::Packed(Packed::Bytes)),
            Source::ListOrStream => None,
        }
    }
}

impl Lowering<'_> {
    fn new_exits(&mut self) -> Exits {
        Exits { next: self.new_block(), done: self.new_block() }
    }

    /// Writes a loop's body, and enters the block that follows each turn.
    fn turn(&mut self, body: ExprId, exits: Exits) {
        self.code.loops.push(exits);
        self.expr(body);
        self.code.loops.pop();
        self.jump(exits.next, &[]);
        self.enter(exits.next);
    }

    fn repeat(&mut self, header: BlockId, arguments: Vec<Operand>, exits: Exits, site: SiteId) {
        self.end_at(Terminator::Jump(header, arguments), site);
        self.enter(exits.done);
    }

    /// Jumps, and stands in for the value that the jump never gives.
    pub(super) fn leave_turn(&mut self, target: fn(Exits) -> BlockId) -> Operand {
        let exits = *self.code.loops.last().expect("`break` and `continue` are inside loops");
        self.jump(target(exits), &[]);
        self.after_jump()
    }

    /// `e?`.
    pub(super) fn try_unwrap(&mut self, inner: ExprId, ty: Type) -> Operand {
        let value = self.expr(inner);
        let (value, present, absent) = (self.tagged(value), self.new_block(), self.new_block());
        let cases = vec![(Tag::NONE, absent), (Tag::SOME, present), (Tag::OK, present), (Tag::ERR, absent)];
        self.end(Terminator::Switch { value, cases, default: None });
        self.enter(absent);
        self.send(value, self.code.exit);
        self.enter(present);
        self.emit_typed(Op::Load(Container::Cell, value, 0), ty, SiteId::NONE)
    }

    pub(super) fn any_loop(&mut self, id: ExprId) {
        let span = self.program[id].span;
        match self.program[id].kind {
            ExprKind::While(condition, body) => self.while_loop(condition, body, span),
            ExprKind::For { pattern, source, body } => self.for_loop(pattern, source, body, span),
            ExprKind::ForRange { pattern, from, to, inclusive, step, body } => {
                let (from, to) = (self.tagged_expr(from), self.tagged_expr(to));
                let step = step.map_or(Operand::Int(1), |step| self.tagged_expr(step));
                self.range_loop(pattern, [from, to, step], inclusive, body, span);
            }
            _ => unreachable!("it is a loop"),
        }
    }

    fn while_loop(&mut self, condition: ExprId, body: ExprId, span: Span) {
        let (header, inside, exits, site) =
            (self.new_block(), self.new_block(), self.new_exits(), self.site(span));
        self.jump(header, &[]);
        self.enter(header);
        self.deliver(condition, Destination::Branch(inside, exits.done));
        self.enter(inside);
        self.turn(body, exits);
        self.repeat(header, Vec::new(), exits, site);
    }

    fn tagged_expr(&mut self, expr: ExprId) -> Operand {
        let value = self.expr(expr);
        self.tagged(value)
    }

    fn range_loop(
        &mut self,
        pattern: PatternId,
        [from, to, step]: [Operand; 3],
        inclusive: bool,
        body: ExprId,
        span: Span,
    ) {
        let (header, exits, site) = (self.new_block(), self.new_exits(), self.site(span));
        let counter = self.parameter(header, Repr::Immediate);
        let is_plain = step == Operand::Int(1) && !inclusive;
        let last = (!is_plain).then(|| self.last_start([from, to, step], inclusive, exits.done, site));
        self.jump(header, &[from]);
        self.enter(header);
        if is_plain {
            self.require(Test::Int(Comparison::Less, counter, to), exits.done);
        }
        self.match_value(pattern, counter, Type::INT, None);
        self.turn(body, exits);
        if let Some([direction, last]) = last {
            let progress = self.int_op(IntOp::Xor, counter, direction, SiteId::NONE);
            self.require(Test::Int(Comparison::Less, progress, last), exits.done);
        }
        let next = self.int_op(IntOp::WrappingAdd, counter, step, SiteId::NONE);
        self.repeat(header, vec![next], exits, site);
    }

    /// Leaves for `done` if a range is empty. Otherwise gives its direction, 0 or -1, and a bound: the turn
    /// for `i` has a successor if `i xor direction` is below that. Complementing turns a range that goes
    /// down into one that goes up, and nothing here can overflow.
    fn last_start(
        &mut self,
        [from, to, step]: [Operand; 3],
        inclusive: bool,
        done: BlockId,
        site: SiteId,
    ) -> [Operand; 2] {
        self.when(Test::Int(Comparison::Equal, step, Operand::Int(0)), |this| {
            let message =
                Operand::Static(this.module.intern(Static::String(crate::language::ZERO_STEP.into())));
            this.emit_at(Op::Builtin(Builtin::Panic, vec![message]), Repr::Tagged, site);
            this.end(Terminator::Unreachable);
        });
        let direction =
            self.int_op(IntOp::ShiftRight, step, Operand::Int(MAX_INT.count_ones().into()), SiteId::NONE);
        let [from, to, flipped] =
            [from, to, step].map(|it| self.int_op(IntOp::Xor, it, direction, SiteId::NONE));
        self.require(
            Test::Int(if inclusive { Comparison::LessOrEqual } else { Comparison::Less }, from, to),
            done,
        );
        // The size of the step, less one.
        let spare = self.int_op(IntOp::WrappingSubtract, flipped, direction, SiteId::NONE);
        let spare = self.offset(spare, -1);
        let (join, lowest) =
            (self.new_block(), self.int_op(IntOp::WrappingAdd, spare, Operand::Int(MIN_INT), SiteId::NONE));
        let last = self.parameter(join, Repr::Immediate);
        self.when(Test::Int(Comparison::LessOrEqual, to, lowest), |this| {
            this.jump(join, &[Operand::Int(MIN_INT)])
        });
        let bound = self.int_op(IntOp::WrappingSubtract, to, spare, SiteId::NONE);
        let bound = self.offset(bound, if inclusive { 0 } else { -1 });
        self.jump(join, &[bound]);
        self.enter(join);
        [direction, last]
    }

    fn for_loop(&mut self, pattern: PatternId, source: ExprId, body: ExprId, span: Span) {
        let (value, site) = (self.tagged_expr(source), self.site(span));
        let streams = self.program.support.stream.filter(|_| self.may_be(source, typing::Collection::Stream));
        let kinds = self.source_kinds(source);
        let value = self.listed(source, value, site);
        let (header, inside, exits) = (self.new_block(), self.new_block(), self.new_exits());
        let [rest, at, end] =
            [Repr::Tagged, Repr::Immediate, Repr::Immediate].map(|repr| self.parameter(header, repr));
        self.for_each_kind(&kinds, value, |this, kind| {
            let [first, end] = this.extent(kind, value);
            this.jump(header, &[value, first, end]);
        });

        let ty = match self.program[pattern].kind {
            PatternKind::Bind(variable) => self.variable_type(variable),
            _ => Type::ANY,
        };
        let element = self.parameter(inside, Repr::Tagged);
        let (later, next) = (self.parameter(inside, Repr::Tagged), self.parameter(inside, Repr::Immediate));
        self.describe(element, ty);
        self.enter(header);
        self.for_each_kind(&kinds, rest, |this, kind| {
            if kind == Source::ListOrStream {
                let cell = streams.map_or(rest, |stream| this.force(rest, stream, span));
                this.when(Test::Is(Class::Immediate, cell), |this| this.jump(exits.done, &[]));
                let [head, tail] =
                    [0, 1].map(|index| this.emit(Op::Load(Container::Cell, cell, index), Repr::Tagged));
                return this.jump(inside, &[head, tail, at]);
            }
            this.require(Test::Int(Comparison::Less, at, end), exits.done);
            let next = this.offset(at, if kind == Source::Table { table::ENTRY_SLOTS } else { 1 });
            let element = match kind {
                Source::Table => {
                    let hash = this.offset(at, -table::HASH_DISTANCE);
                    let removed = Test::Int(
                        Comparison::Equal,
                        this.number_in(rest, hash),
                        Operand::Int(table::REMOVED),
                    );
                    this.when(removed, |this| {
                        this.end_at(Terminator::Jump(header, vec![rest, next, end]), site)
                    });
                    let slots = [this.offset(at, -table::KEY_DISTANCE), at];
                    let pair =
                        slots.map(|slot| this.emit(Op::Element(rest, Slot::known(slot)), Repr::Tagged));
                    this.allocate(Layout::Tuple, pair.to_vec(), site)
                }
                Source::String => this.character(rest, at, site),
                Source::Bytes => this.byte_at(rest, at, site),
                _ => this.emit_typed(Op::Element(rest, Slot::known(at)), ty, SiteId::NONE),
            };
            this.jump(inside, &[element, rest, next]);
        });
        self.enter(inside);
        self.match_value(pattern, element, ty, None);
        self.turn(body, exits);
        self.repeat(header, vec![later, next, end], exits, site);
    }

    fn source_kinds(&self, source: ExprId) -> Vec<Source> {
        use typing::Collection::*;
        let counted = [
            (Array, Source::Array),
            (Queue, Source::Queue),
            (Table, Source::Table),
            (String, Source::String),
            (Bytes, Source::Bytes),
        ];
        let counted =
            counted.into_iter().filter(|&(kind, _)| self.may_be(source, kind)).map(|(_, counted)| counted);
        let has_cells = [List, Stream, Set, Dict].into_iter().any(|kind| self.may_be(source, kind));
        counted.chain(has_cells.then_some(Source::ListOrStream)).collect()
    }

    /// The first position and the one after the last.
    fn extent(&mut self, kind: Source, value: Operand) -> [Operand; 2] {
        match kind {
            Source::Array => [Operand::Int(0), self.count(value)],
            Source::Queue => [self.number_in(value, QUEUE_FRONT), self.count(value)],
            Source::Table => {
                [table::FIRST_SLOT, table::END_SLOT].map(|slot| self.number_in(value, Operand::Int(slot)))
            }
            Source::String => [Operand::Int(0), self.measure(Measure::Length, value)],
            Source::Bytes => [
                Operand::Int(0),
                self.emit_at(Op::Builtin(Builtin::BytesLength, vec![value]), Repr::Immediate, SiteId::NONE),
            ],
            Source::ListOrStream => [Operand::Int(0); 2],
        }
    }

    /// The value, or the list of its contents if it is a set or a dictionary.
    fn listed(&mut self, source: ExprId, value: Operand, site: SiteId) -> Operand {
        let support = &self.program.support;
        let trees = [
            (typing::Collection::Set, support.set_to_list),
            (typing::Collection::Dict, support.dict_to_list),
        ];
        let trees: Vec<_> = trees
            .into_iter()
            .filter_map(|(kind, to_list)| to_list.filter(|_| self.may_be(source, kind)))
            .collect();
        self.joined(Type::ANY, |this, join| {
            for to_list in trees {
                let (tree, other) = (this.new_block(), this.new_block());
                let owner = Owner::Sealed(this.program[to_list].module);
                let sealed =
                    this.program.constructors.iter().filter(|(_, constructor)| constructor.owner == owner);
                let cases = sealed.map(|(id, _)| (tag(id), tree)).collect();
                this.end(Terminator::Switch { value, cases, default: Some((Others::ANY, other)) });
                this.enter(tree);
                let list = this.call_support(Some(to_list), vec![value], site);
                this.send(list, join);
                this.enter(other);
            }
            this.send(value, join);
        })
    }
}
