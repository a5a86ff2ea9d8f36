//! Tests on types as they are written.

use super::{
    super::*,
    generate::{DECLARATIONS, Generator},
};
use crate::{
    check::{
        Checked, Options, check,
        resolve::{Loader, Request, SourceFile, resolve},
    },
    term::{Global, ModuleId, Program},
};

struct NoFiles;

impl Loader for NoFiles {
    fn load(&self, _importer: &SourceFile, path: &str) -> Result<SourceFile, String> {
        Err(format!("{path} does not exist"))
    }
}

pub fn checked(text: &str) -> (Program, ModuleId, Checked) {
    let file = SourceFile { identity: "test".into(), name: "test".into(), text: text.into() };
    let resolved = resolve(Request::new(file, &NoFiles));
    let checked = check(&resolved.program, Options::default());
    let errors = resolved
        .diagnostics
        .iter()
        .chain(&checked.diagnostics)
        .map(|error| error.render(&resolved.program.sources, false));
    assert_eq!(errors.collect::<String>(), "");
    (resolved.program, resolved.root, checked)
}

/// Each of the types, among the common declarations.
fn written(types: &[&str]) -> (Program, ModuleId, Types, Vec<Type>) {
    let constants: String =
        types.iter().enumerate().map(|(index, ty)| format!("let c{index}: {ty} = panic(\"\")\n")).collect();
    let (program, module, checked) =
        checked(&format!("{DECLARATIONS}codata Stream[a] = More(a, Stream[a])\n{constants}"));
    let constant =
        |index| -> Global { program[module].values[&program.names.find(&format!("c{index}")).unwrap()] };
    let found = (0..types.len()).map(|index| checked.type_of(constant(index)).unwrap()).collect();
    (program, module, checked.types, found)
}

#[test]
fn printed_types_can_be_pasted_back() {
    let mut random = Generator::new(9);
    random.unwritable = false;
    let mut text = DECLARATIONS.to_owned();
    for _ in 0..400 {
        let ty = random.ty(4);
        text += &format!(
            "assert {} == {}\n",
            random.show(ty),
            random.types.show(ty, &random.program, random.module)
        );
    }
    checked(&text);
}

#[test]
fn types_are_printed_simply() {
    let cases = [
        (r"List[Int] \ Nil", "[Int+]"),
        (r"List[Int] \ Nil \ [Any]", "[Int, Int+]"),
        (r"List[Int] \ List[0]", r"List[Int] \ List[0]"),
        ("Nil | Cons(Int, List[Int]) | String", "String | List[Int]"),
        (r"Nat \ Z", "S(Nat)"),
        ("Even | Nat", "Nat"),
        (r"(Bool, Bool) \ (True, Any)", "(False, Bool)"),
        ("(Int, True) | (Int, False)", "(Int, Bool)"),
        (r"Int \ 0", "..=-1 | 1.."),
        (r"(Int | String) \ Int", "String"),
        ("{p: Int} & {q?: String}", "{p: Int, q?: String}"),
        (r#"{"content-type": String}"#, r#"{"content-type": String}"#),
        ("[String, Int+, Bool?]", "[String, Int+, Bool?]"),
        ("[..[Int, Int]*]", "[..[Int, Int]*]"),
        ("(fn(Int) -> Int) & (fn(0) -> Any)", "fn(Int) -> Int"),
        ("fn[a <: {p: Int}, f[x] <: (x, Any)](f[a]) -> a", "fn[a <: {p: Int}, f[x] <: (x, Any)](f[a]) -> a"),
        ("fn(n: Nat, unused: Int) -> Vec[Int, @S(n)]", "fn(n: Nat, Int) -> Vec[Int, @S(n)]"),
        ("fn[a](a) -> fn[b](b) -> (a, b)", "fn[a](a) -> fn[b](b) -> (a, b)"),
    ];
    let (program, module, mut types, found) = written(&cases.map(|(ty, _)| ty));
    let shown: Vec<String> = found.into_iter().map(|ty| types.show(ty, &program, module)).collect();
    assert_eq!(shown, cases.map(|(_, shown)| shown));
}

#[test]
fn witnesses_are_small_and_are_written_as_values() {
    let cases = [
        (r"Nat \ Even", Some("S(Z)")),
        (r"Int \ ..=2", Some("3")),
        (r#"String \ "" \ "a""#, Some("\"aa\"")),
        (r"List[Int] \ [Int?]", Some("[0, 0]")),
        (r"{p: Int} \ {q?: Int}", Some("{p: 0, q: \"\"}")),
        ("Some(fn(Int) -> Int)", Some("Some(<fn>)")),
        ("(Stream[Int], ())", Some("(<Stream>, ())")),
        (r"(fn(Int) -> Int) \ (fn(Any) -> Int)", None),
    ];
    let (program, _, mut types, found) = written(&cases.map(|(ty, _)| ty));
    let shown: Vec<Option<String>> = found.into_iter().map(|ty| types.witness(ty, &program)).collect();
    assert_eq!(shown, cases.map(|(_, shown)| shown.map(str::to_owned)));
}

#[test]
fn a_function_test_is_proved_by_instances_or_refuted_by_an_argument() {
    const ID: &str = "fn[a](a) -> a";
    const EVEN: &str = r"(fn(Int) -> Bool) & (fn[c](c \ Int) -> c \ Int)";
    const MAP: &str = "fn[a, b](List[a], fn(a) -> b) -> List[b]";
    const KONST: &str = "fn[a](a) -> fn(a) -> a";
    const SWAP: &str = "fn[a, b]((a, b)) -> (b, a)";
    let cases = [
        (ID, "fn(Int) -> Int", Some(true)),
        (ID, "(fn(Int) -> Int) & !(fn(Int) -> Bool)", Some(true)),
        (ID, r"fn(Int) -> Int \ 5", Some(false)),
        (ID, "fn(List[Int]) -> [Int?]", Some(false)),
        (ID, "fn(Any) -> !Float", Some(false)),
        (ID, "fn(fn(Int) -> Int) -> fn(Int) -> Bool", Some(false)),
        (ID, "fn(Stream[Int]) -> Stream[Bool]", Some(false)),
        (ID, "fn({p: Int}) -> {p: Int, q?: Int}", Some(false)),
        (ID, "fn(Int, Int) -> Any", Some(false)),
        (EVEN, "fn(Int | String) -> Bool | String", Some(true)),
        (EVEN, "fn(Int | String) -> Bool", Some(false)),
        (MAP, "fn(List[Int], fn(Int) -> String) -> List[String]", Some(true)),
        (MAP, "fn(List[Int], fn(Int) -> String) -> List[Int]", Some(false)),
        (MAP, "fn(List[Int], fn(String) -> String) -> Any", Some(false)),
        (MAP, "fn(Int, fn(Int) -> Int) -> Any", Some(false)),
        (KONST, "fn(Int) -> fn(Int) -> Int", Some(true)),
        (KONST, "fn(Int) -> fn(Int) -> Bool", Some(false)),
        (KONST, "fn(Int) -> fn(String) -> String", Some(false)),
        (KONST, "fn(Int) -> Int", Some(false)),
        (SWAP, "fn((Int, Bool) | (Bool, Int)) -> (Int, Bool) | (Bool, Int)", Some(true)),
        (SWAP, "fn((Bool, Bool) \\ (True, True)) -> (Bool, Bool) \\ (True, True)", Some(true)),
        (SWAP, r"fn((Int, Int)) -> (Int \ 7, Int)", Some(false)),
        ("fn[a <: Int](a) -> a", "fn(String) -> Any", Some(false)),
        ("fn[a]() -> List[a]", "fn() -> []", Some(true)),
        ("fn[a]() -> List[a]", "fn() -> [Any+]", Some(false)),
        ("fn(fn[a](a) -> a) -> Int", "fn(fn(Int) -> Int) -> Int", Some(false)),
        ("fn() -> fn[a](a) -> a", "fn() -> fn(Int) -> Bool", Some(false)),
        ("fn(n: Nat) -> Vec[Int, @n]", "fn(Nat) -> List[Int]", Some(true)),
        ("fn(n: Nat) -> Vec[Int, @n]", "fn(Nat) -> List[Bool]", Some(false)),
        ("fn[f[_]](f[Int]) -> f[Int]", "fn(Int) -> Bool", None),
    ];
    let all: Vec<&str> = cases.iter().flat_map(|&(declared, tested, _)| [declared, tested]).collect();
    let (_, _, mut types, found) = written(&all);
    let answers = cases
        .iter()
        .zip(found.chunks(2))
        .map(|(case, pair)| (case, types.test_function(pair[0], pair[0], pair[1])));
    let wrong: Vec<_> = answers.filter(|(case, answer)| *answer != Ok(case.2)).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn dictionaries_and_sets_are_shown_as_a_program_would_write_them() {
    let (program, module, mut checked) = checked(
        r#"import dict
import set
pub let wide: dict.Dict[String, Any] \ dict.Dict[String, Int] = panic("")
pub let members: set.Set[Int] = panic("")"#,
    );
    let shown = ["wide", "members"].map(|name| {
        let ty = checked.type_of(program[module].values[&program.names.find(name).unwrap()]).unwrap();
        let plain = checked.types.unfold(ty).unwrap();
        (checked.types.witness(ty, &program).unwrap(), checked.types.show(plain, &program, module))
    });
    assert_eq!(shown[0].0, r#"dict.from_list([("", "")])"#);
    assert_eq!(shown[1], ("set.new()".to_owned(), "set.Set[Int]".to_owned()));
}
