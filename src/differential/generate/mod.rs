//! Makes a well-typed program from a seed, by asking for an expression of a type and choosing a rule that
//! gives one (Pałka and others, "Testing an Optimising Compiler by Generating Random Lambda Terms").
//!
//! Each declaration is one line. `main` chooses its inputs by how many arguments it gets, so one compilation
//! serves several runs and the optimiser cannot fold the inputs away.

mod catalogue;
mod choose;
mod declare;
mod expr;
mod form;
mod notation;
mod pattern;
mod place;
mod statement;
mod types;
mod value;

use fastrand::Rng;

pub use self::value::edge_int;
use self::{
    catalogue::{CATALOGUE, Feature, Form},
    types::{Definitions, INT, Type},
};

/// `main` behaves in its own way for each number of arguments below this.
pub const INPUTS: usize = 4;

pub struct Generated {
    pub text: String,
    /// How many expressions were asked for.
    pub holes: usize,
}

type Binding = (String, Type);

struct Generator {
    random: Rng,
    features: Vec<&'static Feature>,
    definitions: Definitions,
    /// The types that this program prefers, so that what one part makes another can use.
    palette: Vec<Type>,
    /// The percentage of numbers that are at an edge.
    edginess: u32,
    /// Whether records may have fields that their type does not mention.
    has_wide_records: bool,
    declarations: Vec<String>,
    /// Calls of the functions declared so far.
    calls: Vec<Form>,
    globals: Vec<Binding>,
    /// One name may be here with several types, and has them all.
    locals: Vec<Binding>,
    /// The types of variables that change. Each is made of earlier ones, so that one value can be in many places.
    tower: Vec<Type>,
    /// The functions with `&` parameters.
    procedures: Vec<statement::Procedure>,
    /// Whether only literals are wanted.
    is_literal: bool,
    names: usize,
    holes: usize,
    slip: Option<usize>,
}

/// With a `slip`, the hole of that number gets a value of nearly the right type, so the program is likely wrong.
pub fn generate(seed: u64, slip: Option<usize>) -> Generated {
    let mut random = Rng::with_seed(seed);
    let features =
        CATALOGUE.features.iter().filter(|feature| random.u32(..100) < feature.percentage).collect();
    let mut generator = Generator {
        features,
        definitions: CATALOGUE.definitions.clone(),
        palette: vec![INT],
        edginess: [0, 3, 10, 50][random.usize(..4)],
        has_wide_records: random.bool(),
        declarations: Vec::new(),
        calls: Vec::new(),
        globals: Vec::new(),
        locals: Vec::new(),
        tower: Vec::new(),
        procedures: Vec::new(),
        is_literal: false,
        names: 0,
        holes: 0,
        slip,
        random,
    };
    generator.program();
    Generated {
        text: CATALOGUE.complete(&(generator.declarations.join("\n") + "\n")),
        holes: generator.holes,
    }
}

impl Generator {
    fn chance(&mut self, percentage: u32) -> bool {
        self.random.u32(..100) < percentage
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    fn has(&self, feature: &str) -> bool {
        self.features.iter().any(|own| own.name == feature)
    }

    /// No such name is a prefix of another.
    fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{:03}", self.names)
    }

    fn fresh_bindings(&mut self, types: &[Type]) -> Vec<Binding> {
        types.iter().map(|ty| (self.fresh("p"), ty.clone())).collect()
    }

    fn within<T>(&mut self, bindings: &[Binding], work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.locals.len();
        self.locals.extend_from_slice(bindings);
        let result = work(self);
        self.locals.truncate(outer);
        result
    }

    /// A size for one of `count` parts of an expression of that size.
    fn share(&mut self, size: usize, count: usize) -> usize {
        let mean = size.saturating_sub(1).div_ceil(count.max(1));
        self.random.usize(mean.div_ceil(2)..=mean + mean / 2).min(size.saturating_sub(1))
    }
}

fn parameter_list(parameters: &[Binding]) -> String {
    types::joined(parameters.iter().map(|(name, ty)| format!("{name}: {ty}")), ", ")
}
