//! Lists, records, insertions and regular expressions. A format, a spread in the middle and a regular expression
//! become calls of private standard functions.

use ctsc_runtime::builtin::{Format, pattern_groups};

use super::{LABEL, PRELUDE, Resolver};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::tree::{self, Word};
use crate::term::*;

impl Resolver<'_> {
    pub(super) fn list(&mut self, items: &[(bool, tree::Expr)], span: Span) -> ExprKind {
        let mut values: Vec<_> = items.iter().map(|(_, item)| self.expr(item)).collect();
        let mut rest = values.pop_if(|_| items.last().is_some_and(|last| last.0));
        // An item that is missing stands at the next token, which may be past the end.
        let from = |at: usize| Span { start: items[at].1.span.start.min(span.end), ..span };
        for at in (0..values.len()).rev().filter(|&at| items[at].0) {
            let (later, from_here) = (values.split_off(at + 1), from(at));
            let second = match rest {
                Some(rest) if later.is_empty() => rest,
                _ => self.add_expr(ExprKind::List(later, rest), from(at + 1)),
            };
            self.program.support.appended = self.private_function(PRELUDE, "appended");
            let call =
                self.call_of(self.program.support.appended, vec![values.remove(at), second], from_here);
            if at == 0 {
                return call;
            }
            rest = Some(self.add_expr(call, from_here));
        }
        ExprKind::List(values, rest)
    }

    pub(super) fn record(&mut self, items: &[(Option<Word>, tree::Expr)], span: Span) -> ExprKind {
        let labels: Vec<_> = items.iter().filter_map(|(label, _)| *label).collect();
        let distinct = self.distinct(LABEL, labels.into_iter());
        let (mut base, mut fields) = (None, Vec::new());
        for (label, written) in items {
            let (value, so_far) = (self.expr(written), Span { end: written.span.end, ..span });
            let earlier = match (label, base) {
                (Some(label), _) => {
                    fields.push((label.name, value));
                    continue;
                }
                _ if fields.is_empty() => base,
                _ => Some(self.add_expr(ExprKind::Record(base, std::mem::take(&mut fields)), so_far)),
            };
            base = Some(earlier.map_or(value, |earlier| {
                self.program.support.merged = self.private_function(PRELUDE, "merged");
                let call = self.call_of(self.program.support.merged, vec![earlier, value], so_far);
                self.add_expr(call, so_far)
            }));
        }
        if distinct { ExprKind::Record(base, fields) } else { ExprKind::Error }
    }

    /// `${value:format}`. The value is ascribed the type that the format suits.
    pub(super) fn formatted(&mut self, value: &tree::Expr, place: Span, span: Span) -> ExprKind {
        let mut value = self.expr(value);
        let text = self.program.sources.text(place).to_owned();
        let suited = match Format::parse(&text).map(|format| suited_types(&format)) {
            Ok(Some(suited)) if suited.is_empty() => {
                let error =
                    Diagnostic::new(Code::TypeMismatch, place, "an Int is written without a precision");
                self.report(|_| error.help("give it a width with leading zeros, as in `08x`"));
                return ExprKind::Error;
            }
            Ok(suited) => suited,
            Err(offset) => {
                let rest = Span { start: place.start + offset as u32, ..place };
                let error = Diagnostic::new(Code::Syntax, rest, format!("`{text}` is not a format"))
                    .note("its parts, all optional, are a fill with `<`, `^` or `>`, then `+`, `#`, `0`, a width, `.` with a precision, and one of `x X o b e ?`")
                    .help("write `${n:5}`, `${x:.2}`, `${name:<10}` or `${n:#06x}`; there is no `f`, `d` or `s`");
                self.report(|_| error);
                return ExprKind::Error;
            }
        };
        if let Some(suited) = suited {
            let mut add = |kind| self.program.type_exprs.alloc(TypeExpr { kind, span: place });
            let members = suited.into_iter().map(&mut add).collect();
            let ty = add(TypeExprKind::Union(members));
            value = self.add_expr(ExprKind::Ascribe(value, ty), span);
        }
        let format = ExprKind::String(self.program.names.intern(&text));
        let (format, function) = (self.add_expr(format, place), self.private_function(PRELUDE, "formatted"));
        self.call_of(function, vec![value, format], span)
    }

    /// `re"…"`, which is `regex.literal` of its text, at the type that names its groups.
    pub(super) fn regex(&mut self, inside: Span, span: Span) -> ExprKind {
        let text = self.program.sources.text(inside).to_owned();
        let Some(module) = self.implied_module("regex", span) else { return ExprKind::Error };
        let groups = match pattern_groups(&text) {
            Ok(groups) => groups,
            Err((range, reason)) => {
                let offset = inside.start as usize;
                let place = Span::new(inside.file, offset + range.start..offset + range.end);
                self.report(|_| {
                    Diagnostic::new(Code::Syntax, place, "this regular expression is wrong").here(reason)
                });
                return ExprKind::Error;
            }
        };
        let Program { names, type_exprs, modules, .. } = &mut self.program;
        let mut add = |kind| type_exprs.alloc(TypeExpr { kind, span });
        let field = |(name, optional): (String, bool)| FieldType {
            label: names.intern(&name),
            optional,
            ty: add(TypeExprKind::String),
        };
        let fields = groups.into_iter().map(field).collect();
        let arguments = vec![TypeArgument::Type(add(TypeExprKind::Record(fields, None)))];
        let declaration = modules[module].types[&names.intern("Regex")];
        let ty = add(TypeExprKind::Named { declaration, size: None, arguments });
        self.mention(Item::Type(declaration));
        let text = ExprKind::String(self.program.names.intern(&text));
        let (text, function) =
            (self.add_expr(text, Span { end: span.start, ..span }), self.private_function(module, "literal"));
        let call = self.call_of(function, vec![text], span);
        ExprKind::Ascribe(self.add_expr(call, Span { end: span.start, ..span }), ty)
    }

    fn private_function(&mut self, module: ModuleId, name: &str) -> Option<FunctionId> {
        let Global::Function(function) = *self.program[module].values.get(&self.program.names.find(name)?)?
        else {
            return None;
        };
        self.mention(Item::Function(function));
        Some(function)
    }

    fn call_of(&mut self, function: Option<FunctionId>, arguments: Vec<ExprId>, span: Span) -> ExprKind {
        let function = function.expect("the standard modules declare what literals stand for");
        let callee =
            self.add_expr(ExprKind::Global(Global::Function(function)), Span { end: span.start, ..span });
        ExprKind::Call { callee, arguments, piped: false }
    }
}

/// The members of the type that a format suits, or `None` if it suits any value.
fn suited_types(format: &Format) -> Option<Vec<TypeExprKind>> {
    use TypeExprKind::{Float, String};
    let int = TypeExprKind::Range(None, None);
    let is_numeric = format.signed || format.zero_padded || matches!(format.style, Some('e' | 'E'));
    Some(match (format.style, format.precision) {
        (Some('x' | 'X' | 'o' | 'b'), None) => vec![int],
        (Some('x' | 'X' | 'o' | 'b'), Some(_)) => Vec::new(),
        (None, Some(_)) if !is_numeric => vec![Float, String],
        (_, Some(_)) => vec![Float],
        _ if is_numeric => vec![int, Float],
        _ => return None,
    })
}
