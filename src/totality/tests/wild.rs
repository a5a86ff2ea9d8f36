//! Writes well-typed functions at random, with no idea of which ones stop. Where `generator` tries the
//! mistakes that someone thought of, this tries those that nobody did.

use fastrand::Rng;

/// In a form, `@N` is an expression of the sort `N`, and `$N` binds a new variable of it until the next `~`.
/// `#` is the letter of the sort that is wanted, and `%` its type.
type Forms = &'static [&'static str];

struct Sort {
    letter: char,
    ty: &'static str,
    samples: Forms,
    builds: Forms,
    /// Ways to take apart a value `?` of this sort.
    cases: Forms,
    /// Looks at all of a value `?`, or at its first cells.
    observe: &'static str,
}

const SORTS: &[Sort] = &[
    Sort {
        letter: 'N',
        ty: "Nat",
        samples: &["Z", "S(Z)", "S(S(Z))", "S(S(S(Z)))"],
        builds: &["S(@N)", "(@F)(@N)", "pred(@N)", "minus(@N, @N)", "bigger(@N, @N)", "twice[Nat](@F, @N)"],
        cases: &[
            "case ? { Z => @#, S($N) => @# }",
            "case ? { S(S($N) as $N) => @#,~ _ => @# }",
            "case (?, @N) { (S($N), S($N)) => @#,~ _ => @# }",
        ],
        observe: "?",
    },
    Sort {
        letter: 'L',
        ty: "List[Nat]",
        samples: &["[]", "[Z]", "[S(Z), Z]", "[S(S(Z)), S(Z), Z]"],
        builds: &[
            "[@N, ..@L]",
            "list.reverse[Nat](@L)",
            "list.map[Nat, Nat](@L, @F)",
            "list.append[Nat](@L, @L)",
            "list.drop[Nat](@L, @I)",
        ],
        cases: &[
            "case ? { [] => @#, [$N, ..$L] => @# }",
            "case ? { [S($N), ..$L] => @#,~ [Z, ..$L] => @#,~ [] => @# }",
            "case ? { [$N, $N, ..$L] => @#,~ _ => @# }",
            "list.fold[Nat, %](?, @#, fn($#, $N) => @#)",
        ],
        observe: "?",
    },
    Sort {
        letter: 'P',
        ty: "{n: Nat, m: Nat}",
        samples: &["{n: Z, m: S(Z)}", "{n: S(Z), m: Z}", "{n: S(S(Z)), m: S(Z)}"],
        builds: &["{n: @N, m: @N}", "{..@P, n: @N}", "{..@P, m: @N}"],
        cases: &["case ? { {n: S($N), m: $N} => @#,~ _ => @# }", "case (?).m { S($N) => @#,~ Z => @# }"],
        observe: "?",
    },
    Sort {
        letter: 'R',
        ty: "Rose",
        samples: &["Rose([])", "Rose([Rose([])])", "Rose([Rose([Rose([])]), Rose([])])"],
        builds: &[
            "Rose([@R])",
            "Rose([@R, @R])",
            "case @R { Rose(all) => Rose(list.map[Rose, Rose](all, fn($R) => @R)) }",
            "case @R { Rose([_, ..rest]) => Rose(rest), leaf => leaf }",
        ],
        cases: &[
            "case ? { Rose([$R, .._]) => @#,~ _ => @# }",
            "case ? { Rose(all) => list.fold[Rose, %](all, @#, fn($#, $R) => @#) }",
        ],
        observe: "?",
    },
    Sort {
        letter: 'O',
        ty: "Ord",
        samples: &["Zero", "Succ(Zero)", "Lim(embed)", "Succ(Lim(fn(_) => Lim(embed)))"],
        builds: &["Succ(@O)", "Lim(fn($N: Nat) -> Ord => @O)", "embed(@N)", "before(@O)"],
        cases: &[
            "case ? { Succ($O) => @#,~ Lim(branch) => (fn($O: Ord) -> % => @#)~(branch(@N)), _ => @# }",
            "case ? { Lim(branch) => (fn($O: Ord) -> % => @#)~(Lim(fn(k) => before(branch(S(k))))), _ => @# }",
        ],
        observe: "branch_at(?, S(S(Z)))",
    },
    Sort {
        letter: 'F',
        ty: "(fn(Nat) -> Nat)",
        samples: &["pred", "copy_up"],
        builds: &["(fn($N: Nat) -> Nat => @N)", "(fn($N: Nat) -> Nat => @N)", "after(@F, @F)"],
        cases: &["case (?)(@N) { S($N) => @#,~ Z => @# }"],
        observe: "[Z, S(S(Z))] |> list.map[Nat, Nat](?)",
    },
    Sort {
        letter: 'I',
        ty: "Int",
        samples: &["0", "1", "2", "(-1)"],
        builds: &[
            "(@I - 1)",
            "(@I - 1)",
            "(@I + 1)",
            "(@I - @I)",
            "(@I / 2)",
            "(-(@I))",
            "head(@S)",
            "list.length(@L)",
        ],
        cases: &[
            "if ? > 0 { @# } else { @# }",
            "if ? >= (@I) { @# } else { @# }",
            "if ? < (@I) && (@I) <= 1 { @# } else { @# }",
            "if ? > 0 { apply[Int, %](fn($I) => @#, ~? - 1) } else { @# }",
            "if !(? <= 1) || (@I) > 0 { @# } else { @# }",
        ],
        observe: "?",
    },
    Sort {
        letter: 'S',
        ty: "Stream",
        samples: &["ones()", "push(ones())"],
        builds: &[
            "More(@I, @S)",
            "More(@I, @S)",
            "tail(@S)",
            "lazy_tail(@S)",
            "weave(@S, @S)",
            "add(@S, @S)",
            "twice[Stream](fn($S) => @S, ~@S)",
            "{ corec fn later() -> Stream = @S; later() }",
        ],
        cases: &["case ? { More($I, $S) => @# }"],
        observe: "sum(?, 4)",
    },
];

const ANY_SORT: Forms = &[
    "{ let kept = @#; fn get() -> % = kept; get() }",
    "apply[%, %](fn($#) => @#, ~@#)",
    "{ fn go(k: Nat, $#: %) -> % = case k { Z => @#, S(j) => go(j, @#) }; ~go(@N, @#) }",
];

const LOOPS: Forms = &[
    "{ var w: % = @#; var k: Int = @I; while k > 0 { let $# = w; w = @#; let $I = k; k = k - 1; if (@I) > 0 { k = @I } }; w }",
    "{ var w: % = @#; var k: Nat = @N; while True { let $# = w; case k { Z => break, S($N) => { w = @#; k = @N } } }; w }",
    "{ var w: % = @#; var k: List[Nat] = @L; while True { let [$N, ..rest] = k else { break }; k = rest; let $L = k; if (@I) > 0 { k = @L; continue }; let $# = w; w = @# }; w }",
    "{ var w: % = @#; let source: List[Nat] = @L; for $N in source { let $# = w; if (@I) > 0 { w = @# } }; w }",
    "{ var w: % = @#; let from: Int = @I; for $I in from..2 { let $# = w; w = @# }; w }",
    "{ var i: Int = @I; var j: Int = @I; while i < 3 && j < 3 { let $I = i; if (@I) > 0 { i += 1 } else { j += @I }; while i < 2 { i += 1; j = @I } }; ~@# }",
    "{ fn go() -> % = { var i: Int = @I; while i < 3 { let $I = i; if (@I) > 1 { return @# }; i += 1; if (@I) < 0 { i = @I } }; ~@# }; go() }",
    "{ fn put(&w: %) -> () = { let $# = w; w = @# }; ~var w: % = @#; put(&w); w }",
    "{ var w: % = @#; let early = fn() -> % => w; w = @#; if (@I) > 0 { early() } else { w } }",
];

pub struct Wild {
    has_loops: bool,
    random: Rng,
    /// The sorts of each function's parameters and result.
    signatures: Vec<(Vec<&'static Sort>, &'static Sort)>,
    scope: Vec<(char, String)>,
    variables: usize,
    /// How many more calls of itself the current function may have.
    recursive_calls: usize,
}

fn sort(letter: char) -> &'static Sort {
    SORTS.iter().find(|sort| sort.letter == letter).expect("a form names a sort")
}

impl Wild {
    pub const FUNCTIONS: usize = 8;
    /// The first few recurse on a variable, so that most are total. The others recurse on anything, and use them.
    const HELPERS: usize = 3;

    /// Declarations that go after `helpers.cts`. `try0` runs `f0` on some samples, and so on.
    pub fn program(seed: u64, has_loops: bool) -> String {
        let mut wild = Wild {
            has_loops,
            random: Rng::with_seed(seed),
            signatures: Vec::new(),
            scope: Vec::new(),
            variables: 0,
            recursive_calls: 0,
        };
        // With few sorts in play, functions can use each other.
        let sorts = [0; 2].map(|_| &SORTS[wild.random.usize(..SORTS.len())]);
        (0..Self::FUNCTIONS).map(|index| wild.function(index, sorts)).collect()
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.random.usize(..items.len())]
    }

    fn function(&mut self, index: usize, sorts: [&'static Sort; 2]) -> String {
        let parameters: Vec<_> = (0..self.random.usize(1..=2)).map(|_| self.pick(&sorts)).collect();
        let result = if self.random.bool() { parameters[0] } else { self.pick(&sorts) };
        self.signatures.push((parameters.clone(), result));
        self.scope.clear();
        self.recursive_calls = self.random.usize(1..=2);
        let written: Vec<_> =
            parameters.iter().map(|sort| format!("{}: {}", self.bind(sort.letter), sort.ty)).collect();
        let is_corec = result.letter == 'S' && self.random.u8(..4) > 0;
        let form = match is_corec && self.random.bool() {
            true => "More(1, @S)".to_owned(),
            false => self.pick(parameters[0].cases).replace('?', &self.scope[0].1),
        };
        let body = self.fill(&form, result, 3);
        let trials = (0..6).map(|_| {
            let arguments: Vec<_> = parameters.iter().map(|sort| self.pick(sort.samples)).collect();
            result.observe.replace('?', &format!("f{index}({})", arguments.join(", ")))
        });
        let trials = trials.collect::<Vec<_>>().join(", ");
        let (modifier, written) = (if is_corec { "corec " } else { "" }, written.join(", "));
        format!(
            "{modifier}fn f{index}({written}) -> {} =\n  {body}\nfn try{index}() = ({trials})\n",
            result.ty
        )
    }

    fn bind(&mut self, letter: char) -> String {
        self.variables += 1;
        self.scope.push((letter, format!("v{}", self.variables)));
        format!("v{}", self.variables)
    }

    fn fill(&mut self, form: &str, wanted: &Sort, depth: usize) -> String {
        let (outer, mut text) = (self.scope.len(), String::new());
        let form = form.replace('#', &wanted.letter.to_string());
        let mut characters = form.chars();
        while let Some(character) = characters.next() {
            let mut letter = || characters.next().expect("a sort follows");
            match character {
                '@' => text += &self.expression(sort(letter()), depth),
                '$' => text += &self.bind(letter()),
                '%' => text += wanted.ty,
                '~' => self.scope.truncate(outer),
                _ => text.push(character),
            }
        }
        self.scope.truncate(outer);
        text
    }

    fn holes(&self, callee: usize) -> Vec<String> {
        self.signatures[callee].0.iter().map(|sort| format!("@{}", sort.letter)).collect()
    }

    fn expression(&mut self, wanted: &'static Sort, depth: usize) -> String {
        let current = self.signatures.len() - 1;
        let gives_wanted = |index: usize| self.signatures[index].1.letter == wanted.letter;
        let callees: Vec<_> = (0..current.min(Self::HELPERS)).filter(|&index| gives_wanted(index)).collect();
        let parameters = &self.signatures[current].0;
        let part = self.scope[parameters.len()..].iter().find(|variable| variable.0 == parameters[0].letter);
        let can_shrink = part.is_some() || "ISP".contains(parameters[0].letter) || wanted.letter == 'S';
        if depth > 0 && gives_wanted(current) && can_shrink && self.recursive_calls > 0 && self.random.bool()
        {
            self.recursive_calls -= 1;
            let mut holes = self.holes(current);
            if current < Self::HELPERS
                && let Some((_, part)) = part
            {
                holes[0] = part.clone();
            }
            return self.fill(&format!("f{current}({})", holes.join(", ")), wanted, 2);
        }
        let form = match if depth == 0 { 0 } else { self.random.usize(..20) } {
            5..=6 | 19 if self.has_loops => self.pick(LOOPS).to_owned(),
            7..=10 => self.pick(wanted.builds).to_owned(),
            11..=16 if !callees.is_empty() => {
                let callee = self.pick(&callees);
                format!("f{callee}({})", self.holes(callee).join(", "))
            }
            17..=18 => {
                let (letter, variable) = self.scope[self.random.usize(..self.scope.len())].clone();
                format!("({})", self.pick(sort(letter).cases).replace('?', &variable))
            }
            19 => self.pick(ANY_SORT).to_owned(),
            _ => {
                let mut variables = self.scope.iter().rev().filter(|variable| variable.0 == wanted.letter);
                match variables.find(|_| self.random.u8(..3) > 0) {
                    Some((_, variable)) => return variable.clone(),
                    None => return self.pick(wanted.samples).to_owned(),
                }
            }
        };
        self.fill(&form, wanted, depth - 1)
    }
}
