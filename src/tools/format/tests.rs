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

#[test]
fn keeps_a_comment_between_any_two_tokens() {
    let mut random = fastrand::Rng::with_seed(3);
    for (path, mut text) in corpus::files().into_iter().step_by(3) {
        let mut gaps = corpus::token_gaps(&text);
        // A sign belongs to the digits after it, and the end of an insertion starts a piece of a string.
        gaps.retain(|&gap| random.usize(..8) == 0 && !text[..gap].ends_with('-'));
        for &gap in gaps.iter().rev() {
            let marked = [" /*§*/ ", " //§\n", "\n\n//§\n\n", "\n/*§\n*/", " /*§*/\n"][random.usize(..5)];
            text.insert_str(gap, marked);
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
