//! Patterns.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{LABEL, Resolver, Symbol};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{Name, Span};
use crate::stack;
use crate::syntax::tree::{self, PatternKind as Written, Word};
use crate::term::*;

/// The variables of one pattern. The alternatives of an or-pattern share theirs, by name.
#[derive(Default)]
struct Binder {
    /// With each, where it is bound on the way to the current subpattern, if it is.
    variables: FxHashMap<Name, (VariableId, Option<Span>)>,
    bound: Vec<Word>,
    /// Whether the current subpattern is inside a repetition, and whether it matches a run of elements.
    is_repeated: bool,
    is_run: bool,
}

impl Binder {
    fn mark(&mut self, name: Name, place: Option<Span>) {
        self.variables.entry(name).and_modify(|variable| variable.1 = place);
    }
}

impl Resolver<'_> {
    /// Resolves a pattern, and brings its variables into scope.
    pub(super) fn bind_pattern(&mut self, pattern: &tree::Pattern) -> PatternId {
        if let Written::Bind(name) = pattern.kind {
            let variable = self.bind_new(Word { name, span: pattern.span });
            return self.add_pattern(PatternKind::Bind(variable), pattern.span);
        }
        let mut binder = Binder::default();
        let resolved = self.pattern(pattern, &mut binder);
        binder.variables.values().for_each(|(variable, _)| self.bind(*variable));
        resolved
    }

    fn add_pattern(&mut self, kind: PatternKind, span: Span) -> PatternId {
        self.program.patterns.alloc(Pattern { kind, span })
    }

    fn patterns(&mut self, patterns: &[tree::Pattern], binder: &mut Binder) -> Vec<PatternId> {
        patterns.iter().map(|pattern| self.pattern(pattern, binder)).collect()
    }

    fn pattern(&mut self, pattern: &tree::Pattern, binder: &mut Binder) -> PatternId {
        stack::grow(|| {
            let span = pattern.span;
            let kind = match pattern.kind {
                Written::Tuple([inner]) => return self.pattern(inner, binder),
                Written::List(items) if binder.is_run => PatternKind::Regular(self.items(items, binder)),
                Written::List(items) => return self.list_pattern(items, span, binder),
                Written::Wildcard => PatternKind::Wildcard,
                Written::Bind(name) => PatternKind::Bind(self.pattern_variable(Word { name, span }, binder)),
                Written::Int(value) => PatternKind::Int(value),
                Written::String(text) => PatternKind::String(text),
                Written::Construct(name, fields) => {
                    match (self.constructor(name, fields.len()), self.patterns(fields, binder)) {
                        (Some(constructor), fields) => PatternKind::Construct(constructor, fields),
                        (None, fields) => PatternKind::Error(fields),
                    }
                }
                Written::Tuple(components) => PatternKind::Tuple(self.patterns(components, binder)),
                Written::Record(fields) => {
                    let distinct = self.distinct(LABEL, fields.iter().map(|(label, _)| *label));
                    let fields =
                        fields.iter().map(|(label, field)| (label.name, self.pattern(field, binder)));
                    if distinct {
                        PatternKind::Record(fields.collect())
                    } else {
                        PatternKind::Error(fields.map(|(_, field)| field).collect())
                    }
                }
                Written::Or(alternatives) => self.or_pattern(alternatives, binder),
                Written::As(inner, name) if name.name == self.underscore => {
                    return self.pattern(inner, binder);
                }
                Written::As(inner, name) => {
                    PatternKind::As(self.pattern(inner, binder), self.pattern_variable(name, binder))
                }
                Written::Is(inner, ty) => PatternKind::Is(self.pattern(inner, binder), self.ty(ty)),
                Written::Error => PatternKind::Error(Vec::new()),
            };
            self.add_pattern(kind, span)
        })
    }

    fn pattern_variable(&mut self, word: Word, binder: &mut Binder) -> VariableId {
        let variable = match binder.variables.get(&word.name) {
            None => self.new_variable(word),
            Some(&(variable, None)) => {
                self.note_definition(word.span, Symbol::Variable(variable));
                variable
            }
            Some(&(_, Some(first))) => {
                self.duplicate("variable", word, first);
                return self.new_variable(word);
            }
        };
        binder.variables.insert(word.name, (variable, Some(word.span)));
        binder.bound.push(word);
        variable
    }

    fn or_pattern(&mut self, alternatives: &[tree::Pattern], binder: &mut Binder) -> PatternKind {
        let outside = binder.bound.len();
        let mut first: Option<(Vec<Word>, Span)> = None;
        let mut agree = true;
        let (mut resolved, mut all) = (Vec::new(), Vec::new());
        for alternative in alternatives {
            resolved.push(self.pattern(alternative, binder));
            let bound = binder.bound.split_off(outside);
            bound.iter().for_each(|word| binder.mark(word.name, None));
            if binder.is_repeated {
                all.extend(bound);
                continue;
            }
            let Some((expected, place)) = &first else {
                first = Some((bound, alternative.span));
                continue;
            };
            agree = agree
                && self.binds_all(expected, &bound, alternative.span)
                && self.binds_all(&bound, expected, *place);
        }
        for word in first.into_iter().flat_map(|(bound, _)| bound).chain(all) {
            binder.mark(word.name, Some(word.span));
            binder.bound.push(word);
        }
        if agree { PatternKind::Or(resolved) } else { PatternKind::Error(resolved) }
    }

    /// Whether the alternative at `place`, which binds `bound`, binds all of `needed`. If not, that is reported.
    fn binds_all(&mut self, needed: &[Word], bound: &[Word], place: Span) -> bool {
        let bound: FxHashSet<_> = bound.iter().map(|word| word.name).collect();
        let Some(missing) = needed.iter().find(|word| !bound.contains(&word.name)) else { return true };
        self.report(|this| {
            let name = this.text(missing.name);
            Diagnostic::new(Code::UnknownName, place, format!("`{name}` is not bound in every alternative"))
                .here(format!("this does not bind `{name}`"))
                .label(missing.span, "bound here")
        });
        false
    }

    fn items(&mut self, items: &[tree::ItemPattern], binder: &mut Binder) -> Vec<ItemPattern> {
        let outer = (binder.is_repeated, binder.is_run);
        let resolve = |&tree::ItemPattern { spliced, ref pattern, repeat }: &tree::ItemPattern| {
            (binder.is_repeated, binder.is_run) = (outer.0 || repeat != Repeat::Once, spliced);
            ItemPattern { spliced, pattern: self.pattern(pattern, binder), repeat }
        };
        let items = items.iter().map(resolve).collect();
        (binder.is_repeated, binder.is_run) = outer;
        items
    }

    /// The single elements at the start become `Cons`es, even if what follows them is regular.
    fn list_pattern(&mut self, items: &[tree::ItemPattern], span: Span, binder: &mut Binder) -> PatternId {
        let plain = items.iter().take_while(|item| !item.spliced && item.repeat == Repeat::Once).count();
        let (elements, rest) = items.split_at(plain);
        let heads = self.items(elements, binder);
        let mut tail = match rest {
            [] => self.add_pattern(PatternKind::Construct(prelude::NIL, Vec::new()), span),
            [tree::ItemPattern { pattern: rest, repeat: Repeat::Once, .. }]
                if matches!(rest.kind, Written::Wildcard | Written::Bind(_) | Written::Error) =>
            {
                if heads.is_empty() { self.any_list(rest, span, binder) } else { self.pattern(rest, binder) }
            }
            _ => {
                let regular = PatternKind::Regular(self.items(rest, binder));
                self.add_pattern(regular, span)
            }
        };
        let is_regular = matches!(self.program[tail].kind, PatternKind::Regular(_));
        for (index, head) in heads.into_iter().enumerate().rev() {
            let span = if index == 0 { span } else { elements[index].pattern.span.to(span) };
            tail = self.add_pattern(PatternKind::Construct(prelude::CONS, vec![head.pattern, tail]), span);
        }
        if is_regular { self.without_codata(tail) } else { tail }
    }

    /// Which elements a repetition would force depends on how it is matched, so it may force none.
    fn without_codata(&mut self, pattern: PatternId) -> PatternId {
        let (program, mut found) = (&self.program, None);
        program.walk(Node::Pattern(pattern), |node| {
            let Node::Pattern(inner) = node else { return false };
            if matches!(program[inner].kind, PatternKind::Construct(it, _) if matches!(program[it].owner, Owner::Codata(_))) {
                found.get_or_insert(program[inner].span);
            }
            !matches!(program[inner].kind, PatternKind::Error(_))
        });
        let Some(span) = found else { return pattern };
        self.report(|_| {
            Diagnostic::new(
                Code::Untestable,
                span,
                "a list pattern with a repetition or a run cannot look into codata",
            )
            .help("bind the values, and match each of them afterwards")
        });
        self.add_pattern(PatternKind::Error(vec![pattern]), span)
    }

    /// `[..rest]` matches lists only, so it is `([] | [_, .._]) as rest`.
    fn any_list(&mut self, rest: &tree::Pattern, span: Span, binder: &mut Binder) -> PatternId {
        let wildcard = tree::Pattern { kind: Written::Wildcard, span };
        let empty = self.list_pattern(&[], span, binder);
        let items = [false, true].map(|spliced| tree::ItemPattern {
            spliced,
            pattern: wildcard,
            repeat: Repeat::Once,
        });
        let longer = self.list_pattern(&items, span, binder);
        let either = self.add_pattern(PatternKind::Or(vec![empty, longer]), span);
        let Written::Bind(name) = rest.kind else { return either };
        let variable = self.pattern_variable(Word { name, span: rest.span }, binder);
        self.add_pattern(PatternKind::As(either, variable), span)
    }
}
