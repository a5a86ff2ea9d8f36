//! `xs.map(f)`, which reads a field, where a module's function was meant.

use super::Adviser;
use crate::{
    diagnostic::{Diagnostic, nearest},
    source::Span,
    standard::{self, foreign},
    term::*,
    types::{Shape, Type},
};

impl<'a> Adviser<'a> {
    pub(super) fn method(&mut self, error: &mut Diagnostic, span: Span) -> Option<String> {
        let &ExprKind::Field(subject, label) = self.kind_at(span)? else { return None };
        let program = self.program;
        if !error.message.contains("no field") {
            return None;
        }
        let imports = &program
            .modules
            .values()
            .find(|module| module.file == span.file)
            .or(program.modules.values().next_back())?
            .imports;
        if let ExprKind::Variable(variable) = program[subject].kind {
            let Variable { name, span, .. } = program[variable];
            let imported = imports.get(&name).map(|&module| program[module].values.contains_key(&label));
            let name = &program.names[name];
            if imported
                .unwrap_or_else(|| standard::public_names(name).any(|(own, _)| own == &program.names[label]))
            {
                error.notes.clear();
                error.labels.push((span, "the variable is declared here".to_owned()));
                let import =
                    if imported.is_some() { String::new() } else { format!(", and add `import {name}`") };
                return Some(format!(
                    "this variable hides the module `{name}`; give it another name{import}"
                ));
            }
        }
        let (module, written) = (self.module_for(subject)?, &program.names[label]);
        error.notes.retain(|note| !note.starts_with("only records"));
        let Some((module, name, signature)) = function_for(module, written) else {
            return Some(format!(
                "there are no methods; `ctsc doc {module}` lists the functions that take this value first"
            ));
        };
        let call = self.exprs().find_map(|expr| match &expr.kind {
            ExprKind::Call { callee, arguments, piped: false } if program[*callee].span == span => {
                Some(arguments)
            }
            _ => None,
        });
        let in_out =
            if signature.split_once('(').is_some_and(|(_, rest)| rest.starts_with('&')) { "&" } else { "" };
        let mut arguments: Vec<_> =
            [subject].iter().chain(call.into_iter().flatten()).map(|&expr| self.quote(expr, "…")).collect();
        match (module, written) {
            (_, "iter") if call.is_some_and(|arguments| arguments.is_empty()) => {
                let subject = arguments[0];
                return Some(format!(
                    "there are no methods or iterators; write `{module}.map({subject}, f)`, or `for x in {subject} {{ … }}`"
                ));
            }
            // Python joins by the separator's method.
            ("string", "join") if self.is_within(subject, Type::STRING) => arguments.reverse(),
            ("list", "append" | "push") if call.is_some_and(|arguments| arguments.len() == 1) => {
                let [list, element] = [arguments[0], arguments[1]];
                return Some(format!(
                    "a list grows at its front, `{list} = [{element}, ..{list}]`; an Array grows at its end, by `array.push(&{list}, {element})`"
                ));
            }
            _ => {}
        }
        let is_imported = program.names.find(module).is_some_and(|name| imports.contains_key(&name));
        let import = if is_imported { String::new() } else { format!(", and add `import {module}`") };
        Some(format!(
            "there are no methods; write `{module}.{name}({in_out}{})`{import}",
            arguments.join(", ")
        ))
    }

    /// The standard module whose functions take this value first.
    fn module_for(&mut self, subject: ExprId) -> Option<&'a str> {
        let program = self.program;
        for (kind, module) in [(Type::STRING, "string"), (Type::INT, "int"), (Type::FLOAT, "float")] {
            if self.is_within(subject, kind) {
                return Some(module);
            }
        }
        let outline = self.checked.types.outline(self.type_of(subject)?);
        let module_of = |&(shape, _): &(Shape, _)| match shape {
            Shape::Cell(constructor) if [prelude::NIL, prelude::CONS].contains(&constructor) => Some("list"),
            Shape::Cell(constructor) if [prelude::NONE, prelude::SOME].contains(&constructor) => {
                Some("option")
            }
            Shape::Cell(constructor) if [prelude::OK, prelude::ERR].contains(&constructor) => Some("result"),
            Shape::Cell(constructor) if let Owner::Sealed(module) = program[constructor].owner => {
                Some(&program.names[program[module].name])
            }
            Shape::Nominal(declaration) => {
                let module = &program[program[declaration].module];
                (module.origin == Origin::Standard).then(|| &program.names[module.name])
            }
            _ => None,
        };
        let module = module_of(outline.shapes.first().filter(|_| !outline.other_shapes)?)?;
        outline.shapes.iter().all(|shape| module_of(shape) == Some(module)).then_some(module)
    }
}

/// The module, name and signature of the function that does what a method of this name does elsewhere.
fn function_for<'m>(module: &'m str, method: &str) -> Option<(&'m str, &'static str, &'static str)> {
    let (module, method) = match (module, method) {
        ("list", "join") => ("string", method),
        ("list", "push") => ("list", "append"),
        _ => foreign::conversion(module, method)
            .and_then(|name| name.split_once('.'))
            .unwrap_or((module, method)),
    };
    let names: Vec<_> = standard::public_names(module).collect();
    let named = |wanted: &str| names.iter().find(|(name, _)| *name == wanted);
    let known = || foreign::synonyms(method).iter().find_map(|synonym| named(synonym));
    let near = || named(nearest(method, names.iter().map(|(name, _)| *name))?);
    named(method).or_else(known).or_else(near).map(|&(name, signature)| (module, name, signature))
}
