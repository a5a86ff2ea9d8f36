//! The declarations of a program: datatypes, constants, functions and `main`.

use super::{
    Generator, INPUTS,
    catalogue::{Form, type_arguments},
    parameter_list,
    types::{Definition, INT, Type, joined},
};

const OPEN_IMPORT: &str = "import \"open.cts\" as open";

struct Signature {
    name: String,
    /// Whether the types mention `'a`.
    is_generic: bool,
    parameters: Vec<Type>,
    result: Type,
}

impl Signature {
    /// A call, with `first` before the arguments for its parameters.
    fn call(&self, first: Option<&str>) -> Form {
        let holes = self.parameters.iter().map(|ty| format!("`{ty}`"));
        let arguments = joined(first.map(str::to_owned).into_iter().chain(holes), ", ");
        let text = format!("{}{}({arguments})", self.name, type_arguments(self.is_generic.into()));
        Form { result: self.result.clone(), text }
    }
}

impl Generator {
    pub(super) fn program(&mut self) {
        self.extend_palette();
        if self.chance(50) {
            self.datatypes();
        }
        self.extend_palette();
        if self.chance(30) {
            self.assertions();
        }
        for _ in 0..self.pick(&[0, 1, 1, 1, 2]) {
            match self.random.usize(..12) {
                0 | 1 => self.constant(),
                2..=4 => self.function(),
                5..=8 => self.recursion(false),
                9 => self.recursion(true),
                _ => self.multi(),
            }
        }
        if self.has("variables") {
            self.procedures();
        }
        self.main();
    }

    /// Compiling takes most of a program's time, so few functions are large.
    fn body_size(&mut self) -> usize {
        let range = if self.chance(2) { 20..=80 } else { 4..=12 };
        self.random.usize(range)
    }

    fn extend_palette(&mut self) {
        for _ in 0..self.random.usize(1..=2) {
            let ty = self.new_type(2);
            self.palette.push(ty);
        }
    }

    fn datatype(&mut self, own: &Type, alternatives: Vec<Type>, written: String) {
        let Type::Named(name, _) = own else { unreachable!("a datatype has a name") };
        self.declarations.push(format!("data {own} = {written}").replace('\'', ""));
        self.definitions.0.insert(name.clone(), Definition { is_codata: false, alternatives });
        let argument = self.pick(&self.palette.clone());
        self.palette.push(own.replace(&Type::Unknown('a'), &argument));
    }

    /// A datatype, and others that share its constructors: a subtype, an extension and a stranger.
    fn datatypes(&mut self) {
        let base = Type::named("Base", if self.chance(20) { vec![Type::Unknown('a')] } else { Vec::new() });
        let is_generic = !base.parts().is_empty();
        let mut alternatives = Vec::new();
        for index in 0..self.pick(&[1, 2, 2, 3, 3, 4, 6, 8]) {
            let arity = self.pick(&[0, 0, 1, 1, 2, 2, 3]);
            let field = |_| if index > 0 && self.chance(30) { base.clone() } else { self.familiar_type() };
            let mut fields: Vec<Type> = (0..arity).map(field).collect();
            fields.extend((is_generic && index == 0).then_some(Type::Unknown('a')));
            let name = format!("K{index}");
            if !fields.is_empty() && !is_generic && self.chance(30) {
                let result = Type::Function([&fields[..], std::slice::from_ref(&base)].concat());
                self.calls.push(Form { result, text: name.clone() });
            }
            alternatives.push(Type::Cell(name, fields));
        }
        self.datatype(&base, alternatives.clone(), joined(&alternatives, " | "));
        if is_generic {
            return;
        }
        for (name, is_subtype) in [("Part", true), ("Other", false)] {
            let own = Type::named(name, []);
            let mut changed = Vec::new();
            for alternative in &alternatives {
                if changed.is_empty() || self.chance(70) {
                    changed.push(alternative.map(|_, field| match self.chance(50) {
                        _ if *field == base => own.clone(),
                        true if is_subtype => self.narrower(field).unwrap_or_else(|| field.clone()),
                        true => self.new_type(0),
                        false => field.clone(),
                    }));
                }
            }
            if self.chance(50) {
                self.datatype(&own, changed.clone(), joined(&changed, " | "));
            }
        }
        if self.chance(25) {
            let own = Type::named("Whole", []);
            let added = Type::Cell("KMore".into(), vec![self.familiar_type(), own.clone()]);
            self.datatype(&own, vec![base, added.clone()], format!("..Base | {added}"));
        }
    }

    /// Holds the checker's subtyping to the model's.
    fn assertions(&mut self) {
        let ty = self.familiar_type();
        if let Some(narrower) = self.narrower(&ty) {
            self.declarations.push(format!("assert {narrower} <: {ty}"));
            self.declarations.push(format!("refute {ty} <: {narrower}"));
        }
    }

    fn constant(&mut self) {
        let (name, ty) = (self.fresh("c"), self.familiar_type());
        let value = self.expr(&ty, 5);
        let annotation = if self.chance(60) { format!(": {ty}") } else { String::new() };
        self.declarations.push(format!("let {name}{annotation} = {value}"));
        self.globals.push((name, ty));
    }

    fn signature(&mut self, count: usize, result: Option<Type>) -> Signature {
        let (name, is_generic) = (self.fresh("f"), result.is_none() && self.chance(25));
        let variable = Type::Unknown('a');
        let choose = |this: &mut Self| match (this.familiar_type(), is_generic && this.chance(60)) {
            (ty, false) => ty,
            (ty, true) => this.pick(&[
                variable.clone(),
                Type::named("List", [variable.clone()]),
                Type::Tuple(vec![variable.clone(), ty.clone()]),
                Type::Function(vec![variable.clone(), variable.clone()]),
                Type::union([variable.clone(), ty]),
            ]),
        };
        let mut parameters: Vec<Type> = (0..count).map(|_| choose(self)).collect();
        let result = result.unwrap_or_else(|| choose(self));
        parameters.extend(is_generic.then_some(variable));
        Signature { name, is_generic, parameters, result }
    }

    /// Declares a function. `body` gets its result type; `depth` is a further, first parameter.
    fn define(
        &mut self,
        signature: &Signature,
        depth: Option<&str>,
        body: impl FnOnce(&mut Self, &Type) -> String,
    ) {
        let rigid = |ty: &Type| ty.replace(&Type::Unknown('a'), &Type::Rigid("t".into()));
        let mut parameters = self.fresh_bindings(&signature.parameters.iter().map(rigid).collect::<Vec<_>>());
        parameters.splice(..0, depth.map(|name| (name.to_owned(), INT)));
        let result = rigid(&signature.result);
        let body = self.within(&parameters, |this| body(this, &result));
        let binders = if signature.is_generic { "[t]" } else { "" };
        let annotation =
            if depth.is_some() || self.chance(70) { format!(" -> {result}") } else { String::new() };
        let (name, parameters) = (&signature.name, parameter_list(&parameters));
        self.declarations.push(format!("fn {name}{binders}({parameters}){annotation} = {body}"));
    }

    /// Lets later code call the function, and use it as a value.
    fn publish(&mut self, signature: &Signature) {
        let result =
            Type::Function([&signature.parameters[..], std::slice::from_ref(&signature.result)].concat());
        let text = format!("{}{}", signature.name, if signature.is_generic { "['a]" } else { "" });
        self.calls.extend([Form { result, text }, signature.call(None)]);
    }

    fn function(&mut self) {
        let (count, size) = (self.random.usize(..=3), self.body_size());
        let signature = self.signature(count, None);
        self.define(&signature, None, |this, result| this.expr(result, size));
        self.publish(&signature);
    }

    /// One or two functions that call each other while a depth counts down. If `is_wide`, they do so in tail
    /// position, with more arguments than there are registers.
    fn recursion(&mut self, is_wide: bool) {
        let counts = if is_wide { 3..=14 } else { 0..=3 };
        let (count, other_count) = (self.random.usize(counts.clone()), self.random.usize(counts));
        let mut group = vec![self.signature(count, None)];
        if !group[0].is_generic && self.chance(if is_wide { 70 } else { 25 }) {
            group.push(self.signature(other_count, Some(group[0].result.clone())));
        }
        let outer = self.calls.len();
        for (index, signature) in group.iter().enumerate() {
            let mut next = group[(index + 1) % group.len()].call(Some("depth - 1"));
            if self.chance(80) {
                // The same instance; otherwise the recursion is polymorphic.
                next.result = next.result.replace(&Type::Unknown('a'), &Type::Rigid("t".into()));
                next.text = next.text.replace("<<['a] ~ >>", "[t]").replace("'a", "t");
            }
            self.define(signature, Some("depth"), |this, result| {
                let base = match is_wide {
                    true => {
                        let all = joined(this.locals.iter().map(|(name, _)| name), ", ");
                        format!("println(({all})); {}", this.expr(result, 1))
                    }
                    false => this.expr(result, 2),
                };
                let size = this.body_size();
                let call = this.apply(&next, size / 2);
                let step = if is_wide && this.definitions.is_subtype(&call.1, result) {
                    call.0
                } else {
                    this.calls.extend((!is_wide).then(|| next.clone()));
                    this.continue_with(call, result, size)
                };
                this.calls.truncate(outer);
                format!("if depth <= 0 {{ {base} }} else {{ {step} }}")
            });
        }
        self.calls.push(group[0].call(Some("`#`")));
    }

    /// Each parameter has a chain of ever narrower types. The branches are closed under taking the narrower
    /// type in each place, so one is always the most specific.
    fn multi(&mut self) {
        let result = self.familiar_type();
        let chains: Vec<Vec<Type>> = (0..self.random.usize(1..=3))
            .map(|_| {
                let widest = Some(self.testable_type());
                let narrower = |ty: &Type| self.narrower(ty).filter(|ty| self.is_testable(ty));
                std::iter::successors(widest, narrower).take(3).collect()
            })
            .collect();
        let mut branches = vec![vec![0; chains.len()]];
        for _ in 0..self.random.usize(2..=3) {
            let new: Vec<usize> = chains.iter().map(|chain| self.random.usize(..chain.len())).collect();
            let meet = |old: &Vec<usize>| old.iter().zip(&new).map(|(old, new)| *old.max(new)).collect();
            branches.extend(branches.iter().map(meet).collect::<Vec<_>>());
            branches.sort();
            branches.dedup();
        }
        self.random.shuffle(&mut branches);
        let name = self.fresh("m");
        // Once only, or the branches of two would be one function, and could close a cycle through a constant.
        let is_added = self.random.u8(..3) == 0 && !self.declarations.iter().any(|text| text == OPEN_IMPORT);
        let start = if is_added { format!("open.choose{}(_: 1, ", chains.len()) } else { format!("{name}(") };
        for levels in branches {
            let types: Vec<Type> =
                chains.iter().zip(levels).map(|(chain, level)| chain[level].clone()).collect();
            let parameters = self.fresh_bindings(&types);
            let body = self.within(&parameters, |this| this.expr(&result, 2));
            let mark = self.declarations.len();
            let parameters = parameter_list(&parameters);
            self.declarations
                .push(format!("multi fn {start}{parameters}) -> {result} = {{ print({mark}); {body} }}"));
        }
        let parameters: Vec<Type> = chains.into_iter().map(|mut chain| chain.remove(0)).collect();
        if is_added {
            let (arity, bindings) = (parameters.len(), self.fresh_bindings(&parameters));
            let arguments = bindings.iter().map(|binding| &*binding.0).collect::<Vec<_>>().join(", ");
            let body = format!("{{ open.relay{arity}({arguments}); open.choose{arity}(1, {arguments}) }}");
            let wrapper = format!("fn {name}({}) -> {result} = {body}", parameter_list(&bindings));
            self.declarations.extend([OPEN_IMPORT.to_owned(), wrapper]);
        }
        self.publish(&Signature { name, is_generic: false, parameters, result });
    }

    fn main(&mut self) {
        let mut types = vec![INT];
        types.extend((0..self.random.usize(1..=3)).map(|_| self.familiar_type()));
        let (inputs, row) = (self.fresh_bindings(&types), Type::Tuple(types));
        let rows: Vec<String> = (0..INPUTS).map(|_| self.literal(&row, 4 * inputs.len())).collect();
        let chosen = if self.chance(30) {
            format!("choose[{row}](args, {}, [{}])", rows[0], rows[1..].join(", "))
        } else {
            let arms =
                (1..INPUTS).map(|count| format!("[{}] => {}", vec!["_"; count].join(", "), rows[count]));
            format!("(case args {{ {}, _ => {} }} : {row})", joined(arms, ", "), rows[0])
        };
        let (results, body) = self.within(&inputs, |this| {
            let (size, ty) = (this.body_size() + 4, this.familiar_type());
            let own = if this.chance(50) { this.any_binding(&ty, size) } else { this.expr(&ty, size) };
            let last = this.calls.last().cloned().map(|call| this.apply(&call, 4));
            let (text, other) = last.unwrap_or_else(|| (this.expr(&INT, size), INT));
            (Type::Tuple(vec![ty, other]), format!("({own}, {text})"))
        });
        let names = joined(inputs.iter().map(|(name, _)| name), ", ");
        let start = format!("let ({names}) = {chosen}");
        // The optimiser spends little on code that runs once.
        let main = if self.chance(25) {
            format!("fn main(args: List[String]) = {{ {start}; {body} }}")
        } else {
            let again = "case args { [] => made, [_, ..rest] => { println(made); main(rest) } }";
            format!("fn main(args: List[String]) -> {results} = {{ {start}; let made = {body}; {again} }}")
        };
        self.declarations.push(main);
    }
}
