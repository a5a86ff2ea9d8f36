//! Solves inclusions between types that have unknowns, by keeping each unknown's bounds consistent.

pub mod choice;
pub mod graph;
mod include;
mod members;
mod update;
mod weigh;
