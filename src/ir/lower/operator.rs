//! Arithmetic and comparisons. Static types choose the machine operation; where a body has several
//! types, the operand's kind does.

use ctsc_runtime::{KEYED_BYTES, string_key};

use super::{builder::Destination, typed::Summary, *};
use crate::term::{ExprId, Operator};

pub(super) fn is_comparison(operator: Operator) -> bool {
    use Operator::*;
    matches!(operator, Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual)
}

/// A value, and what its type says of it.
pub(super) type Described = (Operand, Summary);

impl Lowering<'_> {
    pub(super) fn described(&mut self, expr: ExprId) -> Described {
        (self.expr(expr), self.summary(self.type_of(expr)))
    }

    pub(super) fn int_op(&mut self, op: IntOp, left: Operand, right: Operand, site: SiteId) -> Operand {
        let op = Op::Int(op, self.tagged(left), self.tagged(right));
        self.emit_at(op, Repr::Immediate, site)
    }

    pub(super) fn negate(&mut self, inner: ExprId, span: Span) -> Operand {
        let ((value, kinds), site) = (self.described(inner), self.site(span));
        self.numeric(value, kinds.ints, kinds.floats, |this, is_float| {
            if is_float {
                let op = Op::FloatUnary(FloatUnaryOp::Negate, this.unboxed(value));
                this.emit(op, Repr::Float)
            } else {
                this.int_op(IntOp::Subtract, Operand::Int(0), value, site)
            }
        })
    }

    pub(super) fn arithmetic(
        &mut self,
        operator: Operator,
        left: ExprId,
        right: ExprId,
        span: Span,
    ) -> Operand {
        let (left, right) = (self.described(left), self.described(right));
        self.apply(operator, left, right, span)
    }

    pub(super) fn apply(
        &mut self,
        operator: Operator,
        left: Described,
        right: Described,
        span: Span,
    ) -> Operand {
        let ((left, left_kinds), (right, right_kinds)) = (left, right);
        let site = self.site(span);
        let (on_ints, on_floats) = match operator {
            Operator::Add => (IntOp::Add, FloatOp::Add),
            Operator::Subtract => (IntOp::Subtract, FloatOp::Subtract),
            Operator::Multiply => (IntOp::Multiply, FloatOp::Multiply),
            Operator::Divide => (IntOp::Divide, FloatOp::Divide),
            _ => return self.int_op(IntOp::Remainder, left, right, site),
        };
        let (ints, floats) = (left_kinds.ints && right_kinds.ints, left_kinds.floats && right_kinds.floats);
        self.numeric(left, ints, floats, |this, is_float| {
            if is_float {
                let op = Op::Float(on_floats, this.unboxed(left), this.unboxed(right));
                this.emit(op, Repr::Float)
            } else {
                this.int_op(on_ints, left, right, site)
            }
        })
    }

    /// Has `compute` write the operation for Ints, for Floats, or for both with a test of `witness`.
    fn numeric(
        &mut self,
        witness: Operand,
        ints: bool,
        floats: bool,
        compute: impl Fn(&mut Self, bool) -> Operand,
    ) -> Operand {
        if !(ints && floats) {
            return compute(self, floats);
        }
        let witness = self.tagged(witness);
        self.joined(Type::ANY, |this, join| {
            let write = |this: &mut Self, is_float| {
                let result = compute(this, is_float);
                this.send(result, join);
            };
            this.when(Test::Is(Class::Int, witness), |this| write(this, false));
            write(this, true);
        })
    }

    pub(super) fn comparison(
        &mut self,
        operator: Operator,
        left: ExprId,
        right: ExprId,
        span: Span,
        yes: BlockId,
        no: BlockId,
    ) {
        let (left, right, site) = (self.described(left), self.described(right), self.site(span));
        match operator {
            Operator::Equal => self.equal(left, right, site, yes, no),
            Operator::NotEqual => self.equal(left, right, site, no, yes),
            Operator::Less => self.order(Comparison::Less, left, right, site, yes, no),
            Operator::Greater => self.order(Comparison::Less, right, left, site, yes, no),
            Operator::LessOrEqual => self.order(Comparison::LessOrEqual, left, right, site, yes, no),
            _ => self.order(Comparison::LessOrEqual, right, left, site, yes, no),
        }
    }

    fn equal(&mut self, left: Described, right: Described, site: SiteId, yes: BlockId, no: BlockId) {
        let ((left, left_kinds), (right, right_kinds)) = (left, right);
        if left_kinds.repr == Repr::Float && right_kinds.repr == Repr::Float {
            let test = Test::Float(Comparison::Equal, self.unboxed(left), self.unboxed(right));
            return self.end(Terminator::Branch(test, yes, no));
        }
        let (left, right) = (self.tagged(left), self.tagged(right));
        let same = Terminator::Branch(Test::Int(Comparison::Equal, left, right), yes, no);
        if left_kinds.repr == Repr::Immediate || right_kinds.repr == Repr::Immediate {
            return self.end(same);
        }
        if left_kinds.only_strings()
            && right_kinds.only_strings()
            && let Some((left, right)) = self.deciding_keys(left, right)
        {
            return self.end(Terminator::Branch(Test::Int(Comparison::Equal, left, right), yes, no));
        }
        if left_kinds.only_strings() || right_kinds.only_strings() {
            return self.strings_equal(left, right, site, yes, no);
        }
        if left_kinds.form.is_none() && right_kinds.form.is_none() {
            // Codata without fields is one word too, but comparing it may be an error.
            let may_refuse = left_kinds.opaque && right_kinds.opaque && !self.codatatypes.is_empty();
            let class = if may_refuse { Class::Int } else { Class::Immediate };
            for value in [right, left] {
                self.when(Test::Is(class, value), |this| this.end(same.clone()));
            }
        }
        let equal = self.emit_at(Op::Equal(left, right), Repr::Immediate, site);
        self.send(equal, Destination::Branch(yes, no));
    }

    /// The keys of two Strings, if one is a literal or a character, so short that they compare as the Strings do.
    fn deciding_keys(&mut self, left: Operand, right: Operand) -> Option<(Operand, Operand)> {
        let short_key = |operand| match operand {
            Operand::Static(id) => match &self.module[id] {
                Static::String(text) if text.len() < KEYED_BYTES => Some(Operand::Int(string_key(text))),
                _ => None,
            },
            _ => None,
        };
        let known = [left, right].map(short_key);
        let is_character =
            |operand: Operand| operand.value().is_some_and(|value| self.code.characters.contains(&value));
        (known.iter().any(Option::is_some) || is_character(left) || is_character(right)).then(|| {
            let mut key =
                |known: Option<_>, string| known.unwrap_or_else(|| self.measure(Measure::Key, string));
            (key(known[0], left), key(known[1], right))
        })
    }

    /// One of the two is a String, so they are equal if they are the same object.
    pub(super) fn strings_equal(
        &mut self,
        left: Operand,
        right: Operand,
        site: SiteId,
        yes: BlockId,
        no: BlockId,
    ) {
        self.when(Test::Int(Comparison::Equal, left, right), |this| this.jump(yes, &[]));
        let equal = self.emit_at(Op::Equal(left, right), Repr::Immediate, site);
        self.send(equal, Destination::Branch(yes, no));
    }

    fn order(
        &mut self,
        comparison: Comparison,
        (left, left_kinds): Described,
        (right, right_kinds): Described,
        site: SiteId,
        yes: BlockId,
        no: BlockId,
    ) {
        let possible = [
            (Class::Int, left_kinds.ints && right_kinds.ints),
            (Class::Float, left_kinds.floats && right_kinds.floats),
            (Class::String, left_kinds.strings && right_kinds.strings),
        ];
        let mut classes = possible.into_iter().filter(|&(_, possible)| possible).map(|(class, _)| class);
        let Some(last) = classes.next_back() else { return self.end(Terminator::Unreachable) };
        let write = |this: &mut Self, class| {
            let terminator = match class {
                Class::Int => {
                    Terminator::Branch(Test::Int(comparison, this.tagged(left), this.tagged(right)), yes, no)
                }
                Class::Float => Terminator::Branch(
                    Test::Float(comparison, this.unboxed(left), this.unboxed(right)),
                    yes,
                    no,
                ),
                _ if let Some((left, right)) = this.deciding_keys(left, right) => {
                    Terminator::Branch(Test::Int(comparison, left, right), yes, no)
                }
                _ => {
                    let equal = if comparison == Comparison::Less { no } else { yes };
                    this.by_ordering(left, right, site, [yes, equal, no])
                }
            };
            this.end(terminator);
        };
        for class in classes {
            let witness = self.tagged(left);
            self.when(Test::Is(class, witness), |this| write(this, class));
        }
        write(self, last);
    }

    /// Calls the runtime's `compare`, and gives the switch on its answer.
    pub(super) fn by_ordering(
        &mut self,
        left: Operand,
        right: Operand,
        site: SiteId,
        targets: [BlockId; 3],
    ) -> Terminator {
        let op = Op::Compare(self.tagged(left), self.tagged(right));
        let value = self.emit_at(op, Repr::Immediate, site);
        let cases = [Tag::LESS, Tag::EQUAL, Tag::GREATER].into_iter().zip(targets).collect();
        Terminator::Switch { value, cases, default: None }
    }

    /// The prelude's `compare`, which needs no call for two Ints.
    pub(super) fn compare(
        &mut self,
        left: Described,
        right: Described,
        site: SiteId,
        destination: Destination,
    ) {
        let ((left, left_kinds), (right, right_kinds)) = (left, right);
        let (left, right, general) = (self.tagged(left), self.tagged(right), self.new_block());
        if left_kinds.ints && right_kinds.ints {
            for (value, kinds) in [(left, left_kinds), (right, right_kinds)] {
                if !kinds.only_ints() {
                    self.require(Test::Is(Class::Int, value), general);
                }
            }
            // With equality out of the way, a search only chooses a subtree, which needs no branch.
            for (comparison, answer) in [(Comparison::Equal, Tag::EQUAL), (Comparison::Less, Tag::LESS)] {
                let answer = Operand::Constructor(answer);
                self.when(Test::Int(comparison, left, right), |this| this.send(answer, destination));
            }
            self.send(Operand::Constructor(Tag::GREATER), destination);
            self.enter(general);
        }
        let answer = self.emit_at(Op::Compare(left, right), Repr::Immediate, site);
        self.send(answer, destination);
    }
}
