//! The standard functions that test for their type argument, such as `validate[T]`.
//!
//! Such a function is a *template*: its one type parameter is called `schema`. Each use gets a copy of it, in which
//! the type `schema` is the one that was written, and the value `schema` is the number of its description in
//! [`Program::schemas`]. So its tests are ordinary ones, and no later stage knows of templates.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Resolver, declarations::Unresolved};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Name;
use crate::syntax::tree;
use crate::term::*;

const PARAMETER: &str = "schema";

#[derive(Default)]
pub struct Templates<'a> {
    texts: FxHashMap<FunctionId, &'a tree::Function<'a>>,
    /// The expressions that name a template and have not been given a type.
    bare: FxHashSet<ExprId>,
    /// The schema of the copy that is being resolved.
    current: Option<usize>,
}

/// A copy that waits to be resolved.
pub struct Copy<'a> {
    text: &'a tree::Function<'a>,
    schema: usize,
    /// What its type mentions.
    mentioned: Vec<Item>,
}

impl<'a> Resolver<'a> {
    /// Sets a function aside if it is a template, and says whether it was.
    pub(super) fn declare_template(&mut self, id: FunctionId, function: &'a tree::Function<'a>) -> bool {
        let is_template = self.program[self.module].origin == Origin::Standard
            && matches!(function.binders, [only] if self.text(only.name.name) == PARAMETER);
        self.templates.texts.extend(is_template.then_some((id, function)));
        is_template
    }

    /// Looks at each new expression, and turns `template[T]` into the name of a copy.
    pub(super) fn expand_template(&mut self, expr: ExprId) {
        let (subject, ty) = match self.program[expr].kind {
            ExprKind::Global(Global::Function(function)) if self.templates.texts.contains_key(&function) => {
                self.mentioned.pop_if(|item| *item == Item::Function(function));
                self.templates.bare.insert(expr);
                return;
            }
            ExprKind::Instantiate(subject, ref arguments)
                if let [TypeArgument::Type(ty)] = arguments[..]
                    && self.templates.bare.remove(&subject) =>
            {
                (subject, ty)
            }
            _ => return,
        };
        let ExprKind::Global(Global::Function(template)) = self.program[subject].kind else { return };
        self.program.exprs[expr].kind = match self.mentions_of_closed(ty) {
            Some(mentioned) => ExprKind::Global(Global::Function(self.copy(template, ty, mentioned))),
            None => ExprKind::Error,
        };
    }

    /// What a type mentions. It is an error if that is a variable from outside it.
    fn mentions_of_closed(&mut self, ty: TypeExprId) -> Option<Vec<Item>> {
        let (program, whole) = (&self.program, self.program[ty].span);
        let (mut mentioned, mut free) = (Vec::new(), None);
        program.walk(Node::Type(ty), |node| {
            match node {
                Node::Type(part) => match program[part].kind {
                    TypeExprKind::Named { declaration, .. } => mentioned.push(Item::Type(declaration)),
                    TypeExprKind::Parameter(parameter, _)
                        if self.scope.types.get(program[parameter].name) == Some(parameter) =>
                    {
                        free = Some(program[parameter].name)
                    }
                    _ => {}
                },
                Node::Expr(part) => match program[part].kind {
                    ExprKind::Global(Global::Function(function)) => mentioned.push(Item::Function(function)),
                    ExprKind::Global(Global::Constant(constant)) => mentioned.push(Item::Constant(constant)),
                    ExprKind::Variable(variable)
                        if self.scope.variables.get(program[variable].name) == Some(variable) =>
                    {
                        free = Some(program[variable].name)
                    }
                    _ => {}
                },
                _ => {}
            }
            true
        });
        let Some(name) = free else { return Some(mentioned) };
        self.report(|this| {
            let message =
                format!("a value cannot be tested for the type `{}`", this.program.sources.text(whole));
            Diagnostic::new(Code::Untestable, whole, message)
                .note(format!("what `{}` stands for is not known at run time", this.text(name)))
                .help("let the caller pass a function, such as `validate[Int]`")
        });
        None
    }

    fn copy(&mut self, template: FunctionId, ty: TypeExprId, mentioned: Vec<Item>) -> FunctionId {
        // A copy that passes its own type on shares its schema.
        let schema =
            self.templates.current.filter(|&own| self.program.schemas[own] == ty).unwrap_or_else(|| {
                self.program.schemas.push(ty);
                self.program.schemas.len() - 1
            });
        let id = self.program.functions.alloc(self.program[template].clone());
        let copy = Copy { text: self.templates.texts[&template], schema, mentioned };
        self.unresolved.insert(Item::Function(id), Unresolved::Copy(copy));
        self.mention(Item::Function(id));
        id
    }

    pub(super) fn define_copy(&mut self, id: FunctionId, copy: Copy<'a>) {
        (self.module, self.templates.current) = (self.program[id].module, Some(copy.schema));
        self.mentioned.extend(copy.mentioned);
        self.define_named(id, &[&tree::Function { binders: &[], ..*copy.text }]);
        self.templates.current = None;
    }

    /// The schema that a name stands for, inside a copy.
    pub(super) fn schema_named(&self, name: Name) -> Option<usize> {
        self.templates.current.filter(|_| self.text(name) == PARAMETER)
    }

    pub(super) fn refuse_bare_templates(&mut self) {
        for expr in std::mem::take(&mut self.templates.bare) {
            self.program.exprs[expr].kind = ExprKind::Error;
            self.report(|this| {
                let (span, name) =
                    (this.program[expr].span, this.program.sources.text(this.program[expr].span));
                Diagnostic::new(
                    Code::NeedsAnnotation,
                    span,
                    format!("`{name}` needs the one type that it is to test for"),
                )
                .help(format!("write it in brackets, as in `{name}[{{name: String}}]`"))
            });
        }
    }
}
