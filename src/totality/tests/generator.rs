//! Writes recursive and corecursive programs. Each choice has ways that keep the program total and ways
//! that may not, so one seed gives a correct program and any number of near misses.

use fastrand::Rng;

/// In each text, `$` stands for what is being wrapped.
type Ways = &'static [&'static str];

/// A datatype to recurse on.
struct Subject {
    ty: &'static str,
    /// Patterns, each with the proper parts that it offers, and with values that are no proper parts.
    arms: &'static [(&'static str, Ways, Ways)],
    keeps: Ways,
    grows: Ways,
    samples: Ways,
}

const SUBJECTS: &[Subject] = &[
    Subject {
        ty: "Nat",
        arms: &[
            ("S(p)", &["p", "Z"], &["x", "S(p)", "S(Z)", "two()"]),
            ("S(S(p) as q)", &["p", "q", "S(p)", "S(Z)"], &["S(q)", "S(S(p))", "S(S(Z))"]),
            ("S(S(p)) | S(p)", &["p"], &["S(p)"]),
            ("S(p) | p", &[], &["p"]),
        ],
        keeps: &[
            "pred($)",
            "minus($, y)",
            "copy($)",
            "smaller(y, $)",
            "bigger($, Z)",
            "twice(copy, $)",
            "pred(S($))",
            "after[Nat](pred, S)($)",
        ],
        grows: &[
            "S($)",
            "plus($, y)",
            "minus(y, $)",
            "copy_up($)",
            "bigger($, y)",
            "twice[Nat](S, $)",
            "pred(S(S($)))",
            "after[Nat](S, pred)(S($))",
        ],
        samples: &["Z", "S(Z)", "S(S(Z))", "S(S(S(Z)))"],
    },
    Subject {
        ty: "List[Int]",
        arms: &[
            ("[a, ..r]", &["r", "list.take(r, a)"], &["x", "[a]", "[a, ..r]"]),
            ("[a, b, ..r]", &["r", "[a, ..r]", "[a + b]"], &["[b, a, ..r]", "[a, b]"]),
        ],
        keeps: &[
            "list.filter($, fn(e) => e >= 0)",
            "list.map($, fn(e) => e + 1)",
            "list.reverse($)",
            "onto($, [])",
            "list.drop($, n)",
            "{ let (l, _) = list.partition($, fn(e) => e >= 0); l }",
            "list.zip_with([1, 2, 3], $, fn(d, e) => d + e)",
        ],
        grows: &[
            "[0, ..$]",
            "onto($, [1])",
            "onto([1], $)",
            "onto_twice($, [])",
            "list.append($, [1])",
            "list.fold($, [0], fn(all, e) => [e, ..all])",
            "list.concat([$, [1]])",
            "list.intersperse([0, ..$], 1)",
        ],
        samples: &["[]", "[1]", "[2, 0]", "[1, 2, 3]"],
    },
    Subject {
        ty: "Bin",
        arms: &[
            ("Fork(l, r)", &["l", "r", "Tip"], &["x", "Fork(r, l)", "Fork(l, Tip)"]),
            (
                "Fork(Fork(a, m), c)",
                &["a", "c", "Fork(m, a)"],
                &["Fork(Fork(m, a), c)", "Fork(c, Fork(a, m))", "Fork(c, c)", "Fork(Fork(a, c), m)"],
            ),
        ],
        keeps: &["mirror($)", "twice(mirror, $)"],
        grows: &["sprout($)", "Fork($, Tip)", "mirror(Fork(Tip, $))"],
        samples: &[
            "Tip",
            "Fork(Tip, Tip)",
            "Fork(Fork(Tip, Tip), Tip)",
            "Fork(Fork(Tip, Tip), Fork(Tip, Tip))",
        ],
    },
    Subject {
        ty: "Rose",
        arms: &[(
            "Rose([c, ..cs])",
            &["c", "list.fold(cs, c, fn(_, d) => d)", "option.unwrap_or(list.last(list.reverse(cs)), c)"],
            &[
                "Rose([c])",
                "list.fold(cs, x, fn(d, _) => d)",
                "list.fold([c], c, fn(d, _) => Rose([d]))",
                "Rose([c, ..cs])",
            ],
        )],
        keeps: &["renew($)"],
        grows: &["deepen($)", "Rose([$])"],
        samples: &["Rose([])", "Rose([Rose([])])", "Rose([Rose([Rose([])]), Rose([])])"],
    },
    Subject {
        ty: "Ord",
        arms: &[
            (
                "Lim(g)",
                &["g(y)", "g(S(Z))", "apply(g, y)"],
                &["Lim(fn(k) => g(S(k)))", "Lim(fn(k) => before(g(S(k))))", "x"],
            ),
            ("Succ(p)", &["p"], &["Succ(p)", "Lim(fn(_) => Succ(p))"]),
        ],
        keeps: &["rebuilt($)"],
        grows: &["Succ($)", "{ let o = $; Lim(fn(_) => o) }"],
        samples: &["Zero", "Succ(Zero)", "Lim(embed)", "Succ(Lim(embed))", "Lim(fn(_) => Lim(embed))"],
    },
];

const KEEPS_ANYTHING: Ways =
    &["$", "$", "same($)", "first($, x)", "{ let v = $; v }", "{v: $, w: x}.v", "apply(fn(v: #) => v, $)"];
const MAY_GIVE_THE_WHOLE: Ways =
    &["first(x, $)", "if n > 1 { $ } else { x }", "{..{v: $}, v: x}.v", "apply(fn(_: #) => x, $)"];

/// `$` is the argument, and `@` the call on `v`.
const FEEDS_ARGUMENT: Ways = &[
    "{ let v = $; @ }",
    "(fn(v: #) -> Int => @)($)",
    "{ let k = fn(v: #) -> Int => @; k($) }",
    "apply(fn(v: #) -> Int => @, $)",
    "list.sum(list.map([$], fn(v: #) -> Int => @))",
    "{ fn go(v: #, i: Int) -> Int = if i > 0 { go(v, i - 1) } else { @ }; go($, 2) }",
    "case Some($) { Some(v) if @ > 0 => 1, _ => 0 }",
];
const FEEDS_MORE: Ways = &[
    "{ let k = fn(v: #) -> Int => @; k($) + k(x) }",
    "list.sum(list.map([$, x], fn(v: #) -> Int => @))",
    "same(fn(v: #) -> Int => @)(first(x, $))",
    "{go: fn(v: #) -> Int => @}.go(x)",
    "{ fn go(v: #, i: Int) -> Int = if i > 0 { go(x, i - 1) } else { @ }; go($, 2) }",
];

const TESTS_COUNTER: Ways = &[
    "if n > 0 { $ } else { 0 }",
    "if n <= b { 0 } else { $ }",
    "if b < n && n != 9 { $ } else { 0 }",
    "if !(n >= 1) || b == 9 { 0 } else { $ }",
    "case y { _ if n - b < 1 => 0, _ => $ }",
    "case n > b { False => 0, _ => $ }",
];
const MISSES_COUNTER: Ways = &[
    "if n != 0 { $ } else { 0 }",
    "if n < 9 { $ } else { 0 }",
    "if n > 0 { 0 } else { $ }",
    "if n > 0 || b == 1 { $ } else { 0 }",
    "if n <= 0 && b == 9 { 0 } else { $ }",
    "case y { Z if n < 1 => 0, _ => $ }",
    "case (n > 0, y) { (False, Z) => 0, _ => $ }",
    "if b > 0 { $ } else { 0 }",
];

const KEEPS_PACE: Ways = &[
    "$",
    "$",
    "bump($)",
    "lazy($)",
    "add($, ones())",
    "add(evens(ones()), $)",
    "weave($, ones())",
    "More(2, lazy_tail($))",
    "push(swap($))",
    "same($)",
    "twice(bump, $)",
    "{ let s = $; add(s, s) }",
    "{ let s = $; corec fn later() -> Stream = s; later() }",
    "if n > 1 { ones() } else { $ }",
];
const READS_AHEAD: Ways = &[
    "tail($)",
    "eager($)",
    "lazy_tail($)",
    "evens($)",
    "swap($)",
    "More(2, tail($))",
    "More(head($), ones())",
    "apply(tail, $)",
    "twice(lazy_tail, $)",
    "first(ones(), head($))",
    "case $ { More(_, _) => ones() }",
    "{ let s = $; corec fn later() -> Stream = tail(s); later() }",
    "{ let s = $; let peek = fn() => head(s); More(peek(), s) }",
    "list.fold([$], ones(), fn(_, s) => tail(s))",
];

pub struct Generator {
    random: Rng,
    /// How many choices have been made.
    pub choices: usize,
    /// The choices that are to go wrong.
    mistakes: Vec<usize>,
}

impl Generator {
    pub fn new(seed: u64, mistakes: Vec<usize>) -> Generator {
        Generator { random: Rng::with_seed(seed), choices: 0, mistakes }
    }

    /// Declarations that go after `helpers.cts`. `main` tries the total function `f0` on small arguments.
    pub fn program(&mut self) -> String {
        if self.random.usize(..3) == 0 { self.corecursive() } else { self.recursive() }
    }

    /// A mistake uses no more randomness than a correct choice, so the rest of the program stays the same.
    fn choose(&mut self, right: &[&'static str], wrong: &[&'static str]) -> &'static str {
        let ways = if self.mistakes.contains(&self.choices) || right.is_empty() { wrong } else { right };
        self.choices += 1;
        ways[self.random.u32(..) as usize % ways.len()]
    }

    fn wrap(&mut self, inner: &str, right: Ways, wrong: Ways) -> String {
        self.choose(right, wrong).replace('$', inner)
    }

    fn recursive(&mut self) -> String {
        let subject = &SUBJECTS[self.random.usize(..SUBJECTS.len())];
        let count = self.random.usize(1..=3);
        let mut orders = vec![[0, 1, 2, 3]; count];
        orders.iter_mut().for_each(|order| self.random.shuffle(order));
        let call = |callee: usize, arguments: [&str; 4]| {
            format!("f{callee}({})", orders[callee].map(|index| arguments[index]).join(", "))
        };
        let mut text = String::new();
        for function in 0..count {
            let mut terms = Vec::new();
            for term in 0..self.random.usize(1..=2) {
                let callee = if term == 0 { (function + 1) % count } else { self.random.usize(..count) };
                terms.push(match self.random.usize(..3) {
                    0 => self.counting(|arguments| call(callee, arguments)),
                    _ => self.structural(subject, |arguments| call(callee, arguments)),
                });
            }
            let header = call(function, ["x: #", "y: Nat", "n: Int", "b: Int"]);
            text += &format!("total fn {header} -> Int =\n  ({})\n", terms.join(")\n  + ("));
        }
        let trial = call(0, ["x", "y", "n", "1"]);
        text += &format!(
            "fn main() = list.each[#]([{}], fn(x) => list.each[(Nat, Int)]([(Z, 2), (S(S(Z)), -1), (S(Z), 2)], fn(p) => case p {{ (y, n) => {trial} }}))\n",
            subject.samples.join(", ")
        );
        text.replace('#', subject.ty)
    }

    /// The subject shrinks, and the other arguments do as they please.
    fn structural(&mut self, subject: &Subject, call: impl Fn([&str; 4]) -> String) -> String {
        let usable: Vec<_> = subject.arms.iter().filter(|arm| !arm.1.is_empty()).collect();
        let mut arm = usable[self.random.usize(..usable.len())];
        if self.choose(&["keep"], &["change"]) == "change" {
            arm = &subject.arms[subject.arms.len() - 1];
        }
        let mut argument = self.choose(arm.1, arm.2).to_owned();
        for _ in 0..self.random.usize(..3) {
            argument = match self.random.bool() {
                true => self.wrap(&argument, subject.keeps, subject.grows),
                false => self.wrap(&argument, KEEPS_ANYTHING, MAY_GIVE_THE_WHOLE),
            };
        }
        let other = ["y", "Z", "S(Z)"][self.random.usize(..3)];
        let counter = ["n", "1", "2"][self.random.usize(..3)];
        let body =
            self.wrap(&argument, FEEDS_ARGUMENT, FEEDS_MORE).replace('@', &call(["v", other, counter, "b"]));
        format!("case x {{ {} => {body}, _ => 0 }}", arm.0)
    }

    /// The subject stays, and the counter moves.
    fn counting(&mut self, call: impl Fn([&str; 4]) -> String) -> String {
        let step = self.choose(
            &["n - 1", "n - 2", "-1 + n", "if y is Z { n - 1 } else { n - 3 }", "{ let m = n - 1; m }"],
            &[
                "n",
                "n + 1",
                "n - 0",
                "n - b + 1",
                "if y is Z { n } else { n - 1 }",
                "n * n - 2",
                "2",
                "1 - n",
            ],
        );
        let bound = self.choose(&["b"], &["b - 1", "n - 2"]);
        self.wrap(&call(["x", "y", step, bound]), TESTS_COUNTER, MISSES_COUNTER)
    }

    fn corecursive(&mut self) -> String {
        let count = self.random.usize(1..=3);
        let mut text = String::new();
        for function in 0..count {
            let mut body = format!("f{}(n)", (function + 1) % count);
            for _ in 0..self.random.usize(..3) {
                body = self.wrap(&body, KEEPS_PACE, READS_AHEAD);
            }
            // One constructor on the cycle is enough, and so is one delay.
            let mut modifier = "corec ";
            if function == 0 {
                body = self.wrap(
                    &body,
                    &["More(n, $)", "push($)", "weave(More(0, $), ones())"],
                    &["$", "bump($)", "tail(More(n, $))"],
                );
            } else {
                modifier = self.choose(&["corec "], &[""]);
            }
            if self.random.bool() {
                let skip = self.choose(&["n - 1"], &["n", "n + 1"]);
                body = format!("if n > 0 {{ f{function}({skip}) }} else {{ {body} }}");
            }
            text += &format!("total {modifier}fn f{function}(n: Int) -> Stream =\n  {body}\n");
        }
        text + "fn main() = sum(f0(0), 6) + sum(f0(2), 6)\n"
    }
}
