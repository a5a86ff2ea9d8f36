//! `#[derive(ctsc::Data)]`.
