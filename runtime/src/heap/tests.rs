//! The collector against a model of the heap.
