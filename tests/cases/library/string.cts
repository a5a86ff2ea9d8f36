// Every function of `string`, on ASCII and on wider characters.
import int
import list
import string

let mixed = "aé😀z"

//! eval (string.length(""), string.length("abc"), string.length(mixed), string.byte_length(mixed), string.is_empty(""), string.is_empty(" "))
//> (0, 3, 4, 8, True, False)
//! eval (string.chars(""), string.chars(mixed), string.reverse(mixed))
//> ([], ["a", "é", "😀", "z"], "z😀éa")
//! eval { let long = string.repeat(mixed, 20); string.concat(string.chars(long)) == long }
//> True
//! eval (string.split("a,,b,", ","), string.split("", ","), string.split("aaa", "aa"), string.split("ab", ""), string.split("aéb", "é"))
//> (["a", "", "b", ""], [""], ["", "a"], ["a", "b"], ["a", "b"])
//! eval (string.split_once("k=v=w", "="), string.split_once("k", "="), string.split_once("k", "long"))
//> (Some(("k", "v=w")), None, None)
//! eval (string.lines("a\nb\r\n\nc\rd\n"), string.lines(""), string.lines("\n"), string.words(" a \t b\u{a0}c\n"))
//> (["a", "b", "", "c", "d"], [], [""], ["a", "b", "c"])
//! eval (string.join([], ","), string.join(["a"], ","), string.join(["a", "", "b"], ", "), string.concat(["a", "é"]))
//> ("", "a", "a, , b", "aé")
//! eval (string.repeat("ab", 3), string.repeat("ab", -1), string.repeat("", int.max_value), string.length(string.repeat("é-x", 50000)))
//> ("ababab", "", "", 150000)
//! eval (string.trim(" \ta b\n"), string.trim_start(" a "), string.trim_end(" a "), string.trim("a"), string.trim("  "))
//> ("a b", "a ", " a", "a", "")
//! eval (string.pad_start("7", 3, "0"), string.pad_end("é", 4, "ab"), string.pad_start("long", 2, "0"), string.pad_end("a", 5, ""), string.pad_end("a", int.min_value, "b"))
//> ("007", "éaba", "long", "a", "a")

//! eval (string.contains(mixed, "😀"), string.contains("", ""), string.contains("a", "ab"), string.starts_with(mixed, "aé"), string.ends_with(mixed, "a"))
//> (True, True, False, True, False)
//! eval (string.strip_prefix(mixed, "aé"), string.strip_prefix(mixed, "z"), string.strip_suffix(mixed, "😀z"), string.strip_suffix("a", "b"))
//> (Some("😀z"), None, Some("aé"), None)
//! eval (string.index_of("é-é-", "-"), string.last_index_of("é-é-", "-"), string.index_of("a", "b"), string.index_of("a", ""))
//> (Some(1), Some(3), None, Some(0))
//! eval (string.replace("a.b.", ".", "::"), string.replace("aaa", "aa", "b"), string.replace("aé", "", "-"), string.replace("ab", "b", ""))
//> ("a::b::", "ba", "-a-é-", "a")
//! eval (string.to_upper("straße é"), string.to_lower("ΟΔΟΣ A"))
//> ("STRASSE É", "οδος a")

//! eval list.map([(1, 3), (-5, 2), (2, 99), (3, 1), (9, 12), (int.min_value, int.max_value)], fn(p) => case p { (a, b) => string.slice(mixed, a, b) })
//> ["é😀", "aé", "😀z", "", "", "aé😀z"]
//! eval list.map([(1, 3), (-5, 2), (2, 99), (3, 1), (9, 12), (int.max_value, int.min_value)], fn(p) => case p { (a, b) => string.slice("abcd", a, b) })
//> ["bc", "ab", "cd", "", "", ""]
//! eval (string.take(mixed, 2), string.drop(mixed, 2), string.take(mixed, -1), string.drop(mixed, -1))
//> ("aé", "😀z", "", "aé😀z")
//! eval list.map([-1, 0, 2, 4, int.max_value], fn(index) => string.get(mixed, index))
//> [None, Some("a"), Some("😀"), None, None]

//! eval (string.to_code_points(mixed), string.from_code_points([97, 128512]), string.to_bytes("é"), string.from_bytes([195, 169]))
//> ([97, 233, 128512, 122], Some("a😀"), [195, 169], Some("é"))
//! eval (list.filter_map([[55296], [1114112], [-1], [4294967393]], string.from_code_points), list.filter_map([[195], [256], [-1]], string.from_bytes))
//> ([], [])
//! eval list.map([string.is_alphabetic, string.is_alphanumeric, string.is_digit, string.is_whitespace, string.is_upper, string.is_lower], fn(class) => list.filter(["", "é", "AB", "a1", "12", "٣", " "], class))
//> [["é", "AB"], ["é", "AB", "a1", "12", "٣"], ["12"], [" "], ["AB"], ["é"]]
