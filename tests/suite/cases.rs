//! Runs the case files, the examples and the manual's samples; `tests/cases/README.md` gives the format.
//!
//! `CASES=text` keeps only the files whose path contains that text.

use std::{
    fs,
    path::{Path, PathBuf},
    sync::{
        Mutex,
        atomic::{AtomicUsize, Ordering},
    },
};

use crate::support::{Outcome, ctsc, files, project};

#[path = "../../src/differential/erase.rs"]
mod erase;

/// Every way to run a program. All of them must give the expected result, so they agree.
const CONFIGURATIONS: &[&str] = &[
    "--engine reduce",
    "--engine interp --verify",
    "--engine interp --verify --no-opt",
    "--engine interp --gc-stress",
    "--engine interp --gc-stress --no-opt",
    "--engine jit --verify",
    "--engine plain-jit --verify --no-opt",
    "--engine jit --gc-stress",
    "--engine jit --gc-stress --verify --no-opt",
    "--engine plain-jit --gc-stress",
];

/// A folder of files that the cases beside it import.
const MODULES: &str = "lib";

#[derive(Default)]
struct Case {
    /// File and line, for the report.
    place: String,
    file: PathBuf,
    verb: String,
    argument: String,
    declarations: String,
    output: String,
    options: Vec<String>,
    /// Whether one configuration is enough.
    is_quick: bool,
}

fn read_cases(file: &Path, shown_as: &str, first_line: usize) -> Vec<Case> {
    let case = |line: usize, verb: &str, argument: &str| Case {
        place: format!("{shown_as}:{}", first_line + line),
        file: file.to_owned(),
        verb: verb.to_owned(),
        argument: argument.to_owned(),
        ..Case::default()
    };
    let mut cases = vec![case(0, "check", "")];
    for (number, line) in fs::read_to_string(file).expect("a case file is text").lines().enumerate() {
        let last = cases.last_mut().expect("the file's own check comes first");
        let rest = line.get(4..).unwrap_or_default();
        match line.get(..3) {
            Some("//!") => {
                let (verb, argument) = rest.trim().split_once(' ').unwrap_or((rest.trim(), ""));
                cases.push(case(number, verb, argument));
            }
            Some("//|") => last.declarations += &format!("{rest}\n"),
            Some("//>") => last.output += &format!("{rest}\n"),
            Some("//+") => last.options.extend(rest.split_whitespace().map(str::to_owned)),
            _ => {}
        }
    }
    cases
}

impl Case {
    fn judge(&self) -> Result<(), String> {
        let file = self.file.to_str().expect("the path is text");
        match self.verb.as_str() {
            "check" => self.expect(self.ctsc("check", "", &[file]), 0, ""),
            "accept" => self.expect(self.check_with_declarations(), 0, ""),
            "reject" => self.expect(self.check_with_declarations(), 1, &self.argument),
            "eval" => self.everywhere("eval", &[&self.argument, file], 0, ""),
            "run" => {
                let operands: Vec<_> = [file].into_iter().chain(self.argument.split_whitespace()).collect();
                self.everywhere("run", &operands, 0, "")
            }
            "fail" => {
                let (codes, expression) =
                    self.argument.split_once(' ').ok_or("`fail` needs an expression")?;
                self.everywhere("eval", &[expression, file], 3, codes)
            }
            other => Err(format!("unknown directive `{other}`")),
        }
    }

    fn ctsc(&self, command: &str, configuration: &str, operands: &[&str]) -> Outcome {
        let options = configuration.split_whitespace().chain(self.options.iter().map(String::as_str));
        ctsc([command].into_iter().chain(options).chain(operands.iter().copied()))
    }

    fn check_with_declarations(&self) -> Outcome {
        let folder = tempfile::tempdir().expect("a temporary folder");
        let path = folder.path().join("case.cts");
        let modules = self.file.with_file_name(MODULES);
        if modules.is_dir() {
            fs::create_dir(folder.path().join(MODULES)).expect("the folder can be made");
            for module in files(&modules, "cts") {
                let name = module.file_name().expect("a file has a name");
                fs::copy(&module, folder.path().join(MODULES).join(name)).expect("the module can be copied");
            }
        }
        let text = fs::read_to_string(&self.file).expect("a case file is text");
        fs::write(&path, format!("{text}\n{}", self.declarations)).expect("the case can be written");
        self.ctsc("check", "", &[path.to_str().expect("the path is text")])
    }

    fn everywhere(&self, command: &str, operands: &[&str], status: i32, codes: &str) -> Result<(), String> {
        CONFIGURATIONS
            .iter()
            .skip(usize::from(self.is_quick))
            .take(if self.is_quick { 1 } else { usize::MAX })
            .try_for_each(|configuration| {
                self.expect(self.ctsc(command, configuration, operands), status, codes)
                    .map_err(|problem| format!("[{configuration}] {problem}"))
            })
    }

    fn expect(&self, outcome: Outcome, status: i32, codes: &str) -> Result<(), String> {
        let said = outcome.stderr.lines().take(12).collect::<Vec<_>>().join("\n");
        if outcome.status != Some(status) {
            Err(format!("exit {:?}, expected {status}\n{said}", outcome.status))
        } else if status != 0
            && !codes.split('|').any(|code| outcome.stderr.contains(&format!("error[{code}]")))
        {
            Err(format!("expected error[{codes}]\n{said}"))
        } else if outcome.stdout != self.output {
            Err(format!("printed {:.300?}, expected {:.300?}", outcome.stdout, self.output))
        } else {
            Ok(())
        }
    }
}

fn judge_all(mut cases: Vec<Case>) {
    assert!(!cases.is_empty(), "no cases were found");
    if let Ok(wanted) = std::env::var("CASES") {
        cases.retain(|case| case.place.contains(&wanted));
    }
    let next = AtomicUsize::new(0);
    let failures = Mutex::new(Vec::new());
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                while let Some(case) = cases.get(next.fetch_add(1, Ordering::Relaxed)) {
                    if let Err(problem) = case.judge() {
                        failures.lock().unwrap().push(format!("{}: {}: {problem}", case.place, case.verb));
                    }
                }
            });
        }
    });
    let failures = failures.into_inner().unwrap();
    assert!(
        failures.is_empty(),
        "{} of {} cases failed:\n{}",
        failures.len(),
        cases.len(),
        failures.join("\n")
    );
}

fn shown(path: &Path) -> String {
    path.strip_prefix(project()).unwrap_or(path).display().to_string()
}

fn judge_folder(folder: &str) {
    let mut files = files(&project().join(folder), "cts");
    files.retain(|file| !file.parent().is_some_and(|folder| folder.ends_with(MODULES)));
    judge_all(files.iter().flat_map(|file| read_cases(file, &shown(file), 1)).collect());
}

#[test]
fn language() {
    judge_folder("tests/cases");
}

#[test]
fn examples() {
    judge_folder("examples");
}

/// The files that need some annotation.
const NEED_ANNOTATIONS: &[&str] = &[
    // Parameters that are themselves polymorphic.
    "higher-order/church.cts",
    "higher-order/existentials.cts",
    "higher-order/higher_rank.cts",
    "higher-order/objects.cts",
    // A function that calls itself at another type.
    "loops/second_names.cts",
    // A result that is no larger than a parameter.
    "termination/sizes_in_unions.cts",
    // Records that a Bool field tells apart.
    "inference/narrowing.cts",
    // See "Known gaps" in docs/inference.md.
    "inference/doubling.cts",
    "inference/parser_combinators.cts",
    "inference/schemas.cts",
    "regressions/the_start_of_a_curried_call_runs.cts",
];

/// Without the annotations of its private functions, a file must still check and give the same results.
#[test]
fn without_annotations() {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let mut cases = Vec::new();
    for file in ["tests/cases", "examples"].into_iter().flat_map(|name| files(&project().join(name), "cts")) {
        let (text, name) = (fs::read_to_string(&file).expect("a case file is text"), shown(&file));
        let (erased, copy) = (erase::erase(&text), folder.path().join(&name));
        fs::create_dir_all(copy.parent().expect("it is in a folder")).expect("the folder can be made");
        fs::write(&copy, &erased).expect("the copy can be written");
        if erased != text && !NEED_ANNOTATIONS.iter().any(|end| file.ends_with(end)) {
            // What a test on a function sees, and what a declaration is refused for, depend on its annotations.
            let runs = !text.contains("is fn(") && !name.contains("function-tests");
            let is_kept =
                |case: &Case| case.verb == "check" || runs && ["eval", "run"].contains(&&*case.verb);
            let kept = read_cases(&copy, &format!("{name} (erased)"), 1).into_iter().filter(is_kept);
            cases.extend(kept.map(|case| Case { is_quick: true, ..case }));
        }
    }
    judge_all(cases);
}

/// Saves the manual's samples in `folder`, and gives their cases.
fn manual_cases(folder: &Path) -> Vec<Case> {
    let mut cases = Vec::new();
    fs::create_dir(folder.join(MODULES)).expect("the folder can be made");
    for page in files(&project().join("docs"), "md").into_iter().chain([project().join("README.md")]) {
        let text = fs::read_to_string(&page).expect("a page is text");
        let mut lines = text.lines().enumerate();
        while let Some((start, fence)) = lines.find(|(_, line)| line.starts_with("```cts")) {
            let sample: Vec<_> =
                lines.by_ref().map(|(_, line)| line).take_while(|line| *line != "```").collect();
            let name = fence
                .split_once(' ')
                .map_or(format!("sample{}.cts", cases.len()), |(_, name)| name.to_owned());
            let path = folder.join(name);
            fs::write(&path, sample.join("\n")).expect("the sample can be written");
            cases.extend(read_cases(&path, &shown(&page), start + 2));
        }
    }
    cases
}

#[test]
fn manual() {
    let folder = tempfile::tempdir().expect("a temporary folder");
    judge_all(manual_cases(folder.path()));
}

#[test]
fn the_examples_and_the_manual_have_no_warnings() {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let mut cases = manual_cases(folder.path());
    cases.extend(
        files(&project().join("examples"), "cts").iter().flat_map(|file| read_cases(file, &shown(file), 1)),
    );
    let mut warnings = Vec::new();
    for case in cases.iter().filter(|case| case.verb == "check") {
        let text = fs::read_to_string(&case.file).expect("a case file is text");
        let is_fragment = case.file.starts_with(folder.path()) && !text.contains("fn main(");
        let directives: Vec<_> =
            text.lines().filter(|line| line.starts_with("//!") || line.starts_with("//|")).collect();
        let found: Vec<serde_json::Value> =
            serde_json::from_str(&case.ctsc("check", "--json", &[&case.file.to_string_lossy()]).stdout)
                .expect("a report");
        for warning in found {
            let message = warning["message"].as_str().expect("a message");
            // The declarations of a sample without `main` are there for the reader, and its directives use imports.
            let is_excused = is_fragment
                && warning["code"] == "unused"
                && (warning["help"] == "remove it, or mark it `pub`"
                    || message.starts_with("the module")
                        && directives.iter().any(|line| {
                            line.contains(&format!("{}.", message.split('`').nth(1).expect("a name")))
                        }));
            warnings
                .extend((!is_excused).then(|| format!("{} + {}: {message}", case.place, warning["line"])));
        }
    }
    assert!(warnings.is_empty(), "{}", warnings.join("\n"));
}
