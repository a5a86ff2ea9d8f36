mod generator;

use self::generator::Generator;
use super::Checked;
use crate::{
    check::{
        self,
        resolve::{Request, SourceFile, resolve},
    },
    diagnostic::{Code, Diagnostic},
    engine::AnyFile,
    reduce::{Limits, Reducer, Stop},
    term::{Global, Program},
};

const HELPERS: &str = include_str!("helpers.cts");

struct Analysed {
    program: Program,
    checked: check::Checked,
    main: Option<Global>,
    errors: Vec<Diagnostic>,
}

fn analyse(text: &str) -> Analysed {
    let resolved = resolve(Request::new(SourceFile::unsaved("test.cts", text), &AnyFile));
    let program = resolved.program;
    let mut checked = check::check(&program, check::Options { total: false });
    let diagnostics = resolved.diagnostics.into_iter().chain(checked.diagnostics.drain(..));
    let errors = diagnostics.filter(|diagnostic| !diagnostic.is_warning()).collect();
    let main = program.names.find("main").and_then(|name| program[resolved.root].values.get(&name)).copied();
    Analysed { program, checked, main, errors }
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

    /// Whether `main` ends, with a value or a run-time error, before a limit does it.
    fn stops(&mut self) -> bool {
        let Some(Global::Function(main)) = self.main else { panic!("the program has no `main`") };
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

    #[expect(dead_code)]
    fn sizes(mut self) -> String {
        assert_eq!(self.rendered_errors(), "");
        let check::Checked { typing, types, totality, .. } = &mut self.checked;
        totality.dump(Checked { program: &self.program, typing, types })
    }
}

/// `CTSC_SEEDS` sets how many seeds are tried; each gives one correct program and four near misses.
#[test]
fn generated_programs_that_are_accepted_stop() {
    let seeds = std::env::var("CTSC_SEEDS").map_or(40, |count| count.parse().expect("a number of seeds"));
    let (mut accepted, mut refused) = (0, 0);
    for seed in 0..seeds {
        let mut generator = Generator::new(seed, Vec::new());
        let text = generator.program();
        let mut correct = analyse(&format!("{HELPERS}{text}"));
        assert!(correct.errors.is_empty(), "seed {seed} is refused:\n{text}\n{}", correct.rendered_errors());
        assert!(correct.stops(), "seed {seed} is accepted, but does not stop:\n{text}");
        let mut random = fastrand::Rng::with_seed(seed);
        for count in [1, 1, 1, 3] {
            let mistakes = (0..count).map(|_| random.usize(..generator.choices)).collect();
            let text = Generator::new(seed, mistakes).program();
            let mut changed = analyse(&format!("{HELPERS}{text}"));
            if changed.errors.is_empty() {
                assert!(changed.stops(), "a change to seed {seed} is accepted, but does not stop:\n{text}");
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
    println!(
        "{seeds} correct programs; of their near misses, {accepted} accepted and stopped, {refused} refused"
    );
    assert!(accepted > 0 && refused > 0);
}
