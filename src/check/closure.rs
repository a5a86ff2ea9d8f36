//! Closures, which take what they do not annotate from the expected type.

use super::{
    checker::{AFTER_ERROR, Checker, Expect, Reason},
    explain::count,
    function::Signature,
    journal::Fact,
};
use crate::{
    diagnostic::{Code, Diagnostic},
    term::{Annotation, Body, ExprId, ExprKind, FunctionId},
    types::{Answer, Node, Opened, Type},
};

/// How many expressions of a constructor's field are searched for a closure.
const NEARBY: usize = 24;

impl Checker<'_> {
    pub fn closure(&mut self, id: FunctionId, expect: Expect) -> Answer<Type> {
        let ty = if self.has_choices(id) || matches!(self.program[id].annotation, Annotation::Interface(_)) {
            let header = self.header(id)?;
            self.function(header)?
        } else {
            self.closure_against(id, expect)?
        };
        self.record(Fact::Function(id, ty));
        Ok(ty)
    }

    /// Whether the expression gives a closure, perhaps inside data, that leaves a parameter's type out.
    pub fn is_open(&self, expr: ExprId) -> bool {
        self.is_open_within(expr, usize::MAX)
    }

    /// The same for a constructor's field. The search is short, since constructors can nest very deep.
    pub fn is_open_nearby(&self, expr: ExprId) -> bool {
        self.is_open_within(expr, NEARBY)
    }

    pub fn is_closure(&self, expr: ExprId) -> bool {
        matches!(self.program[expr].kind, ExprKind::Closure(_))
    }

    /// Whether it is a closure that states its whole type.
    pub fn is_annotated(&self, expr: ExprId) -> bool {
        matches!(self.program[expr].kind, ExprKind::Closure(id)
            if !self.lacks_annotation(id) && !matches!(self.program[id].annotation, Annotation::None))
    }

    fn is_open_within(&self, expr: ExprId, steps: usize) -> bool {
        let mut pending = smallvec::SmallVec::<[ExprId; 8]>::from_elem(expr, 1);
        for _ in 0..steps {
            let Some(expr) = pending.pop() else { break };
            match &self.program[expr].kind {
                ExprKind::Closure(id) if self.lacks_annotation(*id) => return true,
                ExprKind::Closure(id) => {
                    if let (Annotation::None, Body::Expr(body)) =
                        (self.program[*id].annotation, &self.program[*id].body)
                    {
                        pending.push(*body);
                    }
                }
                ExprKind::Construct(_, parts) | ExprKind::Tuple(parts) => pending.extend_from_slice(parts),
                ExprKind::List(elements, rest) => pending.extend(elements.iter().chain(rest).copied()),
                ExprKind::Record(_, fields) => pending.extend(fields.iter().map(|&(_, value)| value)),
                ExprKind::Block(_, last) => pending.push(*last),
                ExprKind::If(_, yes, no) => pending.extend([*yes, *no]),
                ExprKind::Case(_, arms) => pending.extend(arms.iter().map(|arm| arm.body)),
                _ => {}
            }
        }
        false
    }

    fn lacks_annotation(&self, id: FunctionId) -> bool {
        self.program[id].parameters.iter().any(|parameter| parameter.annotation.is_none())
    }

    fn closure_against(&mut self, id: FunctionId, expect: Expect) -> Answer<Type> {
        let function = &self.program[id];
        let arity = function.parameters.len();
        let Some(expected) = expect.ty() else { return self.closure_at(id, None, expect) };
        if self.has_error(expected) {
            return self.closure_at(id, None, AFTER_ERROR);
        }
        let members: Vec<Vec<Type>> = match self.node(expected) {
            Node::Arrow(arrow) if arrow.parameters.len() == arity => vec![vec![expected]],
            _ => self.types().arrows(expected, arity)?.into_iter().map(|clause| clause.positive).collect(),
        };
        if !self.lacks_annotation(id) {
            let only = if let [member] = &members[..]
                && let [arrow] = member[..]
            {
                Some(arrow)
            } else {
                None
            };
            return self.closure_at(id, only, if only.is_some() { expect } else { Expect::Nothing });
        }
        if members.is_empty() {
            let (shown, takes) = (self.show(expected), count(arity, "parameter"));
            let message = format!("expected `{shown}`, found a function with {takes}");
            let mut error = Diagnostic::new(Code::TypeMismatch, function.span, message);
            if self.only_arity(expected) == Some(1) && arity > 1 {
                error =
                    error.help("to take a tuple apart, name it and write `let (a, b) = pair` in the body");
            }
            self.report(error);
            self.closure_at(id, None, AFTER_ERROR)?;
            return Ok(Type::ERROR);
        }

        // Of a union, the first member that the body suits; failing that, the errors of the first.
        let mut members = members.iter().filter(|member| !member.is_empty());
        let Some(first) = members.next() else { return self.closure_at(id, None, Expect::Nothing) };
        let start = self.journal.mark();
        let ty = self.closure_at_each(id, first, expect)?;
        if self.journal.failed_since(start) {
            let end = self.journal.mark();
            for member in members {
                if let Some(ty) = self.retry(|this| this.closure_at_each(id, member, expect).map(Some))? {
                    self.journal.withdraw(start..end);
                    return Ok(ty);
                }
            }
        }
        Ok(ty)
    }

    fn closure_at_each(&mut self, id: FunctionId, arrows: &[Type], expect: Expect) -> Answer<Type> {
        if let [arrow] = *arrows {
            return self.closure_at(id, Some(arrow), expect);
        }
        let remembered = self.inference.take_memory();
        let mut found = Vec::new();
        for &arrow in arrows {
            found.push(self.closure_at(id, Some(arrow), expect)?);
            self.inference.take_memory();
        }
        self.inference.restore_memory(remembered);
        Ok(self.types().intersection_all(found))
    }

    /// Checks the closure once, at `arrow` if there is one; `expect` says how binding that is.
    fn closure_at(&mut self, id: FunctionId, arrow: Option<Type>, mut expect: Expect) -> Answer<Type> {
        let function = &self.program[id];
        let mut signature = Signature {
            function: id,
            bindings: Vec::new(),
            binders: Vec::new(),
            parameters: Vec::new(),
            result: None,
        };
        for &parameter in &function.type_parameters {
            let variable = self.type_parameter(parameter)?;
            signature.bindings.push((parameter, variable));
            signature.binders.push(variable);
        }
        let own_binders = signature.binders.len();
        let opened = arrow.and_then(|arrow| self.open_for(arrow, &mut signature));
        // The closure may suit the arrow at some instance, which only subtyping can find.
        if own_binders > 0 && opened.as_ref().is_some_and(|opened| opened.bounds.is_empty()) {
            expect = expect.as_hint();
        }

        let after_error = expect.ty() == Some(Type::ERROR);
        let given = (0..function.parameters.len()).map(|position| {
            opened.as_ref().map(|opened| opened.parameters[position]).filter(|&ty| !self.has_hole(ty))
        });
        let given: Vec<Option<Type>> = given.collect();
        let is_unknown =
            function.parameters.iter().zip(&given).any(|(it, ty)| it.annotation.is_none() && ty.is_none());
        if is_unknown && !after_error && signature.binders.is_empty() && self.why_annotated(id).is_none() {
            return self.reconstruct_closure(id, given);
        }
        let start = self.save();
        for (parameter, given) in function.parameters.iter().zip(given) {
            let ty = match (parameter.annotation, given) {
                (Some(written), _) => self.annotation(written),
                (None, Some(given)) => given,
                (None, _) if after_error => Type::ERROR,
                (None, _) => {
                    let why = self.why_annotated(id).unwrap_or("nothing here says what it will be given");
                    self.missing_annotation(parameter.variable, why)
                }
            };
            self.scope.bind(parameter.variable, ty);
            signature.parameters.push(ty);
        }
        if let Annotation::Result(written) = function.annotation {
            signature.result = Some(self.annotation(written));
        }
        self.restore(start);

        let inner = match (&opened, expect) {
            (Some(opened), Expect::Must(_, reason)) => Expect::Must(opened.result, reason),
            (Some(opened), _) => expect.part(opened.result),
            (None, _) if after_error => AFTER_ERROR,
            (None, _) => Expect::Nothing,
        };
        let remembered = (!signature.binders.is_empty()).then(|| self.inference.take_memory());
        let (check, found) = self.body(&signature, inner);
        if let Some(remembered) = remembered {
            self.inference.restore_memory(remembered);
        }
        // A closure has the type it was checked at, except that a constructor keeps its fields' least types.
        signature.result = Some(match (signature.result, inner) {
            (None, Expect::Must(result, reason)) if !matches!(reason, Reason::Field(_)) => result,
            _ => found,
        });
        let arrow = self.arrow(&signature);
        self.record_check(check, signature, arrow);
        Ok(arrow)
    }

    /// Opens the expected arrow with the closure's own type parameters, which it gains if it wrote none.
    fn open_for(&mut self, arrow: Type, signature: &mut Signature) -> Option<Opened> {
        let Node::Arrow(node) = self.node(arrow) else { return None };
        let values = if node.dependent { self.parameter_values(signature.function) } else { Vec::new() };
        if node.binders.is_empty() {
            return Some(self.types().open(arrow, &[], &values));
        }
        if signature.binders.is_empty() && self.lacks_annotation(signature.function) {
            signature.binders = self.types().rigid_binders(arrow);
        }
        let types = &self.elaborator.types;
        let first_order = node.binders.iter().all(|&bound| !types.is_operator(bound))
            && signature.binders.iter().all(|&binder| !types.is_operator(types.bound(binder)));
        let inherited = self.program[signature.function].type_parameters.is_empty();
        (signature.binders.len() == node.binders.len() && (first_order || inherited))
            .then(|| self.types().open(arrow, &signature.binders, &values))
    }
}
