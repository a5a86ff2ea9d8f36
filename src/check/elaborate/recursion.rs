//! Recursive types must be contractive and regular (Xu §2.1), which keeps their unfoldings finitely many.
//!
//! A family needs neither: its recursion is proved to stop on its indices.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Check, Elaborator};
use crate::{
    diagnostic::{Code, Diagnostic},
    term::TypeDeclarationId,
    types::{Mentions, Node, Type},
};

impl Elaborator<'_> {
    /// Takes the unchecked declarations, as groups that mention each other, callee first.
    pub(super) fn recursive_groups(&mut self) -> Vec<Vec<TypeDeclarationId>> {
        let unchecked = std::mem::take(&mut self.unchecked);
        let mut graph = Mentions::default();
        unchecked.iter().for_each(|&id| _ = graph.add(id));
        for &id in &unchecked {
            for &(mentioned, ..) in &self.declarations[&id].mentions {
                if graph.contains(mentioned) {
                    graph.link(id, mentioned);
                }
            }
        }
        graph.groups()
    }

    pub(super) fn check_recursion(
        &mut self,
        group: &[TypeDeclarationId],
        checks: &[(TypeDeclarationId, Check)],
    ) -> bool {
        if let [only] = group
            && !self.declarations[only].mentions.iter().any(|(mentioned, ..)| mentioned == only)
        {
            return true;
        }
        group.iter().for_each(|&id| self.types.mark_recursive(id));
        let members: FxHashSet<TypeDeclarationId> = group.iter().copied().collect();
        self.check_contractive(group, &members)
            && self.check_regular(group, &members)
            && self.check_splices(checks)
    }

    fn check_contractive(
        &mut self,
        group: &[TypeDeclarationId],
        members: &FxHashSet<TypeDeclarationId>,
    ) -> bool {
        let mut graph = Mentions::default();
        for &from in group {
            for to in self.types.exposed_definitions(from) {
                if members.contains(&to)
                    && !(self.declarations[&from].is_family && self.declarations[&to].is_family)
                {
                    graph.link(from, to);
                }
            }
        }
        let Some(cycle) = graph.groups().into_iter().find(|group| graph.is_recursive(group)) else {
            return true;
        };
        let first = &self.program[cycle[0]];
        let message =
            format!("`{}` is defined as itself, with nothing in between", &self.program.names[first.name]);
        let mut error = Diagnostic::new(Code::BadType, first.span, message);
        for &other in cycle.iter().skip(1).take(4) {
            error = error.label(self.program[other].span, "by way of this");
        }
        self.report(
            error.note(
                "recursion must pass through a constructor, a tuple, a record, a list or a function type",
            ),
        );
        false
    }

    /// Going round any cycle must give a declaration its own parameters back.
    fn check_regular(&mut self, group: &[TypeDeclarationId], members: &FxHashSet<TypeDeclarationId>) -> bool {
        let mut settled = FxHashSet::default();
        for &root in group {
            let own = self.declarations[&root].variables.clone();
            if own.is_empty() || self.declarations[&root].is_family || settled.contains(&root) {
                continue;
            }
            let mut reached = FxHashMap::from_iter([(root, own)]);
            let mut pending = vec![root];
            while let Some(from) = pending.pop() {
                let declaration = &self.declarations[&from];
                let replacements: Vec<_> =
                    declaration.variables.iter().copied().zip(reached[&from].iter().copied()).collect();
                for (to, arguments, span) in declaration.mentions.clone() {
                    if !members.contains(&to) || self.declarations[&to].is_family {
                        continue;
                    }
                    let mut arguments: Vec<Type> = arguments
                        .iter()
                        .map(|&argument| self.types.substitute(argument, &replacements))
                        .collect();
                    arguments.iter_mut().for_each(|argument| *argument = self.without_wrapper(*argument));
                    let known = reached.entry(to).or_insert_with(|| {
                        pending.push(to);
                        arguments.clone()
                    });
                    if *known != arguments {
                        let expected = self.types.named(to, known);
                        let message = format!(
                            "`{}` recurs with other arguments",
                            &self.program.names[self.program[to].name]
                        );
                        let note = format!(
                            "recursion must pass type parameters on unchanged, as in `{}`",
                            self.show_as_built(expected)
                        );
                        self.report(Diagnostic::new(Code::BadType, span, message).note(note));
                        return false;
                    }
                }
            }
            // One that was reached at distinct variables has been checked in general.
            let is_generic = |arguments: &Vec<Type>| {
                let is_new = |(index, argument): (usize, &Type)| {
                    matches!(self.types[*argument], Node::Variable(_))
                        && !arguments[..index].contains(argument)
                };
                arguments.iter().enumerate().all(is_new)
            };
            settled.extend(reached.iter().filter(|(_, arguments)| is_generic(arguments)).map(|(&id, _)| id));
        }
        true
    }

    /// `type[x] => f[x]` as `f`.
    fn without_wrapper(&mut self, argument: Type) -> Type {
        if !matches!(self.types[argument], Node::Operator { .. }) {
            return argument;
        }
        let variables = self.types.rigid_binders(argument);
        let body = self.types.apply_operator(argument, &variables);
        match &self.types[body] {
            Node::Apply(head, arguments) if arguments[..] == variables && !variables.contains(head) => *head,
            _ => argument,
        }
    }

    fn check_splices(&mut self, checks: &[(TypeDeclarationId, Check)]) -> bool {
        for &(owner, check) in checks {
            let Check::Splice { list, span } = check else { continue };
            let answer = self.types.spine_reaches(list, owner);
            let Some(reaches) = self.answered(answer, span) else { return false };
            if reaches {
                let message = format!(
                    "`{}` cannot be spliced into its own definition",
                    &self.program.names[self.program[owner].name]
                );
                self.report(
                    Diagnostic::new(Code::BadType, span, message)
                        .help("repeat with `*` or `+`, or write the recursion with `Cons`"),
                );
                return false;
            }
        }
        true
    }
}
