//! Walks a value along a schema, without recursion, to find the first part that does not fit.
//!
//! Of the alternatives of a union, the one that is blamed is the one in which most of the value fitted.

use std::{cmp::Ordering, collections::HashMap};

use super::{
    Head, Node, NodeId, Row, Schema,
    fault::{Fault, Paths, Step},
};
use crate::builtin::{
    Kind, Known, Library, bigint,
    json::big_number,
    values::{Outcome, Values},
};

/// A literal that fits, such as a `kind`, counts for more than any number of other parts.
const TAG_PROGRESS: u64 = 1 << 32;

/// Why `value`, which a test has refused, does not fit.
pub fn mismatch<M: Library>(machine: &mut M, value: &M::Value, schema: usize) -> Outcome<M> {
    let schema = &machine.schema(schema);
    let reason = match first_fault(machine, schema, 0, value)? {
        Some(reason) => reason,
        None => Paths::default().describe(machine, schema, &Fault::new(Some(0), Some(value)))?,
    };
    machine.string(&reason)
}

pub fn first_fault<M: Library>(
    machine: &mut M,
    schema: &Schema,
    node: NodeId,
    value: &M::Value,
) -> Outcome<M, Option<String>> {
    Ok(Walk::new(machine, schema, false).run(value, node)?.err())
}

/// `Ok` of the document `value` with its whole numbers as Floats where only those fit, or `Err` of a fault.
pub fn conform<M: Library>(machine: &mut M, value: &M::Value, schema: usize) -> Outcome<M> {
    let schema = machine.schema(schema);
    let converted = Walk::new(machine, &schema, true).run(value, 0)?;
    machine.result(converted.map(|changed| changed.unwrap_or_else(|| value.clone())))
}

/// How much it says for an alternative that a part fits this node.
fn progress_at(node: &Node) -> u64 {
    let is_any = node.other_heads && node.other_strings && node.floats;
    if node.is_tag() { TAG_PROGRESS } else { u64::from(!is_any) }
}

#[derive(Clone)]
struct Verdict<'v, V> {
    /// How much of the value fitted.
    progress: u64,
    /// The value with its numbers converted, if it has any such.
    outcome: Result<Option<V>, Fault<'v, V>>,
}

/// A value whose parts are being tried against one row after another.
struct Goal<'v, V> {
    value: &'v V,
    node: NodeId,
    /// The row in hand is first.
    rows: &'v [Row],
    has_alternatives: bool,
    form: Form<'v, V>,
    /// The position of the next part.
    part: usize,
    /// Where this row's converted parts start in [`Walk::changes`].
    first_change: usize,
    progress: u64,
    fault: Option<Fault<'v, V>>,
    /// The best that the rows before it came to.
    best: Option<Box<Verdict<'v, V>>>,
}

enum Form<'v, V> {
    /// With the position of the next column.
    Record(usize),
    /// A tuple or a cell.
    Product,
    /// One cell of a list.
    Cons,
    /// A list whose elements all have one type, with what is left of it. It takes one goal, however long.
    Run(&'v V),
}

struct Walk<'m, 'v, M: Library> {
    machine: &'m mut M,
    schema: &'v Schema,
    converts: bool,
    goals: Vec<Goal<'v, M::Value>>,
    /// How many of the goals have alternatives.
    choices: usize,
    changes: Vec<(usize, M::Value)>,
    paths: Paths<'v, M::Value>,
    /// Without this, unions inside unions would take exponential time.
    settled: HashMap<(*const M::Value, NodeId), Verdict<'v, M::Value>>,
}

impl<'m, 'v, M: Library> Walk<'m, 'v, M> {
    fn new(machine: &'m mut M, schema: &'v Schema, converts: bool) -> Self {
        let (goals, changes, settled) = Default::default();
        Walk { machine, schema, converts, goals, choices: 0, changes, paths: Paths::default(), settled }
    }

    fn run(mut self, value: &'v M::Value, node: NodeId) -> Outcome<M, Result<Option<M::Value>, String>> {
        let mut verdict = self.begin(value, node)?;
        while !self.goals.is_empty() {
            if let Some(verdict) = verdict {
                self.accept(verdict)?;
            }
            verdict = self.advance()?;
        }
        match verdict.expect("the last goal gives its verdict").outcome {
            Ok(changed) => Ok(Ok(changed)),
            Err(fault) => self.paths.describe(self.machine, self.schema, &fault).map(Err),
        }
    }

    /// Gives the verdict if the top of the value settles it, and otherwise adds a goal.
    fn begin(&mut self, value: &'v M::Value, id: NodeId) -> Outcome<M, Option<Verdict<'v, M::Value>>> {
        self.machine.work(1)?;
        let node = &self.schema.nodes[id];
        let settled = |fits: bool| {
            Ok(Some(match fits {
                true => Verdict { progress: progress_at(node), outcome: Ok(None) },
                false => Verdict { progress: 0, outcome: Err(Fault::new(Some(id), Some(value))) },
            }))
        };
        if let Some(float) = self.as_float(value, node)? {
            return Ok(Some(Verdict { progress: 1, outcome: Ok(Some(float)) }));
        }
        let (kind, parts) = (self.machine.kind(value), || M::fields(value));
        let head = match (kind, self.machine.constructor(value)) {
            (Kind::Int, _) => return settled(node.holds_int(M::as_int(value))),
            (Kind::Float, _) => return settled(node.floats),
            (Kind::String, _) => return settled(node.holds_string(M::as_str(value))),
            (Kind::Packed(sort), _) => return settled(node.other_heads || node.packed.contains(&sort)),
            (Kind::Record, _) => Head::Record,
            (Kind::Tuple, _) => Head::Tuple(parts().len()),
            (_, Some(constructor)) => Head::Cell(constructor),
            _ => return settled(node.other_heads),
        };
        let rows = match node.rows(head) {
            None => return settled(true),
            Some([]) => return settled(false),
            Some(rows) => rows,
        };
        if rows.len() > 1
            && let Some(known) = self.settled.get(&(parts().as_ptr(), id))
        {
            return Ok(Some(known.clone()));
        }
        let form = match (kind, rows) {
            (Kind::Record, _) => Form::Record(0),
            (Kind::Known(Known::Cons), [row]) if row.columns[1].node == id => Form::Run(value),
            (Kind::Known(Known::Cons), _) => Form::Cons,
            _ => Form::Product,
        };
        let (has_alternatives, first_change) = (rows.len() > 1, self.changes.len());
        self.choices += usize::from(has_alternatives);
        let goal = Goal {
            value,
            node: id,
            rows,
            has_alternatives,
            form,
            part: 0,
            first_change,
            progress: 0,
            fault: None,
            best: None,
        };
        self.machine.push(&mut self.goals, goal).map(|()| None)
    }

    /// A whole number as a Float, where no whole number would fit.
    fn as_float(&mut self, value: &M::Value, node: &Node) -> Outcome<M, Option<M::Value>> {
        if !(self.converts && node.floats && node.ints.is_empty()) {
            return Ok(None);
        }
        let number = match big_number(self.machine, value) {
            None if self.machine.kind(value) == Kind::Int => M::as_int(value) as f64,
            Some(big) if node.rows(Head::Record).is_some_and(<[Row]>::is_empty) => {
                bigint::to_decimal(self.machine, big)?.parse().unwrap_or(f64::INFINITY)
            }
            _ => return Ok(None),
        };
        number.is_finite().then(|| self.machine.float(number)).transpose()
    }

    fn goal(&mut self) -> &mut Goal<'v, M::Value> {
        self.goals.last_mut().expect("a part belongs to a goal")
    }

    /// Begins the next part of the innermost goal, or ends its row.
    fn advance(&mut self) -> Outcome<M, Option<Verdict<'v, M::Value>>> {
        let goal = self.goals.last_mut().expect("there is a goal");
        let (row, parts) = (&goal.rows[0], M::fields(goal.value));
        let next = match &mut goal.form {
            // A record's other fields still show how well the alternative suits it.
            Form::Record(_) if goal.fault.is_some() && self.choices == 0 => None,
            Form::Record(_) => return self.advance_in_record(),
            _ if goal.fault.is_some() => None,
            Form::Product | Form::Cons => {
                parts.get(goal.part).zip(row.columns.get(goal.part).map(|it| it.node))
            }
            Form::Run(rest) if self.machine.kind(rest) == Kind::Known(Known::Cons) => {
                let cell = M::fields(*rest);
                *rest = &cell[1];
                Some((&cell[0], row.columns[0].node))
            }
            &mut Form::Run(end) => {
                let (node, length) = (goal.node, goal.part);
                if self.machine.kind(end) != Kind::Known(Known::Nil)
                    || self.schema.nodes[node].rows(Head::Cell(Known::Nil as u32)).is_some()
                {
                    self.blame(Step::Skip(length), Fault::new(Some(node), Some(end)))?;
                }
                None
            }
        };
        match next {
            Some((part, node)) => self.begin(part, node),
            None => self.end_row(),
        }
    }

    fn advance_in_record(&mut self) -> Outcome<M, Option<Verdict<'v, M::Value>>> {
        loop {
            self.machine.work(1)?;
            let goal = self.goals.last_mut().expect("there is a goal");
            let Form::Record(position) = &mut goal.form else { unreachable!("the goal is a record") };
            let (record, row) = (goal.value, &goal.rows[0]);
            let (column, field) = (row.columns.get(*position), M::fields(record).get(goal.part));
            let order = match (column, field) {
                (None, None) => return self.end_row(),
                (Some(column), Some(_)) => column.label.as_str().cmp(self.machine.label(record, goal.part)),
                (Some(_), None) => Ordering::Less,
                (None, Some(_)) => Ordering::Greater,
            };
            *position += usize::from(order.is_le());
            match (column.filter(|_| order.is_le()), field.filter(|_| order.is_ge()), row.others) {
                (Some(column), Some(field), _) => return self.begin(field, column.node),
                (Some(column), None, _) if !column.is_optional => {
                    self.blame(Step::Label(&column.label), Fault::new(Some(column.node), None))?
                }
                (None, Some(field), Some(others)) => return self.begin(field, others),
                (None, Some(field), None) => {
                    return Ok(Some(Verdict { progress: 0, outcome: Err(Fault::new(None, Some(field))) }));
                }
                _ => {}
            }
        }
    }

    /// Takes in the verdict on the innermost goal's part.
    fn accept(&mut self, verdict: Verdict<'v, M::Value>) -> Outcome<M, ()> {
        let goal = self.goal();
        let part = goal.part;
        goal.part += 1;
        goal.progress = goal.progress.saturating_add(verdict.progress);
        let step = match goal.form {
            Form::Record(_) => Step::Field(goal.value, part),
            Form::Product => Step::Part(part),
            Form::Cons if part == 1 => Step::Skip(1),
            Form::Cons | Form::Run(_) => Step::Element(part),
        };
        match verdict.outcome {
            Ok(None) => Ok(()),
            Ok(Some(changed)) => self.machine.push(&mut self.changes, (part, changed)),
            Err(fault) => self.blame(step, fault),
        }
    }

    /// Keeps a row's first fault, unless a later one shows that the row is not the alternative that was meant.
    fn blame(&mut self, step: Step<'v, M::Value>, mut fault: Fault<'v, M::Value>) -> Outcome<M, ()> {
        let is_tag = |&node: &NodeId| self.schema.nodes[node].is_tag();
        fault.is_at_tag = fault.path.is_none() && fault.expected.first().is_some_and(is_tag);
        let goal = self.goals.last_mut().expect("a fault belongs to a goal");
        if goal
            .fault
            .as_ref()
            .is_none_or(|first| goal.has_alternatives && fault.is_at_tag && !first.is_at_tag)
        {
            fault.path = Some(self.paths.prepend(self.machine, step, fault.path)?);
            goal.fault = Some(fault);
        }
        Ok(())
    }

    /// Goes on to the goal's next row, or ends the goal with its verdict.
    fn end_row(&mut self) -> Outcome<M, Option<Verdict<'v, M::Value>>> {
        let mut goal = self.goals.pop().expect("there is a goal");
        let outcome = match goal.fault.take() {
            Some(fault) => Err(fault),
            None if self.changes.len() == goal.first_change => Ok(None),
            None => Ok(Some(self.rebuild(&goal)?)),
        };
        self.changes.truncate(goal.first_change);
        let own = Verdict { progress: goal.progress, outcome };
        let verdict = match goal.best.take() {
            Some(earlier) => self.better(*earlier, own),
            None => own,
        };
        if goal.rows.len() > 1 && !matches!(verdict.outcome, Ok(None)) {
            if let Form::Record(position) = &mut goal.form {
                *position = 0;
            }
            self.goals.push(Goal {
                rows: &goal.rows[1..],
                part: 0,
                progress: 0,
                best: Some(verdict.into()),
                ..goal
            });
            return Ok(None);
        }
        self.choices -= usize::from(goal.has_alternatives);
        if goal.has_alternatives && self.choices > 0 {
            self.machine.check_room(self.settled.len() * 2 * size_of_val(&verdict))?;
            self.settled.insert((M::fields(goal.value).as_ptr(), goal.node), verdict.clone());
        }
        Ok(Some(verdict))
    }

    fn better(&self, earlier: Verdict<'v, M::Value>, later: Verdict<'v, M::Value>) -> Verdict<'v, M::Value> {
        match (&earlier.outcome, &later.outcome) {
            (_, Ok(None)) | (Err(_), Ok(_)) => later,
            (Ok(_), _) => earlier,
            (Err(first), Err(second))
                if (earlier.progress == later.progress || first.is_at_tag && second.is_at_tag)
                    && self.paths.are_same(first.path, second.path) =>
            {
                Verdict { progress: earlier.progress.max(later.progress), outcome: Err(first.or(second)) }
            }
            _ if later.progress > earlier.progress => later,
            _ => earlier,
        }
    }

    /// The goal's value with its converted parts. In a document it is a record or a list.
    fn rebuild(&mut self, goal: &Goal<'v, M::Value>) -> Outcome<M> {
        let mut parts = Vec::new();
        self.machine.reserve(&mut parts, goal.part)?;
        match goal.form {
            Form::Run(_) => parts.extend(M::elements(goal.value).cloned()),
            _ => parts.extend_from_slice(M::fields(goal.value)),
        }
        for (position, changed) in self.changes.drain(goal.first_change..) {
            parts[position] = changed;
        }
        match goal.form {
            Form::Record(_) => self.machine.record_like(goal.value, &parts),
            Form::Run(_) => self.machine.list_of(&parts),
            Form::Cons => self.machine.cell(Known::Cons, &parts),
            Form::Product => Ok(goal.value.clone()),
        }
    }
}
