//! Top-level declarations, one component at a time.

use super::{
    Options,
    budget::Budget,
    checker::{Checker, Expect, Reason},
    function::Header,
};
use crate::{
    diagnostic::{Code, Diagnostic},
    source::Span,
    term::{Assertion, Component, ConstantId, ExprKind, Global, Item, ModuleId, PatternKind, TypeExprKind},
    totality,
    types::{Answer, Type},
};

impl Checker<'_> {
    pub fn component(&mut self, component: &Component, options: Options) {
        let program = self.program;
        let (totality, checked) = self.totality();
        let endless = totality.check_families(checked, component);
        self.elaborator.diagnostics.extend(endless);

        let is_open = |item: &Item| matches!(item, Item::Function(id) if program.open.functions.contains(id));
        let (open, others): (Vec<Item>, Vec<Item>) = component.items.iter().copied().partition(is_open);
        let open = self.all_but_bodies(&open);
        for group in others.chunk_by(|_, next| !program.open.group_starts.contains(next)) {
            let headers = self.all_but_bodies(group);
            self.bodies(headers);
        }
        self.bodies(open);

        self.terms.finish(component.items.iter().filter_map(|item| match *item {
            Item::Function(function) => Some(Global::Function(function)),
            Item::Constant(constant) => Some(Global::Constant(constant)),
            Item::Type(_) => None,
        }));
        if !self.elaborator.diagnostics.is_ill_typed() {
            let (totality, checked) = self.totality();
            let unproved = totality.check_component(checked, component, options.total);
            self.elaborator.diagnostics.extend_unproved(unproved);
        }
    }

    /// Gives each item of a group its type, and leaves the bodies of the functions that have a header.
    fn all_but_bodies(&mut self, items: &[Item]) -> Vec<Header> {
        let program = self.program;
        let mut headers: Vec<Header> = Vec::new();
        let mut unannotated = Vec::new();
        for &item in items {
            match item {
                Item::Type(id) => self.item(program[id].module, program[id].span, |this| {
                    this.elaborator.declaration(id);
                    Ok(())
                }),
                Item::Function(id) if self.is_reconstructed(id) => {
                    unannotated.push(self.unannotated(id, None))
                }
                Item::Function(id) => self.item(program[id].module, program[id].span, |this| {
                    let header = this.header(id)?;
                    this.typing.functions.insert(id, header.declared.unwrap_or(Type::ERROR));
                    headers.push(header);
                    Ok(())
                }),
                Item::Constant(_) => {}
            }
        }
        for &item in items {
            if let Item::Constant(id) = item {
                self.item(program[id].module, program[id].span, |this| {
                    this.constant(id);
                    Ok(())
                });
            }
        }
        if let Some(first) = unannotated.first().map(|wanted| &program[wanted.function]) {
            self.item(first.module, first.span, |this| {
                let found = this.reconstruct(&unannotated);
                for wanted in unannotated.iter().filter(|_| found.is_err()) {
                    this.typing.functions.insert(wanted.function, Type::ERROR);
                }
                found.map(drop)
            });
        }
        headers
    }

    fn bodies(&mut self, headers: Vec<Header>) {
        let program = self.program;
        for header in headers {
            let id = header.function;
            self.item(program[id].module, program[id].span, |this| {
                let ty = this.function_or_result(header, None)?;
                this.typing.functions.insert(id, ty);
                Ok(())
            });
        }
    }

    pub fn assertion(&mut self, assertion: &Assertion) {
        self.item(assertion.module, assertion.span, |this| {
            this.elaborator.assertion(assertion);
            Ok(())
        });
    }

    /// The type of an error passes every check, so a program that has one must never be accepted, even if
    /// nothing has said what is wrong with it.
    pub fn refuse_unexplained(&mut self) {
        let program = self.program;
        if !self.elaborator.diagnostics.has_error_type() || self.elaborator.diagnostics.has_errors() {
            return;
        }
        let is_cycle = |component: &Component| {
            component.recursive && component.items.iter().any(|item| matches!(item, Item::Constant(_)))
        };
        let was_refused = program.exprs.values().any(|expr| matches!(expr.kind, ExprKind::Error))
            || program.type_exprs.values().any(|ty| matches!(ty.kind, TypeExprKind::Error))
            || program.patterns.values().any(|pattern| matches!(pattern.kind, PatternKind::Error(_)))
            || program.components.iter().any(is_cycle);
        if !was_refused && let Some((expr, _)) = self.typing.exprs.iter().find(|&(_, &ty)| self.has_error(ty))
        {
            let error = Diagnostic::new(
                Code::NeedsAnnotation,
                self.span(expr),
                "the type of this cannot be worked out",
            );
            self.elaborator.diagnostics.push(error);
        }
    }

    pub fn totality(&mut self) -> (&mut totality::Totality, totality::Checked<'_>) {
        let types = &mut self.elaborator.types;
        (&mut self.totality, totality::Checked { program: self.program, typing: &self.typing, types })
    }

    /// Does one piece of top-level work with fresh budgets, and makes its findings final.
    fn item(&mut self, module: ModuleId, span: Span, work: impl FnOnce(&mut Self) -> Answer<()>) {
        self.elaborator.module = module;
        self.budget = Budget::new(self.program, &self.elaborator.types);
        self.inference.start_item();
        self.accepted = Default::default();
        self.elaborator.types.trim_conjunctions();
        let start = self.save();
        let outcome = work(self).and_then(|()| {
            let mut obligations = std::mem::take(&mut self.elaborator.global_obligations);
            obligations.append(&mut self.elaborator.obligations);
            self.discharge(obligations)
        });
        if let Err(limit) = outcome {
            self.give_up_on(limit, span);
        }
        self.restore(start);
        self.commit();
    }

    fn constant(&mut self, id: ConstantId) {
        let constant = &self.program[id];
        let ty = match constant.annotation {
            Some(written) => {
                let ty = self.annotation(written);
                self.infer(constant.value, Expect::Must(ty, Reason::Annotation(self.program[written].span)));
                ty
            }
            None => self.infer(constant.value, Expect::Nothing),
        };
        self.typing.constants.insert(id, ty);
    }
}
