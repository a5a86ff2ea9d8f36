//! Turns written types into sets, and checks type declarations and assertions.
//!
//! A declaration is elaborated when it is first mentioned. Nothing may be asked of the store while one is
//! half done, so the checks that ask wait until the outermost one is complete.

mod assertion;
mod builtin;
mod command;
mod constructor;
mod declaration;
mod kind;
mod recursion;
mod term;
mod written;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::term::first_command;
use self::{constructor::Declared, declaration::Declaration};
use super::diagnostics::Diagnostics;
use crate::{
    diagnostic::{Code, Diagnostic},
    source::Span,
    term::{
        Assigned, ConstructorId, ExprId, Global, ModuleId, PatternId, Program, TypeDeclarationId,
        TypeParameterId, VariableId,
    },
    types::{Answer, Limit, Node, Term, Type, Types, Variable},
};

/// The characters of a type or a value that an error shows.
const MOST_SHOWN: usize = 400;

/// Binders are unique, so one flat table holds the scope: binding again replaces.
pub struct Elaborator<'p> {
    program: &'p Program,
    pub types: Types,
    pub diagnostics: Diagnostics,
    /// The module whose names error messages use.
    pub module: ModuleId,
    /// Left by the types written since this was last emptied; they hold in the scope of those types.
    pub obligations: Vec<Obligation>,
    /// Left by type declarations and assertions; they mention no local variable.
    pub global_obligations: Vec<Obligation>,
    /// One type may be elaborated many times, and is still reported once.
    reported: FxHashSet<(Span, Code)>,
    parameters: FxHashMap<TypeParameterId, Type>,
    values: FxHashMap<VariableId, Variable>,
    variables: FxHashMap<Variable, VariableId>,
    declarations: FxHashMap<TypeDeclarationId, Declaration>,
    /// The declarations that are being elaborated, innermost last.
    open: Vec<TypeDeclarationId>,
    /// Those that are elaborated but not checked.
    unchecked: Vec<TypeDeclarationId>,
    deferred: Vec<(TypeDeclarationId, Check)>,
    constructors: FxHashMap<(ModuleId, ConstructorId), Arc<Declared>>,
    /// How many constructors all datatypes together have gained by `..`.
    included_constructors: usize,
    /// The functions and constants that terms have mentioned, and those of them that are not translated yet.
    globals: FxHashSet<Global>,
    untranslated: Vec<Global>,
    assigned: Assigned,
    /// The terms that stand for operands which have been evaluated already.
    operands: FxHashMap<ExprId, Term>,
}

/// What the checker of expressions must still show about the terms in a type.
#[derive(Clone, Debug)]
pub enum Obligation {
    /// The term has this type, is total and has no effect.
    Index { term: ExprId, expected: Type },
    /// The inner obligations hold where the variable has this type.
    Given { variable: VariableId, ty: Type, inner: Vec<Obligation> },
    /// The scrutinee is total and has no effect, the patterns cover it, and each arm's obligations hold.
    Case { span: Span, scrutinee: ExprId, arms: Vec<(PatternId, Vec<Obligation>)> },
}

/// A check that asks the store a question.
#[derive(Clone, Copy)]
enum Check {
    Bound { argument: Type, bound: Type, span: Span },
    Splice { list: Type, span: Span },
}

impl<'p> Elaborator<'p> {
    pub fn new(program: &'p Program, module: ModuleId) -> Self {
        Self::over(program, module, Types::with_builtins(builtin::call_builtin))
    }

    /// Goes on with a store that was filled for this program.
    pub fn over(program: &'p Program, module: ModuleId, types: Types) -> Self {
        Elaborator {
            program,
            types,
            module,
            diagnostics: Diagnostics::default(),
            obligations: Vec::new(),
            global_obligations: Vec::new(),
            reported: FxHashSet::default(),
            parameters: FxHashMap::default(),
            values: FxHashMap::default(),
            variables: FxHashMap::default(),
            declarations: FxHashMap::default(),
            open: Vec::new(),
            unchecked: Vec::new(),
            deferred: Vec::new(),
            constructors: FxHashMap::default(),
            included_constructors: 0,
            globals: FxHashSet::default(),
            untranslated: Vec::new(),
            assigned: Assigned::default(),
            operands: FxHashMap::default(),
        }
    }

    /// For an error message: simplified, and cut short if it is long.
    pub fn show(&mut self, ty: Type) -> String {
        if !self.open.is_empty() {
            return self.show_as_built(ty);
        }
        shortened(self.types.show(ty, self.program, self.module))
    }

    fn show_as_built(&mut self, ty: Type) -> String {
        shortened(self.types.show_as_built(ty, self.program, self.module))
    }

    /// A value of `left` that is not in `right`, for an error message.
    pub fn counterexample(&mut self, left: Type, right: Type) -> Option<String> {
        let excess = self.types.difference(left, right);
        self.types.witness(excess, self.program).map(shortened)
    }

    /// The error `limit`, with the goal that was being tried.
    pub fn limit_error(&mut self, limit: Limit, span: Span) -> Diagnostic {
        let left = self.show_as_built(limit.left);
        let goal = match limit.right {
            Type::ANY => format!("reducing `{left}`"),
            Type::NEVER => format!("finding the values of `{left}`"),
            right => format!("deciding `{left} <: {}`", self.show_as_built(right)),
        };
        Diagnostic::new(Code::Limit, span, "this takes too much work to check")
            .note(format!("the checker gave up while {goal}"))
            .help("simplify the types here, or write out the type arguments")
    }

    /// Reports `untestable` unless a run-time test can decide the type.
    pub fn require_testable(&mut self, ty: Type, span: Span) -> bool {
        if self.types.has_error(ty) {
            return false;
        }
        let answer = self.types.untestable_part(ty);
        let part = match self.answered(answer, span) {
            Some(Some(part)) => part,
            answer => return answer.is_some(),
        };
        let (whole, shown) = (self.show_as_built(ty), self.show_as_built(part));
        let reason = match self.types[part] {
            Node::Variable(_) => format!("what `{shown}` stands for is not known at run time"),
            Node::Arrow(_) => format!("`{shown}` binds a variable"),
            Node::Nominal(declaration, _) => {
                let widest = self.widest_nominal(declaration);
                format!(
                    "a test cannot look inside `{shown}`; it can test for `{}`",
                    self.show_as_built(widest)
                )
            }
            _ => format!("`{shown}` does not reduce"),
        };
        self.report(
            Diagnostic::new(
                Code::Untestable,
                span,
                format!("a value cannot be tested for the type `{whole}`"),
            )
            .note(reason),
        );
        false
    }

    /// Gives the type that stands for what was reported.
    fn report(&mut self, diagnostic: Diagnostic) -> Type {
        if diagnostic.span().is_none_or(|span| self.reported.insert((span, diagnostic.code))) {
            self.diagnostics.push(diagnostic);
        }
        Type::ERROR
    }

    /// Reports `limit` if there is no answer.
    fn answered<T>(&mut self, answer: Answer<T>, span: Span) -> Option<T> {
        answer
            .map_err(|limit| {
                let error = self.limit_error(limit, span);
                self.report(error)
            })
            .ok()
    }

    /// Runs the check now if it can. Says `false` if it has failed.
    fn check(&mut self, check: Check) -> bool {
        match self.open.last() {
            Some(&owner) => self.deferred.push((owner, check)),
            None => return self.run_check(check),
        }
        true
    }

    fn run_check(&mut self, check: Check) -> bool {
        match check {
            Check::Bound { argument, bound, span } => self.check_bound(argument, bound, span),
            Check::Splice { list, span } => {
                let answer = self.types.is_regular_list(list);
                let is_regular = self.answered(answer, span);
                if is_regular == Some(false) {
                    let message = format!("`{}` cannot be spliced into a list", self.show(list));
                    self.report(
                        Diagnostic::new(Code::BadType, span, message)
                            .note("`..` takes a type of lists whose length no variable decides"),
                    );
                }
                is_regular == Some(true)
            }
        }
    }

    /// Runs `work`, and gives the obligations that it leaves.
    fn collecting<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, Vec<Obligation>) {
        let outer = std::mem::take(&mut self.obligations);
        let result = work(self);
        (result, std::mem::replace(&mut self.obligations, outer))
    }

    /// Runs `work` with the values that it declares in scope: the obligations that come after each depend on it.
    fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (result, flat) = self.collecting(work);
        let mut nested = Vec::new();
        for obligation in flat.into_iter().rev() {
            match obligation {
                Obligation::Given { variable, ty, inner } if inner.is_empty() => {
                    if !nested.is_empty() {
                        nested.reverse();
                        nested = vec![Obligation::Given { variable, ty, inner: nested }];
                    }
                }
                other => nested.push(other),
            }
        }
        self.obligations.extend(nested.into_iter().rev());
        result
    }

    /// Puts a value in scope for the rest of the enclosing [`Self::scoped`].
    fn give(&mut self, variable: VariableId, ty: Type) {
        self.obligations.push(Obligation::Given { variable, ty, inner: Vec::new() });
    }

    /// Runs `work` for something that lies outside every function.
    fn at_top_level<T>(&mut self, module: ModuleId, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.module, module);
        let (result, obligations) = self.collecting(|this| this.scoped(work));
        self.global_obligations.extend(obligations);
        self.module = outer;
        result
    }
}

fn shortened(mut text: String) -> String {
    if let Some((end, _)) = text.char_indices().nth(MOST_SHOWN) {
        text.truncate(end);
        text.push('…');
    }
    text
}
