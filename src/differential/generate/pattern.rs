//! Patterns, and `case`s that cover their type.

use super::{
    Binding, Generator,
    types::{Head, Type, joined},
};

#[derive(Clone, Default)]
struct Pattern {
    text: String,
    bindings: Vec<Binding>,
}

impl Pattern {
    fn plain(text: impl ToString) -> Pattern {
        Pattern { text: text.to_string(), bindings: Vec::new() }
    }

    /// The pattern for a tuple or cell like `member`.
    fn product(member: &Type, parts: Vec<Pattern>) -> Pattern {
        let texts: Vec<&str> = parts.iter().map(|part| part.text.as_str()).collect();
        let is_name = |text: &str| text == "_" || text.starts_with('v');
        let text = match (member, &texts[..]) {
            (Type::Cell(name, _), []) if name == "Nil" => "[]".to_owned(),
            (Type::Cell(name, _), [first, "[]"]) if name == "Cons" => format!("[{first}]"),
            (Type::Cell(name, _), [first, rest]) if name == "Cons" && is_name(rest) => {
                format!("[{first}, ..{rest}]")
            }
            (Type::Cell(name, _), []) => name.clone(),
            (Type::Cell(name, _), _) => format!("{name}({})", texts.join(", ")),
            _ => format!("({})", texts.join(", ")),
        };
        Pattern { text, bindings: parts.into_iter().flat_map(|part| part.bindings).collect() }
    }
}

/// What `part` finds in all the alternatives that have the head of `member`.
fn across(alternatives: &[Type], member: &Type, part: impl Fn(&Type) -> Type) -> Type {
    Type::union(alternatives.iter().filter_map(|other| match other.head() {
        None => Some(Type::Any),
        head => (head == member.head()).then(|| part(other)),
    }))
}

fn field_types(alternatives: &[Type], member: &Type) -> Vec<Type> {
    let field = |index| across(alternatives, member, |other| Type::clone(other.parts()[index]));
    (0..member.parts().len()).map(field).collect()
}

impl Generator {
    pub(super) fn case(&mut self, scrutinee: &str, ty: &Type, goal: &Type, size: usize) -> String {
        let depth = if size > 12 { 2 } else { 1 };
        let mut last = if self.chance(50) { self.cover(ty, depth) } else { vec![self.binder(ty)] };
        self.random.shuffle(&mut last);
        let tried = if last.len() > 1 { self.random.usize(..=1) } else { self.random.usize(1..=4) };
        let count = tried + last.len();
        let mut patterns: Vec<Pattern> = (0..tried).map(|_| self.refutable(ty, 3, true)).collect();
        patterns.extend(last);
        let arms = patterns.into_iter().enumerate().map(|(index, Pattern { text, bindings })| {
            self.within(&bindings, |this| {
                let guard = match index < tried && this.chance(35) {
                    true => format!(" if {}", this.expr(&Type::named("Bool", []), (size / 2).min(3))),
                    false => String::new(),
                };
                format!("{text}{guard} => {}", this.part(goal, size, count))
            })
        });
        format!("(case {scrutinee} {{ {} }})", joined(arms, ", "))
    }

    fn binder(&mut self, ty: &Type) -> Pattern {
        if self.chance(25) {
            return Pattern::plain("_");
        }
        let name = self.fresh("v");
        Pattern { text: name.clone(), bindings: vec![(name, ty.clone())] }
    }

    fn tested(&mut self, ty: &Type, test: impl std::fmt::Display) -> Pattern {
        let binder = self.binder(ty);
        Pattern { text: format!("({} is {test})", binder.text), ..binder }
    }

    /// Patterns that share no value and leave none out.
    fn cover(&mut self, ty: &Type, depth: usize) -> Vec<Pattern> {
        let alternatives = self.definitions.alternatives(ty);
        if depth == 0
            || alternatives.iter().any(|member| matches!(member.head(), None | Some(Head::Nominal(_))))
        {
            return vec![self.binder(ty)];
        }
        let mut patterns = Vec::new();
        for (index, member) in alternatives.iter().enumerate() {
            let test = match member.head() {
                head if alternatives[..index].iter().any(|earlier| earlier.head() == head) => continue,
                Some(Head::Int) => "Int".to_owned(),
                Some(Head::Float) => "Float".to_owned(),
                Some(Head::String) => "String".to_owned(),
                Some(Head::Record) => "{}".to_owned(),
                Some(Head::Function(arity)) => format!("fn({}) -> Any", vec!["Never"; arity].join(", ")),
                _ => {
                    patterns.extend(self.cover_product(member, &field_types(&alternatives, member), depth));
                    continue;
                }
            };
            patterns.push(self.tested(&across(&alternatives, member, Type::clone), test));
        }
        patterns
    }

    fn cover_product(&mut self, member: &Type, fields: &[Type], depth: usize) -> Vec<Pattern> {
        let mut parts: Vec<Pattern> = fields.iter().map(|field| self.binder(field)).collect();
        let Some(split) = self.random.choice(0..fields.len()) else {
            return vec![Pattern::product(member, parts)];
        };
        let complete = |part| {
            parts[split] = part;
            Pattern::product(member, parts.clone())
        };
        self.cover(&fields[split], depth - 1).into_iter().map(complete).collect()
    }

    /// Without `may_name` it has no `as`, so that any of its variables can become `_`.
    fn pattern(&mut self, ty: &Type, depth: usize, may_name: bool) -> Pattern {
        if depth == 0 || self.chance(45) { self.binder(ty) } else { self.refutable(ty, depth, may_name) }
    }

    fn refutable(&mut self, ty: &Type, depth: usize, may_name: bool) -> Pattern {
        match self.random.usize(..16) {
            0 => {
                let tested = self.test_type(ty);
                self.tested(&tested, &tested)
            }
            1 => {
                let test = self.written_test(ty, 2);
                self.tested(ty, test)
            }
            2 | 3 => self.either(ty, depth),
            4 if may_name => {
                let (mut inner, name) = (self.structure(ty, depth, true), self.fresh("v"));
                inner.bindings.push((name.clone(), ty.clone()));
                Pattern { text: format!("({} as {name})", inner.text), ..inner }
            }
            _ => self.structure(ty, depth, may_name),
        }
    }

    /// An or-pattern. Its variables are paired off, and those left over become `_`.
    fn either(&mut self, ty: &Type, depth: usize) -> Pattern {
        let (left, mut right) = (self.structure(ty, depth, false), self.structure(ty, depth, false));
        let (mut text, mut bindings) = (format!("({} | {})", left.text, right.text), Vec::new());
        self.random.shuffle(&mut right.bindings);
        for (name, ty) in left.bindings {
            let alike = right.bindings.iter().position(|other| other.1 == ty);
            match alike.or(self.random.choice(0..right.bindings.len())) {
                Some(index) => {
                    let (other, other_type) = right.bindings.remove(index);
                    text = text.replace(&other, &name);
                    bindings.push((name, Type::union([ty, other_type])));
                }
                None => text = text.replace(&name, "_"),
            }
        }
        Pattern {
            text: right.bindings.iter().fold(text, |text, (name, _)| text.replace(name, "_")),
            bindings,
        }
    }

    fn structure(&mut self, ty: &Type, depth: usize, may_name: bool) -> Pattern {
        let alternatives = self.definitions.alternatives(ty);
        let mut member = self.pick(&alternatives);
        if member.head().is_none() {
            let other = self.testable_type();
            member = self.pick(&self.definitions.members(&other));
        }
        match &member {
            &Type::Int(low, high) => Pattern::plain(self.int(low, high)),
            Type::String(None) => Pattern::plain(self.string()),
            Type::String(Some(_)) => Pattern::plain(member),
            Type::Float => self.tested(&member, &member),
            Type::Tuple(_) | Type::Cell(..) => {
                let fields = field_types(&alternatives, &member);
                Pattern::product(
                    &member,
                    fields.iter().map(|ty| self.pattern(ty, depth - 1, may_name)).collect(),
                )
            }
            Type::Record(fields) if !fields.is_empty() => {
                let (mut texts, mut bindings) = (Vec::new(), Vec::new());
                for field in &fields[self.random.usize(..fields.len())..] {
                    let ty = across(&alternatives, &member, |other| match other {
                        Type::Record(others) => others
                            .iter()
                            .find(|other| other.label == field.label)
                            .map_or(Type::Any, |other| other.ty.clone()),
                        _ => Type::Any,
                    });
                    let part = self.pattern(&ty, depth - 1, may_name);
                    texts.push(format!("{}: {}", field.label, part.text));
                    bindings.extend(part.bindings);
                }
                Pattern { text: format!("{{{}}}", texts.join(", ")), bindings }
            }
            _ => self.binder(ty),
        }
    }
}
