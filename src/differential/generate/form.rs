//! Chooses a form for a type, and fills its holes.

use rustc_hash::FxHashMap;

use super::{
    Generator,
    catalogue::Form,
    notation::{Reader, read_type},
    types::{INT, Substitution, Type},
    value::{edge_int, int_literal},
};

/// The unknowns that stand for testable types.
const TESTABLE: [char; 2] = ['t', 'u'];

/// Whether an unknown occurs inside a function type.
fn takes_unknown(ty: &Type) -> bool {
    match ty {
        Type::Function(_) => ty.to_string().contains('\''),
        _ => ty.parts().into_iter().any(takes_unknown),
    }
}

impl Generator {
    /// Fills one of `forms` that gives a `goal`, if there is one.
    pub(super) fn apply_one<'f>(
        &mut self,
        forms: impl IntoIterator<Item = &'f Form>,
        goal: &Type,
        size: usize,
    ) -> Option<String> {
        let is_near = |form: &&Form| form.result.head().is_none() || form.result.head() == goal.head();
        let near: Vec<&Form> = forms.into_iter().filter(is_near).collect();
        let form = self.random.choice(near)?;
        let mut known = Substitution::default();
        form.result.align(goal, &mut known);
        let result = self.instantiate(form, &mut known);
        let is_allowed = TESTABLE.iter().filter_map(|name| known.get(name)).all(|ty| self.is_testable(ty));
        (is_allowed && self.definitions.is_subtype(&result, goal)).then(|| self.fill(form, &known, size))
    }

    /// Fills a form at any types, and gives the type of the result too.
    pub(super) fn apply(&mut self, form: &Form, size: usize) -> (String, Type) {
        let mut known = Substitution::default();
        let result = self.instantiate(form, &mut known);
        (self.fill(form, &known, size), result)
    }

    /// Chooses the unknowns that are left, and gives the form's result.
    fn instantiate(&mut self, form: &Form, known: &mut Substitution) -> Type {
        let written = format!("{} {}", form.result, form.text);
        for name in written.split('\'').skip(1).filter_map(|rest| rest.chars().next()) {
            known.entry(name).or_insert_with(|| match TESTABLE.contains(&name) {
                true => self.testable_type(),
                false => self.familiar_type(),
            });
        }
        form.result.substitute(known)
    }

    fn fill(&mut self, form: &Form, known: &Substitution, size: usize) -> String {
        let mut text = form.text.clone();
        while let Some(start) = text.rfind("<<") {
            let end = start + text[start..].find(">>").expect("a choice ends");
            let choices: Vec<&str> = text[start + 2..end].split(" ~ ").collect();
            let chosen = self.pick(&choices).to_owned();
            text.replace_range(start..end + 2, &chosen);
        }
        text = self.rename(&text);
        for (name, ty) in known {
            text = text.replace(&format!("'{name}"), &ty.to_string());
        }
        let count = text.matches('`').count() / 2;
        let pieces = text.split('`').enumerate().map(|(index, piece)| match index % 2 {
            0 => piece.to_owned(),
            _ => {
                let size = self.share(size, count);
                self.hole(piece, size)
            }
        });
        let filled: String = pieces.collect();
        let is_compound = ["{", "if ", "case ", "fn"].iter().any(|start| filled.starts_with(start));
        match is_compound {
            // Inference would choose the least instance, whose parameters are too narrow.
            _ if takes_unknown(&form.result) => format!("({filled} : {})", form.result.substitute(known)),
            true => format!("({filled})"),
            false => filled,
        }
    }

    /// Gives each `$name` a name of its own.
    fn rename(&mut self, text: &str) -> String {
        let mut names = FxHashMap::default();
        let mut pieces = text.split('$');
        let mut renamed = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let (stem, rest) =
                piece.split_at(piece.find(|next: char| !next.is_alphabetic()).unwrap_or(piece.len()));
            renamed +=
                if stem.is_empty() { "$" } else { names.entry(stem).or_insert_with(|| self.fresh(stem)) };
            renamed += rest;
        }
        renamed
    }

    fn hole(&mut self, hole: &str, size: usize) -> String {
        match hole.split_at(1) {
            ("#", _) if self.chance(40) => self.random.usize(..=5).to_string(),
            ("#", _) => format!("({} % {})", self.expr(&INT, size), self.random.usize(3..=6)),
            ("!", _) => int_literal(edge_int(&mut self.random)),
            ("*", text) => text.repeat(self.random.usize(10..=80)),
            ("=", ty) => self.literal(&read_type(ty), size),
            ("?", ty) => self.written_test(&read_type(ty), 2),
            _ => {
                let mut reader = Reader::new(hole);
                let (goal, mut bindings) = (reader.ty(), Vec::new());
                while reader.eat(";") || reader.eat(",") {
                    bindings.push(reader.binding());
                }
                self.within(&bindings, |this| this.expr(&goal, size))
            }
        }
    }
}
