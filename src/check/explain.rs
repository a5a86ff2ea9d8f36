//! The wording of type errors.

use super::checker::{Checker, Reason};
use crate::{
    diagnostic::{Code, Diagnostic, nearest},
    source::{Name, Span},
    term::{Body, ExprId, ExprKind, FunctionId, Global, VariableId, prelude},
    types::{Answer, Field, Form, Node, Type},
};

/// How many fields an error lists.
const MOST_FIELDS_SHOWN: usize = 8;

/// "1 argument", "2 arguments".
pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

impl Checker<'_> {
    pub fn function_name(&self, function: FunctionId) -> String {
        self.program[function]
            .name
            .map_or("this function".to_owned(), |name| format!("`{}`", &self.program.names[name]))
    }

    /// What to call the function in a call: its name as written, if it has one.
    pub fn callee_name(&self, callee: ExprId) -> String {
        match &self.program[callee].kind {
            ExprKind::Instantiate(inner, _) => self.callee_name(*inner),
            ExprKind::Construct(constructor, _) => {
                format!("`{}`", &self.program.names[self.program[*constructor].name])
            }
            ExprKind::Field(_, label) => format!("`{}`", &self.program.names[*label]),
            ExprKind::Variable(_) | ExprKind::Global(_) | ExprKind::ConstructorFunction(_) => {
                format!("`{}`", self.program.sources.text(self.span(callee)))
            }
            _ => "this function".to_owned(),
        }
    }

    pub fn missing_annotation(&mut self, variable: VariableId, why: &str) -> Type {
        let variable = &self.program[variable];
        let name = &self.program.names[variable.name];
        self.report(
            Diagnostic::new(
                Code::NeedsAnnotation,
                variable.span,
                format!("the parameter `{name}` needs a type"),
            )
            .here(why)
            .help(format!("write `{name}: Type`")),
        )
    }

    /// A value of the type, or failing that the type itself, for use in a sentence.
    pub fn example(&mut self, ty: Type) -> String {
        match self.elaborator.types.witness(ty, self.program) {
            Some(value) => format!("`{value}`"),
            None => {
                let simple = self.types().simplify(ty).unwrap_or(ty);
                format!("`{}`", self.show(simple))
            }
        }
    }

    pub fn mismatch(&mut self, span: Span, found: Type, expected: Type) -> Diagnostic {
        let (shown, wanted) = (self.show(found), self.show(expected));
        let mut error =
            Diagnostic::new(Code::TypeMismatch, span, format!("expected `{wanted}`, found `{shown}`"));
        if shown == wanted {
            let is_closed = |node: &Node| matches!(node, Node::Record { rest: Type::NEVER, .. });
            error = error.note(match [found, expected].into_iter().any(|ty| self.elaborator.types.reaches(ty, is_closed)) {
 true => "one of them comes from a record literal, whose type rules out any other field; annotate that literal",
 false => "the two types are written alike, but their names stand for different things",
});
        }
        for (ty, written) in [(expected, wanted), (found, shown)] {
            if let Some(reduced) = self.reduced_family(ty).filter(|reduced| *reduced != written) {
                error = error.note(format!("`{written}` reduces to `{reduced}`"));
            }
        }
        error.notes.extend(self.index_note(found, expected).map(str::to_owned));
        self.with_witness(error, found, expected)
    }

    /// Why the values in two types are not known to be equal.
    fn index_note(&mut self, found: Type, expected: Type) -> Option<&'static str> {
        let unknowns = [self.types().free_variables(found), self.types().free_variables(expected)].concat();
        let types = &self.elaborator.types;
        if unknowns
            .iter()
            .any(|&unknown| types.is_term(unknown) && self.elaborator.variable_of(unknown).is_none())
        {
            return Some(
                "a value here is unknown: it matched `_`, or may loop or have an effect; a variable would name it",
            );
        }
        let is_call = |node: &Node| matches!(node, Node::Term(Form::Call | Form::Binary(_), _));
        let computes = |ty: Type| {
            let Node::Named(_, arguments) = &types[ty] else { return false };
            types.has_value_variables(ty)
                && arguments
                    .iter()
                    .any(|&argument| types.is_term(argument) && types.reaches(argument, is_call))
        };
        (computes(found) || computes(expected)).then_some(
            "terms are equal only if they reduce to the same thing; no law of arithmetic is assumed",
        )
    }

    /// What a type that takes values comes to.
    fn reduced_family(&mut self, ty: Type) -> Option<String> {
        let Node::Named(declaration, _) = self.node(ty) else { return None };
        let mut parameters = self.program[declaration].parameters.iter();
        if !parameters
            .any(|&parameter| matches!(self.program[parameter].form, crate::term::ParameterForm::Term(..)))
        {
            return None;
        }
        let reduced = self.types().unfold(ty).ok()?;
        (!matches!(self.node(reduced), Node::Intersection(_))).then(|| self.show(reduced))
    }

    /// Adds a value that is in `found` and not in `expected`, unless the types already spell it out.
    pub fn with_witness(&mut self, error: Diagnostic, found: Type, expected: Type) -> Diagnostic {
        let outside = self.types().difference(found, expected);
        let Some(value) = self.elaborator.types.witness(outside, self.program) else { return error };
        let (shown, wanted) = (self.show(found), self.show(expected));
        if value == shown || value == "<fn>" {
            error
        } else {
            error.note(format!("`{value}` is in `{shown}` but not in `{wanted}`"))
        }
    }

    pub fn explain_mismatch(
        &mut self,
        expr: ExprId,
        found: Type,
        expected: Type,
        reason: Reason,
    ) -> Answer<Diagnostic> {
        let mut error = self.mismatch(self.span(expr), found, expected);
        error = match reason {
            Reason::Annotation(span) => error.label(span, "the type is given here"),
            Reason::Result(span) => error.label(span, "the result type is given here"),
            Reason::Argument { callee, position } => {
                let error =
                    error.here(format!("in argument {} of {}", position + 1, self.callee_name(callee)));
                match self.parameter_span(callee, position) {
                    Some(span) => error.label(span, "the parameter is declared here"),
                    None => error,
                }
            }
            Reason::Field(constructor) => {
                error.here(format!("in a field of `{}`", &self.program.names[self.program[constructor].name]))
            }
            Reason::Condition => error.here("a condition must be a `Bool`"),
            Reason::Index => error.here("in a value that a type takes"),
            Reason::Position => error.here("a position must be an Int"),
            Reason::Range => error.here("a range counts in Ints"),
            Reason::Variable(variable) => return self.explain_write(error, expr, variable, found, expected),
            Reason::ListRest => error.here("what follows `..` must be a list"),
        };
        if let Some(note) = self.record_difference(found, expected)? {
            error.notes.insert(0, note);
        }
        error.help = self.advice(expr, found, expected)?;
        Ok(error)
    }

    /// Completes the error for a write that takes a variable outside its annotation.
    fn explain_write(
        &mut self,
        mut error: Diagnostic,
        write: ExprId,
        variable: VariableId,
        found: Type,
        bound: Type,
    ) -> Answer<Diagnostic> {
        let (name, declared) =
            (&self.program.names[self.program[variable].name], self.program[variable].span);
        error = error.label(declared, format!("`{name}` is declared here"));
        if let Some(note) = self.record_difference(found, bound)? {
            error.notes.insert(0, note);
        }
        Ok(match self.program[write].kind {
            ExprKind::InOut(_) => error
                .here(format!("the type of `{name}` after this call"))
                .help("a `&` argument takes its parameter's type; to keep its own, give the function a type parameter"),
            ExprKind::Assign { .. } => error.here(format!("the type of `{name}` after this write")),
            _ => Diagnostic { help: self.advice(write, found, bound)?, ..error },
        })
    }

    /// Where a function of the same file declares the parameter's type.
    fn parameter_span(&self, callee: ExprId, position: usize) -> Option<Span> {
        let ExprKind::Global(Global::Function(function)) = self.program[callee].kind else { return None };
        let function = &self.program[function];
        let written = function.parameters.get(position)?.annotation?;
        (function.module == self.elaborator.module && !matches!(function.body, Body::Multi(_)))
            .then(|| self.program[written].span)
    }

    /// The first field that keeps one record type out of another.
    fn record_difference(&mut self, found: Type, expected: Type) -> Answer<Option<String>> {
        let (Node::Record { fields: has, rest }, Node::Record { fields: needs, rest: allowed }) =
            (self.unfolded(found)?, self.unfolded(expected)?)
        else {
            return Ok(None);
        };
        let names = &self.program.names;
        for needed in &*needs {
            let label = &names[needed.label];
            return Ok(Some(match has.iter().find(|field| field.label == needed.label) {
                None if needed.optional && self.is_subtype(rest, needed.ty)? => continue,
                None if needed.optional => {
                    format!("its type does not rule out a field `{label}` of another type")
                }
                None => {
                    let spare =
                        has.iter().filter(|field| needs.iter().all(|other| other.label != field.label));
                    match nearest(label, spare.map(|field| &names[field.label])) {
                        Some(near) => format!("the field `{label}` is missing; is `{near}` meant to be it?"),
                        None => format!("the field `{label}` is missing"),
                    }
                }
                Some(field) if field.optional && !needed.optional => {
                    format!("the field `{label}` may be missing")
                }
                Some(field) if self.is_subtype(field.ty, needed.ty)? => continue,
                Some(field) => format!(
                    "the field `{label}` is `{}`, not `{}`",
                    self.show(field.ty),
                    self.show(needed.ty)
                ),
            }));
        }
        for field in has.iter().filter(|field| needs.iter().all(|needed| needed.label != field.label)) {
            if self.is_subtype(field.ty, allowed)? {
                continue;
            }
            let label = &names[field.label];
            let unused = needs.iter().filter(|needed| has.iter().all(|own| own.label != needed.label));
            return Ok(Some(match nearest(label, unused.map(|needed| &names[needed.label])) {
                _ if !allowed.closes_record() => {
                    format!("the field `{label}` is `{}`, not `{}`", self.show(field.ty), self.show(allowed))
                }
                Some(near) => format!("the field `{label}` is not allowed; is it meant to be `{near}`?"),
                None => format!("the field `{label}` is not allowed"),
            }));
        }
        Ok(match self.is_subtype(rest, allowed)? {
            true => None,
            false if allowed.closes_record() => Some("its type does not rule out other fields".to_owned()),
            false => Some(format!(
                "its other fields may be `{}`, not only `{}`",
                self.show(rest),
                self.show(allowed)
            )),
        })
    }

    /// The likely way to mend a mismatch.
    pub fn advice(&mut self, expr: ExprId, found: Type, expected: Type) -> Answer<Option<String>> {
        let written = self.program.sources.text(self.span(expr));
        let is_implicit = matches!(self.program[expr].kind, ExprKind::Tuple(_)) && !written.starts_with('(');
        let or_unit = self.types().union(expected, Type::UNIT);
        if found == Type::UNIT && is_implicit
            || found != Type::UNIT
                && self.is_subtype(Type::UNIT, found)?
                && self.is_subtype(found, or_unit)?
        {
            return Ok(Some(
                "an `if` without `else`, an empty block and a block that ends in `;` all give `()`"
                    .to_owned(),
            ));
        }
        if self.is_subtype(found, Type::INT)? && self.is_subtype(Type::FLOAT, expected)? {
            return Ok(Some(match self.program[expr].kind {
                ExprKind::Int(value) => format!("write `{value}.0` for a Float"),
                _ => "convert it with `int.to_float`".to_owned(),
            }));
        }
        if found == Type::FLOAT && self.is_subtype(Type::INT, expected)? {
            return Ok(Some("convert it with `float.truncate`".to_owned()));
        }
        for (constructor, name) in [(prelude::SOME, "Some"), (prelude::OK, "Ok")] {
            let wrapped = self.types().cell(constructor, &[found]);
            if (!self.types().has_variables(expected) || self.types().is_disjoint(found, expected)?)
                && self.is_subtype(wrapped, expected)?
            {
                return Ok(Some(format!("wrap it in `{name}(…)`")));
            }
            let inner = self.types().cell_fields(found, constructor, 1)?[0];
            if !self.is_empty(inner)? && self.is_subtype(inner, expected)? {
                return Ok(Some(format!("take the value out of `{name}` with a `case`")));
            }
        }
        if let Node::Arrow(arrow) = self.unfolded(found)?
            && arrow.binders.is_empty()
            && !arrow.dependent
            && self.is_subtype(arrow.result, expected)?
        {
            return Ok(Some("this is a function: call it to get its result".to_owned()));
        }
        if expected == Type::STRING
            && !self.types().has_variables(found)
            && self.types().is_disjoint(found, expected)?
        {
            return Ok(Some("`show` turns any value into a String".to_owned()));
        }
        if matches!(self.node(expected), Node::Variable(_)) {
            let shown = self.show(expected);
            return Ok(Some(format!(
                "the caller chooses `{shown}`, so only a value known to be of that type will do"
            )));
        }
        let narrowable = matches!(self.program[expr].kind, ExprKind::Variable(_) | ExprKind::Field(..));
        if narrowable
            && !self.types().has_variables(expected)
            && !self.types().holds_function(expected)
            && !self.types().is_disjoint(found, expected)?
            && !self.types().has_variables(found)
        {
            return Ok(Some(format!(
                "narrow it first, with `case` or `if {written} is {}`",
                self.show(expected)
            )));
        }
        Ok(None)
    }

    pub fn explain_field(
        &mut self,
        expr: ExprId,
        record: ExprId,
        ty: Type,
        field: Field,
    ) -> Answer<Diagnostic> {
        let names = &self.program.names;
        let (label, shown) = (&names[field.label], self.show(ty));
        let error = |message: String| Diagnostic::new(Code::TypeMismatch, self.program[expr].span, message);
        let cases = self.elaborator.types.records(ty)?;
        let mut labels: Vec<Name> = Vec::new();
        for known in cases.iter().flat_map(|case| &case.fields) {
            if known.ty != Type::NEVER && !labels.contains(&known.label) {
                labels.push(known.label);
            }
        }
        let subject = self.program.sources.text(self.span(record));
        let named = matches!(self.program[record].kind, ExprKind::Variable(_) | ExprKind::Field(..));
        let test = if named { format!("`if {subject} is {{{label}: …}}`") } else { "a `case`".to_owned() };
        if labels.contains(&field.label) || cases.iter().any(|case| case.rest.as_map_value().is_some()) {
            let error = error(format!("a value of `{shown}` may have no field `{label}`"));
            let error =
                error.note("`is`, `case` and `==` with a literal narrow a type, also on another field");
            return Ok(error.help(format!("test for it first, with {test}")));
        }
        let mut error = error(format!("`{shown}` has no field `{label}`"));
        if labels.is_empty() {
            let wrapped = self.types().cell_fields(ty, prelude::SOME, 1)?[0];
            return Ok(match self.node(ty) {
                _ if !cases.is_empty() && !self.types().has_variables(ty) => {
                    error.help(format!("test for it with {test}"))
                }
                Node::Variable(_) => {
                    error.help(format!("give the type parameter a bound: `{shown} <: {{{label}: …}}`"))
                }
                Node::Tuple(_) => error.help("take a tuple apart with `let (a, b) = …`"),
                _ if !self.is_empty(wrapped)? => error.help("take the value out of `Some` with a `case`"),
                _ => error.note("only records have fields"),
            });
        }
        let mut labels: Vec<&str> = labels.iter().map(|&label| &names[label]).collect();
        labels.sort_unstable();
        if let Some(near) = nearest(label, labels.iter().copied()) {
            error = error.help(format!("did you mean `{near}`?"));
        }
        let more = if labels.len() > MOST_FIELDS_SHOWN { ", …" } else { "" };
        let listed: Vec<String> =
            labels.iter().take(MOST_FIELDS_SHOWN).map(|label| format!("`{label}`")).collect();
        Ok(error.note(format!("its fields are {}{more}", listed.join(", "))))
    }
}
