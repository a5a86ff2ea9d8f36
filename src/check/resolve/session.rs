//! The entries of an interactive session, each of which goes on from the one before it.
//!
//! A variable of the session is a constant that each entry of statements declares anew. After `var n = 0`, the
//! entry `n += 1; n * 2` stands for `let state = { var n = n; n += 1; (n * 2, n) }` and `let n = state.1`.

use rustc_hash::FxHashMap;

use super::Resolver;
use crate::source::{Name, Span};
use crate::syntax::{self, tree::Word};
use crate::term::*;

#[derive(Default)]
pub struct Variables {
    /// The constants that stand for variables, each with the type that was written for it.
    annotations: FxHashMap<ConstantId, Option<TypeExprId>>,
    /// The `state` of the last entry of statements.
    state: Option<ConstantId>,
}

impl Resolver<'_> {
    /// The entry before the current module, if that is an entry and not a file that one imports.
    pub(super) fn predecessor(&self) -> Option<ModuleId> {
        let is_entry = self.loading.len() == 1 && self.program[self.module].origin == Origin::User;
        self.previous_entry.filter(|_| is_entry)
    }

    /// Gives the current module each name of its predecessor that it does not declare itself.
    pub(super) fn inherit_names(&mut self) {
        let Some(previous) = self.predecessor() else { return };
        self.inherit_constructors(previous);
        let previous = self.program[previous].clone();
        let module = &mut self.program.modules[self.module];
        for (name, earlier) in previous.values {
            let own = *module.values.entry(name).or_insert(earlier);
            if own != earlier {
                self.hidden.insert(own, earlier);
            }
        }
        for (name, earlier) in previous.types {
            module.types.entry(name).or_insert(earlier);
        }
        for (name, earlier) in previous.imports {
            module.imports.entry(name).or_insert(earlier);
        }
    }

    /// Reads the current module's text as statements, and declares what they bind and change.
    pub(super) fn entry_of_statements(&mut self, return_is_name: bool) {
        let file = self.program[self.module].file;
        let text = self.program.sources[file].text.clone();
        let (written, result) = syntax::parse_statements(
            self.arena,
            &mut self.program.names,
            file,
            &text,
            return_is_name,
            &mut self.syntax_errors,
        );
        let nowhere = Span::new(file, 0..0);
        let (block, kept) = self.scoped(|this| {
            let mut statements = this.variables_of_session(&text, nowhere);
            statements.extend(this.statements(written));
            let mut parts = vec![this.or_unit(result.as_ref(), nowhere)];
            let kept = this.still_in_scope(&statements);
            parts.extend(
                kept.iter().map(|&(variable, _)| this.add_expr(ExprKind::Variable(variable), nowhere)),
            );
            // No tuple has only one part.
            parts.push(this.or_unit(None, nowhere));
            let parts = this.add_expr(ExprKind::Tuple(parts), nowhere);
            (this.add_expr(ExprKind::Block(statements, parts), Span::new(file, 0..text.len())), kept)
        });
        let name = self.program.names.intern("<statements>");
        let state = self.finished_constant(name, nowhere, block);
        self.session.state = Some(state);
        for ((variable, annotation), position) in kept.into_iter().zip(1..) {
            let Variable { name, span, mutable } = self.program[variable];
            let value = self.part_of(state, position);
            let constant = self.finished_constant(name, span, value);
            self.program.modules[self.module].values.insert(name, Global::Constant(constant));
            if mutable {
                self.session.annotations.insert(constant, annotation);
            }
        }
    }

    /// A `var` for each variable of the session that `text` may mention.
    fn variables_of_session(&mut self, text: &str, span: Span) -> Vec<Statement> {
        let mentioned = self.program[self.module].values.iter().filter_map(|(&name, global)| match global {
            Global::Constant(constant) if text.contains(self.text(name)) || !text.is_ascii() => {
                Some((name, *constant, *self.session.annotations.get(constant)?))
            }
            _ => None,
        });
        let mut statements = Vec::new();
        for (name, constant, annotation) in mentioned.collect::<Vec<_>>() {
            let variable = self.bind_new(Word { name, span });
            self.program.variables[variable].mutable = true;
            let pattern = self.program.patterns.alloc(Pattern { kind: PatternKind::Bind(variable), span });
            statements.push(Statement::Let {
                pattern,
                annotation,
                value: self.constant_expr(constant),
                otherwise: None,
            });
        }
        statements
    }

    /// What the statements bind and do not hide again, each with the type that was written for it alone.
    fn still_in_scope(&self, statements: &[Statement]) -> Vec<(VariableId, Option<TypeExprId>)> {
        let mut kept = Vec::new();
        for statement in statements {
            let Statement::Let { pattern, annotation, .. } = *statement else { continue };
            let annotation =
                annotation.filter(|_| matches!(self.program[pattern].kind, PatternKind::Bind(_)));
            kept.extend(
                self.program.pattern_variables(pattern).into_iter().map(|variable| (variable, annotation)),
            );
        }
        kept.retain(|&(variable, _)| self.scope.variables.get(self.program[variable].name) == Some(variable));
        kept
    }

    fn constant_expr(&mut self, constant: ConstantId) -> ExprId {
        self.mention(Item::Constant(constant));
        let nowhere = Span::new(self.program[self.module].file, 0..0);
        self.add_expr(ExprKind::Global(Global::Constant(constant)), nowhere)
    }

    fn part_of(&mut self, state: ConstantId, position: u32) -> ExprId {
        let whole = self.constant_expr(state);
        self.add_expr(ExprKind::Part(whole, position), self.program[state].span)
    }

    fn finished_constant(&mut self, name: Name, span: Span, value: ExprId) -> ConstantId {
        let constant = Constant { name, span, module: self.module, public: false, annotation: None, value };
        let id = self.program.constants.alloc(constant);
        self.finish_root(Item::Constant(id));
        id
    }

    fn finish_root(&mut self, item: Item) {
        self.mentions.insert(item, std::mem::take(&mut self.mentioned));
        self.roots.push(item);
    }

    /// If `root` is statements, a function that gives their result.
    pub(super) fn result_of_statements(&mut self, root: ModuleId) -> Option<FunctionId> {
        let state = self.session.state.filter(|state| self.program[*state].module == root)?;
        self.module = root;
        let name = self.program.names.intern("<expression>");
        let function = self.function_shell(Word { name, span: self.program[state].span });
        self.program.functions[function].body = Body::Expr(self.part_of(state, 0));
        self.finish_root(Item::Function(function));
        Some(function)
    }

    /// Whether the constant stands for a variable of the session.
    pub(super) fn is_session_variable(&self, global: Global) -> bool {
        matches!(global, Global::Constant(constant) if self.session.annotations.contains_key(&constant))
    }

    /// In `let x = x + 1`, the second `x` is that of an earlier entry, if there is one.
    pub(super) fn unless_hiding(&self, global: Global) -> Global {
        self.constant
            .filter(|own| *own == global)
            .and_then(|own| self.hidden.get(&own))
            .copied()
            .unwrap_or(global)
    }
}
