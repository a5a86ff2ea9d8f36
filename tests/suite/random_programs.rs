//! Seeded random programs must print the same, and stop with the same error, on the reducer and on both back
//! ends. `CTSC_SEEDS=100..200` tries others.

use crate::support::{Outcome, ctsc};

const SEEDS: std::ops::Range<u64> = 0..8;
const FUNCTIONS: usize = 8;
const DEPTH: usize = 3;

const PRELUDE: &str = r#"
import float
import int
import list
data Tree = Leaf | Twig(Int) | Node(Tree, Int, Tree)
codata Stream = More(Int, Stream)
type Point = {x: Int, y: Float}
type Nested = Int | List[Nested]
corec fn from(n: Int) -> Stream = { print("<${n}>"); More(n, from(n + 1)) }
fn say[a](x: a) -> a = { print(x); x }
fn hide(x: Any) -> Any = x
fn twice[a](x: a, f: fn(a) -> a) -> a = f(f(x))
fn times[a](n: Int, x: a, f: fn(a) -> a) -> a = if n <= 0 { x } else { times(n - 1, f(x), f) }
fn double[a in (Int, Float)](x: a) -> a = x + x
multi fn meet(a: Tree, b: Int) -> Int = 1
multi fn meet(a: Twig(Int), b: Int) -> Int = 2
multi fn meet(a: Tree, b: 0..=3) -> Int = 3
multi fn meet(a: Twig(Int), b: 0..=3) -> Int = b
"#;

/// Each type: its letter, how it is written, its constants, and its other expressions. In those, `#I` is an
/// expression of type I, and `#I[a=F]` one that may also use the Float `a`. `#*` is of one type throughout.
type Kind = (char, &'static str, &'static [&'static str], &'static [&'static str]);

#[rustfmt::skip]
const KINDS: &[Kind] = &[
    ('I', "Int", &["0", "1", "2", "3", "-1", "7", "-8", "100"], &[
        "(#I + #I)", "(#I - #I)", "(#I * #I % 1009)", "(#I + 1)", "(#I / 4)", "(#I % 8)", "(#I / 3)", "(-#I)",
        "(#I / (#I % 5 + 5))", "(int.abs(#I) % 4)", "(int.abs(#I) / 2)", "int.bit_and(#I, #I)", "int.max(#I, #I)",
        "int.wrapping_mul(#I % 9, 3)", "#R.x", "#C(#I)", "list.length(#L)", "meet(#T, #I)", "double[Int](#I)",
        "(if #B && #B && #B && #B { #I * 1152921504606846976 / #I } else { #I })",
    ]),
    ('F', "Float", &["0.0", "1.5", "-2.25", "1e300"], &[
        "(#F + #F)", "(#F * #F)", "(#F / #F)", "(-#F)", "int.to_float(#I)", "float.sqrt(#F)", "#R.y",
        "float.floor(#F)", "double[Float](#F)",
    ]),
    ('B', "Bool", &["True", "False"], &[
        "(#I < #I)", "(#I >= #I)", "(#I == #I)", "(#I != 0)", "(#F <= #F)", "(#F == #F)", "(#S < #S)", "(#S == #S)",
        "(#B && #B)", "(#B || #B)", "(!#B)", "(#T == #T)", "(#A == #A)", "(compare(#A, #A) == Less)",
        "(#A is Int)", "(#A is Tree)", "(#A is Nested)", "(#A is {x: 0.., z?: String})", "(#L is [Int, 0..=3*])",
        "(#T is Node(Leaf | Twig(1), Int, Tree) | Node(Twig(0..), 1.., Leaf))", "(#I is 1..=3 | 7)",
    ]),
    ('S', "String", &["\"\"", "\"a\"", "\"b\""], &["(#S ++ #S)", "show(#A)", "\"${#I}\""]),
    ('P', "(Int, Float)", &["(0, 0.5)"], &["(#I, #F)"]),
    ('N', "((Int, Float), Tree)", &["((1, 1.0), Leaf)"], &["(#P, #T)"]),
    ('R', "Point", &["({x: 1, y: 2.0})"], &[
        "({x: #I, y: #F})", "({y: #F, x: #I})", "({..#R, x: #I})", "({..#R, y: #F})", "WIDE({a: #B, x: #I, y: #F})",
        "WIDE({..#R, z: #S})",
    ]),
    ('L', "List[Int]", &["[]", "[1, 2, 3]"], &[
        "[#I, ..#L]", "[#I, #I]", "list.map(#L, #C)", "list.filter(#L, fn(a: Int) -> Bool => #B[a=I])",
        "list.append(#L, #L)", "list.range(0, #I % 4)",
    ]),
    ('T', "Tree", &["Leaf", "Twig(1)"], &["Twig(#I)", "Node(#T, #I, #T)"]),
    ('O', "Option[Int]", &["None"], &["Some(#I)", "list.first(#L)"]),
    ('C', "(fn(Int) -> Int)", &["int.abs"], &["(fn(a: Int) -> Int => #I[a=I])"]),
    ('Z', "Stream", &["from(0)"], &["from(#I)", "More(#I, #Z)"]),
    ('A', "Any", &["()"], &["#I", "#F", "#S", "#P", "#R", "#L", "#T", "#O", "[#A, #A]", "hide(#A)"]),
];

/// Expressions of any type `*`, which is written `@`.
#[rustfmt::skip]
const GENERIC: &[&str] = &[
    "(if #B { #* } else { #* })", "(if #B { #* } else { #* })", "say[@](#*)",
    "({ let a: @ = #*; #*[a=*] })", "({ let b: Int = #I; #*[b=I] })", "({ let (a, b) = #P; #*[a=I,b=F] })",
    "({ let ((a, _), c) = #N; #*[a=I,c=T] })", "({ let {x: a, y: c} = #R; #*[a=I,c=F] })",
    "(case (#O : Option[Int]) { Some(a) if #B[a=I] => #*[a=I], Some(0) | None => #*, _ => #* })",
    "(case (#L : List[Int]) { [] => #*, [a] | [_, a] => #*[a=I], [b, ..c] => #*[b=I,c=L] })",
    "(case ((#T : Tree), (#T : Tree)) { (Twig(a), _) | (_, Twig(a)) if #B[a=I] => #*[a=I], \
     (Node(b, _, Leaf), Node(_, 0 | 1, c)) => #*[b=T,c=T], (_, Leaf) => #*, _ => #* })",
    "(case (#I : Int) { 0 => #*, 1 | 2 => #*, a is 3..=9 => #*[a=I], _ => #* })",
    "(case (#S : String) { \"a\" => #*, \"\" | \"b\" | \"ab\" | \"ba\" | \"0\" => #*, _ => #* })",
    "(case hide(#A) { a is Int => #*[a=I], b is Float => #*[b=F], (c is Int, _) => #*[c=I], _ => #* })",
    "(case (#Z, (#B : Bool)) { (More(0, _), True) => #*, (More(_, More(a, c)), False) => #*[a=I,c=Z], _ => #* })",
    "(case compare(#I, #I) { Less => #*, _ => #* })",
    "list.fold[Int, @](#L, #*, fn(a: @, b: Int) -> @ => #*[a=*,b=I])",
    "twice[@](#*, fn(c: @) -> @ => #*[c=*])", "times[@](#I % 4, #*, fn(a: @) -> @ => #*[a=*])",
    "({ fn go(n: Int, b: @) -> @ = if n <= 0 { b } else { go(n - 1, #*[b=*]) }; go(#I % 4, #*) })",
    "({ fn up(n: Int) -> @ = if n <= 0 { #* } else { let c: @ = up(n - 1); #*[c=*] }; up(#I % 3) })",
];

struct Generator {
    random: fastrand::Rng,
    /// The parameters and the result of each function.
    signatures: Vec<(Vec<char>, char)>,
    may_call: bool,
    /// Whether records come in several shapes.
    wide: bool,
}

fn kind(letter: char) -> &'static Kind {
    KINDS.iter().find(|kind| kind.0 == letter).expect("the letter names a type")
}

impl Generator {
    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    fn expr(&mut self, letter: char, depth: usize, scope: &[(String, char)]) -> String {
        let (_, written, constants, forms) = *kind(letter);
        let callees: Vec<usize> =
            (0..FUNCTIONS).filter(|&index| self.signatures[index].1 == letter).collect();
        let template = match self.random.usize(..10) {
            roll if depth == 0 || roll == 0 => {
                let variables: Vec<_> = scope.iter().filter(|variable| variable.1 == letter).collect();
                return match variables.is_empty() || self.random.usize(..5) == 0 {
                    true => format!("({} : {written})", self.pick(constants)),
                    false => format!("({} : {written})", self.pick(&variables).0),
                };
            }
            1 | 2 if self.may_call && !callees.is_empty() => {
                let callee = self.pick(&callees);
                let arguments: String =
                    self.signatures[callee].0.iter().map(|letter| format!(", #{letter}")).collect();
                format!("f{callee}(d - 1{arguments})")
            }
            1..=4 => self.pick(GENERIC).to_string(),
            _ => match self.pick(forms) {
                form if form.starts_with("WIDE") && !self.wide => forms[0].to_string(),
                form => form.replace("WIDE", ""),
            },
        };
        format!("({} : {written})", self.fill(&template.replace('@', written), letter, depth - 1, scope))
    }

    fn fill(&mut self, template: &str, own: char, depth: usize, scope: &[(String, char)]) -> String {
        let letter = |text: &str| text.chars().next().filter(|&letter| letter != '*').unwrap_or(own);
        let mut pieces = template.split('#');
        let mut text = pieces.next().unwrap_or_default().to_string();
        // The template's own names hide outer ones wherever they are bound.
        let binds = template.contains("=>") || template.contains("let ") || template.contains("fn ");
        let outer: Vec<_> = scope.iter().filter(|(name, _)| !binds || name.len() > 1).cloned().collect();
        for piece in pieces {
            let (mut scope, mut rest) = (outer.clone(), &piece[1..]);
            let mut renames = String::new();
            if let Some((bindings, after)) = rest.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
                for (name, ty) in bindings.split(',').filter_map(|binding| binding.split_once('=')) {
                    let unique = format!("{name}{depth}");
                    renames += &format!("let {unique} = {name}; ");
                    scope.push((unique, letter(ty)));
                }
                rest = after;
            }
            let expr = self.expr(letter(piece), depth, &scope);
            text += &if renames.is_empty() { expr } else { format!("({{ {renames}{expr} }})") };
            text += rest;
        }
        text
    }
}

fn program(seed: u64) -> String {
    let random = fastrand::Rng::with_seed(seed);
    let mut generator =
        Generator { random, signatures: Vec::new(), may_call: false, wide: seed.is_multiple_of(2) };
    // A few types, so that the functions can call each other.
    let letters: Vec<char> = (0..4).map(|_| generator.pick(KINDS).0).chain(['I']).collect();
    for _ in 0..FUNCTIONS {
        let parameters = (0..generator.random.usize(1..4)).map(|_| generator.pick(&letters)).collect();
        let result = generator.pick(&letters);
        generator.signatures.push((parameters, result));
    }
    let (mut text, mut main) = (PRELUDE.to_string(), String::new());
    for (index, (parameters, result)) in generator.signatures.clone().into_iter().enumerate() {
        let scope: Vec<_> =
            parameters.iter().enumerate().map(|(at, &letter)| (format!("p{at}"), letter)).collect();
        let declared: String =
            scope.iter().map(|(name, letter)| format!(", {name}: {}", kind(*letter).1)).collect();
        generator.may_call = false;
        let base = generator.expr(result, 1, &scope);
        for rounds in [1, 3] {
            let arguments: String =
                parameters.iter().map(|&own| format!(", {}", generator.expr(own, 1, &[]))).collect();
            main += &format!("  println(f{index}(list.length(args) + {rounds}{arguments}));\n");
        }
        generator.may_call = true;
        let step = generator.expr(result, DEPTH + index % 2, &scope);
        let written = kind(result).1;
        text += &format!(
            "fn f{index}(d: Int{declared}) -> {written} =\n  if d <= 0 {{ {base} }}\n  else {{ {step} }}\n"
        );
    }
    text + &format!("fn main(args: List[String]) = {{\n{main}}}\n")
}

/// What was printed, and the code of the error.
fn observed(outcome: &Outcome) -> (Option<i32>, &str, Option<&str>) {
    let error = outcome.stderr.lines().find(|line| line.starts_with("error["));
    (outcome.status, &outcome.stdout, error.and_then(|line| line.split(':').next()))
}

#[test]
fn engines_agree_on_random_programs() {
    let seeds = std::env::var("CTSC_SEEDS").ok().map_or(SEEDS, |range| {
        let (first, end) = range.split_once("..").expect("the seeds are a range");
        first.parse().expect("a seed is a number")..end.parse().expect("a seed is a number")
    });
    let mut compared = 0;
    for seed in seeds.clone() {
        let path = format!("{}/random_{seed}.cts", env!("CARGO_TARGET_TMPDIR"));
        std::fs::write(&path, program(seed)).expect("the program can be written");
        let run = |options: &str| ctsc(["run"].into_iter().chain(options.split(' ')).chain([&path[..]]));
        let expected = run("--engine reduce --fuel 1000000 --max-memory 64M");
        assert!(matches!(expected.status, Some(0 | 3)), "{path} does not check:\n{:.2000}", expected.stderr);
        if !matches!(observed(&expected).2, Some("error[fuel]" | "error[memory]")) {
            for options in
                ["--engine interp --verify --no-opt", "--engine interp --verify", "--engine jit --gc-stress"]
            {
                let outcome = run(options);
                assert_eq!(
                    observed(&outcome),
                    observed(&expected),
                    "{path} with {options}\n{:.600}",
                    outcome.stderr
                );
            }
            compared += 1;
        }
        std::fs::remove_file(&path).expect("the program can be removed");
    }
    assert!(2 * compared >= seeds.count(), "most programs should finish");
}
