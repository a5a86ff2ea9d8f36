//! The names that some code mentions.

use rustc_hash::FxHashSet;

use crate::term::*;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Mention {
    Item(Item),
    Constructor(ConstructorId),
}

/// A function or constant, with its module and its code.
pub(super) fn code_of(program: &Program, item: Item) -> Option<(Global, ModuleId, Node)> {
    match item {
        Item::Function(id) => Some((Global::Function(id), program[id].module, Node::Function(id))),
        Item::Constant(id) => Some((Global::Constant(id), program[id].module, Node::Expr(program[id].value))),
        Item::Type(_) => None,
    }
}

/// The pieces of code and types that make up an item.
pub(super) fn text_of(program: &Program, item: Item) -> Vec<Node> {
    match item {
        Item::Function(function) => vec![Node::Function(function)],
        Item::Constant(constant) => program[constant]
            .annotation
            .map(Node::Type)
            .into_iter()
            .chain([Node::Expr(program[constant].value)])
            .collect(),
        Item::Type(declaration) => {
            let TypeDeclaration { parameters, definition, .. } = &program[declaration];
            let mut types = Vec::new();
            if let TypeDefinition::Alias { bound, body } = definition {
                types.extend(bound.iter().chain([body]));
            }
            for alternative in definition.alternatives() {
                match alternative {
                    Alternative::Constructor { fields, .. } => types.extend(fields),
                    Alternative::Include(ty) => types.push(*ty),
                }
            }
            parameters
                .iter()
                .copied()
                .map(Node::TypeParameter)
                .chain(types.into_iter().map(Node::Type))
                .collect()
        }
    }
}

pub(super) fn mention(program: &Program, node: Node) -> Option<Mention> {
    Some(match node {
        Node::Expr(expr) => match program[expr].kind {
            ExprKind::Global(Global::Function(function)) => Mention::Item(Item::Function(function)),
            ExprKind::Global(Global::Constant(constant)) => Mention::Item(Item::Constant(constant)),
            ExprKind::Construct(constructor, _) | ExprKind::ConstructorFunction(constructor) => {
                Mention::Constructor(constructor)
            }
            _ => return None,
        },
        Node::Pattern(pattern) => match program[pattern].kind {
            PatternKind::Construct(constructor, _) => Mention::Constructor(constructor),
            _ => return None,
        },
        Node::Type(ty) => match program[ty].kind {
            TypeExprKind::Named { declaration, .. } => Mention::Item(Item::Type(declaration)),
            TypeExprKind::Cell(constructor, _) => Mention::Constructor(constructor),
            _ => return None,
        },
        Node::TypeParameter(_) | Node::Function(_) => return None,
    })
}

/// The variables that are read anywhere. Assigning to a variable does not read it.
pub(super) fn read_variables(program: &Program) -> FxHashSet<VariableId> {
    let place = |expr: &Expr| {
        if let ExprKind::Assign { place, .. } = expr.kind { Some(program[place].span) } else { None }
    };
    let assigned: FxHashSet<_> = program.exprs.values().filter_map(place).collect();
    let read = |expr: &Expr| match expr.kind {
        ExprKind::Variable(variable) if !assigned.contains(&expr.span) => Some(variable),
        _ => None,
    };
    program.exprs.values().filter_map(read).collect()
}
