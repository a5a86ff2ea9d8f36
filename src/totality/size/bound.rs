//! Upper bounds on a measure of a value.

use smallvec::SmallVec;

use crate::totality::{flow::ValueId, size::measure::Measure};

/// The most terms in a bound; one with more is given up.
const TERM_LIMIT: usize = 48;

/// `measure(parameter) + offset`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Term {
    pub parameter: ValueId,
    pub measure: Measure,
    pub offset: i32,
}

/// The greatest of a constant and some terms. The default, with neither, is −∞: there is no such value.
///
/// Under an assumption that some parameters are at most `i`, a bound has no terms, and its constant `k`
/// means `i + k`.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Bound {
    pub infinite: bool,
    pub constant: Option<i32>,
    /// Sorted by parameter and measure.
    pub terms: SmallVec<[Term; 2]>,
}

impl Bound {
    pub fn infinite() -> Bound {
        Bound { infinite: true, ..Bound::default() }
    }

    pub fn constant(constant: i32) -> Bound {
        Bound { constant: Some(constant), ..Bound::default() }
    }

    pub fn term(parameter: ValueId, measure: Measure) -> Bound {
        Bound { terms: [Term { parameter, measure, offset: 0 }].into_iter().collect(), ..Bound::default() }
    }

    pub fn plus(mut self, offset: i32) -> Bound {
        for number in self.constant.iter_mut().chain(self.terms.iter_mut().map(|term| &mut term.offset)) {
            match number.checked_add(offset) {
                Some(sum) => *number = sum,
                None => return Bound::infinite(),
            }
        }
        self
    }

    pub fn max(mut self, other: Bound) -> Bound {
        self.constant = self.constant.max(other.constant);
        for term in other.terms {
            match self.position(&term) {
                Ok(index) => self.terms[index].offset = self.terms[index].offset.max(term.offset),
                Err(index) => self.terms.insert(index, term),
            }
        }
        if self.infinite || other.infinite || self.terms.len() > TERM_LIMIT {
            Bound::infinite()
        } else {
            self
        }
    }

    /// The lower of two bounds that have no terms.
    pub fn min(self, other: Bound) -> Bound {
        if (other.infinite, other.constant) < (self.infinite, self.constant) { other } else { self }
    }

    /// Whether one of its numbers is higher in `later`.
    pub fn rises_in(&self, later: &Bound) -> bool {
        self.constant.is_some_and(|constant| later.constant > Some(constant))
            || later
                .terms
                .iter()
                .any(|term| self.position(term).is_ok_and(|index| term.offset > self.terms[index].offset))
    }

    fn position(&self, term: &Term) -> Result<usize, usize> {
        self.terms.binary_search_by_key(&(term.parameter, term.measure), |own| (own.parameter, own.measure))
    }
}
