//! Checks one program, runs it in every configuration, and compares each with the reducer.

use std::{
    io::{self, Write},
    sync::{Arc, Mutex},
};

use super::generate::INPUTS;
use crate::{
    check::resolve::{Loader, Request, SourceFile},
    driver::{Analysis, EngineKind, Error, Limits, Place, RunOptions, Script},
    reduce::Reducer,
    term::FunctionId,
    types::Type,
};

const FILE: &str = "random.cts";

/// The reducer's limits. Past them only the output so far is compared.
const FUEL: u64 = 40_000;
const MEMORY: usize = 1 << 20;
/// The engines count fuel and bytes in their own ways, so they get this many times as much.
const MARGIN: usize = 32;
const LEAST_STACK: usize = 32 << 10;

#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    /// The checker's error: its code and message, and all of it.
    Refused { summary: String, report: String },
    /// How each call ended: `value`, or the code of an error.
    Agreed { endings: Vec<String> },
    /// `kind` is what a smaller program must share to count as the same failure.
    Failed { kind: String, report: String },
}

pub fn is_limit(ending: &str) -> bool {
    matches!(ending, "fuel" | "memory" | "stack")
}

/// Gives every import the one file that generated programs add branches to.
struct OpenFunctions;

impl Loader for OpenFunctions {
    fn load(&self, _: &SourceFile, _: &str) -> Result<SourceFile, String> {
        Ok(SourceFile::unsaved("open.cts", include_str!("generate/open.cts")))
    }
}

pub fn request(text: &str) -> Request<'static> {
    Request::new(SourceFile::unsaved(FILE, text), &OpenFunctions)
}

/// Machine code takes long to make, so `variant` chooses which of its two builds is metered, and whether
/// Cranelift verifies them. `begin` hears of each stage before it starts.
pub fn judge(text: &str, variant: u64, begin: &mut dyn FnMut(&str)) -> Verdict {
    begin("checker");
    let refused = |error: Error| Verdict::Refused {
        summary: format!("{}: {}", error.code(), error.message()),
        report: error.to_string(),
    };
    let checked =
        Analysis::new(request(text), false).and_then(|mut analysis| Ok((analysis.main()?, analysis)));
    let ((main, takes_arguments), mut analysis) = match checked {
        Ok(checked) => checked,
        Err(error) => return refused(error),
    };
    let calls = match takes_arguments {
        true => (0..INPUTS).map(|count| Some(vec!["x".to_owned(); count])).collect(),
        false => vec![None],
    };
    let mut trial = Trial { main, calls, begin };
    trial.compare(&mut analysis, variant).unwrap_or_else(|(kind, report)| Verdict::Failed { kind, report })
}

struct Trial<'a> {
    main: FunctionId,
    /// The arguments of each call. All are made in one instance, which must outlast errors.
    calls: Vec<Option<Vec<String>>>,
    begin: &'a mut dyn FnMut(&str),
}

/// The kind of a failure, and a report.
type Failure = (String, String);

/// What a run printed, with a line for each result or error but a limit.
struct Transcript {
    text: String,
    endings: Vec<String>,
    /// The innermost frame of each error. Inlining keeps outer frames that a tail call would drop.
    places: Vec<Option<Place>>,
}

impl Transcript {
    fn is_cut_short(&self) -> bool {
        self.endings.last().is_some_and(|ending| is_limit(ending))
    }

    fn agrees_with(&self, reference: &Transcript) -> bool {
        // A built-in function that is called as a value has a frame of its own only when compiled.
        let is_in_library = |place: &Option<Place>| place.as_ref().is_some_and(|place| place.file != FILE);
        if self.places.iter().zip(&reference.places).any(|(own, other)| own != other && !is_in_library(own)) {
            return false;
        }
        match reference.is_cut_short() {
            true => {
                self.text.starts_with(&reference.text)
                    || (self.is_cut_short() && reference.text.starts_with(&self.text))
            }
            false => self.text == reference.text && self.endings == reference.endings,
        }
    }
}

#[derive(Clone, Default)]
struct Output(Arc<Mutex<Vec<u8>>>);

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().expect("no writer panics").write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Trial<'_> {
    fn compare(&mut self, analysis: &mut Analysis, variant: u64) -> Result<Verdict, Failure> {
        let limits = Limits::default().fuel(FUEL).memory(MEMORY).stack(MEMORY);
        let options = RunOptions { engine: EngineKind::Reduce, limits, ..RunOptions::default() };
        let stack = self.audit(analysis, &options)?;
        let mut reducer = self.build(analysis, options, "reducer")?;
        let reference = self.run(&mut reducer);
        if reference.endings.iter().any(|ending| ending == "type-mismatch") {
            return Err(("the reducer is stuck".to_owned(), reference.text));
        }

        // A tail call that keeps its frame runs out of this stack.
        let unmetered = Limits::default().memory(MARGIN * MEMORY).stack(LEAST_STACK + MARGIN * stack);
        let metered = unmetered.fuel(if reference.is_cut_short() { FUEL } else { MARGIN as u64 * FUEL });
        // The JIT's two modes take turns at having the optimiser.
        let is_plain_optimised = variant % 5 < 2;
        for (engine, no_optimiser) in [
            (EngineKind::Interp, true),
            (EngineKind::Interp, false),
            (EngineKind::PlainJit, !is_plain_optimised),
            (EngineKind::Jit, is_plain_optimised),
        ] {
            let is_jit = engine != EngineKind::Interp;
            let is_metered =
                !is_jit || reference.is_cut_short() || no_optimiser == (variant.is_multiple_of(3));
            let limits = if is_metered { metered } else { unmetered };
            let verify = !is_jit || variant.is_multiple_of(8);
            let name = format!("{engine:?}{}", if no_optimiser { " without the optimiser" } else { "" });
            let options = RunOptions { engine, limits, no_optimiser, verify, ..RunOptions::default() };
            let mut script = self.build(analysis, options, &name)?;
            for stress in [false, true] {
                let name = format!("{name}{}", if stress { " under collector stress" } else { "" });
                (self.begin)(&name);
                script.set_gc_stress(stress);
                let found = self.run(&mut script);
                if !found.agrees_with(&reference) {
                    let report = format!("{}\n{limits:?}", difference(&reference, &found));
                    return Err((format!("{name} differs from the reducer"), report));
                }
            }
        }
        Ok(Verdict::Agreed { endings: reference.endings })
    }

    /// Holds the values of a reduction to their static types, and gives the most stack that it took.
    fn audit(&mut self, analysis: &mut Analysis, options: &RunOptions) -> Result<usize, Failure> {
        (self.begin)("audit");
        let function = analysis.type_of(self.main);
        let Analysis { program, checked, .. } = analysis;
        let parameters: Vec<Type> = self.calls[0].iter().map(|_| checked.types.list(Type::STRING)).collect();
        let result = checked.result_for(function, &parameters, Type::ANY).ok().flatten().unwrap_or(Type::ANY);
        let mut output = io::sink();
        let limits = options.reducer_limits();
        let mut reducer = Reducer::new(program, &checked.typing, &mut checked.types, limits, &mut output);
        reducer.audit(self.main, &self.calls, result).map_err(|breach| {
            let span = breach.expr.map_or(program[self.main].span, |expr| program[expr].span);
            let ty = checked.types.show(breach.ty, program, analysis.root);
            let report =
                format!("`{}` has the type {ty}, but gave {}", program.sources.text(span), breach.value);
            ("a value is outside its static type".to_owned(), report)
        })
    }

    fn build<'a>(
        &mut self,
        analysis: &'a mut Analysis,
        options: RunOptions,
        name: &str,
    ) -> Result<Script<'a>, Failure> {
        (self.begin)(name);
        Script::new(analysis, &[self.main], options)
            .map_err(|error| (format!("{name} refuses it"), error.to_string()))
    }

    fn run(&self, script: &mut Script) -> Transcript {
        let (mut output, mut endings, mut places) = (Output::default(), Vec::new(), Vec::new());
        let sink = Box::new(output.clone());
        let mut note = |result: Result<Option<String>, Error>| {
            let ending = result.as_ref().map_or_else(Error::code, |_| "value");
            endings.push(ending.to_owned());
            let line = match result {
                _ if is_limit(ending) => return false,
                Ok(shown) => format!("=> {}\n", shown.unwrap_or_default()),
                Err(error) => {
                    places.push(error.trace().first().map(|frame| frame.place.clone()));
                    format!("=> error[{ending}]: {}\n", error.message())
                }
            };
            output.write_all(line.as_bytes()).is_ok()
        };
        let (started, _) = script.run(Some(sink), |running| {
            Ok(self.calls.iter().all(|arguments| note(running.call(0, arguments.as_deref()))))
        });
        if let Err(error) = started {
            note(Err(error));
        }
        let text = String::from_utf8_lossy(&output.0.lock().expect("no writer panics")).into_owned();
        Transcript { text, endings, places }
    }
}

/// The first line at which two runs part.
fn difference(expected: &Transcript, found: &Transcript) -> String {
    let same = expected.text.lines().zip(found.text.lines()).take_while(|(one, other)| one == other).count();
    let describe = |run: &Transcript| {
        let line = run.text.lines().nth(same).unwrap_or("nothing more");
        let places: Vec<String> = run.places.iter().flatten().map(Place::to_string).collect();
        format!("{line:.300}\n  in calls that ended {:?}, with errors at {places:?}", run.endings)
    };
    format!("expected {}\nfound {}", describe(expected), describe(found))
}
