//! The first two steps of tallying (Xu §10.1): from "this set is empty" to bounds on variables.
//!
//! The rules are those of emptiness, with lists of alternatives in place of yes and no. A clause with a
//! flexible variable on top becomes a bound on the newest one: `a & Int \ b` is empty when `a & Int <: b`.
//! Saturation then asks that each lower bound lie within its upper bound, until nothing new is learnt.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::types::{
    subtype::{
        arrow::Map,
        diagram::{Branch, Cube, Test},
        product::Row,
    },
    *,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::types) struct Interval {
    pub variable: Variable,
    pub lower: Set,
    pub upper: Set,
}

/// Intervals that must all hold, sorted by variable.
pub(in crate::types) type Bounds = SmallVec<[Interval; 4]>;

/// One of these must hold. None implies another.
pub(in crate::types) type Alternatives = Rc<[Bounds]>;

/// Says whether to go on to the next solution.
type Visitor<'a> = &'a mut dyn FnMut(&mut Constraints, &Bounds) -> Answer<bool>;

pub(in crate::types) struct Constraints<'t> {
    pub types: &'t mut Types,
    pub flexible: FxHashSet<Variable>,
    /// The rigid variables of the binders that were opened on the way.
    pub inner: Vec<Variable>,
    done: FxHashMap<Set, Alternatives>,
    /// The goals in progress, with their depths.
    active: FxHashMap<Set, usize>,
    /// The least depth of a goal in progress that the current one has assumed.
    relied_on: usize,
    is_flexible: FxHashMap<Set, bool>,
    always: Alternatives,
    never: Alternatives,
}

impl<'t> Constraints<'t> {
    pub fn new(types: &'t mut Types, variables: &[Variable]) -> Self {
        Constraints {
            flexible: variables.iter().copied().filter(|&variable| !types.is_operator(variable)).collect(),
            types,
            inner: Vec::new(),
            done: FxHashMap::default(),
            active: FxHashMap::default(),
            relied_on: usize::MAX,
            is_flexible: FxHashMap::default(),
            always: Rc::new([Bounds::new()]),
            never: Rc::new([]),
        }
    }

    fn descend<T>(&mut self, work: impl FnOnce(&mut Self) -> Answer<T>) -> Answer<T> {
        self.types.enter()?;
        let answer = crate::stack::grow(|| work(self));
        self.types.leave();
        answer
    }

    /// Whether a flexible variable occurs in it, at any depth.
    fn is_flexible(&mut self, set: Set) -> Answer<bool> {
        if !self.types.set_has_variables(set) {
            return Ok(false);
        }
        if let Some(&known) = self.is_flexible.get(&set) {
            return Ok(known);
        }
        let Branch { test, no, yes } = self.types.branch(set);
        let here = match test {
            Test::Structure(atom) | Test::Variable(atom) => {
                self.types.free_variables(atom).iter().any(|variable| self.flexible.contains(variable))
            }
            _ => false,
        };
        let found = here || self.descend(|this| Ok(this.is_flexible(no)? || this.is_flexible(yes)?))?;
        self.is_flexible.insert(set, found);
        Ok(found)
    }

    pub fn subtype(&mut self, a: Type, b: Type) -> Answer<Alternatives> {
        if self.types.has_error(a) || self.types.has_error(b) {
            return Ok(self.always.clone());
        }
        if self.types.is_operator(b) {
            return Ok(if self.types.fits_bound(a, b)? { self.always.clone() } else { self.never.clone() });
        }
        let excess = self.types.excess(a, b)?;
        self.empty(excess)
    }

    pub fn all_subtypes(&mut self, pairs: &[(Type, Type)]) -> Answer<Alternatives> {
        let mut all = self.always.clone();
        for &(a, b) in pairs {
            all = self.and_then(all, |this| this.subtype(a, b))?;
        }
        Ok(all)
    }

    /// The ways to make a set, or one piece of a set, empty.
    fn empty(&mut self, set: Set) -> Answer<Alternatives> {
        if self.types.is_empty_set(set)? {
            return Ok(self.always.clone());
        }
        if !self.is_flexible(set)? {
            return Ok(self.never.clone());
        }
        if let Some(done) = self.done.get(&set) {
            return Ok(done.clone());
        }
        if let Some(&depth) = self.active.get(&set) {
            self.relied_on = self.relied_on.min(depth);
            return Ok(self.always.clone());
        }
        let depth = self.active.len();
        self.active.insert(set, depth);
        let outer = std::mem::replace(&mut self.relied_on, usize::MAX);
        let alternatives = self.descend(|this| this.decompose(set))?;
        self.active.remove(&set);
        if self.relied_on >= depth || alternatives.is_empty() {
            self.done.insert(set, alternatives.clone());
            self.relied_on = usize::MAX;
        }
        self.relied_on = self.relied_on.min(outer);
        Ok(alternatives)
    }

    fn decompose(&mut self, set: Set) -> Answer<Alternatives> {
        let Branch { test, no, yes } = self.types.branch(set);
        if let Test::Key(_) = test {
            if self.types.is_plainly_inhabited(set) {
                return Ok(self.never.clone());
            }
            let below = self.empty(no)?;
            return self.and_then(below, |this| this.empty(yes));
        }
        let mut all = self.always.clone();
        for cube in self.types.cubes(set)? {
            all = self.and_then(all, |this| match test {
                Test::Variable(_) => this.empty_clause(&cube),
                _ => this.empty_cube(&cube),
            })?;
        }
        Ok(all)
    }

    fn empty_clause(&mut self, cube: &Cube) -> Answer<Alternatives> {
        if self.types.is_empty_clause(cube)? {
            return Ok(self.always.clone());
        }
        let atoms = cube.positive.iter().chain(&cube.negative);
        if let Some(&variable) = atoms.filter(|atom| self.flexible.contains(atom)).max() {
            let others = self.types.cube_without(cube, variable)?;
            let (lower, upper) =
                if cube.positive.contains(&variable) { (Set::EMPTY, !others) } else { (others, Set::FULL) };
            return Ok(Rc::new([Bounds::from_slice(&[Interval { variable, lower, upper }])]));
        }
        let mut any = self.never.clone();
        for &inside in &cube.positive {
            for &outside in &cube.negative {
                if let Some(equations) = self.types.equations(inside, outside)? {
                    let both_ways: Vec<_> =
                        equations.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]).collect();
                    any = self.or_else(any, |this| this.all_subtypes(&both_ways))?;
                }
            }
        }
        self.or_else(any, |this| this.empty(cube.rest))
    }

    fn empty_cube(&mut self, cube: &Cube) -> Answer<Alternatives> {
        let mut any = self.never.clone();
        let Some(&atom) = cube.positive.first().or(cube.negative.first()) else { return Ok(any) };
        match self.types[atom] {
            Node::Arrow(_) => {
                for &goal in &cube.negative {
                    any = self.or_else(any, |this| this.arrows_imply(&cube.positive, goal))?;
                }
            }
            Node::Nominal(..) => {
                for inclusions in self.types.nominal_inclusions(cube) {
                    any = self.or_else(any, |this| this.all_subtypes(&inclusions))?;
                }
            }
            _ => {
                let products = self.types.products_of(cube)?;
                any = self.covered(products.positive.clone(), &products.negative)?;
                for column in products.positive.iter().filter(|column| !column.absent) {
                    any = self.or_else(any, |this| this.empty(column.set))?;
                }
            }
        }
        Ok(any)
    }

    /// The ways to put a row within the union of others, other than by emptying one of its own columns.
    fn covered(&mut self, row: Row, mut negative: &[Row]) -> Answer<Alternatives> {
        while let [first, rest @ ..] = negative
            && self.types.rows_are_disjoint(&row, first)?
        {
            negative = rest;
        }
        let [first, rest @ ..] = negative else { return Ok(self.never.clone()) };
        let mut all = self.always.clone();
        for index in 0..row.len() {
            all = self.and_then(all, |this| {
                let outside = this.types.column_without(row[index], first[index])?;
                let gone = if outside.absent { this.never.clone() } else { this.empty(outside.set)? };
                if rest.is_empty() {
                    return Ok(gone);
                }
                this.or_else(gone, |this| {
                    let mut piece = row.clone();
                    piece[index] = outside;
                    this.descend(|this| this.covered(piece, rest))
                })
            })?;
        }
        Ok(all)
    }

    fn arrows_imply(&mut self, given: &[Type], goal: Type) -> Answer<Alternatives> {
        let mut goal = self.types.open_goal(given, goal)?;
        self.inner.extend(goal.binders.iter().chain(&goal.values));
        let wanted = self.types.map_of(&goal.opened)?;
        if goal.polymorphic.is_empty() {
            return self.maps_imply(&goal.maps, wanted);
        }
        let at_own_binders =
            if goal.binders.is_empty() { self.never.clone() } else { self.maps_imply(&goal.maps, wanted)? };
        self.or_else(at_own_binders, |this| {
            let flexible = this.types.open_flexibly(&goal.polymorphic, Some(&goal), &goal.values);
            this.flexible.extend(&flexible.variables);
            goal.maps = this.types.plain_maps(given, goal.opened.parameters.len(), &goal.values)?;
            for opened in &flexible.opened {
                goal.maps.push(this.types.map_of(opened)?);
            }
            let within_bounds = this.all_subtypes(&flexible.bounds)?;
            this.and_then(within_bounds, |this| this.maps_imply(&goal.maps, wanted))
        })
    }

    pub fn maps_imply(&mut self, maps: &[Map], goal: Map) -> Answer<Alternatives> {
        let domain = self.types.joint_domain(maps)?;
        let unaccepted = self.types.and(goal.domain, !domain)?;
        let accepted = self.empty(unaccepted)?;
        let forbidden = !self.types.normal(goal.result)?;
        self.and_then(accepted, |this| this.never_gives(maps, goal.domain, forbidden, false))
    }

    /// `chosen` says whether the region lies in the domain of an earlier map; otherwise it is known to be
    /// covered by the ones that are left.
    fn never_gives(
        &mut self,
        maps: &[Map],
        region: Set,
        forbidden: Set,
        chosen: bool,
    ) -> Answer<Alternatives> {
        if self.types.is_empty_set(region)? || self.types.is_empty_set(forbidden)? {
            return Ok(self.always.clone());
        }
        let [map, rest @ ..] = maps else {
            if !chosen {
                return Ok(self.always.clone());
            }
            // The useful way comes first: a result that fits, rather than no argument at all.
            let fits = self.empty(forbidden)?;
            return self.or_else(fits, |this| this.empty(region));
        };
        self.descend(|this| {
            let overlap = this.types.and(region, map.domain)?;
            if this.types.is_empty_set(overlap)? {
                return this.never_gives(rest, region, forbidden, chosen);
            }
            let result = this.types.normal(map.result)?;
            let still_forbidden = this.types.and(forbidden, result)?;
            // The wider region says the same in the end, and keeps flexible variables apart.
            let inside = if this.is_flexible(map.domain)? { region } else { overlap };
            let within = this.never_gives(rest, inside, still_forbidden, true)?;
            let outside = this.types.and(region, !map.domain)?;
            this.and_then(within, |this| this.never_gives(rest, outside, forbidden, chosen))
        })
    }

    pub fn and_then(
        &mut self,
        first: Alternatives,
        second: impl FnOnce(&mut Self) -> Answer<Alternatives>,
    ) -> Answer<Alternatives> {
        if first.is_empty() {
            return Ok(first);
        }
        let second = second(self)?;
        if is_always(&first) || is_always(&second) {
            return Ok(if is_always(&first) { second } else { first });
        }
        let mut all = Vec::new();
        for a in first.iter() {
            for b in second.iter() {
                if let Some(both) = self.merge(a, b)? {
                    self.add(&mut all, both)?;
                }
            }
        }
        Ok(all.into())
    }

    fn or_else(
        &mut self,
        first: Alternatives,
        second: impl FnOnce(&mut Self) -> Answer<Alternatives>,
    ) -> Answer<Alternatives> {
        if is_always(&first) {
            return Ok(first);
        }
        let second = second(self)?;
        if first.is_empty() || second.is_empty() {
            return Ok(if first.is_empty() { second } else { first });
        }
        let mut any = first.to_vec();
        for bounds in second.iter() {
            self.add(&mut any, bounds.clone())?;
        }
        Ok(any.into())
    }

    fn add(&mut self, alternatives: &mut Vec<Bounds>, new: Bounds) -> Answer<()> {
        for old in alternatives.iter() {
            if self.implies(&new, old)? {
                return Ok(());
            }
        }
        for old in std::mem::take(alternatives) {
            if !self.implies(&old, &new)? {
                alternatives.push(old);
            }
        }
        alternatives.push(new);
        Ok(())
    }

    fn implies(&mut self, strong: &Bounds, weak: &Bounds) -> Answer<bool> {
        self.types.spend(1)?;
        for wanted in weak {
            let Some(given) = strong.iter().find(|given| given.variable == wanted.variable) else {
                return Ok(false);
            };
            if !self.types.is_subset(wanted.lower, given.lower)?
                || !self.types.is_subset(given.upper, wanted.upper)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// `None` if the two plainly contradict each other.
    fn merge(&mut self, a: &Bounds, b: &Bounds) -> Answer<Option<Bounds>> {
        self.types.spend(1 + a.len() / 4 + b.len())?;
        let mut both = a.clone();
        for new in b {
            let old = match both.binary_search_by_key(&new.variable, |old| old.variable) {
                Ok(index) => &mut both[index],
                Err(index) => {
                    both.insert(index, *new);
                    continue;
                }
            };
            if !self.types.is_subset(new.lower, old.lower)? {
                old.lower = self.types.or(old.lower, new.lower)?;
            }
            if !self.types.is_subset(old.upper, new.upper)? {
                old.upper = self.types.and(old.upper, new.upper)?;
            }
            let gap = self.types.and(old.lower, !old.upper)?;
            if !self.is_flexible(gap)? && !self.types.is_empty_set(gap)? {
                return Ok(None);
            }
        }
        Ok(Some(both))
    }

    /// Visits each consistent extension of `bounds` for as long as `visit` says so, and says whether it got to
    /// the end. `seen` has the gaps between bounds that are already accounted for.
    pub fn saturate(&mut self, bounds: &Bounds, seen: &mut FxHashSet<Set>, visit: Visitor) -> Answer<bool> {
        // The gap with the fewest ways to close it goes first, so that dead ends show early.
        let mut best: Option<(Set, Alternatives)> = None;
        self.types.spend(bounds.len())?;
        for interval in bounds.iter().rev() {
            let gap = self.types.and(interval.lower, !interval.upper)?;
            if gap == Set::EMPTY || seen.contains(&gap) {
                continue;
            }
            let ways = self.empty(gap)?;
            if !is_always(&ways) && best.as_ref().is_none_or(|(_, fewest)| ways.len() < fewest.len()) {
                best = Some((gap, ways));
            }
        }
        let Some((gap, ways)) = best else { return visit(self, bounds) };
        seen.insert(gap);
        for way in ways.iter() {
            if let Some(extended) = self.merge(bounds, way)?
                && !self.descend(|this| this.saturate(&extended, seen, visit))?
            {
                return Ok(false);
            }
        }
        seen.remove(&gap);
        Ok(true)
    }
}

fn is_always(alternatives: &[Bounds]) -> bool {
    matches!(alternatives, [only] if only.is_empty())
}
