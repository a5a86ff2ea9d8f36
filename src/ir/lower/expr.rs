//! Expressions.

use super::{builder::Destination, *};
use crate::{
    stack::grow,
    term::{ExprId, ExprKind, Global, Operator, Statement},
};

/// The most parts that one [`Op::Join`] gets.
const JOIN_WIDTH: usize = 64;

impl Lowering<'_> {
    /// Writes `id` and sends its value on, which ends the current block.
    pub(super) fn deliver(&mut self, id: ExprId, destination: Destination) {
        if !self.is_reached(id) {
            return self.end(Terminator::Unreachable);
        }
        let expr = &self.program[id];
        grow(|| match expr.kind {
            ExprKind::Ascribe(inner, _) => self.deliver(inner, destination),
            ExprKind::Block(ref statements, result) => {
                statements.iter().for_each(|statement| self.statement(statement));
                self.deliver(result, destination);
            }
            ExprKind::If(condition, then, otherwise) => {
                let (yes, no) = (self.new_block(), self.new_block());
                self.deliver(condition, Destination::Branch(yes, no));
                self.enter(yes);
                self.deliver(then, destination);
                self.enter(no);
                self.deliver(otherwise, destination);
            }
            ExprKind::Case(scrutinee, ref arms) => self.case(scrutinee, arms, destination),
            ExprKind::And(left, right) | ExprKind::Or(left, right) => {
                let is_or = matches!(expr.kind, ExprKind::Or(..));
                let (next, settled) = (self.new_block(), self.sender(Operand::bool(is_or), destination));
                let (yes, no) = if is_or { (settled, next) } else { (next, settled) };
                self.deliver(left, Destination::Branch(yes, no));
                self.enter(next);
                self.deliver(right, destination);
            }
            ExprKind::Not(inner) => {
                let (yes, no) = self.truth_blocks(destination);
                self.deliver(inner, Destination::Branch(no, yes));
            }
            ExprKind::Is(inner, tested) => {
                let value = self.expr(inner);
                let (yes, no) = self.truth_blocks(destination);
                self.test_type(value, self.type_of(inner), self.tested_type(tested), expr.span, yes, no);
            }
            ExprKind::Binary(operator, left, right) if operator::is_comparison(operator) => {
                let (yes, no) = self.truth_blocks(destination);
                self.comparison(operator, left, right, expr.span, yes, no);
            }
            ExprKind::Call { callee, ref arguments, piped } => {
                self.call(id, callee, arguments, piped, destination);
            }
            _ => {
                let value = self.expr(id);
                self.send(value, destination);
            }
        })
    }

    pub(super) fn is_reached(&self, id: ExprId) -> bool {
        self.typing.exprs.contains_idx(id)
    }

    /// A test in code that cannot be reached may have no type.
    pub(super) fn tested_type(&self, tested: term::TypeExprId) -> Type {
        self.typing.tests.get(&tested).copied().unwrap_or(Type::NEVER)
    }

    pub(super) fn exprs(&mut self, exprs: &[ExprId]) -> Vec<Operand> {
        exprs.iter().map(|&expr| self.expr(expr)).collect()
    }

    /// Writes `id`. Its value may be boxed or not.
    pub(super) fn expr(&mut self, id: ExprId) -> Operand {
        if !self.is_reached(id) {
            return self.dead_end();
        }
        let (expr, ty) = (&self.program[id], self.type_of(id));
        grow(|| match expr.kind {
            ExprKind::Int(number) => Operand::Int(number),
            ExprKind::Float(number) => Operand::float(number),
            ExprKind::String(text) => self.string(text),
            ExprKind::Interpolate(_) | ExprKind::Binary(Operator::Join, ..) => {
                let parts = self.join_parts(id);
                self.join_all(parts, expr.span)
            }
            ExprKind::Variable(variable) => match self.local_functions.get(&variable) {
                Some(&function) => self.closure(Job::Wrapper(function), function, id),
                None => self.variable(variable),
            },
            ExprKind::Global(Global::Function(function)) => {
                self.closure(Job::Wrapper(function), function, id)
            }
            ExprKind::Global(Global::Constant(constant)) => {
                self.emit_typed(Op::Global(self.globals[&constant]), ty, SiteId::NONE)
            }
            ExprKind::Closure(function) => {
                let captures = self.find_captures(&[function]);
                self.captures.insert(function, captures);
                self.closure(Job::Closure(function), function, id)
            }
            ExprKind::ConstructorFunction(constructor) => {
                let code = self.request(Job::Constructor(constructor));
                let fields = self.constructor_fields(id, self.program[constructor].arity);
                self.allocate(Layout::Closure(code), fields, SiteId::NONE)
            }
            ExprKind::Construct(constructor, ref fields) if fields.is_empty() => {
                Operand::Constructor(tag(constructor))
            }
            ExprKind::Construct(constructor, ref fields) => {
                self.object(Layout::Cell(tag(constructor)), fields, expr.span)
            }
            ExprKind::Tuple(ref components) if components.is_empty() => Operand::Unit,
            ExprKind::Tuple(ref components) => self.object(Layout::Tuple, components, expr.span),
            ExprKind::List(ref items, rest) => {
                let items = self.exprs(items);
                let rest = rest.map_or(Operand::Constructor(Tag::NIL), |rest| self.expr(rest));
                let site = self.site(expr.span);
                let cons = Layout::Cell(Tag::CONS);
                items.into_iter().rfold(rest, |list, item| self.allocate(cons, vec![item, list], site))
            }
            ExprKind::Record(base, ref fields) => self.record(base, fields, expr.span),
            ExprKind::Field(record, label) => {
                let value = self.expr(record);
                self.field(value, self.type_of(record), label, ty)
            }
            ExprKind::Instantiate(inner, _) => self.instantiate(id, inner),
            ExprKind::Ascribe(inner, _) => self.expr(inner),
            ExprKind::Negate(inner) => self.negate(inner, expr.span),
            ExprKind::Binary(operator, left, right) if !operator::is_comparison(operator) => {
                self.arithmetic(operator, left, right, expr.span)
            }
            ExprKind::Block(ref statements, result) => {
                statements.iter().for_each(|statement| self.statement(statement));
                self.expr(result)
            }
            ExprKind::Binary(..)
            | ExprKind::Call { .. }
            | ExprKind::If(..)
            | ExprKind::Case(..)
            | ExprKind::Is(..)
            | ExprKind::And(..)
            | ExprKind::Or(..)
            | ExprKind::Not(_) => self.joined(ty, |this, join| this.deliver(id, join)),
            ExprKind::Part(tuple, index) => {
                let tuple = self.expr(tuple);
                self.part(tuple, index, ty)
            }
            ExprKind::Index(subject, index) => {
                let (object, key, site) = (self.expr(subject), self.expr(index), self.site(expr.span));
                self.index(subject, object, key, ty, site)
            }
            ExprKind::Assign { place, operator, value } => {
                self.assign(place, operator, value, expr.span);
                Operand::Unit
            }
            ExprKind::For { .. } | ExprKind::ForRange { .. } | ExprKind::While(..) => {
                self.any_loop(id);
                Operand::Unit
            }
            ExprKind::Break => self.leave_turn(|exits| exits.done),
            ExprKind::Continue => self.leave_turn(|exits| exits.next),
            ExprKind::Return(value) => {
                self.deliver(value, self.code.exit);
                self.after_jump()
            }
            ExprKind::Try(inner) => self.try_unwrap(inner, ty),
            ExprKind::InOut(_) | ExprKind::Error => self.dead_end(),
        })
    }

    fn statement(&mut self, statement: &Statement) {
        match *statement {
            Statement::Let { pattern, value, otherwise, .. } => self.destructure(pattern, value, otherwise),
            Statement::Functions(ref group) => self.declare_local_functions(group),
            Statement::Discard(value) => drop(self.expr(value)),
        }
    }

    fn object(&mut self, layout: Layout, fields: &[ExprId], span: Span) -> Operand {
        let (fields, site) = (self.exprs(fields), self.site(span));
        self.allocate(layout, fields, site)
    }

    fn record(&mut self, base: Option<ExprId>, fields: &[(Name, ExprId)], span: Span) -> Operand {
        let base = base.map(|base| (self.expr(base), self.type_of(base)));
        let mut fields: Vec<_> = fields.iter().map(|&(label, value)| (label, self.expr(value))).collect();
        fields.sort_by_key(|&(label, _)| &self.program.names[label]);
        let (labels, values) = fields.into_iter().map(|(label, value)| (self.label(label), value)).unzip();
        let (labels, site) = (self.module.shape(labels), self.site(span));
        match base {
            None => self.allocate(Layout::Record(labels), values, site),
            Some((record, _)) if values.is_empty() => record,
            Some((record, ty)) => {
                let (record, values) = (self.tagged(record), self.all_tagged(values));
                let at_least = self.sure_labels(ty);
                self.emit_at(Op::Update { record, labels, values, at_least }, Repr::Tagged, site)
            }
        }
    }

    /// Reads a field, of type `ty`, that the record is known to have.
    pub(super) fn field(&mut self, record: Operand, record_type: Type, label: Name, ty: Type) -> Operand {
        let (record, label, at_least) =
            (self.tagged(record), self.label(label), self.sure_labels(record_type));
        self.emit_typed(Op::Field { record, label, at_least }, ty, SiteId::NONE)
    }

    /// Nested `++` and interpolations make one String between them.
    pub(super) fn join_parts(&mut self, root: ExprId) -> Vec<Operand> {
        let mut parts = Vec::new();
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            match self.program[id].kind {
                ExprKind::Binary(Operator::Join, left, right) => pending.extend([right, left]),
                ExprKind::Interpolate(ref inner) => pending.extend(inner.iter().rev()),
                ExprKind::String(text) => parts.push(self.string(text)),
                _ => {
                    let part = self.expr(id);
                    parts.push(self.tagged(part));
                }
            }
        }
        parts
    }

    pub(super) fn join_all(&mut self, mut parts: Vec<Operand>, span: Span) -> Operand {
        let site = self.site(span);
        while parts.len() > JOIN_WIDTH {
            let chunks = parts.chunks(JOIN_WIDTH);
            parts = chunks.map(|chunk| self.emit_at(Op::Join(chunk.to_vec()), Repr::Tagged, site)).collect();
        }
        self.emit_at(Op::Join(parts), Repr::Tagged, site)
    }
}
