//! Arguments that are made of parts of a parameter. This settles most recursion, with no inference of sizes.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use crate::totality::{
    Prover,
    flow::{CallId, Edge, Kind, ValueId},
    size::{
        Question,
        bound::{Bound, Term},
        measure::DEPTH,
    },
    termination::{Change, Node, Recursion},
};

/// The most cells and parts of one argument that are counted.
const COUNT_LIMIT: usize = 256;

impl Prover<'_> {
    /// Arguments that are parameters or parts of them, also where a function such as `list.map` hands them on.
    pub(in crate::totality) fn part_changes(&mut self, recursion: &Recursion) -> Vec<Change> {
        self.changes_by(recursion, |parameter| Node::Size(parameter, DEPTH), Self::depth_within)
    }

    /// Arguments that are put together from fewer cells than the patterns took apart, as when
    /// `[[x, ..xs], ..rest]` becomes `[xs, ..rest]`. That need not lower any depth.
    pub(in crate::totality) fn count_changes(&mut self, recursion: &Recursion) -> Vec<Change> {
        self.changes_by(recursion, Node::Count, Self::count_within)
    }

    /// `within` gives the parameter that bounds an argument, and the offset.
    fn changes_by(
        &mut self,
        recursion: &Recursion,
        node: impl Fn(ValueId) -> Node,
        within: impl Fn(&mut Self, ValueId) -> Option<(ValueId, i32)>,
    ) -> Vec<Change> {
        let mut changes = Vec::new();
        for &call in &recursion.calls {
            for scope in self.scopes(recursion, self.flow[call].callee) {
                for index in 0..self.flow[scope].parameters.len() {
                    let parameter = self.flow[scope].parameters[index];
                    let argument = self.flow.argument(call, parameter).unwrap_or(parameter);
                    if let Some((root, weight)) = within(self, argument) {
                        changes.push(Change {
                            call,
                            from: node(root),
                            to: node(parameter),
                            weight,
                            bounded: true,
                        });
                    }
                }
            }
        }
        changes
    }

    fn depth_within(&mut self, mut value: ValueId) -> Option<(ValueId, i32)> {
        let mut offset = 0_i32;
        loop {
            let step;
            (value, step) = match self.flow[value].kind {
                Kind::Parameter(_) => return Some((value, offset)),
                Kind::Part(whole, _) | Kind::Element { whole, .. } => (whole, -1),
                Kind::Fed { call, argument, index } => self.fed_from(call, argument, index)?,
                _ => return None,
            };
            offset = offset.checked_add(step)?;
        }
    }

    /// The one argument of a call whose depth bounds what a closure beside it is fed, and the offset.
    fn fed_from(&mut self, call: CallId, argument: usize, index: usize) -> Option<(ValueId, i32)> {
        let function = self.flow[self.flow[call].callee].parameters[argument];
        let Bound { infinite: false, constant: None, terms } =
            self.solve(Question::Feeds(function, index, DEPTH))
        else {
            return None;
        };
        self.spend(1).then_some(())?;
        let [Term { parameter, measure, offset }] = terms[..] else { return None };
        Some((self.flow.argument(call, parameter)?, self.excess(DEPTH, measure).plus(offset).constant?))
    }

    fn count_within(&mut self, argument: ValueId) -> Option<(ValueId, i32)> {
        let (mut pending, mut built, mut root, mut paths) = (vec![argument], 0, None, Vec::new());
        while let Some(value) = pending.pop() {
            match (&self.flow[value].kind, self.flow[value].root) {
                _ if built + paths.len() >= COUNT_LIMIT => return None,
                (_, Some(own)) if *root.get_or_insert(own) == own => paths.push(self.flow.path(value)),
                (Kind::Build(parts, _), _) => {
                    built += 1;
                    pending.extend(parts.iter().filter(|part| part.0 != Edge::Result).map(|part| part.1));
                }
                (Kind::Int(..) | Kind::Leaf(_) | Kind::Operation(..) | Kind::CodataCell(..), _) => built += 1,
                _ => return None,
            }
        }
        paths.sort_unstable();
        if paths.windows(2).any(|pair| pair[1].starts_with(&pair[0])) {
            return None;
        }
        // Each cell on the way to a part is gone, and so is at least a leaf for each field that is left out.
        let mut opened = BTreeMap::<&[Edge], SmallVec<[Edge; 2]>>::new();
        for path in &paths {
            if !self.spend(path.len() * path.len() / 16) {
                return None;
            }
            for (depth, edge) in path.iter().enumerate() {
                let followed = opened.entry(&path[..depth]).or_default();
                followed.extend((!followed.contains(edge)).then_some(*edge));
            }
        }
        let gone = opened.values().map(|followed| {
            let fields = match followed[0] {
                Edge::Field(constructor, _) => self.program[constructor].arity,
                Edge::Component { arity, .. } => arity as usize,
                _ => 0,
            };
            1 + fields.saturating_sub(followed.len())
        });
        Some((root?, built as i32 - i32::try_from(gone.sum::<usize>()).ok()?))
    }
}
