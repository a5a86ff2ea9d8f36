//! Random regular patterns. The engines must bind what the reducer's backtracking binds, and each variable's
//! type must hold just the values that it was bound to.

use std::fs;

use fastrand::Rng;

use crate::support::ctsc;

const ELEMENTS: [&str; 3] = ["0", "1", "Some(2)"];

struct Patterns {
    random: Rng,
    variables: usize,
}

impl Patterns {
    fn pick(&mut self, choices: &[&str]) -> String {
        choices[self.random.usize(..choices.len())].to_owned()
    }

    fn variable(&mut self) -> String {
        self.variables += 1;
        format!("v{}", self.variables)
    }

    fn list(&mut self, depth: usize, is_repeated: bool) -> String {
        let count = self.random.usize(usize::from(depth == 0)..=3 - depth.min(1));
        let items: Vec<String> = (0..count).map(|_| self.item(depth, is_repeated)).collect();
        format!("[{}]", items.join(", "))
    }

    fn item(&mut self, depth: usize, is_repeated: bool) -> String {
        let mark = self.pick(&["", "", "*", "*", "+", "?"]);
        let is_repeated = is_repeated || !mark.is_empty();
        match self.random.bool() {
            true => format!("..{}{mark}", self.run(depth, is_repeated)),
            false => format!("{}{mark}", self.element(is_repeated)),
        }
    }

    fn element(&mut self, is_repeated: bool) -> String {
        match self.random.usize(..if is_repeated { 8 } else { 6 }) {
            0 => self.pick(&["_", "0", "1", "(0 | Some(_))"]),
            1 | 2 => self.variable(),
            3 | 4 => format!("({} is {})", self.variable(), self.pick(&["Int", "0", "!0"])),
            5 => format!("Some({})", self.variable()),
            6 => format!("(({} is 1) | {})", self.variable(), self.variable()),
            _ => format!("(Some({}) | 0)", self.variable()),
        }
    }

    fn run(&mut self, depth: usize, is_repeated: bool) -> String {
        match self.random.usize(..if depth < 2 { 8 } else { 2 }) {
            0 => self.variable(),
            1 => self.pick(&["_", "([_] | [_, _])", "([] | [0])"]),
            2 => format!("({} as {})", self.run(depth + 1, is_repeated), self.variable()),
            3 => {
                let tested =
                    self.pick(&["[Int*]", "[0*, 1]", "[..[Any, Any]*]", "![]", "[Any*, 0] | [1, Any*]"]);
                format!("({} is {tested})", self.run(depth + 1, is_repeated))
            }
            4 if is_repeated => format!("({} | {})", self.run(depth + 1, true), self.run(depth + 1, true)),
            _ => self.list(depth + 1, is_repeated),
        }
    }
}

/// A pattern, and how many variables it has.
fn pattern(seed: u64) -> (String, usize) {
    let mut patterns = Patterns { random: Rng::with_seed(seed), variables: 0 };
    (patterns.list(0, false), patterns.variables)
}

/// Every list of up to that many elements.
fn lists(longest: u32) -> String {
    let of_length = |length: u32| {
        (0..ELEMENTS.len().pow(length)).map(move |number| {
            let element = |place| ELEMENTS[number / ELEMENTS.len().pow(place) % ELEMENTS.len()];
            format!("[{}]", (0..length).map(element).collect::<Vec<_>>().join(", "))
        })
    };
    (0..=longest).flat_map(of_length).collect::<Vec<_>>().join(", ")
}

fn seeds(default: u64) -> std::ops::Range<u64> {
    0..std::env::var("CTSC_PATTERNS")
        .map_or(default, |count| count.parse().expect("CTSC_PATTERNS is a number"))
}

fn run(program: &str, command: &[&str]) -> String {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let path = folder.path().join("patterns.cts");
    fs::write(&path, program).expect("the program can be written");
    let outcome = ctsc(command.iter().copied().chain(path.to_str()));
    assert_eq!(outcome.status, Some(0), "{}\n{program}", outcome.stderr);
    outcome.stdout
}

#[test]
fn engines_bind_what_backtracking_binds() {
    for batch in seeds(60).collect::<Vec<_>>().chunks(20) {
        let (mut program, mut calls) =
            (format!("let inputs: List[List[0 | 1 | Some(2)]] = [{}]\n", lists(4)), String::new());
        for &seed in batch {
            let (pattern, count) = pattern(seed);
            let variables: Vec<String> = (1..=count).map(|number| format!("v{number}")).collect();
            let subject = if seed % 4 == 0 { "Any" } else { "List[0 | 1 | Some(2)]" };
            program += &format!(
                "fn f{seed}(xs: {subject}) -> Any = case xs {{ {pattern} => [{}], _ => None }}\n",
                variables.join(", ")
            );
            calls += &format!("println(({pattern:?}, xs, f{seed}(xs))); ");
        }
        program += &format!("fn main() = for xs in inputs {{ {calls}}}\n");
        let expected = run(&program, &["run", "--engine", "reduce"]);
        assert!(expected.lines().filter(|line| !line.ends_with("None)")).count() > 200, "few lists match");
        for options in [&["interp", "--no-opt"][..], &["interp", "--gc-stress"], &["jit"]] {
            let found = run(&program, &[&["run", "--verify", "--engine"], options].concat());
            assert_eq!(found.lines().count(), expected.lines().count());
            found
                .lines()
                .zip(expected.lines())
                .for_each(|(found, expected)| assert_eq!(found, expected, "{options:?}"));
        }
    }
}

/// The subject's type is finite, so the values of a variable can be listed, and a value is also a type.
#[test]
fn a_variable_has_the_type_of_just_its_values() {
    for seed in seeds(40) {
        let (pattern, count) = pattern(seed + 1000);
        if count == 0 {
            continue;
        }
        let variable = format!("v{}", 1 + seed as usize % count);
        let program = format!(
            "type Element = 0 | 1 | Some(2)\ntype Subject = [Element?, Element?, Element?]\nlet inputs: List[Subject] = [{}]\n\
             fn f(xs: Subject) = case xs {{ [1, 0] => None, {pattern} => Some({variable}), _ => None }}\n\
             fn main() = for xs in inputs {{ println(f(xs)) }}\n",
            lists(3)
        );
        let values = run(&program, &["run", "--engine", "reduce"]).lines().collect::<Vec<_>>().join(" | ");
        let declared = run(&program, &["type", "f([])"]);
        let declared = declared.trim();
        run(&format!("{program}assert {declared} == {values}\n"), &["check"]);
    }
}
