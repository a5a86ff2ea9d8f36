//! Adds code to a program that has been checked, keeping its typing true.

use crate::{
    driver::Analysis,
    source::Span,
    term::{
        Annotation, Body, Expr, ExprId, ExprKind, Function, FunctionId, Global, Parameter, Pattern,
        PatternKind, Statement, Variable, VariableId,
    },
    types::Type,
};

/// Everything that it makes has one place in the source.
pub(crate) struct Rewriter<'a> {
    pub analysis: &'a mut Analysis,
    pub span: Span,
}

impl Rewriter<'_> {
    pub fn expr(&mut self, kind: ExprKind, ty: Type) -> ExprId {
        let id = self.analysis.program.exprs.alloc(Expr { kind, span: self.span });
        self.analysis.checked.typing.exprs.insert(id, ty);
        id
    }

    /// Puts `kind`, of the type `ty`, in the place of `expr`.
    pub fn replace(&mut self, expr: ExprId, kind: ExprKind, ty: Type) {
        self.analysis.program.exprs[expr].kind = kind;
        self.analysis.checked.typing.exprs.insert(expr, ty);
    }

    /// A `let` for `value`, and the variable that it binds, whose type is `Any`.
    pub fn bind(&mut self, value: ExprId) -> (Statement, VariableId) {
        let variable = self.variable();
        let pattern = self
            .analysis
            .program
            .patterns
            .alloc(Pattern { kind: PatternKind::Bind(variable), span: self.span });
        (Statement::Let { pattern, annotation: None, value, otherwise: None }, variable)
    }

    pub fn read(&mut self, variable: VariableId) -> ExprId {
        self.expr(ExprKind::Variable(variable), Type::ANY)
    }

    /// A call of the host's function with this index.
    pub fn call_host(&mut self, index: u32, arguments: Vec<ExprId>) -> ExprKind {
        let (function, ty) = self.host_function(index, arguments.len());
        let callee = self.expr(ExprKind::Global(Global::Function(function)), ty);
        ExprKind::Call { callee, arguments, piped: false }
    }

    fn host_function(&mut self, index: u32, arity: usize) -> (FunctionId, Type) {
        let parameters = (0..arity)
            .map(|_| Parameter { variable: self.variable(), annotation: None, in_out: false })
            .collect();
        let Analysis { program, checked, root, .. } = self.analysis;
        let function = program.functions.alloc(Function {
            name: None,
            span: self.span,
            module: *root,
            public: false,
            total: false,
            corec: false,
            recursive: false,
            type_parameters: Vec::new(),
            parameters,
            annotation: Annotation::None,
            body: Body::Host(index),
        });
        let ty = checked.types.function(&vec![Type::ANY; arity], Type::ANY);
        checked.typing.functions.insert(function, ty);
        (function, ty)
    }

    fn variable(&mut self) -> VariableId {
        let program = &mut self.analysis.program;
        let variable = program.variables.alloc(Variable {
            name: program.names.intern("_"),
            span: self.span,
            mutable: false,
        });
        self.analysis.checked.typing.variables.insert(variable, Type::ANY);
        variable
    }
}
