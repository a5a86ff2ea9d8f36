//! The reference reducer.
