//! Writes types in the syntax of the language.

mod hidden;
pub(super) mod term;
pub(super) mod tidy;
pub(super) mod witness;

use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::*;
use crate::{
    stack::grow,
    term::{ModuleId, Program, prelude, print::quoted},
};

/// Shared parts can make the text of a type exponentially long, so it is cut after this many bytes.
const MOST_BYTES: usize = 1 << 20;

/// How tightly the place of a type binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Arrow,
    Union,
    Intersection,
    Atom,
}

pub(super) struct Printer<'a> {
    pub types: &'a mut Types,
    pub program: &'a Program,
    pub module: Option<ModuleId>,
    pub text: String,
    names: FxHashMap<Variable, String>,
    taken: FxHashSet<String>,
    /// The recursive types without a name that have been given one.
    recursive: Vec<Type>,
}

impl Types {
    /// Simplified, with names as `module` would write them. A recursive type that has no name is given one, and
    /// defined after `where`.
    pub fn show(&mut self, ty: Type, program: &Program, module: ModuleId) -> String {
        let ty = self.tidy(ty);
        self.show_as_built(ty, program, module)
    }

    /// Not simplified, so it takes no budget.
    pub fn show_as_built(&mut self, ty: Type, program: &Program, module: ModuleId) -> String {
        let mut printer = Printer::new(self, program, Some(module));
        for &variable in printer.types.free_variables(ty).iter() {
            printer.name(variable);
        }
        printer.any(ty);
        let mut defined = 0;
        while let Some(&recursive) = printer.recursive.get(defined)
            && let Node::Recursive(body) = printer.types[recursive]
            && !printer.is_full()
        {
            defined += 1;
            let _ = write!(printer.text, "{} Rec{defined} = ", if defined == 1 { " where" } else { "," });
            let body = printer.types.fill(body, &[&[recursive]]);
            printer.any(body);
        }
        printer.finish()
    }
}

fn is_lower_name(text: &str) -> bool {
    let starts_well =
        text.starts_with(|first: char| first.is_alphabetic() && !first.is_uppercase() || first == '_');
    starts_well && text != "_" && text.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
}

impl<'a> Printer<'a> {
    pub fn new(types: &'a mut Types, program: &'a Program, module: Option<ModuleId>) -> Self {
        let (names, taken) = Default::default();
        Printer { types, program, module, text: String::new(), names, taken, recursive: Vec::new() }
    }

    pub fn is_full(&self) -> bool {
        self.text.len() > MOST_BYTES
    }

    pub fn finish(mut self) -> String {
        if self.is_full() {
            self.text.truncate(self.text.floor_char_boundary(MOST_BYTES));
            self.text.push('…');
        }
        self.text
    }

    pub fn push(&mut self, text: &str) {
        self.text.push_str(text);
    }

    pub fn separated<T>(
        &mut self,
        separator: &str,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T),
    ) {
        for (index, item) in items.into_iter().enumerate() {
            if index > 0 {
                self.push(separator);
            }
            write(self, item);
        }
    }

    /// Its own name, unless another variable has that.
    pub fn name(&mut self, variable: Variable) -> String {
        if let Some(name) = self.names.get(&variable) {
            return name.clone();
        }
        let written =
            self.types.info(variable).name.map(|name| &self.program.names[name]).filter(|&name| name != "_");
        let stems = match written {
            Some(name) => vec![name],
            None if self.types.is_term(variable) => vec!["x", "y", "z"],
            None => vec!["a", "b", "c", "d", "e"],
        };
        let numbered = (2..).map(|number| format!("{}{number}", stems[0]));
        let name = stems
            .iter()
            .map(|&stem| stem.to_owned())
            .chain(numbered)
            .find(|name| !self.taken.contains(name))
            .unwrap_or_default();
        self.taken.insert(name.clone());
        self.names.insert(variable, name.clone());
        name
    }

    /// Frees the names of variables whose scope has ended.
    pub fn release(&mut self, variables: &[Variable]) {
        for variable in variables {
            if let Some(name) = self.names.remove(variable) {
                self.taken.remove(&name);
            }
        }
    }

    /// Writes `module.` for a name that is not in scope by itself, if its module has a name that can be written.
    pub fn qualify(&mut self, owner: ModuleId) {
        let Some(module) = self.module.filter(|&module| module != owner) else { return };
        let aliases = self.program[module].imports.iter().filter(|&(_, &imported)| imported == owner);
        let own_name = &self.program.names[self.program[owner].name];
        match aliases.map(|(&alias, _)| &self.program.names[alias]).min() {
            Some(alias) => self.push(alias),
            None if own_name == "prelude" || self.program[owner].origin == crate::term::Origin::Host => {
                return;
            }
            None => self.push(own_name),
        }
        self.push(".");
    }

    fn label_text(&self, label: Name) -> String {
        self.types.invented_label(label).map_or_else(|| &self.program.names[label], |text| &**text).to_owned()
    }

    pub fn label(&mut self, label: Name) {
        let text = &self.label_text(label);
        if is_lower_name(text) {
            self.push(text);
        } else {
            self.push(&quoted(text));
        }
    }

    pub fn any(&mut self, ty: Type) {
        self.ty(ty, Level::Arrow);
    }

    fn ty(&mut self, ty: Type, place: Level) {
        if self.is_full() {
            return;
        }
        let level = match self.types[ty] {
            Node::Arrow(_) | Node::Operator { .. } | Node::Case(_) => Level::Arrow,
            Node::Union(_) => Level::Union,
            Node::Intersection(_) => Level::Intersection,
            _ => Level::Atom,
        };
        self.push(if level < place { "(" } else { "" });
        grow(|| self.node(ty));
        self.push(if level < place { ")" } else { "" });
    }

    fn node(&mut self, ty: Type) {
        let program = self.program;
        match self.types[ty].clone() {
            Node::Never => self.push("Never"),
            Node::Any => self.push("Any"),
            Node::Error | Node::Bound { .. } => self.push("_"),
            Node::Float => self.push("Float"),
            Node::String => self.push("String"),
            Node::Range(low, high) => self.push(&match (low, high) {
                (MIN_INT, MAX_INT) => "Int".into(),
                _ if low == high => low.to_string(),
                (MIN_INT, _) => format!("..={high}"),
                (_, MAX_INT) => format!("{low}.."),
                _ => format!("{low}..={high}"),
            }),
            Node::Text(text) => self.push(&quoted(&program.names[text])),
            Node::Append(..) | Node::Repeat(..) => self.list(ty),
            Node::Cell(..) if self.ends_as_list(ty) => self.list(ty),
            Node::Cell(constructor, _) if self.hidden_cell(constructor, ty) => {}
            Node::Cell(constructor, fields) => {
                self.push(&program.names[program[constructor].name]);
                if !fields.is_empty() {
                    self.enclosed("(", &fields, ")");
                }
            }
            Node::Tuple(components) => self.enclosed("(", &components, ")"),
            Node::Record { fields, rest } => {
                let separator = if fields.is_empty() { "" } else { ", " };
                let mut fields = fields.to_vec();
                fields.sort_by_key(|field| &program.names[field.label]);
                self.push("{");
                self.separated(", ", fields, |this, field| {
                    this.label(field.label);
                    this.push(if field.optional { "?: " } else { ": " });
                    this.any(field.ty);
                });
                if let Some(rest) = rest.as_map_value().or((rest == Type::CLOSED).then_some(Type::NEVER)) {
                    let _ = write!(self.text, "{separator}..: ");
                    self.any(rest);
                }
                self.push("}");
            }
            Node::Arrow(_) => self.arrow(ty),
            Node::Nominal(declaration, arguments) | Node::Named(declaration, arguments) => {
                self.declaration(declaration);
                self.arguments(&arguments);
            }
            Node::Union(members) => {
                self.separated(" | ", members.iter(), |this, &member| this.ty(member, Level::Union))
            }
            Node::Intersection(members) => self.intersection(&members),
            Node::Complement(inner) => {
                self.push("!");
                self.ty(inner, Level::Atom);
            }
            Node::Variable(_) => {
                let name = self.name(ty);
                self.push(&name);
            }
            Node::Apply(head, arguments) if matches!(self.types[head], Node::Operator { .. }) => {
                let reduced = self.types.apply_operator(head, &arguments);
                self.ty(reduced, Level::Atom);
            }
            Node::Apply(head, arguments) => {
                self.any(head);
                self.arguments(&arguments);
            }
            Node::Operator { .. } => self.operator(ty),
            Node::Values(inner) => {
                self.push("@_: ");
                self.any(inner);
            }
            Node::Recursive(_) => {
                if !self.recursive.contains(&ty) {
                    self.recursive.push(ty);
                }
                let number = self.recursive.iter().take_while(|&&other| other != ty).count() + 1;
                let _ = write!(self.text, "Rec{number}");
            }
            Node::Case(parts) => self.case(&parts, Self::any),
            Node::Term(..) | Node::Characters(_) => self.term(ty),
        }
    }

    fn declaration(&mut self, id: TypeDeclarationId) {
        let id = self.public_name(id);
        let declaration = &self.program[id];
        if self.module.is_some_and(|module| self.program[module].types.get(&declaration.name) != Some(&id)) {
            self.qualify(declaration.module);
        }
        self.push(&self.program.names[declaration.name]);
    }

    fn enclosed(&mut self, open: &str, types: &[Type], close: &str) {
        self.push(open);
        self.separated(", ", types, |this, &ty| {
            this.push(if this.types.is_term(ty) { "@" } else { "" });
            this.any(ty);
        });
        self.push(close);
    }

    fn arguments(&mut self, arguments: &[Type]) {
        if !arguments.is_empty() {
            self.enclosed("[", arguments, "]");
        }
    }

    fn intersection(&mut self, members: &[Type]) {
        let (removed, mut kept): (Vec<Type>, Vec<Type>) =
            members.iter().partition(|&&member| matches!(self.types[member], Node::Complement(_)));
        kept.sort_by_key(|&member| !matches!(self.types[member], Node::Variable(_)));
        let mut removed = removed.into_iter();
        if kept.is_empty() {
            kept.extend(removed.next());
        }
        self.separated(" & ", kept, |this, member| this.ty(member, Level::Intersection));
        for member in removed {
            self.push(" \\ ");
            let inner = self.types.complement(member);
            self.ty(inner, Level::Atom);
        }
    }

    fn ends_as_list(&self, mut ty: Type) -> bool {
        while let Some((_, tail)) = self.types.as_cons(ty) {
            ty = tail;
        }
        self.optional_element(ty).is_some()
            || ty == Type::NIL
            || self.types.as_list(ty).is_some()
            || matches!(self.types[ty], Node::Append(..) | Node::Repeat(..))
    }

    /// The `a` and the `rest` of `[a?, ..rest]`.
    fn optional_element(&self, ty: Type) -> Option<(Type, Type)> {
        let Node::Union(members) = &self.types[ty] else { return None };
        let [rest, longer] = members[..] else { return None };
        let (head, tail) = self.types.as_cons(longer)?;
        (tail == rest && (rest == Type::NIL || grow(|| self.ends_as_list(rest)))).then_some((head, rest))
    }

    fn list(&mut self, mut ty: Type) {
        // Whether it is spliced, its type and its mark.
        let mut items: Vec<(bool, Type, &str)> = Vec::new();
        while ty != Type::NIL {
            let (item, rest) = match self.types[ty] {
                Node::Cell(constructor, ref fields) if constructor == prelude::CONS => {
                    ((false, fields[0], ""), fields[1])
                }
                Node::Named(declaration, ref arguments) if declaration == prelude::LIST => {
                    ((false, arguments[0], "*"), Type::NIL)
                }
                Node::Append(first, rest) => ((true, first, ""), rest),
                Node::Repeat(first, rest) => (
                    self.types
                        .only_element(first)
                        .map_or((true, first, "*"), |element| (false, element, "*")),
                    rest,
                ),
                _ => self
                    .optional_element(ty)
                    .map_or(((true, ty, ""), Type::NIL), |(element, rest)| ((false, element, "?"), rest)),
            };
            match items.last_mut() {
                Some(last) if item.2 == "*" && *last == (item.0, item.1, "") => last.2 = "+",
                _ => items.push(item),
            }
            ty = rest;
        }
        self.push("[");
        self.separated(", ", items, |this, (spliced, item, mark)| {
            this.push(if spliced { ".." } else { "" });
            this.ty(item, if mark.is_empty() { Level::Arrow } else { Level::Atom });
            this.push(mark);
        });
        self.push("]");
    }

    fn binders(&mut self, variables: &[Variable]) {
        if variables.is_empty() {
            return;
        }
        self.push("[");
        self.separated(", ", variables, |this, &variable| {
            let name = this.name(variable);
            let mut bound = this.types.bound(variable);
            if let Node::Values(ty) = this.types[bound] {
                let _ = write!(this.text, "@{name}: ");
                return this.any(ty);
            }
            this.push(&name);
            let parameters =
                if this.types.is_operator(bound) { this.types.rigid_binders(bound) } else { Vec::new() };
            if !parameters.is_empty() {
                bound = this.types.apply_operator(bound, &parameters);
                let is_plain = |&parameter: &Variable| this.types.bound(parameter) == Type::ANY;
                if parameters.iter().all(is_plain) && !this.types.mentions(bound, &parameters) {
                    let _ = write!(this.text, "[{}]", vec!["_"; parameters.len()].join(", "));
                } else {
                    grow(|| this.binders(&parameters));
                }
            }
            if bound != Type::ANY {
                this.push(" <: ");
                this.any(bound);
            }
            this.release(&parameters);
        });
        self.push("]");
    }

    fn arrow(&mut self, arrow: Type) {
        let (binders, values, opened) = self.types.open_rigidly(arrow);
        self.push("fn");
        self.binders(&binders);
        self.push("(");
        self.separated(", ", opened.parameters.iter().enumerate(), |this, (index, &parameter)| {
            if let Some(&value) = values.get(index)
                && opened
                    .parameters
                    .iter()
                    .chain([&opened.result])
                    .any(|&later| this.types.mentions(later, &[value]))
            {
                let name = this.name(value);
                let _ = write!(this.text, "{name}: ");
            }
            this.any(parameter);
        });
        self.push(") -> ");
        self.any(opened.result);
        self.release(&binders);
        self.release(&values);
    }

    fn operator(&mut self, operator: Type) {
        let variables = self.types.rigid_binders(operator);
        let body = self.types.apply_operator(operator, &variables);
        match &self.types[body] {
            Node::Named(declaration, arguments) | Node::Nominal(declaration, arguments)
                if arguments[..] == variables =>
            {
                self.declaration(*declaration);
            }
            _ => {
                self.push("type");
                self.binders(&variables);
                self.push(" => ");
                self.any(body);
                self.release(&variables);
            }
        }
    }
}
