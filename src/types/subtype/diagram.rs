//! Normal forms: hash-consed decision diagrams in three layers.
//!
//! From the root down, a diagram asks which variables hold a value, then where its *key* lies, then which
//! products or arrows of that key's shape hold it. Every Int, every string and every shape has a key of its
//! own. The first and last layers are ordered binary decision diagrams. The middle one is a search tree
//! whose form depends only on its keys (a treap), so removing one constructor from ten thousand takes a
//! dozen steps. `a & (Int, Int) | 0..=9` is:
//!
//! ```text
//! a? ── yes ── key ── 0..=9: all; pairs: (Int, Int)? ── yes: all, no: none; others: none
//!   └── no ─── key ── 0..=9: all; others: none
//! ```
//!
//! Equal Boolean combinations of atoms are the same [`Set`], which makes the sets that emptiness can meet
//! finitely many.

use la_arena::{Idx, RawIdx};
use smallvec::SmallVec;
use string_interner::Symbol;

use crate::{stack::grow, types::*};

/// A diagram. The low bit complements it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(in crate::types) struct Set(u32);

impl Set {
    pub const EMPTY: Set = Set(0);
    pub const FULL: Set = Set(1);

    pub fn index(self) -> usize {
        self.0 as usize
    }

    fn flip_like(self, other: Set) -> Set {
        Set(self.0 ^ (other.0 & 1))
    }
}

impl std::ops::Not for Set {
    type Output = Set;

    fn not(self) -> Set {
        Set(self.0 ^ 1)
    }
}

/// What the middle layer sorts values by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(in crate::types) struct Key(pub u64);

impl Key {
    const REGION: u64 = 1 << 32;
    pub const FLOAT: Key = Key(1 << 63);
    pub const STRINGS: Key = Key(Key::FLOAT.0 + 1);
    pub const RECORD: Key = Key(Key::STRINGS.0 + Key::REGION);
    const TUPLES: u64 = Key::RECORD.0 + 1;

    pub fn int(value: i64) -> Key {
        Key((value - MIN_INT) as u64)
    }

    pub fn as_int(self) -> i64 {
        self.0 as i64 + MIN_INT
    }

    pub fn string(text: Name) -> Key {
        Key(Key::STRINGS.0 + text.to_usize() as u64)
    }

    pub fn as_string(self) -> Option<Name> {
        Name::try_from_usize((self.0 - Key::STRINGS.0) as usize)
    }

    pub fn shape(shape: Shape) -> Key {
        let (region, index) = match shape {
            Shape::Record => return Key::RECORD,
            Shape::Tuple(arity) => (0, arity as u32),
            Shape::Cell(constructor) => (1, constructor.into_raw().into_u32()),
            Shape::Function(arity) => (2, arity as u32),
            Shape::Nominal(declaration) => (3, declaration.into_raw().into_u32()),
        };
        Key(Key::TUPLES + region * Key::REGION + u64::from(index))
    }

    pub fn as_shape(self) -> Shape {
        let Some(offset) = self.0.checked_sub(Key::TUPLES) else { return Shape::Record };
        let index = offset as u32;
        match offset / Key::REGION {
            0 => Shape::Tuple(index as usize),
            1 => Shape::Cell(Idx::from_raw(RawIdx::from_u32(index))),
            2 => Shape::Function(index as usize),
            _ => Shape::Nominal(Idx::from_raw(RawIdx::from_u32(index))),
        }
    }

    pub fn next(self) -> Key {
        Key(self.0 + 1)
    }

    /// A bijection that scatters keys, to balance the treap.
    fn priority(self) -> u64 {
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::types) enum Test {
    /// The set is empty or full.
    None,
    /// Is the value in this product, record, arrow or nominal type?
    Structure(Type),
    /// Is its key at least this?
    Key(Key),
    /// Is it in this variable or stuck application?
    Variable(Type),
}

impl Test {
    /// Greater ranks lie nearer the root. Newer atoms do, so adding one to a large set is one step.
    fn rank(self) -> (u8, u64) {
        match self {
            Test::None => (0, 0),
            Test::Structure(atom) => (1, atom.0.into()),
            Test::Key(key) => (2, key.priority()),
            Test::Variable(atom) => (3, atom.0.into()),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::types) struct Branch {
    pub test: Test,
    pub no: Set,
    pub yes: Set,
}

#[derive(Clone, Copy)]
struct Entry {
    branch: Branch,
    /// Whether the set, and whether its complement, plainly has a value.
    inhabited: [bool; 2],
    has_variables: bool,
}

#[derive(Clone)]
pub(in crate::types) struct Diagrams {
    entries: Vec<Entry>,
    handles: ByEra<Branch, Set>,
    conjunctions: FxHashMap<(Set, Set), Set>,
}

impl Default for Diagrams {
    fn default() -> Self {
        let branch = Branch { test: Test::None, no: Set::EMPTY, yes: Set::EMPTY };
        let entries = vec![Entry { branch, inhabited: [false, true], has_variables: false }];
        Diagrams { entries, handles: ByEra::default(), conjunctions: FxHashMap::default() }
    }
}

impl Diagrams {
    pub fn memory(&self) -> usize {
        self.entries.capacity() * size_of::<Entry>()
            + self.entries.capacity() * size_of::<(Branch, Set)>()
            + self.conjunctions.capacity() * size_of::<[Set; 3]>()
    }
}

pub(in crate::types) type Atoms = SmallVec<[Type; 4]>;

/// One member of a union: the values of `rest` that are in every positive atom and in no negative one.
#[derive(Clone, Debug)]
pub(in crate::types) struct Cube {
    pub positive: Atoms,
    pub negative: Atoms,
    pub rest: Set,
}

/// Says whether to go on to the next cube.
type Visitor<'a> = &'a mut dyn FnMut(&mut Types, &Cube) -> Answer<bool>;

impl Types {
    /// Empties the table of conjunctions once it is too large for the processor's caches. Few of those that one
    /// declaration needs serve the next.
    pub fn trim_conjunctions(&mut self) {
        const MOST_KEPT: usize = 12_000;
        if self.diagrams.conjunctions.len() > MOST_KEPT {
            self.diagrams.conjunctions.clear();
            self.diagrams.conjunctions.shrink_to(2 * MOST_KEPT);
        }
    }

    pub(in crate::types) fn branch(&self, set: Set) -> Branch {
        let Branch { test, no, yes } = self.diagrams.entries[set.index() >> 1].branch;
        Branch { test, no: no.flip_like(set), yes: yes.flip_like(set) }
    }

    /// Whether it holds all the values of some key, whatever its atoms are.
    pub(in crate::types) fn is_plainly_inhabited(&self, set: Set) -> bool {
        self.diagrams.entries[set.index() >> 1].inhabited[set.index() & 1]
    }

    pub(in crate::types) fn set_has_variables(&self, set: Set) -> bool {
        self.diagrams.entries[set.index() >> 1].has_variables
    }

    pub(in crate::types) fn decide(&mut self, test: Test, no: Set, yes: Set) -> Set {
        if no == yes && !matches!(test, Test::Key(_)) {
            return no;
        }
        // The stored `no` is never complemented, so that each set has one form.
        let branch = Branch { test, no: no.flip_like(no), yes: yes.flip_like(no) };
        let newest = match test {
            Test::Structure(atom) | Test::Variable(atom) => atom.index(),
            Test::None | Test::Key(_) => 0,
        };
        let newest = newest.max(branch.no.max(branch.yes).index() / 2);
        if let Some(&set) = self.diagrams.handles.table(newest).get(&branch) {
            return set.flip_like(no);
        }
        let (transparent, atom_has_variables) = match test {
            Test::Structure(atom) => (false, self.has_variables(atom)),
            // Two stuck applications may be one type, so that a path through them is no value.
            Test::Variable(atom) => (matches!(self[atom], Node::Variable(_)), true),
            _ => (true, false),
        };
        let either =
            |no, yes| transparent && (self.is_plainly_inhabited(no) || self.is_plainly_inhabited(yes));
        let entry = Entry {
            branch,
            inhabited: [either(branch.no, branch.yes), either(!branch.no, !branch.yes)],
            has_variables: atom_has_variables || self.set_has_variables(no) || self.set_has_variables(yes),
        };
        let set = Set((self.diagrams.entries.len() as u32) << 1);
        self.diagrams.entries.push(entry);
        self.diagrams.handles.table(newest).insert(branch, set);
        set.flip_like(no)
    }

    /// `piece` from `start` up to `end`, and nothing elsewhere.
    pub(in crate::types) fn keys(&mut self, start: Key, end: Key, piece: Set) -> Set {
        if piece == Set::EMPTY {
            Set::EMPTY
        } else if start == Key(0) {
            self.decide(Test::Key(end), piece, Set::EMPTY)
        } else if start.priority() > end.priority() {
            let upper = self.decide(Test::Key(end), piece, Set::EMPTY);
            self.decide(Test::Key(start), Set::EMPTY, upper)
        } else {
            let lower = self.decide(Test::Key(start), Set::EMPTY, piece);
            self.decide(Test::Key(end), lower, Set::EMPTY)
        }
    }

    /// `piece` among the values of one shape, and nothing elsewhere.
    pub(in crate::types) fn of_shape(&mut self, shape: Shape, piece: Set) -> Set {
        let key = Key::shape(shape);
        self.keys(key, key.next(), piece)
    }

    pub(in crate::types) fn and(&mut self, a: Set, b: Set) -> Answer<Set> {
        let (a, b) = (a.min(b), a.max(b));
        if a == Set::EMPTY || a == !b {
            return Ok(Set::EMPTY);
        }
        if a == Set::FULL || a == b {
            return Ok(b);
        }
        if let Some(&both) = self.diagrams.conjunctions.get(&(a, b)) {
            return Ok(both);
        }
        let both = self.descend(|types| {
            let test = types.top_test(a, b);
            let ((a_no, a_yes), (b_no, b_yes)) = (types.cofactors(a, test), types.cofactors(b, test));
            let (no, yes) = (types.and(a_no, b_no)?, types.and(a_yes, b_yes)?);
            Ok(match test {
                Test::Key(_) if types.last_piece(no) == types.first_piece(yes) => types.glue(no, yes),
                _ => types.decide(test, no, yes),
            })
        })?;
        self.diagrams.conjunctions.insert((a, b), both);
        Ok(both)
    }

    pub(in crate::types) fn or(&mut self, a: Set, b: Set) -> Answer<Set> {
        Ok(!self.and(!a, !b)?)
    }

    pub(in crate::types) fn or_all(&mut self, sets: &[Set]) -> Answer<Set> {
        match sets {
            [] => Ok(Set::EMPTY),
            [only] => Ok(*only),
            _ => {
                let (front, back) = sets.split_at(sets.len() / 2);
                let (front, back) = (self.or_all(front)?, self.or_all(back)?);
                self.or(front, back)
            }
        }
    }

    fn top_test(&self, a: Set, b: Set) -> Test {
        let (a, b) = (self.branch(a).test, self.branch(b).test);
        if a == b || a.rank() > b.rank() { a } else { b }
    }

    /// The set where a test fails and where it holds. No test in the set ranks higher.
    fn cofactors(&mut self, set: Set, test: Test) -> (Set, Set) {
        let branch = self.branch(set);
        match (branch.test, test) {
            _ if branch.test == test => (branch.no, branch.yes),
            (Test::Key(own), Test::Key(key)) if key < own => {
                let (below, above) = grow(|| self.cofactors(branch.no, test));
                (below, self.decide(branch.test, above, branch.yes))
            }
            (Test::Key(_), Test::Key(_)) => {
                let (below, above) = grow(|| self.cofactors(branch.yes, test));
                (self.decide(branch.test, branch.no, below), above)
            }
            _ => (set, set),
        }
    }

    /// Joins two treaps that end and start with the same piece.
    fn glue(&mut self, below: Set, above: Set) -> Set {
        let (left, right) = (self.branch(below), self.branch(above));
        match (left.test, right.test) {
            (Test::Key(low), Test::Key(high)) if low.priority() > high.priority() => {
                let yes = grow(|| self.glue(left.yes, above));
                self.decide(left.test, left.no, yes)
            }
            (Test::Key(_), Test::Key(_)) => {
                let no = grow(|| self.glue(below, right.no));
                self.decide(right.test, no, right.yes)
            }
            (Test::Key(_), _) => below,
            _ => above,
        }
    }

    fn first_piece(&self, set: Set) -> Set {
        self.piece(set, Key(0))
    }

    /// What it holds of the shapes that it does not mention: all or nothing.
    pub(in crate::types) fn last_piece(&self, set: Set) -> Set {
        self.piece(set, Key(u64::MAX))
    }

    /// What a set with no variable on top holds at one key.
    pub(in crate::types) fn piece(&self, mut set: Set, key: Key) -> Set {
        while let Branch { test: Test::Key(own), no, yes } = self.branch(set) {
            set = if key < own { no } else { yes };
        }
        set
    }

    /// The pieces that are not empty of a set with no variable on top, in order, each from its first key up
    /// to the next piece's. None lies in more than one of: the Ints, Float, the strings, the shapes.
    pub(in crate::types) fn pieces(&mut self, set: Set) -> Answer<Vec<(Key, Key, Set)>> {
        let mut pieces = Vec::new();
        let mut pending = vec![(Key(0), Key(u64::MAX), set)];
        while let Some((start, end, set)) = pending.pop() {
            self.spend(1)?;
            if let Branch { test: Test::Key(key), no, yes } = self.branch(set) {
                pending.extend([(key, end, yes), (start, key, no)]);
            } else if let Some(&key) =
                [Key::FLOAT, Key::STRINGS, Key::RECORD].iter().find(|&&key| start < key && key < end)
            {
                pending.extend([(key, end, set), (start, key, set)]);
            } else if set != Set::EMPTY {
                pieces.push((start, end, set));
            }
        }
        Ok(pieces)
    }

    /// The least superset with no variable on top.
    pub(in crate::types) fn erase(&mut self, set: Set) -> Answer<Set> {
        let Branch { test: Test::Variable(_), no, yes } = self.branch(set) else { return Ok(set) };
        if let Some(&erased) = self.memo.erased.get(&set) {
            return Ok(erased);
        }
        let erased = self.descend(|types| {
            let (no, yes) = (types.erase(no)?, types.erase(yes)?);
            types.or(no, yes)
        })?;
        self.memo.erased.insert(set, erased);
        Ok(erased)
    }

    /// Visits an irredundant cover of the top layer, of variables or of structures, for as long as `visit`
    /// says so, and says whether it got to the end. The method is Minato's and Morreale's.
    pub(in crate::types) fn all_cubes(&mut self, set: Set, visit: Visitor) -> Answer<bool> {
        let variables = matches!(self.branch(set).test, Test::Variable(_));
        let mut path = Cube { positive: Atoms::new(), negative: Atoms::new(), rest: Set::FULL };
        Ok(self.cover(set, set, variables, &mut path, visit)?.is_some())
    }

    pub(in crate::types) fn cubes(&mut self, set: Set) -> Answer<Vec<Cube>> {
        let mut cubes = Vec::new();
        self.all_cubes(set, &mut |_, cube| {
            cubes.push(cube.clone());
            Ok(true)
        })?;
        Ok(cubes)
    }

    /// Covers `lower` within `upper`, and gives what was covered.
    fn cover(
        &mut self,
        lower: Set,
        upper: Set,
        variables: bool,
        path: &mut Cube,
        visit: Visitor,
    ) -> Answer<Option<Set>> {
        if lower == Set::EMPTY {
            return Ok(Some(Set::EMPTY));
        }
        let test = self.top_test(lower, upper);
        let atom = match test {
            Test::Variable(atom) if upper != Set::FULL => atom,
            Test::Structure(atom) if upper != Set::FULL && !variables => atom,
            _ => {
                path.rest = if upper == Set::FULL { upper } else { lower };
                self.spend(1 + (path.positive.len() + path.negative.len()) / 8)?;
                return Ok(visit(self, path)?.then_some(path.rest));
            }
        };
        self.descend(|types| {
            let ((lower_no, lower_yes), (upper_no, upper_yes)) =
                (types.cofactors(lower, test), types.cofactors(upper, test));
            let only_yes = types.and(lower_yes, !upper_no)?;
            path.positive.push(atom);
            let Some(yes) = types.cover(only_yes, upper_yes, variables, path, visit)? else {
                return Ok(None);
            };
            path.positive.pop();
            let only_no = types.and(lower_no, !upper_yes)?;
            path.negative.push(atom);
            let Some(no) = types.cover(only_no, upper_no, variables, path, visit)? else { return Ok(None) };
            path.negative.pop();
            let (left_no, left_yes) = (types.and(lower_no, !no)?, types.and(lower_yes, !yes)?);
            let left = types.or(left_no, left_yes)?;
            if left == Set::EMPTY {
                return Ok(Some(types.decide(test, no, yes)));
            }
            let room = types.and(upper_no, upper_yes)?;
            let Some(both) = types.cover(left, room, variables, path, visit)? else { return Ok(None) };
            let (no, yes) = (types.or(no, both)?, types.or(yes, both)?);
            Ok(Some(types.decide(test, no, yes)))
        })
    }

    /// A cube of the variable layer as a set, without one of its atoms.
    pub(in crate::types) fn cube_without(&mut self, cube: &Cube, left_out: Type) -> Answer<Set> {
        let mut set = cube.rest;
        for (atoms, inside) in [(&cube.positive, Set::FULL), (&cube.negative, Set::EMPTY)] {
            for &atom in atoms.iter().rev().filter(|&&atom| atom != left_out) {
                let literal = self.decide(Test::Variable(atom), !inside, inside);
                set = self.and(set, literal)?;
            }
        }
        Ok(set)
    }
}
