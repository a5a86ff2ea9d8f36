//! The set algebra of types (Xu, ch. 5 and 10).
//!
//! A [`Type`] is a hash-consed [`Node`] that keeps the shape and the names it was written with. Building
//! one never fails and unfolds nothing. Questions go through its normal form, a decision diagram that is
//! computed on demand one level at a time, and spend from a budget: they return [`Limit`] when it runs out.
//!
//! "Empty" means empty under every substitution of types, operators and values. "Not empty" means only
//! "not shown empty", and is exact for types with no binder and no stuck application inside.
//!
//! | Folder | Its part |
//! |---|---|
//! | `representation` | nodes, binders, definitions and variance |
//! | `subtype` | normal forms and emptiness |
//! | `tally` | solving for type variables |
//! | `dependent` | the terms in types |
//! | `view` | taking a type apart |
//! | `show` | printing types and counter-examples |

mod budget;
mod dependent;
mod representation;
mod show;
mod subtype;
mod table;
mod tally;
#[cfg(test)]
mod tests;
mod view;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::{
    budget::Budget,
    dependent::evaluate::Terms,
    representation::{binder::VariableInfo, definition::Definition, position::Positions},
    subtype::{
        diagram::{Diagrams, Set},
        empty::Emptiness,
    },
    table::{ByEra, ByIndex},
};
pub use self::{
    budget::{Answer, Limit},
    dependent::{assume::Assumption, evaluate::Outcome},
    representation::{binder::Opened, definition::Nature, graph::Mentions, node::*, position::Variance},
    tally::application::{Application, Instance},
    view::{Clause, Extent, Outline, Shape, record::RecordCase},
};
pub use crate::language::{MAX_INT, MIN_INT};
use crate::{source::Name, term::TypeDeclarationId};

/// Owns every type of one program, and remembers what has been decided about them.
#[derive(Clone)]
pub struct Types {
    nodes: Nodes,
    variables: Vec<VariableInfo>,
    /// What the variables of each binder were called. Kept apart, so that renaming gives the same handle.
    binder_names: FxHashMap<Type, Arc<[Option<Name>]>>,
    definitions: FxHashMap<TypeDeclarationId, Definition>,
    /// The number of fields or arguments of each shape that has been mentioned.
    arities: FxHashMap<Shape, usize>,
    diagrams: Diagrams,
    emptiness: Emptiness,
    positions: Positions,
    terms: Terms,
    budget: Budget,
    memo: Memo,
}

/// Results that depend on their key alone.
#[derive(Clone, Default)]
struct Memo {
    free_variables: FxHashMap<Type, Arc<[Variable]>>,
    unfolded: ByIndex<Type>,
    normal: ByIndex<Set>,
    /// The most readable type met so far for each normal form.
    written: ByIndex<Type>,
    erased: FxHashMap<Set, Set>,
    outlines: FxHashMap<Set, Arc<Outline>>,
    products: FxHashMap<Set, Arc<[Vec<Type>]>>,
    records: FxHashMap<Set, Arc<[RecordCase]>>,
    holds_function: FxHashMap<Type, bool>,
    widened: FxHashMap<Type, Type>,
}

impl Default for Types {
    fn default() -> Self {
        let mut types = Types {
            nodes: Nodes::default(),
            variables: Vec::new(),
            binder_names: FxHashMap::default(),
            definitions: FxHashMap::default(),
            arities: FxHashMap::default(),
            diagrams: Diagrams::default(),
            emptiness: Emptiness::default(),
            positions: Positions::default(),
            terms: Terms::default(),
            budget: Budget::default(),
            memo: Memo::default(),
        };
        types.intern_constants();
        types.define_bool_and_list();
        types
    }
}

impl Types {
    /// Roughly the bytes that the store holds.
    pub fn memory(&self) -> usize {
        const PER_NODE: usize = 256;
        const PER_VARIABLE: usize = 32;
        self.nodes.len() * PER_NODE + self.variables.len() * PER_VARIABLE + self.diagrams.memory()
    }
}
