use super::*;
use crate::check::resolve::{Loader, Request, SourceFile, resolve};
use crate::syntax::corpus;

fn attempt(text: &str) -> Result<String, Vec<Diagnostic>> {
    let mut sources = Sources::default();
    let file = sources.add("test.cts", text);
    format(&sources, file)
}

fn formatted(text: &str) -> String {
    attempt(text).unwrap_or_else(|errors| panic!("{}\n{text}", errors[0].message))
}

struct NoFiles;

impl Loader for NoFiles {
    fn load(&self, _: &SourceFile, _: &str) -> Result<SourceFile, String> {
        Err("no such file".to_owned())
    }
}

fn meaning(text: &str) -> String {
    let root = SourceFile { identity: String::new(), name: String::new(), text: text.into() };
    resolve(Request::new(root, &NoFiles)).program.dump()
}

#[test]
fn lays_out_code() {
    insta::assert_snapshot!(formatted(r#"import   list


data Shape=|Dot|Circle(Int)
data Expr = Lit(Int) | Var(String) | Add(Expr, Expr) | Div(Expr, Expr) | IfZero(Expr, Expr, Expr) | ..Shape
type Balancer = (fn(Valid | Clash, Int, Valid) -> Valid \ Leaf) & (fn(Valid, Int, Valid | Clash) -> Valid \ Leaf)
pub total fn area(s:Shape,)->Int=case s{Dot=>0,Circle(r) if r>0=>{let d=r*2;d*d},_=>- 1}
fn rotate(n: Int, first: Int, second: Int, third: Int, fourth: Int, fifth: Int, sixth: Int) -> (Int, List^(i+1)[Int]) = if n == 0 { (first, [second, third, fourth, fifth, sixth]) } else { rotate(n - 1, second, third, fourth, fifth, sixth, first) }
fn words(text: String) = text |> string.replace(",", " ") |> string.split(" ") |> list.filter(fn(w) => w != "") |> list.sort
fn largest(xs: List[Int]) = list.fold(xs, None, fn(best, x) => case best { None => Some(x), Some(b) => Some(int.max(b, x)) })
fn tally(xs: List[Int]) = list.fold(xs, {count: 0, sum: 0, zero: False}, fn(acc, x) => {..acc, count: acc.count + 1, sum: acc.sum + x, zero: acc.zero || x == 0})
let primes = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67, 71, 73, 79, 83, 89, 97, 101, 103, 107]
test "text" = "a ${ 1+2 }
  b" != """#), @r#"
    import list

    data Shape = Dot | Circle(Int)
    data Expr =
      | Lit(Int)
      | Var(String)
      | Add(Expr, Expr)
      | Div(Expr, Expr)
      | IfZero(Expr, Expr, Expr)
      | ..Shape
    type Balancer =
      (fn(Valid | Clash, Int, Valid) -> Valid \ Leaf) & (fn(Valid, Int, Valid | Clash) -> Valid \ Leaf)
    pub total fn area(s: Shape) -> Int = case s {
      Dot => 0,
      Circle(r) if r > 0 => {
        let d = r * 2;
        d * d
      },
      _ => - 1,
    }
    fn rotate(
      n: Int,
      first: Int,
      second: Int,
      third: Int,
      fourth: Int,
      fifth: Int,
      sixth: Int,
    ) -> (Int, List^(i+1)[Int]) =
      if n == 0 {
        (first, [second, third, fourth, fifth, sixth])
      } else {
        rotate(n - 1, second, third, fourth, fifth, sixth, first)
      }
    fn words(text: String) =
      text
        |> string.replace(",", " ")
        |> string.split(" ")
        |> list.filter(fn(w) => w != "")
        |> list.sort
    fn largest(xs: List[Int]) = list.fold(xs, None, fn(best, x) => case best {
      None => Some(x),
      Some(b) => Some(int.max(b, x)),
    })
    fn tally(xs: List[Int]) = list.fold(xs, {count: 0, sum: 0, zero: False}, fn(acc, x) => {
      ..acc,
      count: acc.count + 1,
      sum: acc.sum + x,
      zero: acc.zero || x == 0,
    })
    let primes = [
      2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67, 71, 73, 79, 83, 89, 97,
      101, 103, 107,
    ]
    test "text" =
      "a ${ 1+2 }
      b"
        != ""
    "#);
}

#[test]
fn keeps_comments_where_they_were() {
    insta::assert_snapshot!(formatted("#!/usr/bin/env ctsc
// Heading.

/// A colour.
data Colour = Red // warm
  // cold
  | Blue /* deep */
fn f(a: Int /* first */, /* second */ b: Int) = { // start
  let x = [1, // one

    2 // two
    // end
  ];  // list


  /* a
     b */
  case x { A => 1, // first
  B => // second
  2 }
}
fn todo() = if a { // nothing
} else {}

// The end.   "), @"
    #!/usr/bin/env ctsc
    // Heading.

    /// A colour.
    data Colour =
      | Red // warm
      // cold
      | Blue /* deep */
    fn f(a: Int /* first */, /* second */ b: Int) = {
      // start
      let x = [
        1, // one

        2, // two
        // end
      ]; // list

      /* a
         b */
      case x {
        A => 1, // first
        B =>
          // second
          2,
      }
    }
    fn todo() =
      if a {
        // nothing
      } else {}

    // The end.
    ");
}

#[test]
fn refuses_what_does_not_parse() {
    assert_eq!(attempt("fn f( = 1").unwrap_err()[0].code, Code::Syntax);
    assert_eq!(formatted(" \n\n"), "");
}

#[test]
fn keeps_the_meaning_of_every_file_of_the_project() {
    for (path, text) in corpus::files() {
        let once = formatted(&text);
        assert_eq!(meaning(&once), meaning(&text), "{path}");
    }
}

const COMMENTS: [&str; 5] = [" /*§*/ ", " //§\n", "\n\n//§\n\n", "\n/*§\n*/", " /*§*/\n"];

/// Where a comment changes nothing. A sign belongs to the digits after it, and a format to the `}` after it.
fn comment_gaps(text: &str) -> Vec<usize> {
    let tokens = syntax::lex(Sources::default().add("", ""), text).tokens;
    let formats: Vec<_> =
        tokens.iter().filter(|token| token.kind == Kind::Format).map(|token| token.end).collect();
    let starts =
        tokens.iter().filter(|token| !formats.contains(&token.start)).map(|token| token.start as usize);
    starts.filter(|&gap| !text[..gap].ends_with('-')).collect()
}

/// Tries one comment at a time, and a comment in all gaps at once, on a sample of the project's declarations.
/// With `EVERY_GAP=1` it tries them all, which takes minutes.
#[test]
fn settles_with_a_comment_at_every_gap() {
    let one_in = if std::env::var_os("EVERY_GAP").is_some() { 1 } else { 60 };
    let mut random = fastrand::Rng::with_seed(5);
    let mut declarations = std::collections::BTreeSet::new();
    for (_, text) in corpus::files() {
        let (arena, file) = (Bump::new(), Sources::default().add("", ""));
        let tree = syntax::parse_file(&arena, &mut Names::default(), file, &text, &mut Vec::new());
        declarations.extend(tree.declarations.iter().map(|it| text[it.span.range()].to_owned()));
    }
    let mut faults = Vec::new();
    for text in declarations.iter().filter(|_| random.usize(..one_in) == 0) {
        let gaps = comment_gaps(text);
        let singly = gaps.chunks(1).zip(COMMENTS.iter().cycle().skip(text.len()));
        for (gaps, comment) in singly.chain(COMMENTS.iter().map(|comment| (&gaps[..], comment))) {
            let mut marked = text.clone();
            gaps.iter().rev().for_each(|&gap| marked.insert_str(gap, comment));
            // `format` itself refuses a result that loses a token or a comment, or does not settle.
            if attempt(&marked).is_err() {
                faults.push(marked);
            }
        }
    }
    faults.sort_by_key(String::len);
    assert!(
        faults.is_empty(),
        "{} fail, such as:\n{}",
        faults.len(),
        faults[..faults.len().min(12)].join("\n----\n")
    );
}

#[test]
fn a_comment_ends_a_line_of_numbers() {
    let text = "let days = [\n  31, // January\n  28, 31, // and March\n  // April\n  30,\n]\n";
    assert_eq!(formatted(text), text);
}

#[test]
fn lays_out_statements() {
    let text = "fn f(&a: T, (x, y): P) = {var n=0;for i in 0 ..= n by 2{if a [i]{continue}}
        while n<3{n+=g(& a . b)?} let Some(k)=x .0 else{return{k,}};{x,y}}";
    insta::assert_snapshot!(formatted(text), @"
    fn f(&a: T, (x, y): P) = {
      var n = 0;
      for i in 0..=n by 2 {
        if a[i] { continue }
      }
      while n < 3 { n += g(&a.b)? }
      let Some(k) = x.0 else { return {k,} };
      {x, y}
    }
    ");
}

#[test]
fn keeps_a_comment_between_any_two_tokens() {
    let mut random = fastrand::Rng::with_seed(3);
    for (path, mut text) in corpus::files().into_iter().step_by(3) {
        let mut gaps = comment_gaps(&text);
        gaps.retain(|_| random.usize(..8) == 0);
        for &gap in gaps.iter().rev() {
            text.insert_str(gap, COMMENTS[random.usize(..COMMENTS.len())]);
        }
        let once = formatted(&text);
        assert_eq!(once.matches('§').count(), text.matches('§').count(), "{path}");
        assert_eq!(formatted(&once), once, "{path}");
        assert_eq!(meaning(&once), meaning(&text), "{path}");
    }
}

#[test]
fn deep_and_long_code_stays_in_proportion() {
    let count = 3000;
    let text = format!(
        "let a = {}1{}\nlet b = 1{}",
        "f(fn(x) => [".repeat(count),
        "])".repeat(count),
        " + 1".repeat(count)
    );
    let small_stack = std::thread::Builder::new().stack_size(200 << 10);
    let test = move || assert!(formatted(&text).len() < 50 * text.len());
    small_stack.spawn(test).unwrap().join().unwrap();
}
