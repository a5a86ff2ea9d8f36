mod generator;
mod messages;
mod wild;

use self::{generator::Generator, wild::Wild};
use super::{Checked, Totality};
use crate::{
    check::{
        self,
        resolve::{Request, SourceFile, resolve},
    },
    diagnostic::{Code, Diagnostic},
    driver::AnyFile,
    reduce::{Limits, Reducer, Stop},
    term::{Global, ModuleId, Program},
};

const HELPERS: &str = include_str!("helpers.cts");

struct Analysed {
    program: Program,
    checked: check::Checked,
    root: ModuleId,
    errors: Vec<Diagnostic>,
}

fn analyse(text: &str) -> Analysed {
    let resolved = resolve(Request::new(SourceFile::unsaved("test.cts", text), &AnyFile));
    let program = resolved.program;
    let mut checked = check::check(&program, check::Options { total: false });
    let diagnostics = resolved.diagnostics.into_iter().chain(checked.diagnostics.drain(..));
    let errors = diagnostics.filter(|diagnostic| !diagnostic.is_warning()).collect();
    Analysed { program, checked, root: resolved.root, errors }
}

impl Analysed {
    fn rendered_errors(&self) -> String {
        self.errors
            .iter()
            .map(|error| error.render(&self.program.sources, false))
            .collect::<Vec<_>>()
            .join("\n")
    }

    fn codes(&self) -> Vec<Code> {
        self.errors.iter().map(|error| error.code).collect()
    }

    fn global(&self, name: &str) -> Global {
        self.program[self.root].values[&self.program.names.find(name).expect("it is declared")]
    }

    fn ask<T>(&mut self, question: impl FnOnce(&mut Totality, Checked) -> T) -> T {
        let check::Checked { typing, types, totality, .. } = &mut self.checked;
        question(totality, Checked { program: &self.program, typing, types })
    }

    /// Whether a function ends, with a value or a run-time error, before a limit does it.
    fn stops(&mut self, name: &str) -> bool {
        let Global::Function(main) = self.global(name) else { panic!("`{name}` is no function") };
        let limits = Limits {
            fuel: Some(3_000_000),
            memory: Some(64 << 20),
            stack: Some(4 << 20),
            ..Limits::default()
        };
        let mut output = std::io::sink();
        let mut reducer =
            Reducer::new(&self.program, &self.checked.typing, &mut self.checked.types, limits, &mut output);
        match reducer.call(main, Vec::new()).map_err(|stop| *stop) {
            Ok(_) | Err(Stop::Error { code: Code::Panic | Code::Overflow, .. }) => true,
            Err(Stop::Error { code: Code::Fuel | Code::Memory | Code::Stack, .. }) => false,
            Err(other) => panic!("{other:?}"),
        }
    }
}

/// `CTSC_SEEDS` is how many to try, or a range such as `500..600`.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    let Ok(text) = std::env::var("CTSC_SEEDS") else { return 0..usual };
    let (start, end) = text.split_once("..").unwrap_or(("0", &text));
    start.parse().expect("a seed")..end.parse().expect("a seed")
}

/// Each seed gives one correct program and four near misses.
#[test]
fn generated_programs_that_are_accepted_stop() {
    let (mut accepted, mut refused) = (0, 0);
    for seed in seeds(30) {
        let mut generator = Generator::new(seed, Vec::new());
        let text = generator.program();
        let mut correct = analyse(&format!("{HELPERS}{text}"));
        assert!(correct.errors.is_empty(), "seed {seed} is refused:\n{text}\n{}", correct.rendered_errors());
        assert!(correct.stops("main"), "seed {seed} is accepted, but does not stop:\n{text}");
        let mut random = fastrand::Rng::with_seed(seed);
        for count in [1, 1, 1, 3] {
            let mistakes = (0..count).map(|_| random.usize(..generator.choices)).collect();
            let text = Generator::new(seed, mistakes).program();
            let mut changed = analyse(&format!("{HELPERS}{text}"));
            if changed.errors.is_empty() {
                assert!(
                    changed.stops("main"),
                    "a change to seed {seed} is accepted, but does not stop:\n{text}"
                );
                accepted += 1;
            } else {
                let is_refusal = changed.codes().iter().all(|&code| code == Code::NotTotal);
                assert!(
                    is_refusal,
                    "a change to seed {seed} is ill-formed:\n{text}\n{}",
                    changed.rendered_errors()
                );
                refused += 1;
            }
        }
    }
    println!("near misses: {accepted} accepted and stopped, {refused} refused");
    assert!(accepted > 0 && refused > 0);
}

#[test]
fn random_functions_that_are_accepted_stop() {
    try_random_functions(false);
}

fn try_random_functions(has_loops: bool) {
    let (mut recursive, mut refused) = (0, 0);
    for seed in seeds(20) {
        let text = Wild::program(seed, has_loops);
        let mut analysed = analyse(&format!("{HELPERS}{text}"));
        assert!(
            analysed.errors.is_empty(),
            "seed {seed} is ill-formed:\n{text}\n{}",
            analysed.rendered_errors()
        );
        for index in 0..Wild::FUNCTIONS {
            let function = analysed.global(&format!("f{index}"));
            if analysed.ask(|totality, checked| totality.why_not_total(checked, function)).is_some() {
                refused += 1;
                continue;
            }
            assert!(
                analysed.stops(&format!("try{index}")),
                "f{index} of seed {seed} is accepted, but does not stop:\n{text}"
            );
            recursive += usize::from(
                matches!(function, Global::Function(function) if analysed.program[function].recursive),
            );
        }
    }
    println!("random functions: {recursive} recursive ones accepted and stopped, {refused} refused");
    assert!(recursive > 0 && refused > 0);
}

/// The back ends are tested through a host, which the reducer does not have.
#[test]
fn the_reducer_does_not_run_a_failed_body_again() {
    let source = "corec fn broken(n: Int) -> Stream = More(1 / n, ones())\nlet kept = broken(0)\nfn main() = head(kept)";
    let mut analysed = analyse(&format!("{HELPERS}{source}"));
    let Global::Function(main) = analysed.global("main") else { panic!("`main` is no function") };
    let (check::Checked { typing, types, .. }, mut output) = (&mut analysed.checked, std::io::sink());
    let mut reducer = Reducer::new(&analysed.program, typing, types, Limits::default(), &mut output);
    reducer.initialise().expect("the call of `broken` runs no body");
    for expected in [Code::DivideByZero, Code::Panic] {
        let outcome = reducer.call(main, Vec::new()).map_err(|stop| *stop);
        assert!(matches!(outcome, Err(Stop::Error { code, .. }) if code == expected), "{expected:?}");
    }
}
