//! Functions made of statements: variables, writes, `&` calls, loops and jumps.
//!
//! The expressions that the rest of the generator makes only read these variables, so what a test has shown of
//! one stays true inside them.

use super::{
    Binding, Generator,
    catalogue::Form,
    place::{WrittenPlace, collection},
    types::{INT, Type, joined},
};

#[derive(Clone)]
pub struct Procedure {
    name: String,
    /// With each, whether it has a `&`.
    parameters: Vec<(bool, Type)>,
    result: Type,
}

/// What the statements at one point may change and leave.
#[derive(Clone)]
struct Surroundings {
    variables: Vec<Binding>,
    result: Type,
    in_loop: bool,
    /// How many more blocks may be nested.
    depth: usize,
}

impl Generator {
    /// Declares a few functions, of which the last can be called from anywhere.
    pub(super) fn procedures(&mut self) {
        self.build_tower();
        for _ in 0..self.random.usize(..=2) {
            let parameters =
                (0..self.random.usize(1..=3)).map(|_| (self.chance(60), self.tower_type())).collect();
            let procedure = self.procedure(parameters, 3);
            self.procedures.push(procedure);
        }
        let given = self.tower_type();
        let Procedure { name, result, .. } = self.procedure(vec![(false, INT), (false, given.clone())], 7);
        self.calls.push(Form { result, text: format!("{name}(`Int`, `{given}`)") });
    }

    fn procedure(&mut self, parameters: Vec<(bool, Type)>, length: usize) -> Procedure {
        let result = self.tower_type();
        let result = self.pick(&[result.clone(), result, INT]);
        let name = self.fresh("f");
        let bindings = self.fresh_bindings(&parameters.iter().map(|(_, ty)| ty.clone()).collect::<Vec<_>>());
        let marked = || parameters.iter().map(|(in_out, _)| *in_out).zip(&bindings);
        let variables = marked().filter(|(in_out, _)| *in_out).map(|(_, binding)| binding.clone()).collect();
        let context = Surroundings { variables, result: result.clone(), in_loop: false, depth: 2 };
        let body = self.within(&bindings, |this| this.block(&context, length, Some(&result)));
        let written =
            marked().map(|(in_out, (name, ty))| format!("{}{name}: {ty}", if in_out { "&" } else { "" }));
        self.declarations.push(format!("fn {name}({}) -> {result} = {body}", joined(written, ", ")));
        Procedure { name, parameters, result }
    }

    /// Only some of its names are shown at its end, so that others die early.
    fn block(&mut self, outer: &Surroundings, length: usize, result: Option<&Type>) -> String {
        let (mut context, first_local) = (outer.clone(), self.locals.len());
        let mut statements = Vec::new();
        if context.variables.is_empty() {
            statements.push(self.declaration(&mut context, true));
        }
        statements.extend((0..self.random.usize(1..=length)).map(|_| self.statement(&mut context)));
        for index in first_local..self.locals.len() {
            let (name, ty) = self.locals[index].clone();
            let call = if matches!(&ty, Type::Function(parts) if parts.len() == 1) { "()" } else { "" };
            statements.extend(self.chance(70).then(|| format!("println({name}{call});")));
        }
        statements.extend(result.map(|ty| self.shared_value(ty, 1)));
        self.locals.truncate(first_local);
        format!("{{ {} }}", statements.join(" "))
    }

    fn inner_block(&mut self, context: &Surroundings, bindings: &[Binding], is_loop: bool) -> String {
        let inner =
            Surroundings { depth: context.depth - 1, in_loop: is_loop || context.in_loop, ..context.clone() };
        self.within(bindings, |this| this.block(&inner, 3, None))
    }

    fn statement(&mut self, context: &mut Surroundings) -> String {
        loop {
            let statement = match self.random.usize(..24) {
                0 | 1 => Some(self.declaration(context, true)),
                2..=4 => Some(self.declaration(context, false)),
                5..=9 => self.assignment(context),
                10..=13 => self.change_of_collection(context),
                14 | 15 => self.procedure_call(context),
                16 => self.exchange(context),
                17 => Some(format!("if {} {{ {} }}", self.condition(), self.jump(context))),
                _ if context.depth == 0 => None,
                18 => {
                    let (condition, yes) = (self.condition(), self.inner_block(context, &[], false));
                    let no =
                        self.chance(50).then(|| format!(" else {};", self.inner_block(context, &[], false)));
                    Some(format!("if {condition} {yes}{}", no.unwrap_or_default()))
                }
                19 => {
                    let (ty, meanwhile) = (self.tower_type(), self.inner_block(context, &[], false));
                    Some(format!(
                        "println(({}, {meanwhile}, {}));",
                        self.shared_value(&ty, 1),
                        self.shared_value(&ty, 1)
                    ))
                }
                20 | 21 => Some(self.counting_loop(context)),
                _ => self.walk(context),
            };
            if let Some(statement) = statement {
                return statement;
            }
        }
    }

    fn condition(&mut self) -> String {
        match self.chance(60) {
            true => format!("{} % 2 == {}", self.expr(&INT, 1), self.random.usize(..2)),
            false => self.expr(&Type::named("Bool", []), 3),
        }
    }

    fn jump(&mut self, context: &Surroundings) -> String {
        match context.in_loop && self.chance(80) {
            true => self.pick(&["break", "continue"]).to_owned(),
            false => format!("return {}", self.shared_value(&context.result, 1)),
        }
    }

    fn declaration(&mut self, context: &mut Surroundings, is_mutable: bool) -> String {
        let (name, mut ty) = (self.fresh("v"), self.tower_type());
        let mut value = self.shared_value(&ty, 2);
        if !is_mutable && self.chance(25) {
            (value, ty) = (format!("fn() => {value}"), Type::Function(vec![ty]));
        }
        // A loop widens literals, which could take a variable out of a narrower type.
        let is_inferred = [INT, Type::Float, Type::String(None)].contains(&self.tower[0]) && self.chance(40);
        let annotation = if is_inferred { String::new() } else { format!(": {ty}") };
        context.variables.extend(is_mutable.then(|| (name.clone(), ty.clone())));
        self.locals.push((name.clone(), ty));
        format!("{} {name}{annotation} = {value};", if is_mutable { "var" } else { "let" })
    }

    fn assignment(&mut self, context: &Surroundings) -> Option<String> {
        let mut place = self.place_of(&context.variables, |_| true)?;
        let operator = match place.ty {
            INT | Type::Float => self.pick(&["", "+", "-"]),
            Type::String(None) => self.pick(&["", "++", "++"]),
            _ => "",
        };
        // An `=` adds a missing key.
        if operator.is_empty() && place.text.ends_with(']') {
            place.guards.pop_if(|guard| {
                guard.contains("has_key") && guard.matches('[').count() + 1 == place.text.matches('[').count()
            });
        }
        let value = match context.depth > 0 && self.chance(8) {
            true => self.block(&Surroundings { depth: 0, ..context.clone() }, 2, Some(&place.ty)),
            false => self.shared_value(&place.ty, 1),
        };
        Some(place.guarded(&format!("{} {operator}= {value}", place.text)))
    }

    fn change_of_collection(&mut self, context: &mut Surroundings) -> Option<String> {
        let is_changed = |place: &WrittenPlace| {
            matches!(collection(&place.ty), Some(("array" | "table" | "queue" | "heap", _)))
        };
        let place = self.place_of(&context.variables, is_changed)?;
        let (module, arguments) = collection(&place.ty)?;
        let (element, key) = (arguments.last()?, self.key(&arguments[0]));
        if self.chance(30) {
            let take = match module {
                "table" => format!("remove(&{}, {key})", place.text),
                "queue" => format!("{}(&{})", self.pick(&["pop_front", "pop_back"]), place.text),
                _ => format!("pop(&{})", place.text),
            };
            let guard = place.guards.iter().map(|guard| format!("{guard} && ")).collect::<String>();
            let taken = format!("(if {guard}True {{ {module}.{take} }} else {{ None }})");
            let name = self.fresh("v");
            let statement = match self.chance(30) {
                true => format!("let Some({name}) = {taken} else {{ {} }};", self.jump(context)),
                false => format!(
                    "let {name} = case {taken} {{ Some(e) => e, None => {} }};",
                    self.shared_value(element, 0)
                ),
            };
            self.locals.push((name, element.clone()));
            return Some(statement);
        }
        let call = self.pick(match module {
            "array" => &[
                "push(@, #)",
                "push(@, #)",
                "push(@, #)",
                "insert(@, 0, #)",
                "fill(@, #)",
                "extend(@, ^)",
                "truncate(@, 2)",
                "swap(@, 0, 0)",
            ][..],
            "table" => &["insert(@, ~, #)", "insert(@, ~, #)", "extend(@, ^)"],
            "queue" => &["push_back(@, #)", "push_front(@, #)"],
            _ => &["push(@, #)"],
        });
        let filled = call.chars().map(|sign| match sign {
            '@' => format!("&{}", place.text),
            '#' => self.shared_value(element, 1),
            '^' => self.shared_value(&place.ty, 1),
            '~' => key.clone(),
            _ => sign.to_string(),
        });
        let call = format!("{module}.{}", filled.collect::<String>());
        let guard = call.starts_with("array.swap").then(|| format!("!array.is_empty({})", place.text));
        Some(
            WrittenPlace { guards: place.guards.iter().cloned().chain(guard).collect(), ..place.clone() }
                .guarded(&call),
        )
    }

    /// Places of these types that start from different variables. The last has the guards of all.
    fn separate_places<'t>(
        &mut self,
        context: &Surroundings,
        types: impl Iterator<Item = &'t Type>,
    ) -> Option<Vec<WrittenPlace>> {
        let mut chosen: Vec<WrittenPlace> = Vec::new();
        for ty in types {
            let is_free =
                |place: &WrittenPlace| place.ty == *ty && chosen.iter().all(|other| other.root != place.root);
            let mut place = self.place_of(&context.variables, is_free)?;
            place.guards.extend(chosen.last().into_iter().flat_map(|last| last.guards.clone()));
            chosen.push(place);
        }
        Some(chosen)
    }

    fn procedure_call(&mut self, context: &mut Surroundings) -> Option<String> {
        let Procedure { name, parameters, result } = self.random.choice(&self.procedures)?.clone();
        let changed = parameters.iter().filter(|(in_out, _)| *in_out).map(|(_, ty)| ty);
        let places = self.separate_places(context, changed)?;
        let mut unused = places.iter();
        let arguments = parameters.iter().map(|(in_out, ty)| match in_out.then(|| unused.next()).flatten() {
            Some(place) => format!("&{}", place.text),
            None => self.shared_value(ty, 1),
        });
        let call = format!("{name}({})", joined(arguments, ", "));
        if let Some(last) = places.last().filter(|last| !last.guards.is_empty()) {
            return Some(last.guarded(&call));
        }
        let (name, is_mutable) = (self.fresh("v"), self.chance(40));
        context.variables.extend(is_mutable.then(|| (name.clone(), result.clone())));
        self.locals.push((name.clone(), result));
        Some(format!("{} {name} = {call};", if is_mutable { "var" } else { "let" }))
    }

    fn exchange(&mut self, context: &Surroundings) -> Option<String> {
        let ty = self.tower_type();
        let [one, other] = &self.separate_places(context, [&ty, &ty].into_iter())?[..] else { return None };
        let (first, second) = (&one.text, &other.text);
        Some(other.guarded(&match self.random.usize(..3) {
            0 => format!("exchange[{ty}](&{first}, &{second})"),
            1 => format!("{second} = replaced[{ty}](&{first}, {second})"),
            _ => format!("{{ let was = {first}; {first} = {second}; {second} = was }}"),
        }))
    }

    /// A counter's name starts with `i`, and its values are small and not negative, so it serves as an index.
    fn counting_loop(&mut self, context: &Surroundings) -> String {
        let locals = self.locals.clone();
        let counted = self.place_of(&locals, |place| {
            place.guards.is_empty() && matches!(collection(&place.ty), Some(("array", _)))
        });
        let (counter, turns) = (self.fresh("i"), self.fresh("n"));
        let body = self.inner_block(context, &[(counter.clone(), INT)], true);
        match (self.random.usize(..6), counted) {
            (0 | 1, Some(array)) => format!("for {counter} in 0..array.length({}) {body}", array.text),
            (2, _) => format!(
                "var {turns} = 0; while {turns} < 3 {{ let {counter} = {turns}; {turns} += 1; {body} }}"
            ),
            (3, _) => format!(
                "var {turns} = 2; while True {{ if {turns} == 0 {{ break }} {turns} -= 1; let {counter} = {turns}; {body} }}"
            ),
            _ => format!(
                "for {counter} in {} {body}",
                self.pick(&["0..2", "0..=2", "2..=0 by -1", "0..4 by 2"])
            ),
        }
    }

    /// A loop over a collection, which the body may well change.
    fn walk(&mut self, context: &Surroundings) -> Option<String> {
        let is_walked = |ty: &Type| match ty {
            Type::Named(name, _) => {
                name == "List" || collection(ty).is_some_and(|(module, _)| module != "heap")
            }
            _ => false,
        };
        let ty =
            self.random.choice(self.tower.iter().filter(|ty| is_walked(ty)).cloned().collect::<Vec<_>>())?;
        let source = self.shared_value(&ty, 1);
        let bindings = self.fresh_bindings(&ty.parts().into_iter().cloned().collect::<Vec<_>>());
        let pattern = joined(bindings.iter().map(|(name, _)| name), ", ");
        Some(format!("for ({pattern}) in {source} {}", self.inner_block(context, &bindings, true)))
    }
}
