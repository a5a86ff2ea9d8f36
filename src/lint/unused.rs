//! Variables, imports and private declarations that nothing uses.

use rustc_hash::{FxHashMap, FxHashSet};

use super::mentions::{Mention, mention, read_variables, text_of};
use crate::{
    check::resolve::PRELUDE,
    diagnostic::{Code, Diagnostic},
    source::{FileId, Name, Span},
    term::*,
};

/// What is unused in the modules of this origin.
pub fn unused(program: &Program, origin: Origin) -> Vec<Diagnostic> {
    let modules = program.modules.iter().filter(|(_, module)| module.origin == origin);
    let mut survey = Survey {
        program,
        modules: modules.map(|(id, module)| (module.file, id)).collect(),
        read: read_variables(program),
        used_imports: program.open.extensions.clone(),
        warnings: Vec::new(),
    };
    let mut mentions = FxHashMap::default();
    for &item in program.components.iter().flat_map(|component| &component.items) {
        if program[heading(program, item).module].origin == origin {
            mentions.insert(item, survey.read(text_of(program, item)));
        }
    }
    let mut roots: Vec<Item> = program.tests.iter().map(|test| Item::Function(test.function)).collect();
    for Assertion { forall, exists, left, right, .. } in &program.assertions {
        let binders = forall.iter().chain(exists).copied().map(Node::TypeParameter);
        roots.extend(survey.read(binders.chain([Node::Type(*left), Node::Type(*right)]).collect()));
    }
    // The type in `validate[T]` has moved into a copy of that standard function.
    roots.extend(survey.read(program.schemas.iter().copied().map(Node::Type).collect()));
    survey.declarations(roots, &mentions);
    survey.imports();
    survey.warnings
}

struct Heading {
    name: Option<Name>,
    span: Span,
    module: ModuleId,
    public: bool,
}

fn heading(program: &Program, item: Item) -> Heading {
    match item {
        Item::Function(id) => {
            let Function { name, span, module, public, .. } = program[id];
            Heading { name, span, module, public }
        }
        Item::Constant(id) => {
            let Constant { name, span, module, public, .. } = program[id];
            Heading { name: Some(name), span, module, public }
        }
        Item::Type(id) => {
            let TypeDeclaration { name, span, module, public, .. } = program[id];
            Heading { name: Some(name), span, module, public }
        }
    }
}

struct Survey<'a> {
    program: &'a Program,
    /// The modules to report on.
    modules: FxHashMap<FileId, ModuleId>,
    /// The variables that are read, or need no warning.
    read: FxHashSet<VariableId>,
    /// Each module with those that it takes something from.
    used_imports: FxHashSet<(ModuleId, ModuleId)>,
    warnings: Vec<Diagnostic>,
}

impl Survey<'_> {
    /// Reports the unused variables in some text, and gives the items that it uses.
    fn read(&mut self, text: Vec<Node>) -> Vec<Item> {
        let (program, mut used) = (self.program, Vec::new());
        for root in text {
            program.walk(root, |node| {
                self.variables(node);
                let span = match node {
                    Node::Expr(expr) => program[expr].span,
                    Node::Pattern(pattern) => program[pattern].span,
                    Node::Type(ty) => program[ty].span,
                    _ => return true,
                };
                let Some((mention, &module)) = mention(program, node).zip(self.modules.get(&span.file))
                else {
                    return true;
                };
                let first = used.len();
                match mention {
                    Mention::Item(item) => used.push(item),
                    Mention::Constructor(constructor) => {
                        used.extend(
                            program[module]
                                .constructors
                                .get(&constructor)
                                .into_iter()
                                .flatten()
                                .copied()
                                .map(Item::Type),
                        );
                    }
                }
                self.used_imports
                    .extend(used[first..].iter().map(|&item| (module, heading(program, item).module)));
                true
            });
        }
        used
    }

    fn variables(&mut self, node: Node) {
        let program = self.program;
        match node {
            Node::Pattern(pattern) => {
                if let PatternKind::Bind(variable) | PatternKind::As(_, variable) = program[pattern].kind {
                    self.variable(variable, "variable");
                }
            }
            Node::Function(function) => match &program[function].body {
                // The parameters of a branch serve to choose it.
                Body::Multi(branches) => {
                    self.read.extend(
                        branches
                            .iter()
                            .flat_map(|&branch| &program[branch].parameters)
                            .map(|parameter| parameter.variable),
                    );
                }
                Body::Expr(_) => {
                    for parameter in program[function].parameters.iter().filter(|parameter| !parameter.in_out)
                    {
                        self.variable(parameter.variable, "parameter");
                    }
                }
                _ => {}
            },
            Node::Expr(expr) => {
                let ExprKind::Block(statements, _) = &program[expr].kind else { return };
                for statement in statements {
                    if let Statement::Functions(group) = statement {
                        group.iter().for_each(|&(variable, _)| self.variable(variable, "function"));
                    }
                }
            }
            _ => {}
        }
    }

    fn variable(&mut self, variable: VariableId, what: &str) {
        let Variable { name, span, mutable, .. } = self.program[variable];
        let name = &self.program.names[name];
        if !self.read.insert(variable) || name.starts_with('_') {
            return;
        }
        let message = format!("the {what} `{name}` is never {}", if mutable { "read" } else { "used" });
        self.warnings.push(
            Diagnostic::new(Code::Unused, span, message).help(format!("remove it, or name it `_{name}`")),
        );
    }

    fn declarations(&mut self, mut pending: Vec<Item>, mentions: &FxHashMap<Item, Vec<Item>>) {
        let program = self.program;
        for (&item, mentioned) in mentions {
            let Heading { name, public, .. } = heading(program, item);
            // The compiler writes calls of these.
            let is_intrinsic = heading(program, item).module == PRELUDE
                || matches!(item, Item::Function(function) if matches!(program[function].body, Body::Builtin(_)));
            if public
                || is_intrinsic
                || name
                    .map(|name| &program.names[name])
                    .is_none_or(|name| name == "main" || name.starts_with(['_', '<']))
            {
                pending.push(item);
            } else if let Item::Constant(_) = item {
                // A constant is evaluated even if nothing reads it.
                pending.extend(mentioned);
            }
        }
        let mut reached = FxHashSet::default();
        while let Some(item) = pending.pop() {
            if reached.insert(item) {
                pending.extend(mentions.get(&item).into_iter().flatten());
            }
        }
        for &item in mentions.keys().filter(|item| !reached.contains(item)) {
            let Heading { name: Some(name), span, .. } = heading(program, item) else { continue };
            let (name, what) = (
                &program.names[name],
                match item {
                    Item::Function(_) => "function",
                    Item::Constant(_) => "constant",
                    Item::Type(_) => "type",
                },
            );
            let warning = Diagnostic::new(Code::Unused, span, format!("the {what} `{name}` is never used"));
            self.warnings.push(warning.help("remove it, or mark it `pub`"));
        }
    }

    fn imports(&mut self) {
        let program = self.program;
        let extenders: FxHashSet<ModuleId> =
            program.open.extensions.iter().map(|&(extender, _)| extender).collect();
        for &module in self.modules.values() {
            for &(span, imported) in &program[module].import_spans {
                // A file that offers no name is imported for what its constants do, or its assertions.
                let offers = |item| heading(program, item).public;
                let offers_names = || {
                    let values = program[imported].values.values().map(|&global| match global {
                        Global::Function(function) => Item::Function(function),
                        Global::Constant(constant) => Item::Constant(constant),
                    });
                    values.chain(program[imported].types.values().copied().map(Item::Type)).any(offers)
                };
                let name = program.sources.text(span);
                if !self.used_imports.contains(&(module, imported))
                    && !name.starts_with('_')
                    && offers_names()
                    && !program.open.seen_by(imported).iter().any(|seen| extenders.contains(seen))
                {
                    let message = format!("the module `{name}` is imported and never used");
                    self.warnings
                        .push(Diagnostic::new(Code::Unused, span, message).help("remove the `import`"));
                }
            }
        }
    }
}
