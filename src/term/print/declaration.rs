//! Declarations.

use rustc_hash::FxHashSet;

use super::Printer;
use crate::term::*;

impl Printer<'_> {
    pub(super) fn program(&mut self) {
        let program = self.program;
        let tests: FxHashSet<_> = program.tests.iter().map(|test| test.function).collect();
        for &item in program.components.iter().flat_map(|component| &component.items) {
            match item {
                Item::Type(id) => self.declare(program[id].module, |this| this.type_declaration(id)),
                Item::Constant(id) => self.declare(program[id].module, |this| this.constant(id)),
                Item::Function(id) if tests.contains(&id) => {
                    self.declare(program[id].module, |this| this.test(id))
                }
                Item::Function(id) => self.declare(program[id].module, |this| this.function(id, false)),
            }
        }
        for assertion in &program.assertions {
            self.declare(assertion.module, |this| this.assertion(assertion));
        }
    }

    fn declare(&mut self, module: ModuleId, print: impl FnOnce(&mut Self)) {
        if self.module.replace(module) != Some(module) {
            self.text(if self.output.is_empty() { "// " } else { "\n// " });
            self.name(self.program[module].name);
            self.line();
        }
        print(self);
        self.line();
    }

    fn type_declaration(&mut self, id: TypeDeclarationId) {
        let declaration = &self.program[id];
        self.text(match declaration.definition {
            TypeDefinition::Data(_) => "data ",
            TypeDefinition::Codata(_) => "codata ",
            TypeDefinition::OpaqueData(_) => "opaque data ",
            TypeDefinition::Alias { .. } | TypeDefinition::Opaque(_) => "type ",
        });
        self.name(declaration.name);
        self.binders(&declaration.parameters);
        match &declaration.definition {
            TypeDefinition::Data(alternatives)
            | TypeDefinition::Codata(alternatives)
            | TypeDefinition::OpaqueData(alternatives) => {
                self.text(if alternatives.is_empty() { "" } else { " = " });
                self.separated(" | ", alternatives, |this, alternative| match alternative {
                    Alternative::Constructor { constructor, fields, .. } => {
                        this.name(this.program[*constructor].name);
                        this.bracketed_if_any("()", fields, Self::ty);
                    }
                    Alternative::Include(ty) => this.type_after("..", Some(*ty)),
                });
            }
            TypeDefinition::Alias { bound, body } => {
                self.type_after(" <: ", *bound);
                self.type_after(" = ", Some(*body));
            }
            TypeDefinition::Opaque(_) => self.text(" = builtin"),
        }
    }

    fn constant(&mut self, id: ConstantId) {
        let constant = &self.program[id];
        self.text("let ");
        self.name(constant.name);
        self.type_after(": ", constant.annotation);
        self.text(" = ");
        self.expr(constant.value);
    }

    fn test(&mut self, id: FunctionId) {
        if let Function { name: Some(title), body: Body::Expr(body), .. } = self.program[id] {
            self.text("test ");
            self.string(title);
            self.text(" = ");
            self.expr(body);
        }
    }

    fn assertion(&mut self, assertion: &Assertion) {
        self.text(if assertion.holds { "assert" } else { "refute" });
        for (word, binders) in [(" forall", &assertion.forall), (" exists", &assertion.exists)] {
            self.text(if binders.is_empty() { "" } else { word });
            self.binders(binders);
        }
        self.type_after(" ", Some(assertion.left));
        self.type_after(if assertion.both_ways { " == " } else { " <: " }, Some(assertion.right));
    }

    pub(super) fn function(&mut self, id: FunctionId, is_local: bool) {
        let Body::Multi(branches) = &self.program[id].body else { return self.one_function(id, false) };
        let separator = if is_local { "; " } else { "\n" };
        self.separated(separator, branches, |this, branch| this.one_function(*branch, true));
    }

    fn one_function(&mut self, id: FunctionId, is_branch: bool) {
        let function = &self.program[id];
        for (present, word) in [(function.total, "total "), (function.corec, "corec "), (is_branch, "multi ")]
        {
            self.text(if present { word } else { "" });
        }
        self.text("fn");
        if let Some(name) = function.name {
            self.text(" ");
            self.name(name);
        }
        self.binders(&function.type_parameters);
        self.bracketed("()", &function.parameters, |this, parameter| {
            this.text(if parameter.in_out { "&" } else { "" });
            this.name(this.program[parameter.variable].name);
            this.type_after(": ", parameter.annotation);
        });
        match function.annotation {
            Annotation::None => {}
            Annotation::Result(ty) => self.type_after(" -> ", Some(ty)),
            Annotation::Interface(ty) => self.type_after(": ", Some(ty)),
        }
        self.text(if function.name.is_some() { " = " } else { " => " });
        match function.body {
            Body::Expr(body) => self.expr(body),
            _ => self.text("builtin"),
        }
    }
}
