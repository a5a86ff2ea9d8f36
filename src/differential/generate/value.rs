//! Builds a value of a type: a literal, a constructor or a closure.

use fastrand::Rng;

use super::{
    Generator,
    choose::LABELS,
    parameter_list,
    types::{Field, INT, Type, joined},
};
use crate::types::{MAX_INT, MIN_INT};

const FLOATS: &[&str] = &["0.0", "1.0", "0.5", "1.5", "(-2.25)", "3.0", "0.1", "100.0"];

#[rustfmt::skip]
const EDGE_FLOATS: &[&str] = &[
    "(-0.0)", "(0.0 / 0.0)", "(-(0.0 / 0.0))", "(1.0 / 0.0)", "(-1.0 / 0.0)", "1e300", "1.7976931348623157e308",
    "5e-324", "4611686018427387904.0", "(-4611686018427387904.0)", "4611686018427387392.0", "9.3e18",
    "9007199254740993.0", "(-0.5)", "2.5", "1e21", "1e-7",
];

#[rustfmt::skip]
const STRINGS: &[&str] = &[
    "", "a", "b", "ab", "é", "a,b", " a b ", "12", "-7", "1.5", "ß😀", "a\\n\\\"", "\\0", "a\\0",
    // Strings are compared a word at a time.
    "abcdef", "abcdefg", "abcdefgh", "abcdefgi", "abcdefg\\0", "abcdefgha", "abcdefghé", "abcdefghabcdefgha",
];

/// An Int near a power of two, where encodings and machine operations change.
pub fn edge_int(random: &mut Rng) -> i64 {
    let bits = match random.bool() {
        true => [0, 0, 6, 7, 15, 30, 31, 32, 61, 62, 62, 62][random.usize(..12)],
        false => random.u32(..=62),
    };
    let power = if random.bool() { 1 << bits } else { -1 << bits };
    (power + [-1, 0, 0, 1][random.usize(..4)] as i64).clamp(MIN_INT, MAX_INT)
}

impl Generator {
    pub(super) fn int(&mut self, low: i64, high: i64) -> i64 {
        let number = match self.chance(self.edginess) {
            true => edge_int(&mut self.random),
            false if self.chance(85) => self.random.i64(-2..=8),
            false => self.random.i64(-200..=1000),
        };
        number.clamp(low, high)
    }

    pub(super) fn string(&mut self) -> String {
        let among = if self.chance(50) { 5 } else { STRINGS.len() };
        format!("\"{}\"", self.pick(&STRINGS[..among]))
    }

    pub(super) fn literal(&mut self, goal: &Type, size: usize) -> String {
        let outer = std::mem::replace(&mut self.is_literal, true);
        let text = self.expr(goal, size);
        self.is_literal = outer;
        text
    }

    fn exprs(&mut self, goals: &[Type], size: usize) -> String {
        joined(goals.iter().map(|goal| self.part(goal, size, goals.len())), ", ")
    }

    pub(super) fn construct(&mut self, goal: &Type, size: usize) -> String {
        match goal {
            Type::Any => {
                let ty = Some(self.familiar_type()).filter(|ty| size > 0 && ty != goal).unwrap_or(INT);
                self.expr(&ty, size)
            }
            &Type::Int(low, high) => int_literal(self.int(low, high)),
            Type::Float => {
                let floats = if self.chance(self.edginess) { EDGE_FLOATS } else { FLOATS };
                self.pick(floats).to_owned()
            }
            Type::String(None) => self.string(),
            Type::String(Some(_)) => goal.to_string(),
            Type::Tuple(parts) => format!("({})", self.exprs(parts, size)),
            Type::Cell(name, parts) if parts.is_empty() => name.clone(),
            Type::Cell(name, parts) => format!("{name}({})", self.exprs(parts, size)),
            Type::Named(name, parts) => self.construct_named(goal, name, parts, size),
            Type::Record(fields) => self.record(fields, size),
            Type::Function(parts) => self.closure(parts, size),
            Type::Union(members) => {
                let member = self.pick(members);
                self.expr(&member, size)
            }
            Type::Rigid(_) => self.variable(goal).expect("a type parameter comes with a variable"),
            Type::Unknown(_) => unreachable!("a form's unknowns are replaced before its holes are filled"),
        }
    }

    fn construct_named(&mut self, goal: &Type, name: &str, parts: &[Type], size: usize) -> String {
        if let Some((module, _)) = name.split_once('.') {
            let element = if let [only] = parts { only.clone() } else { Type::Tuple(parts.to_vec()) };
            return format!("{module}.from_list({})", self.expr(&Type::named("List", [element]), size));
        }
        if name == "List" && size > 0 && self.chance(75) {
            let items = vec![parts[0].clone(); self.random.usize(1..=4)];
            let rest =
                if self.chance(30) { format!(", ..{}", self.expr(goal, size / 2)) } else { String::new() };
            return format!("[{}{rest}]", self.exprs(&items, size));
        }
        let alternatives = self.definitions.alternatives(goal);
        // The first alternative is the way out of a recursive type.
        let (one, other) = (self.random.usize(..alternatives.len()), self.random.usize(..alternatives.len()));
        let index = match size {
            0 if alternatives[one].parts().is_empty() => one,
            0 => 0,
            1 | 2 => one,
            _ => one.max(other),
        };
        self.construct(&alternatives[index], size)
    }

    fn record(&mut self, fields: &[Field], size: usize) -> String {
        let mut given: Vec<Field> =
            fields.iter().filter(|field| !field.optional || self.chance(50)).cloned().collect();
        let extra = self.pick(LABELS);
        let is_wide = self.has_wide_records && self.chance(50);
        if (is_wide || given.is_empty()) && fields.iter().all(|field| field.label != extra) {
            given.push(Field { label: extra.into(), optional: false, ty: self.pick(&[INT, Type::Float]) });
        }
        self.random.shuffle(&mut given);
        let mut items = Vec::new();
        if size > 1 && !self.is_literal && !given.is_empty() && self.chance(40) {
            given.truncate(self.random.usize(1..=2));
            let is_kept = |field: &&Field| given.iter().all(|new| new.label != field.label);
            let base = Type::Record(fields.iter().filter(is_kept).cloned().collect());
            items.push(format!("..{}", self.expr(&base, size / 2)));
        }
        for Field { label, ty, .. } in &given {
            items.push(format!("{label}: {}", self.part(ty, size, given.len())));
        }
        format!("({{{}}})", items.join(", "))
    }

    fn closure(&mut self, parts: &[Type], size: usize) -> String {
        let (result, parameters) = parts.split_last().expect("a function has a result");
        let parameters = self.fresh_bindings(parameters);
        let was_literal = std::mem::take(&mut self.is_literal);
        let size = if was_literal { size.min(2) } else { size };
        let body = self.within(&parameters, |this| this.expr(result, size));
        self.is_literal = was_literal;
        let annotation = if self.chance(50) { format!(" -> {result}") } else { String::new() };
        format!("(fn({}){annotation} => {body})", parameter_list(&parameters))
    }
}

pub fn int_literal(number: i64) -> String {
    if number < 0 { format!("({number})") } else { number.to_string() }
}
