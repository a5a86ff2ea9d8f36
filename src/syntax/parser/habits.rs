//! Phrases from other languages, and what to write instead.

use super::Parser;
use crate::syntax::token::{Kind, Token};

/// How many tokens a `…` may stand for.
const LONGEST_GAP: usize = 40;

const CHOICE: &str = "choose between values with `if c { a } else { b }`";
const FAILURE: &str =
    "give `Err(reason)`, and handle it with `case` or pass it on with `?`; `panic(\"…\")` stops the program";
const IMPORT: &str = "import a whole module, `import list`, and write `list.map`; a file needs a name: `import \"shapes.cts\" as shapes`";
const INSERT: &str = "a plain string inserts values: \"x is ${x}\"";
const LOOP: &str = "a loop is written `for x in xs { … }` or `for i in 0..n { … }`";
const ASSERT: &str = "`assert` compares types; check a value with `if !c { panic(\"…\") }`, or in a `test`";
const MEMBERSHIP: &str = "test membership with `list.contains(xs, x)`, `set.contains` or `dict.has_key`";
const UNNAMED: &str = "arguments have no names; give them in order, or pass one record: `f({n: 1})`";
const NO_DEFAULT: &str = "a parameter has no default; pass a record with an optional field, `{y?: Int}`, or write a second function";
const LET_IN: &str =
    "a `let` ends with `;`: `{ let x = 1; x + 1 }`; test membership with `list.contains(xs, x)`";
const ARGUMENTS: &str = "arguments go in parentheses: `f(x, y)`";

/// The first phrase that fits counts. `‸` stands before the unexpected token, `…` for any tokens, `name`, `Name`
/// and `text` for one token of that kind, and `a/b` for either. A phrase lies on one line, which `^` starts.
const PHRASES: &[(&str, &str)] = &[
    // Python.
    ("\"\" ‸ text", "a plain string may span lines; for text with quotes in it, write r#\"…\"#"),
    ("f ‸ text", INSERT),
    ("[ … ‸ for", "build a list with `list.map(xs, fn(x) => …)` and `list.filter`"),
    ("? … ‸ :", CHOICE),
    ("is not ‸", "negate a test as `!(x is None)`, or compare with `x != None`"),
    ("let/var … = … ‸ in", LET_IN),
    ("for ( ‸ let/var", LOOP),
    ("for ( const/var ‸", LOOP),
    ("‸ not in", MEMBERSHIP),
    ("‸ in", MEMBERSHIP),
    ("try ‸ {/:", FAILURE),
    ("raise/throw ‸", FAILURE),
    ("‸ from name import", IMPORT),
    ("import ‸ {/*", IMPORT),
    ("let/var name : … ‸ ;", "give it a value: `let y: Int = 2;`"),
    ("{/; name : Name … = … ‸ ;", "declare a name with `let y: Int = 2;`, or with `var` if it changes"),
    ("^ name : Name … = … ‸ ;", "declare a name with `let y: Int = 2;`, or with `var` if it changes"),
    ("name ‸ : Name … =", "declare a name with `let y: Int = 2;`, or with `var` if it changes"),
    ("type … { … name : … ‸ =", "a field has no default; make it optional, `{x?: Int}`"),
    ("* ‸ *=", "write `y = int.pow(y, 2)`, or use `float.pow`"),
    ("[/, ‸ * name", "a spread has two dots: `..rest`"),
    (
        "with ‸ name … as name",
        "`io.read_file(path)` and `io.write_file(path, text)` open and close the file themselves",
    ),
    ("‸ name : Name … =", "declare a name with `let y: Int = 2`"),
    ("name ( name ‸ :", UNNAMED),
    ("name ( … , name ‸ :", UNNAMED),
    ("let/var name ‸ ,", "declare several names as a tuple: `let (a, b) = …`"),
    ("{ number ‸ :", "a record's labels are names; for other keys write `dict.from_list([(1, \"a\")])`"),
    // JavaScript.
    ("new ‸ Name", "call a constructor or a function directly; there is no `new`"),
    ("typeof ‸", "test a value's type with `x is Int`"),
    ("Name [ ‸ ]", "a list of any length is `List[Int]` or `[Int*]`"),
    // Rust.
    ("vec ‸ !", "a list is written `[1, 2]`; `array.from_list` makes one that can be indexed"),
    ("name ‸ ! (", "there are no macros; write `println(\"x is ${x}\")`"),
    ("‸ as Name/name", "convert with `int.to_float` or `float.truncate`; state a type with `(x : T)`"),
    ("Name ‸ : : Name", "a constructor needs no prefix: `Some(1)`"),
    ("Name ‸ { name :", "a record has no name before it: `{x: 1}`"),
    (
        "‸ impl/trait",
        "there are no methods or traits; write functions that take the value first, and chain them with `|>`",
    ),
    ("fn name ‸ <", "type parameters are lower case, in square brackets: `fn f[a](x: a)`"),
    ("‸ assert/refute", ASSERT),
    // OCaml.
    ("‸ ( *", "a comment is `// …` or `/* … */`"),
    ("+/-/* ‸ .", "Floats take the same operators as Ints, with no `.`"),
    ("‸ mod", "the remainder is `a % b`"),
    ("‸ ^ text", "join Strings with `++`"),
    ("text ‸ ^", "join Strings with `++`"),
    ("‸ @ name/[", "join lists with `list.append(xs, ys)`"),
    ("case … => … ‸ ;", "arms are separated by commas; several statements go in a block: `{ a; b }`"),
    (": ‸ =", "assign to a `var` with `=`"),
    ("{ name ‸ with", "update a record with `{..r, a: 1}`"),
    ("type/data … Name ‸ of", "declare alternatives with `data Shape = Dot | Circle(Int)`"),
    ("let rec ‸", "declare it as `fn f(x: Int) -> Int = …`; every named `fn` may call itself"),
    ("let mut ‸", "declare a variable with `var x = …`"),
    ("let name ‸ name/(", "a function is declared as `fn f(x: Int) -> Int = …`"),
];

impl Parser<'_, '_> {
    pub(super) fn foreign_phrase(&self, description: &str) -> Option<&'static str> {
        // These mean something else where another token is wanted.
        match self.kind() {
            Kind::In if description.starts_with("`;`") && self.on_new_line() => return Some(LET_IN),
            Kind::Equals if description.starts_with("`,` or `)`") => return Some(NO_DEFAULT),
            Kind::Semicolon if description.starts_with("`,` or `]`") => {
                return Some("the elements of a list are separated by commas");
            }
            _ => {}
        }
        let on_one_line =
            |pair: &[Token]| !self.text[pair[0].end as usize..pair[1].start as usize].contains('\n');
        let reach = |pairs: &mut dyn Iterator<Item = &[Token]>| {
            pairs.take(LONGEST_GAP).take_while(|pair| on_one_line(pair)).count()
        };
        let back = reach(&mut self.tokens[..=self.position].windows(2).rev());
        let before: Vec<Token> =
            self.tokens[self.position - back..self.position].iter().rev().copied().collect();
        let after =
            &self.tokens[self.position..=self.position + reach(&mut self.tokens[self.position..].windows(2))];
        let found = PHRASES.iter().find(|(phrase, _)| {
            let (start, rest) = phrase.split_once('‸').expect("a phrase marks its place");
            self.fits(&start.split_whitespace().rev().collect::<Vec<_>>(), &before)
                && self.fits(&rest.split_whitespace().collect::<Vec<_>>(), after)
        });
        found.map(|&(_, advice)| advice)
    }

    /// Advice for a value that is followed by something that cannot go on from it.
    pub(super) fn after_a_value(&self, description: &str) -> Option<&'static str> {
        let follows_a_name = self.previous().is_some_and(|last| last.kind == Kind::Lower);
        Some(match self.kind() {
            _ if self.at_top_level() => return None,
            _ if self.on_new_line() && description.starts_with("`;`") => {
                "end the statement before this one with `;`"
            }
            _ if self.on_new_line() && description.starts_with("`,`") => {
                "put a `,` after the arm or item before this one"
            }
            _ if self.on_new_line() => return None,
            Kind::If => CHOICE,
            Kind::Lower | Kind::Int | Kind::String if follows_a_name && !description.starts_with("`=") => {
                ARGUMENTS
            }
            _ => return None,
        })
    }

    /// Whether `tokens` start with these words.
    fn fits(&self, words: &[&str], tokens: &[Token]) -> bool {
        let is = |word: &str, token: Token| match word {
            "name" => token.kind == Kind::Lower,
            "Name" => token.kind == Kind::Upper,
            "number" => token.kind == Kind::Int,
            "text" => matches!(token.kind, Kind::String | Kind::StringStart),
            _ => self.spelling(token) == word,
        };
        match (words, tokens) {
            ([], _) | (["^"], []) => true,
            (["…", rest @ ..], _) => (0..=tokens.len()).any(|skipped| self.fits(rest, &tokens[skipped..])),
            ([word, rest @ ..], [token, later @ ..]) => {
                word.split('/').any(|word| is(word, *token)) && self.fits(rest, later)
            }
            (_, []) => false,
        }
    }
}
