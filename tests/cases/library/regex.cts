// Regular expressions that are compiled as the program runs.
import list
import regex
import result
import string

fn of(text: String) = result.expect(regex.compile(text), "a pattern")

//! eval (regex.find("é12", of(r"\d+")), regex.find_position("é12", of(r"\d+")), regex.find("a", of("b")), regex.count("a1 b22", of(r"\d")))
//> (Some("12"), Some((1, 3)), None, 3)
//! eval (regex.find_all("éa", of("a*")), regex.split("aé", of("")), regex.split("", of(",")), regex.split(",a,", of(",")))
//> (["", "a"], ["", "a", "é", ""], [""], ["", "a", ""])
//! eval (regex.replace("baac", of("a*"), "-"), regex.replace_first("a a", of("a"), "$0"), regex.replace_with("a1", of(r"\d"), show))
//> ("-b-c-", "$0 a", "a{}")
//! eval regex.captures_all("x=1 y z=3", of(r"(?<key>\w)(=(?<value>\d))?"))
//> [{key: "x", value: "1"}, {key: "y"}, {key: "z", value: "3"}]
//! eval regex.groups("ab", of("(a)(x)?(?<last>b)"))
//> Some([Some("ab"), Some("a"), None, Some("b")])
//! eval (regex.escape("1+1 (é)"), regex.is_match("1+1 (é)", of(regex.escape("1+1 (é)"))), regex.pattern(of("a|b")))
//> ("1\\+1 \\(é\\)", True, "a|b")
//! eval (of(r"\d"), of("\"#"), of("a") == of("a"), of("a") == of("b"))
//> (re"\d", re##""#"##, True, False)
//! eval list.each(["a(", r"(a)\1", "(?=a)", "(?:a{1000}){1000}"], fn(text) => println(regex.compile(text)))
//> Err("line 1, column 2: unclosed group")
//> Err("line 1, column 4: backreferences are not supported")
//> Err("line 1, column 1: look-around, including look-ahead and look-behind, is not supported")
//> Err("line 1, column 1: the compiled pattern is larger than 10 MiB")

// Long texts take other engines.
//! eval regex.captures(string.repeat("ab ", 9000) ++ "key=é9", of(r"(?<name>[a-z]+)=(?<value>.*)9"))
//> Some({name: "key", value: "é"})
//! eval regex.find_all(string.repeat("é", 9000) ++ " été ", of(r"\b[éet]{3}\b"))
//> ["été"]

//! fail fuel regex.count(string.repeat("A", 100000), of(".*[^A-Z]|[A-Z]"))
//+ --fuel 1000000
//! fail timeout regex.is_match(string.repeat("é", 3000000), of(r"\B(?s:.){500}x"))
//+ --timeout 0.2
//! fail memory regex.replace(string.repeat("a", 10000), of(""), string.repeat("b", 10000))
//+ --max-memory 8M
//! fail memory regex.compile(string.repeat(r"\w", 2000))
//+ --max-memory 8M
//! reject type-mismatch
//| fn f(text: String) -> Option[{name: String}] = regex.captures(text, of("(?<name>.)"))

// A literal's type names its groups.
let pair = re#"(?<key>\w+)(="(?<value>[^"]*)")?"#
fn keys(text: String) -> List[String] = list.map(regex.captures_all(text, pair), fn(found) => found.key)
//! eval (keys(r#"a="1" b"#), regex.replace_with("x=1 y=2", re"(?<k>\w)=(?<v>\d)", fn(m) => m.v ++ m.k))
//> (["a", "b"], "1x 2y")
//! accept
//| let typed: regex.Regex[{key: String, value?: String}] = pair
//! reject type-mismatch
//| fn f(text: String) -> Option[String] = Some(regex.captures(text, pair)?.value)
//! reject type-mismatch
//| fn f(text: String) -> Option[String] = Some(regex.captures(text, re"(?<a>x)|y")?.a)
//! reject syntax
//| let broken = re"é(\d"
