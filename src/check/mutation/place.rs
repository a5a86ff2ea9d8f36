//! Writing to a place: `grid[y][x].alive = True` reads `grid`, `grid[y]` and `grid[y][x]`, and gives each of them,
//! from the last to the first, the type that it has with its new part.

use crate::{
    check::{
        checker::{AFTER_ERROR, Checker, Expect, Reason},
        journal::Fact,
    },
    diagnostic::{Code, Diagnostic},
    source::Name,
    term::{ExprId, ExprKind, Operator, VariableId},
    types::{Answer, Node, Type},
};

/// A place whose indexes have been checked.
pub(in crate::check) struct WritePath {
    pub variable: VariableId,
    root: ExprId,
    /// From the variable outward.
    steps: Vec<(ExprId, Step)>,
}

#[derive(Clone, Copy)]
enum Step {
    Field(Name),
    Part(u32),
    /// The index, and its type.
    Index(ExprId, Type),
}

impl Checker<'_> {
    pub(in crate::check) fn assign(
        &mut self,
        expr: ExprId,
        place: ExprId,
        operator: Option<Operator>,
        value: ExprId,
    ) -> Answer<Type> {
        let Some(path) = self.write_path(place) else {
            self.infer(value, AFTER_ERROR);
            return Ok(Type::ERROR);
        };
        let bound = self.bound_at(&path)?;
        let mut expect = Expect::Must(Type::ANY, Reason::Variable(path.variable)).part(bound);
        let new = match operator {
            None => {
                // With nothing else to go by, a closure is taken to be like the value that it replaces.
                if expect.ty().is_none() && self.is_open_nearby(value) {
                    let now = self.variable_type(path.variable);
                    expect = Expect::Hint(self.along(now, &path.steps)?);
                }
                self.infer(value, expect)
            }
            Some(operator) => {
                let right = self.operand(value, expect);
                let left = self.read(&path)?;
                let found = self.operate(expr, operator, [place, value], [left, right], expect)?;
                if self.is_empty(right)? { Type::NEVER } else { found }
            }
        };
        let ty = self.written(&path, new)?;
        self.store(path.variable, ty, expr)?;
        Ok(if new == Type::NEVER { Type::NEVER } else { Type::UNIT })
    }

    /// The indexes in a place, in the order in which they run.
    pub(super) fn indexes(&self, place: ExprId) -> Vec<ExprId> {
        let steps = self.program.place(place).map_or(Vec::new(), |(_, steps)| steps).into_iter();
        steps
            .filter_map(|step| {
                if let ExprKind::Index(_, index) = self.program[step].kind { Some(index) } else { None }
            })
            .collect()
    }

    /// Checks the indexes. `None` if it is no place, which has been reported.
    pub(in crate::check) fn write_path(&mut self, place: ExprId) -> Option<WritePath> {
        let (variable, nodes) =
            self.program.place(place).filter(|&(variable, _)| self.program[variable].mutable)?;
        let mut path = WritePath { variable, root: place, steps: Vec::new() };
        for node in nodes {
            let (inner, step) = match self.program[node].kind {
                ExprKind::Field(inner, label) => (inner, Step::Field(label)),
                ExprKind::Part(inner, position) => (inner, Step::Part(position)),
                ExprKind::Index(inner, index) => {
                    (inner, Step::Index(index, self.infer(index, Expect::Nothing)))
                }
                _ => return None,
            };
            if path.steps.is_empty() {
                path.root = inner;
            }
            path.steps.push((node, step));
        }
        Some(path)
    }

    /// What the variable's annotation allows at the place.
    pub(in crate::check) fn bound_at(&mut self, path: &WritePath) -> Answer<Type> {
        let bound = self.bound_of(path.variable);
        self.along(bound, &path.steps)
    }

    /// What values of `ty` can hold at the end of the steps; `Any` if that is not known.
    fn along(&mut self, mut ty: Type, steps: &[(ExprId, Step)]) -> Answer<Type> {
        for &(_, step) in steps {
            if ty == Type::ANY || self.has_error(ty) {
                break;
            }
            ty = self.held(ty, step)?;
        }
        Ok(if ty == Type::NEVER { Type::ANY } else { ty })
    }

    fn held(&mut self, ty: Type, step: Step) -> Answer<Type> {
        match step {
            Step::Field(label) => Ok(self.project(ty, label)?.ty),
            Step::Part(position) => self.project_part(ty, position),
            Step::Index(..) => self.held_by_index(ty),
        }
    }

    /// The type of what is at the place now.
    pub(in crate::check) fn read(&mut self, path: &WritePath) -> Answer<Type> {
        Ok(self.read_steps(path, path.steps.len())?.1)
    }

    /// The node that the first `count` steps lead to, and its type.
    fn read_steps(&mut self, path: &WritePath, count: usize) -> Answer<(ExprId, Type)> {
        let (mut inner, mut ty) = (path.root, self.variable_type(path.variable));
        self.record(Fact::Expr(inner, ty));
        for &(node, step) in &path.steps[..count] {
            ty = match step {
                Step::Field(label) => self.field(node, inner, ty, label)?,
                Step::Part(position) => self.part(node, ty, position)?,
                Step::Index(index, key) => self.element((inner, ty), (index, key), true)?,
            };
            self.record(Fact::Expr(node, ty));
            inner = node;
        }
        Ok((inner, ty))
    }

    /// The type that the variable has once a value of `new` is at the place.
    pub(in crate::check) fn written(&mut self, path: &WritePath, new: Type) -> Answer<Type> {
        let Some(&(node, last)) = path.steps.last() else { return Ok(new) };
        let (inner, holder) = self.read_steps(path, path.steps.len() - 1)?;
        let replaced = match last {
            _ if self.has_error(holder) => Type::ERROR,
            Step::Field(_) if self.is_subtype(holder, Type::RECORD)? => Type::ANY,
            Step::Field(_) => {
                let shown = self.show(holder);
                let error = Diagnostic::new(
                    Code::TypeMismatch,
                    self.span(inner),
                    "only a record has fields to write",
                );
                let error = self.with_witness(error.here(format!("this is `{shown}`")), holder, Type::RECORD);
                self.report(error)
            }
            Step::Part(position) => self.part(node, holder, position)?,
            Step::Index(index, key) => self.element((inner, holder), (index, key), true)?,
        };
        let now = self.variable_type(path.variable);
        if self.has_error(replaced) || self.has_error(new) {
            return Ok(Type::ERROR);
        }
        self.with_part(now, &path.steps, new)
    }

    /// Each member of a union is written by itself, so that its parts still go together. A type that stays the
    /// same keeps its name.
    fn with_part(&mut self, ty: Type, steps: &[(ExprId, Step)], new: Type) -> Answer<Type> {
        let [(_, step), rest @ ..] = steps else { return Ok(new) };
        let node = self.unfolded(ty)?;
        if let Node::Union(members) = &node {
            let each =
                members.iter().map(|&member| crate::stack::grow(|| self.with_part(member, steps, new)));
            let each = each.collect::<Answer<Vec<Type>>>()?;
            return if each[..] == members[..] { Ok(ty) } else { self.join_all(&each) };
        }
        if self.is_empty(ty)? {
            return Ok(Type::NEVER);
        }
        let old = self.held(ty, *step)?;
        let new = crate::stack::grow(|| self.with_part(old, rest, new))?;
        match (*step, node) {
            (Step::Field(label), Node::Record { .. }) if new == old && !self.project(ty, label)?.optional => {
                Ok(ty)
            }
            (Step::Field(label), _) => self.types().update_record(ty, &[(label, new)]),
            (Step::Part(_), Node::Tuple(_)) if new == old => Ok(ty),
            (Step::Part(position), _) => self.update_part(ty, position, new),
            (Step::Index(_, key), _) => self.with_element(ty, key, new),
        }
    }
}
