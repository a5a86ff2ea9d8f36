//! Writes the terms in types, and witnesses.

use crate::{
    stack::grow,
    term::{Global, Operator, prelude, print::quoted},
    types::{show::Printer, *},
};

impl Printer<'_> {
    pub fn value(mut self, value: Term) -> String {
        self.term(value);
        self.finish()
    }

    pub fn term(&mut self, term: Term) {
        self.term_in(term, &[]);
    }

    /// `slots` are the variables of the arm whose pattern this is part of.
    fn term_in(&mut self, term: Term, slots: &[Variable]) {
        if self.is_full() {
            return;
        }
        match self.types[term].clone() {
            Node::Characters(text) => self.push(&quoted(&text)),
            Node::Term(form, parts) => grow(|| self.form(term, form, &parts, slots)),
            Node::Arrow(_) => self.push("<fn>"),
            Node::Nominal(declaration, _) => {
                self.push(&format!("<{}>", &self.program.names[self.program[declaration].name]))
            }
            _ => self.any(term),
        }
    }

    fn operand(&mut self, term: Term) {
        let is_open = matches!(
            self.types[term],
            Node::Term(Form::Binary(_) | Form::Negate | Form::Is | Form::Lambda(_) | Form::Corec(_), _)
        );
        self.push(if is_open { "(" } else { "" });
        self.term(term);
        self.push(if is_open { ")" } else { "" });
    }

    fn terms(&mut self, open: &str, terms: &[Term], close: &str, slots: &[Variable]) {
        self.push(open);
        self.separated(", ", terms, |this, &term| this.term_in(term, slots));
        self.push(close);
    }

    fn form(&mut self, term: Term, form: Form, parts: &[Term], slots: &[Variable]) {
        let program = self.program;
        match form {
            Form::Int(value) => self.push(&value.to_string()),
            Form::Float(bits) => self.push(&format!("{:?}", f64::from_bits(bits))),
            Form::Construct(constructor) if [prelude::NIL, prelude::CONS].contains(&constructor) => {
                self.list_term(term, slots)
            }
            Form::Construct(constructor) if self.hidden_value(constructor, term) => {}
            Form::Construct(constructor) => {
                self.push(&program.names[program[constructor].name]);
                if !parts.is_empty() {
                    self.terms("(", parts, ")", slots);
                }
            }
            Form::Tuple => self.terms("(", parts, ")", slots),
            Form::Array => self.terms("array.from_list([", parts, "])", slots),
            Form::Index => {
                self.operand(parts[0]);
                self.terms("[", &parts[1..], "]", slots);
            }
            Form::Store => self.terms("array.set(", parts, ")", slots),
            Form::Elements => self.term(parts[0]),
            Form::Record => {
                let mut fields: Vec<_> = parts.iter().copied().zip(self.types.labelled(parts)).collect();
                fields.sort_by_cached_key(|&(_, (label, _))| self.label_text(label));
                self.terms("{", &fields.into_iter().map(|(field, _)| field).collect::<Vec<_>>(), "}", slots);
            }
            Form::Label(label) => {
                self.label(label);
                self.push(": ");
                self.term_in(parts[0], slots);
            }
            Form::Update => self.terms("{..", parts, "}", slots),
            Form::Field(label) => {
                self.operand(parts[0]);
                self.push(".");
                self.label(label);
            }
            Form::Global(global) => {
                let (module, name) = match global {
                    Global::Function(function) => (program[function].module, program[function].name),
                    Global::Constant(constant) => (program[constant].module, Some(program[constant].name)),
                };
                self.qualify(module);
                self.push(name.map_or("<fn>", |name| &program.names[name]));
            }
            Form::Builtin(builtin) => self.push(builtin.name()),
            Form::Call => {
                self.operand(parts[0]);
                self.terms("(", &parts[1..], ")", slots);
            }
            Form::Lambda(_) | Form::Corec(_) => {
                let variables = self.types.bound_values(term);
                self.terms("fn(", &variables, ") => ", slots);
                let body = self.types.fill(parts[0], &[&variables]);
                self.term(body);
                self.release(&variables);
            }
            Form::Local(index) => self.push(
                self.types.binder_name(term, index as usize).map_or("<fn>", |name| &program.names[name]),
            ),
            Form::Dispatch(_) | Form::Arm(_) => self.push("<fn>"),
            Form::Case => self.case(parts, Self::term),
            Form::Is => {
                self.term_in(parts[0], slots);
                self.push(" is ");
                self.any(parts[1]);
            }
            Form::Binary(operator) => {
                self.separated(symbol(operator), parts, |this, &part| this.operand(part))
            }
            Form::Negate => {
                self.push("-");
                self.operand(parts[0]);
            }
            Form::Interpolate => {
                self.push("\"");
                parts.iter().for_each(|&part| self.terms("${", &[part], "}", slots));
                self.push("\"");
            }
            Form::Wildcard => self.push("_"),
            Form::Regular(pattern) => self.push(self.program.sources.text(self.program[pattern].span)),
            Form::Slot(index) => {
                if !matches!(self.types[parts[0]], Node::Term(Form::Wildcard, _)) {
                    self.terms("(", parts, ") as ", slots);
                }
                self.term(slots[index as usize]);
            }
            Form::Or => self.separated(" | ", parts, |this, &part| this.term_in(part, slots)),
        }
    }

    fn list_term(&mut self, mut list: Term, slots: &[Variable]) {
        let mut elements = Vec::new();
        while let Node::Term(form, fields) = &self.types[list]
            && *form == Form::Construct(prelude::CONS)
        {
            elements.push(fields[0]);
            list = fields[1];
        }
        if list == self.types.term(Form::Construct(prelude::NIL), &[]) {
            self.terms("[", &elements, "]", slots);
        } else {
            self.terms("[", &elements, ", ..", slots);
            self.terms("", &[list], "]", slots);
        }
    }

    /// `parts` are the scrutinee and the arms.
    pub fn case(&mut self, parts: &[Term], write_body: fn(&mut Self, Type)) {
        self.terms("case ", &parts[..1], " { ", &[]);
        self.separated(", ", &parts[1..], |this, &arm| {
            let variables = this.types.bound_values(arm);
            let arm: Parts = this.types[arm]
                .parts()
                .into_iter()
                .map(|part| this.types.fill(part, &[&variables]))
                .collect();
            this.term_in(arm[0], &variables);
            if arm[1] != this.types.truth(true) {
                this.terms(" if ", &arm[1..2], "", &[]);
            }
            this.push(" => ");
            write_body(this, arm[2]);
            this.release(&variables);
        });
        self.push(" }");
    }
}

fn symbol(operator: Operator) -> &'static str {
    match operator {
        Operator::Add => " + ",
        Operator::Subtract => " - ",
        Operator::Multiply => " * ",
        Operator::Divide => " / ",
        Operator::Remainder => " % ",
        Operator::Join => " ++ ",
        Operator::Equal => " == ",
        Operator::NotEqual => " != ",
        Operator::Less => " < ",
        Operator::LessOrEqual => " <= ",
        Operator::Greater => " > ",
        Operator::GreaterOrEqual => " >= ",
    }
}
