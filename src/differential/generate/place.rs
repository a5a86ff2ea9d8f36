//! Places, and values that share their parts with what is already in scope. A missed copy shows only where two
//! names reach one object, so these make that as common as they can.

use super::{
    Binding, Generator,
    types::{Field, INT, Type, joined},
};

const STRING: Type = Type::String(None);

#[derive(Clone)]
pub struct WrittenPlace {
    pub root: String,
    pub text: String,
    pub ty: Type,
    /// The conditions under which its indexes are there.
    pub guards: Vec<String>,
}

impl WrittenPlace {
    /// `statement`, where the place exists.
    pub fn guarded(&self, statement: &str) -> String {
        match self.guards.is_empty() {
            true => format!("{statement};"),
            false => format!("if {} {{ {statement}; }}", self.guards.join(" && ")),
        }
    }

    fn step(&self, step: &str, ty: &Type, guard: Option<String>) -> WrittenPlace {
        let guards = self.guards.iter().cloned().chain(guard).collect();
        WrittenPlace { root: self.root.clone(), text: format!("{}{step}", self.text), ty: ty.clone(), guards }
    }
}

/// The module and the arguments of a collection's type.
pub fn collection(ty: &Type) -> Option<(&str, &[Type])> {
    let Type::Named(name, arguments) = ty else { return None };
    Some((name.split_once('.')?.0, arguments))
}

impl Generator {
    pub(super) fn build_tower(&mut self) {
        let any = self.familiar_type();
        self.tower = vec![self.pick(&[INT, INT, Type::Float, STRING, Type::named("Bool", []), any])];
        for level in 0..self.random.usize(1..=3) {
            let (top, other) = (self.tower[level].clone(), self.pick(&self.tower.clone()));
            let key = self.pick(&[INT, STRING]);
            let field = |label: &str, ty| Field { label: label.to_owned(), optional: false, ty };
            let ty = match self.random.usize(..16) {
                0..=5 => Type::named("array.Array", [top]),
                6 | 7 => Type::named("table.Table", [key, top]),
                8..=10 => Type::Record(vec![field("x", top), field("y", self.pick(&[other, INT, STRING]))]),
                11 => Type::Tuple(vec![top, other]),
                12 => Type::named("queue.Queue", [top]),
                13 => Type::named("dict.Dict", [key, top]),
                14 if top == INT || top == STRING => Type::named("heap.Heap", [top]),
                _ => Type::named(self.pick(&["Option", "List"]), [top]),
            };
            self.tower.push(ty);
        }
    }

    /// The higher types are preferred.
    pub(super) fn tower_type(&mut self) -> Type {
        let level = self.random.usize(..self.tower.len()).max(self.random.usize(..self.tower.len()));
        self.tower[level].clone()
    }

    pub(super) fn key(&mut self, ty: &Type) -> String {
        let counters: Vec<_> =
            self.locals.iter().filter(|(name, _)| name.starts_with('i')).cloned().collect();
        match self.random.choice(counters) {
            _ if *ty == STRING => self.pick(&["\"\"", "\"a\"", "\"b\""]).to_owned(),
            Some((counter, _)) if self.chance(60) => counter,
            _ => self.pick(&["0", "0", "1", "2"]).to_owned(),
        }
    }

    /// Every place under a variable, with one choice of index for each collection on the way.
    pub(super) fn places(&mut self, variables: &[Binding]) -> Vec<WrittenPlace> {
        let whole = |(name, ty): &Binding| WrittenPlace {
            root: name.clone(),
            text: name.clone(),
            ty: ty.clone(),
            guards: Vec::new(),
        };
        let (mut pending, mut places): (Vec<_>, _) = (variables.iter().map(whole).collect(), Vec::new());
        while let Some(place) = pending.pop() {
            match (&place.ty, collection(&place.ty)) {
                (Type::Record(fields), _) => {
                    let present = fields.iter().filter(|field| !field.optional);
                    pending.extend(
                        present.map(|field| place.step(&format!(".{}", field.label), &field.ty, None)),
                    );
                }
                (Type::Tuple(parts), _) => {
                    pending.extend(
                        parts.iter().zip(0..).map(|(part, at)| place.step(&format!(".{at}"), part, None)),
                    );
                }
                (_, Some(("array", [element]))) => {
                    let index = self.key(&INT);
                    let guard = self.chance(97).then(|| format!("{index} < array.length({})", place.text));
                    pending.push(place.step(&format!("[{index}]"), element, guard));
                }
                (_, Some((module @ ("table" | "dict"), [key, value]))) if [INT, STRING].contains(key) => {
                    let key = self.key(key);
                    let guard = self.chance(97).then(|| format!("{module}.has_key({}, {key})", place.text));
                    pending.push(place.step(&format!("[{key}]"), value, guard));
                }
                _ => {}
            }
            places.push(place);
        }
        places
    }

    pub(super) fn place_of(
        &mut self,
        variables: &[Binding],
        is_wanted: impl Fn(&WrittenPlace) -> bool,
    ) -> Option<WrittenPlace> {
        let places: Vec<_> = self.places(variables).into_iter().filter(is_wanted).collect();
        self.random.choice(places)
    }

    /// A value of the type, which can stand as an operand.
    pub(super) fn shared_value(&mut self, ty: &Type, depth: usize) -> String {
        let locals = self.locals.clone();
        let value = match self.place_of(&locals, |place| place.ty == *ty).filter(|_| self.chance(65)) {
            Some(place) if place.guards.is_empty() => place.text,
            Some(WrittenPlace { text, guards, .. }) => {
                format!("(if {} {{ {text} }} else {{ {} }})", guards.join(" && "), self.assembled(ty, 0))
            }
            None => self.assembled(ty, depth),
        };
        let way = match (self.random.usize(..24), collection(ty)) {
            (0, _) => "same(@)",
            (1, _) => "(fn() => @)()",
            (2, _) => "option.unwrap_or(list.first([@]), @)",
            (3..=6, Some(("array", _))) => self.pick(&[
                "array.slice(@, 0, 2)",
                "array.map(@, fn(e) => e)",
                "array.reverse(@)",
                "array.from_list(array.to_list(@))",
                "array.append(@, array.new())",
                "array.filter(@, fn(_) => True)",
            ]),
            (3 | 4, Some(("table", _))) => {
                self.pick(&["table.from_list(table.to_list(@))", "table.map_values(@, fn(e) => e)"])
            }
            (3, Some(("queue", _))) => "queue.from_list(queue.to_list(@))",
            (3, None) if matches!(ty, Type::Record(_)) => "({..@})",
            _ => "@",
        };
        way.replace('@', &value)
    }

    /// A new value whose parts may be shared.
    fn assembled(&mut self, ty: &Type, depth: usize) -> String {
        if self.tower.iter().position(|level| level == ty).is_none_or(|level| level == 0) {
            return self.expr(ty, 1 + depth);
        }
        let part = |this: &mut Self, ty: &Type| match depth {
            0 => this.assembled(ty, 0),
            _ => this.shared_value(ty, depth - 1),
        };
        let count = self.pick(&[0, 1, 1, 2, 2, 2, 3]).min(1 + 2 * depth);
        match (ty, collection(ty)) {
            (_, Some(("array", [element]))) if self.chance(50) => {
                format!("array.repeat({}, 3)", part(self, element))
            }
            (_, Some((module, [element]))) => {
                format!("{module}.from_list([{}])", joined((0..count).map(|_| part(self, element)), ", "))
            }
            (_, Some((module, [key, value]))) => {
                let entries = (0..count).map(|_| format!("({}, {})", self.key(key), part(self, value)));
                format!("{module}.from_list([{}])", joined(entries, ", "))
            }
            (Type::Record(fields), _) => {
                let fields = fields.iter().map(|field| format!("{}: {}", field.label, part(self, &field.ty)));
                format!("({{{}}})", joined(fields, ", "))
            }
            (Type::Tuple(parts), _) => format!("({})", joined(parts.iter().map(|ty| part(self, ty)), ", ")),
            (Type::Named(name, parts), _) if name == "Option" => format!("Some({})", part(self, &parts[0])),
            _ => format!("[{}]", joined((0..count).map(|_| part(self, ty.parts()[0])), ", ")),
        }
    }
}
