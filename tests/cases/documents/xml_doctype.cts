// A DOCTYPE is held to the grammar of XML 1.0, and applied as far as §5.1 allows.
import list
import string
import xml

fn outcome(text: String) -> String = case xml.parse(text) { Ok(node) => xml.print(node), Err(why) => why }
fn with(subset: String, body: String) -> String = outcome("<!DOCTYPE a [\n${subset}]>${body}")
fn report(subsets: List[String]) = list.each(subsets, fn(subset) => println(with(subset, "<a/>")))

//! eval list.filter(["<!ELEMENT a EMPTY>", "<!ELEMENT a ( #PCDATA ) >", "<!ELEMENT a (#PCDATA)*>", "<!ELEMENT a (#PCDATA|b | c)*>", "<!ELEMENT a ((b|c)+ , d?,(e))*>", "<!NOTATION n PUBLIC 'p'>", "<!NOTATION n PUBLIC 'p' 's' >", "<!NOTATION n SYSTEM 's'>", "<!ENTITY e SYSTEM 's' NDATA n>", "<!ENTITY % p PUBLIC 'p' 's'>", "<!ATTLIST b c ( 1 | -x ) '1' d NOTATION (n|m) #IMPLIED>", "<!ATTLIST b>", "<!ELEMENT a " ++ string.repeat("(", 100000) ++ "b" ++ string.repeat(")", 100000) ++ ">"], fn(subset) => with(subset, "<a/>") != "<a/>")
//> []
//! eval report(["<!ELEMENT box (lid, | ((>", "<!ELEMENT a (b, c | d)>", "<!ELEMENT a ()>", "<!ELEMENT a (b) *>", "<!ELEMENT a (#PCDATA | b)>", "<!ELEMENT a (b | #PCDATA)*>", "<!ELEMENT a empty>", "<!ELEMENT a %p;>"])
//> line 2, column 21: expected a name, found `|`
//> line 2, column 19: expected `,` or `)`, found `|`
//> line 2, column 14: expected a name, found `)`
//> line 2, column 17: expected `>`, found `*`
//> line 2, column 26: expected `*`, found `>`
//> line 2, column 18: expected a name, found `#`
//> line 2, column 13: expected `EMPTY`, `ANY` or `(`, found `e`
//> line 2, column 13: expected `EMPTY`, `ANY` or `(`, found `%`
//! eval report(["<!NOTATION n>", "<!NOTATION n PUBLIC '{'>", "<!ENTITY %p 'x'>", "<!ENTITY % p SYSTEM 's' NDATA n>", "<!ENTITY % p '&'>", "<!ENTITY e SYSTEM 's' junk>", "<!ATTLIST b c (x y) #IMPLIED>", "<!ATTLIST b c NOTATION (1) #IMPLIED>", "<!ATTLIST b c CDATA '<'>", "<!ATTLIST b c CDATA '&e;'><!ENTITY e 'x'>"])
//> line 2, column 13: expected a space, found `>`
//> line 2, column 22: expected a character that a public identifier may hold, found `{`
//> line 2, column 11: expected a space, found `p`
//> line 2, column 25: expected `>`, found `N`
//> line 2, column 15: `&` must start a reference that ends in `;`; write `&amp;` for itself
//> line 2, column 23: expected `>`, found `j`
//> line 2, column 18: expected `|` or `)`, found `y`
//> line 2, column 25: expected a name, found `1`
//> line 2, column 22: an attribute's value cannot hold `<`; write `&lt;`
//> line 2, column 23: the entity `&e;` is not declared
//! eval (outcome("<?xml version='1.+0'?><a/>"), outcome("<?xml version='1.0' encoding='_8'?><a/>"))
//> ("line 1, column 7: the XML declaration has no valid `version` here", "line 1, column 21: the XML declaration has no valid `encoding` here")

// A parameter entity in the document is read, and may overrule what follows it. So might one that is not read.
let later = "%p;<!ENTITY e 'late'><!ATTLIST a b CDATA 'late'>"
//! eval println(with("<!ENTITY % p '<!ENTITY e \"early\">'>" ++ later, "<a>&e;</a>"))
//> <a b="late">early</a>
//! eval report(["<!ATTLIST a c CDATA 'early'><!ENTITY % p SYSTEM 's'>" ++ later, later ++ "<!ELEMENT a>"])
//> <a c="early"/>
//> line 2, column 60: expected a space, found `>`
//! eval println(with("<!ENTITY % p SYSTEM 's'>" ++ later, "\n<a>&e;</a>"))
//> line 3, column 5: the entity `&e;` is declared after `%p;`, which is not read and could overrule it
//! eval println(outcome("<?xml version='1.0' standalone='yes'?><!DOCTYPE a [<!ENTITY % p SYSTEM 's'>${later}]><a>&e;</a>"))
//> <a b="late">late</a>
//! eval report(["<!ENTITY % p '<!ELEMENT'>%p; a ANY>", "<!ENTITY % p '&#37;p;'>%p;"])
//> line 2, column 26: expected a space, found the end of the text, in the entity `%p;`
//> line 2, column 24: the entity `%p;` refers to itself, in the entity `%p;`

let doubling = string.concat(list.init(30, fn(n) => "<!ENTITY % p${n + 1} '&#37;p${n};&#37;p${n};'>"))
//! eval string.contains(with("<!ENTITY % p0 ''>${doubling}%p30;", "<a/>"), "expand to more than")
//> True
