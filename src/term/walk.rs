//! Visiting the parts of a program.

use rustc_hash::{FxHashMap, FxHashSet};

use super::*;

/// Anything that can contain an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Expr(ExprId),
    Pattern(PatternId),
    Type(TypeExprId),
    TypeParameter(TypeParameterId),
    Function(FunctionId),
}

impl From<TypeArgument> for Node {
    fn from(argument: TypeArgument) -> Node {
        match argument {
            TypeArgument::Type(ty) => Node::Type(ty),
            TypeArgument::Term(term) => Node::Expr(term),
        }
    }
}

impl Program {
    /// Calls `visit` on what is written directly inside `node`, in source order. Names are not followed.
    pub fn children(&self, node: Node, mut visit: impl FnMut(Node)) {
        match node {
            Node::Expr(expr) => self.expr_children(expr, &mut visit),
            Node::Pattern(pattern) => self.pattern_children(pattern, &mut visit),
            Node::Type(ty) => self.type_children(ty, &mut visit),
            Node::TypeParameter(parameter) => self.parameter_children(parameter, &mut visit),
            Node::Function(function) => self.function_children(function, &mut visit),
        }
    }

    /// Visits `root` and all inside it, parents first, in source order and without recursion.
    /// Where `enter` returns `false`, the node's children are left out.
    pub fn walk(&self, root: Node, mut enter: impl FnMut(Node) -> bool) {
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            if enter(node) {
                let first_child = pending.len();
                self.children(node, |child| pending.push(child));
                pending[first_child..].reverse();
            }
        }
    }

    /// The function that an expression merely names, given what each variable of a local `fn` stands for.
    pub fn named_function(
        &self,
        mut expr: ExprId,
        locals: &FxHashMap<VariableId, FunctionId>,
    ) -> Option<FunctionId> {
        loop {
            match self[expr].kind {
                ExprKind::Global(Global::Function(function)) => return Some(function),
                ExprKind::Variable(variable) => return locals.get(&variable).copied(),
                ExprKind::Instantiate(inner, _) => expr = inner,
                _ => return None,
            }
        }
    }

    /// Whether a tail call from `caller` to `callee` keeps the caller's frame, so that an error in a standard
    /// function has a place in the user's code. A callee that is given no function cannot call back, so the
    /// frames never pile up.
    pub fn keeps_frame(&self, caller: FunctionId, callee: FunctionId) -> bool {
        let origin = |function: FunctionId| self[self[function].module].origin;
        if origin(caller) != Origin::User || origin(callee) != Origin::Standard || self[callee].corec {
            return false;
        }
        let mut is_first_order = self[callee].public;
        for parameter in &self[callee].parameters {
            let Some(annotation) = parameter.annotation else { return false };
            self.walk(Node::Type(annotation), |node| {
                is_first_order &=
                    !matches!(node, Node::Type(ty) if matches!(self[ty].kind, TypeExprKind::Function { .. }));
                is_first_order
            });
        }
        is_first_order
    }

    /// The variables that a pattern binds, each once, in source order.
    pub fn pattern_variables(&self, pattern: PatternId) -> Vec<VariableId> {
        let mut seen = FxHashSet::default();
        let mut variables = Vec::new();
        self.walk(Node::Pattern(pattern), |node| {
            let Node::Pattern(pattern) = node else { return false };
            if let PatternKind::Bind(variable) | PatternKind::As(_, variable) = self[pattern].kind
                && seen.insert(variable)
            {
                variables.push(variable);
            }
            true
        });
        variables
    }

    /// The variables from outside that running `function` can read, in order of first mention. A local
    /// function's own name counts if it is mentioned; a mention inside a type does not.
    ///
    /// Takes time in proportion to the function's whole text, inner functions included.
    pub fn free_variables(&self, function: FunctionId) -> Vec<VariableId> {
        // Binders are unique and are met before their uses, so one set serves for all scopes.
        let mut known = FxHashSet::default();
        let mut in_types = FxHashSet::default();
        let mut free = Vec::new();
        self.walk(Node::Function(function), |node| {
            match node {
                Node::Type(_) | Node::TypeParameter(_) => return false,
                Node::Expr(_) if in_types.contains(&node) => return false,
                Node::Function(function) => {
                    known.extend(self[function].parameters.iter().map(|p| p.variable))
                }
                Node::Pattern(pattern) => {
                    if let PatternKind::Bind(variable) | PatternKind::As(_, variable) = self[pattern].kind {
                        known.insert(variable);
                    }
                }
                Node::Expr(expr) => match &self[expr].kind {
                    ExprKind::Variable(variable) if known.insert(*variable) => free.push(*variable),
                    ExprKind::Block(statements, _) => {
                        for statement in statements {
                            if let Statement::Functions(group) = statement {
                                known.extend(group.iter().map(|(variable, _)| *variable));
                            }
                        }
                    }
                    ExprKind::Instantiate(_, arguments) => {
                        in_types.extend(arguments.iter().copied().map(Node::from));
                    }
                    _ => {}
                },
            }
            true
        });
        free
    }

    fn expr_children(&self, expr: ExprId, visit: &mut dyn FnMut(Node)) {
        match &self[expr].kind {
            ExprKind::Int(_)
            | ExprKind::Float(_)
            | ExprKind::String(_)
            | ExprKind::Variable(_)
            | ExprKind::Global(_)
            | ExprKind::ConstructorFunction(_)
            | ExprKind::Break
            | ExprKind::Continue
            | ExprKind::Error => {}
            ExprKind::Interpolate(parts) | ExprKind::Construct(_, parts) | ExprKind::Tuple(parts) => {
                parts.iter().copied().map(Node::Expr).for_each(visit);
            }
            ExprKind::List(items, rest) => items.iter().chain(rest).copied().map(Node::Expr).for_each(visit),
            ExprKind::Record(base, fields) => {
                base.iter()
                    .chain(fields.iter().map(|(_, value)| value))
                    .copied()
                    .map(Node::Expr)
                    .for_each(visit);
            }
            ExprKind::Field(operand, _)
            | ExprKind::Part(operand, _)
            | ExprKind::Not(operand)
            | ExprKind::Negate(operand)
            | ExprKind::InOut(operand)
            | ExprKind::Return(operand)
            | ExprKind::Try(operand) => visit(Node::Expr(*operand)),
            ExprKind::For { pattern, source, body } => {
                [Node::Pattern(*pattern), Node::Expr(*source), Node::Expr(*body)].into_iter().for_each(visit);
            }
            ExprKind::ForRange { pattern, from, to, step, body, .. } => {
                visit(Node::Pattern(*pattern));
                [from, to].into_iter().chain(step).chain([body]).copied().map(Node::Expr).for_each(visit);
            }
            ExprKind::Call { callee, arguments, piped } => {
                let (before, after) = arguments.split_at(usize::from(*piped));
                before.iter().chain([callee]).chain(after).copied().map(Node::Expr).for_each(visit);
            }
            ExprKind::Instantiate(function, arguments) => {
                visit(Node::Expr(*function));
                arguments.iter().copied().map(Node::from).for_each(visit);
            }
            ExprKind::Closure(function) => visit(Node::Function(*function)),
            ExprKind::Block(statements, result) => {
                for statement in statements {
                    match statement {
                        Statement::Let { pattern, annotation, value, otherwise } => {
                            visit(Node::Pattern(*pattern));
                            annotation.iter().for_each(|ty| visit(Node::Type(*ty)));
                            visit(Node::Expr(*value));
                            otherwise.iter().for_each(|block| visit(Node::Expr(*block)));
                        }
                        Statement::Functions(group) => {
                            group.iter().for_each(|(_, f)| visit(Node::Function(*f)))
                        }
                        Statement::Discard(value) => visit(Node::Expr(*value)),
                    }
                }
                visit(Node::Expr(*result));
            }
            ExprKind::If(condition, yes, no) => {
                [*condition, *yes, *no].into_iter().map(Node::Expr).for_each(visit)
            }
            ExprKind::Case(scrutinee, arms) => {
                visit(Node::Expr(*scrutinee));
                for arm in arms {
                    visit(Node::Pattern(arm.pattern));
                    arm.guard.iter().chain([&arm.body]).for_each(|expr| visit(Node::Expr(*expr)));
                }
            }
            ExprKind::Is(value, ty) | ExprKind::Ascribe(value, ty) => {
                visit(Node::Expr(*value));
                visit(Node::Type(*ty));
            }
            ExprKind::And(left, right)
            | ExprKind::Or(left, right)
            | ExprKind::Binary(_, left, right)
            | ExprKind::Index(left, right)
            | ExprKind::While(left, right)
            | ExprKind::Assign { place: left, value: right, .. } => {
                visit(Node::Expr(*left));
                visit(Node::Expr(*right));
            }
        }
    }

    fn pattern_children(&self, pattern: PatternId, visit: &mut dyn FnMut(Node)) {
        match &self[pattern].kind {
            PatternKind::Wildcard | PatternKind::Bind(_) | PatternKind::Int(_) | PatternKind::String(_) => {}
            PatternKind::Construct(_, parts)
            | PatternKind::Tuple(parts)
            | PatternKind::Or(parts)
            | PatternKind::Error(parts) => parts.iter().copied().map(Node::Pattern).for_each(visit),
            PatternKind::Record(fields) => {
                fields.iter().map(|(_, field)| Node::Pattern(*field)).for_each(visit)
            }
            PatternKind::Regular(items) => {
                items.iter().map(|item| Node::Pattern(item.pattern)).for_each(visit)
            }
            PatternKind::As(inner, _) => visit(Node::Pattern(*inner)),
            PatternKind::Is(inner, ty) => {
                visit(Node::Pattern(*inner));
                visit(Node::Type(*ty));
            }
        }
    }

    fn type_children(&self, ty: TypeExprId, visit: &mut dyn FnMut(Node)) {
        match &self[ty].kind {
            TypeExprKind::Any
            | TypeExprKind::Never
            | TypeExprKind::Float
            | TypeExprKind::String
            | TypeExprKind::Range(..)
            | TypeExprKind::StringLiteral(_)
            | TypeExprKind::Error => {}
            TypeExprKind::Named { arguments, .. } | TypeExprKind::Parameter(_, arguments) => {
                arguments.iter().copied().map(Node::from).for_each(visit);
            }
            TypeExprKind::Apply(operator, arguments) => {
                visit(Node::Type(*operator));
                arguments.iter().copied().map(Node::from).for_each(visit);
            }
            TypeExprKind::Cell(_, parts) | TypeExprKind::Tuple(parts) | TypeExprKind::Union(parts) => {
                parts.iter().copied().map(Node::Type).for_each(visit);
            }
            TypeExprKind::Record(fields, rest) => {
                fields.iter().map(|field| field.ty).chain(*rest).map(Node::Type).for_each(visit)
            }
            TypeExprKind::List(items) => items.iter().map(|item| Node::Type(item.ty)).for_each(visit),
            TypeExprKind::Function { binders, parameters, result } => {
                binders.iter().for_each(|binder| visit(Node::TypeParameter(*binder)));
                parameters.iter().for_each(|(_, ty)| visit(Node::Type(*ty)));
                visit(Node::Type(*result));
            }
            TypeExprKind::Intersection(left, right) | TypeExprKind::Difference(left, right) => {
                visit(Node::Type(*left));
                visit(Node::Type(*right));
            }
            TypeExprKind::Complement(inner) => visit(Node::Type(*inner)),
            TypeExprKind::Operator(binders, body) => {
                binders.iter().for_each(|binder| visit(Node::TypeParameter(*binder)));
                visit(Node::Type(*body));
            }
            TypeExprKind::Case(scrutinee, arms) => {
                visit(Node::Expr(*scrutinee));
                for (pattern, ty) in arms {
                    visit(Node::Pattern(*pattern));
                    visit(Node::Type(*ty));
                }
            }
        }
    }

    fn parameter_children(&self, parameter: TypeParameterId, visit: &mut dyn FnMut(Node)) {
        match &self[parameter].form {
            ParameterForm::Type { parameters, bound } => {
                parameters.iter().for_each(|inner| visit(Node::TypeParameter(*inner)));
                bound.iter().copied().map(Node::Type).for_each(visit);
            }
            ParameterForm::Choice(choices) => choices.iter().copied().map(Node::Type).for_each(visit),
            ParameterForm::Term(_, ty) => visit(Node::Type(*ty)),
        }
    }

    fn function_children(&self, function: FunctionId, visit: &mut dyn FnMut(Node)) {
        let function = &self[function];
        function.type_parameters.iter().for_each(|binder| visit(Node::TypeParameter(*binder)));
        function
            .parameters
            .iter()
            .filter_map(|parameter| parameter.annotation)
            .for_each(|ty| visit(Node::Type(ty)));
        if let Annotation::Result(ty) | Annotation::Interface(ty) = function.annotation {
            visit(Node::Type(ty));
        }
        match &function.body {
            Body::Expr(body) => visit(Node::Expr(*body)),
            Body::Multi(branches) => branches.iter().copied().map(Node::Function).for_each(visit),
            Body::Builtin(_) | Body::Host(_) => {}
        }
    }
}
