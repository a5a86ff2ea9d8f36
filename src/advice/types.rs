//! Types that are written as in another language.

use super::{Adviser, contains};
use crate::{diagnostic::Diagnostic, source::Span, term::*};

impl Adviser<'_> {
    /// `if s is Some(n) { n }`.
    pub(super) fn binding_test(&mut self, error: &mut Diagnostic, span: Span) -> Option<String> {
        let (program, name) = (self.program, self.text(span));
        // `Some(int)` is a slip for a type, unless `int` is also read.
        let is_a_guess = self.unknown_values.contains(name)
            || error
                .help
                .as_ref()
                .is_some_and(|help| help.starts_with("declare it") || help.contains("is a value"));
        let (subject, tested) = self
            .exprs()
            .filter(|_| is_a_guess && error.message.starts_with("unknown type variable"))
            .find_map(|expr| match expr.kind {
                ExprKind::Is(subject, ty) if contains(program[ty].span, span) && program[ty].span != span => {
                    Some((subject, ty))
                }
                _ => None,
            })?;
        self.unbound.insert(name);
        error.message = format!("`is` tests for a type and binds nothing, so `{name}` means nothing here");
        let (subject, pattern) = (self.quote(subject, "…"), self.text(program[tested].span));
        Some(format!(
            "write `case {subject} {{ {pattern} => …, _ => … }}`, or `let {pattern} = {subject} else {{ … }};`"
        ))
    }

    /// `type T = A | B(Int)`.
    pub(super) fn alias_for_data(&mut self, span: Span) -> Option<String> {
        let program = self.program;
        let (declaration, members) = program.type_declarations.values().find_map(|declaration| {
            let TypeDefinition::Alias { body, .. } = declaration.definition else { return None };
            let TypeExprKind::Union(members) = &program[body].kind else { return None };
            let is_here = |&member: &TypeExprId| {
                (program[member].span.file, program[member].span.start) == (span.file, span.start)
            };
            members.iter().any(is_here).then_some((declaration, members))
        })?;
        let is_unknown = |&&member: &&TypeExprId| matches!(program[member].kind, TypeExprKind::Error);
        (members.iter().filter(is_unknown).count() > 1).then(|| {
            format!(
                "`type` names types that exist; declare new constructors with `data {} = …`",
                &program.names[declaration.name]
            )
        })
    }

    /// `[String]` for a list of any length, in a type that the error shows, or behind a name that it shows.
    pub(super) fn list_of_one(&self, error: &Diagnostic) -> Option<String> {
        let program = self.program;
        if error.help.as_ref().is_some_and(|help| !help.starts_with("narrow it")) {
            return None;
        }
        let said = [&error.message]
            .into_iter()
            .chain(&error.notes)
            .fold(String::new(), |all, text| all + " " + text);
        let shows =
            |text: &str| said.match_indices(text).any(|(at, _)| !said[..at].ends_with(char::is_alphanumeric));
        let is_own = |span: Span| {
            program.modules.values().any(|module| module.file == span.file && module.origin == Origin::User)
        };
        let in_shown_alias = |span: Span| {
            program.type_declarations.values().any(|declaration| {
                matches!(declaration.definition, TypeDefinition::Alias { body, .. } if contains(program[body].span, span))
                    && shows(&format!("`{}`", &program.names[declaration.name]))
                    && said.contains('[')
            })
        };
        program.type_exprs.values().find_map(|ty| {
            let TypeExprKind::List(items) = &ty.kind else { return None };
            let [ListItem { spliced: false, repeat: Repeat::Once, ty: element }] = items[..] else {
                return None;
            };
            let element = self.text(program[element].span);
            let list = format!("[{element}]");
            let repeated =
                if element.contains(['|', '&']) { format!("({element})") } else { element.to_owned() };
            (is_own(ty.span) && (shows(&list) || in_shown_alias(ty.span)))
                .then(|| format!("`{list}` is a list of exactly one; for any length write `[{repeated}*]`"))
        })
    }
}
