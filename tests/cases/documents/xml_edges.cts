// XML as real files have it, what is not well formed, the limits, and printing.
import list
import string
import xml

fn report(texts: List[String]) = list.each(texts, fn(text) => case xml.parse(text) { Ok(_) => println("ok"), Err(why) => println(why) })
fn survives(node: xml.Node) -> Bool = xml.parse(xml.print(node)) == Ok(node) && xml.parse(xml.print_indented(node)) == Ok(node)
fn nested(depth: Int) -> String = string.repeat("<a>", depth) ++ "x" ++ string.repeat("</a>", depth)

// Each entity is ten of the one before.
fn laughs(seed: String, body: String) -> String = {
  let entities = list.init(9, fn(n) => "<!ENTITY e${n + 1} '" ++ string.repeat("&e${n};", 10) ++ "'>");
  "<!DOCTYPE a [<!ENTITY e0 '${seed}'>" ++ string.concat(entities) ++ "]>" ++ body
}

fn too_large(text: String) -> Bool = case xml.parse(text) { Err(why) => string.contains(why, "expand to more than"), Ok(_) => False }

//! eval xml.parse("\u{feff}<?xml version='1.0' encoding=\"ISO-8859-1\" standalone='yes' ?>\r\n<!-- c --><?pi x?>\n<!DOCTYPE a PUBLIC 'p' 'a.dtd'><a/><!-- end -->\n")
//> Ok(Element("a", {}, []))
//! eval xml.parse("<x:é xmlns:x='urn:x' y:b = '1' ><x:c /></x:é >")
//> Ok(Element("x:é", {"xmlns:x": "urn:x", "y:b": "1"}, [Element("x:c", {}, [])]))
//! eval xml.parse("<a b='1\r\n2\t3&#10;&lt;\">'> x<!-- c -->&amp;<![CDATA[<\r\n]]]]><?p?>\r&#13;> </a>")
//> Ok(Element("a", {b: "1 2 3\n<\">"}, [" x&<\n]]\n\r> "]))
//! eval list.map(["<a> </a>", "<a>\n</a>", "<a> <b/> <!-- c --> </a>", "<a><b/>&#32;</a>", "<a><![CDATA[\n]]></a>", "<a><![CDATA[]]></a>", "<a><b/>\u{a0}</a>"], fn(text) => case xml.parse(text) { Ok(Element(_, _, children)) => list.length(children), Err(_) => -1 })
//> [1, 0, 1, 2, 1, 0, 2]

//! eval xml.parse("<!DOCTYPE a [<!-- > ] --><!ELEMENT a ANY><!ENTITY who 'M&#38;#38;M >'><!ENTITY who 'second'><!ENTITY hi \"<b c='&who;'>hi &who;</b>!\"><!ENTITY % p 'x'>]><a>&hi;&who;</a>")
//> Ok(Element("a", {}, [Element("b", {c: "M&M >"}, ["hi M&M >"]), "!M&M >"]))
//! eval xml.parse("<!DOCTYPE a [<!ATTLIST b kind (x|y) 'x' id ID #IMPLIED note CDATA #FIXED ' n '>]><a><b/><b kind='y' id=' k  1 '/></a>")
//> Ok(Element("a", {}, [Element("b", {kind: "x", note: " n "}, []), Element("b", {id: "k 1", kind: "y", note: " n "}, [])]))
//! eval xml.parse("<!DOCTYPE a [<!ENTITY e '&#xfeff;x'>]><a>&e;</a>") == Ok(Element("a", {}, ["\u{feff}x"]))
//> True

//! eval report(["", "text", "<a>\n<b>", "<a>\r <b></a>", "</a>", "<a/>x", "<a/><b/>", "<1/>", "<a", "<a b/>", "<a b=1/>", "<a b=“1”/>", "<a b='1'c='2'/>", "<a b='1' b='2'/>", "<a b='<'/>"])
//> line 1, column 1: expected the root element, found the end of the text
//> line 1, column 1: expected the root element, found `t`
//> line 2, column 4: the text ends before `</b>`
//> line 2, column 5: expected `</b>`, found `</a>`
//> line 1, column 1: `</a>` closes no element
//> line 1, column 5: only comments may follow the root element
//> line 1, column 5: only comments may follow the root element
//> line 1, column 2: expected a name, found `1`
//> line 1, column 1: this tag, or a quote in it, is never closed
//> line 1, column 5: expected `=`, found `/`
//> line 1, column 6: expected a value in quotes, found `1`
//> line 1, column 6: expected a value in quotes, found `“` (this is a curly quote)
//> line 1, column 9: expected a space or the end of the tag, found `c`
//> line 1, column 10: the attribute `b` is repeated
//> line 1, column 7: an attribute's value cannot hold `<`; write `&lt;`
//! eval report(["<a>é & b</a>", "<a>&nbsp;</a>", "<a>&#0;</a>", "<a>&#xd800;</a>", "<a>\u{1b}</a>", "<a>]]></a>", "<a><!-- -- --></a>", "<a><![CDATA[</a>", "<a><!DOCTYPE a></a>", " <?xml version='1.0'?><a/>", "<?xml encoding='x'?><a/>"])
//> line 1, column 6: `&` must start a reference that ends in `;`; write `&amp;` for itself
//> line 1, column 5: the entity `&nbsp;` is not declared
//> line 1, column 4: XML cannot hold the character `&#0;`
//> line 1, column 4: XML cannot hold the character `&#xd800;`
//> line 1, column 4: XML cannot hold the character U+001B
//> line 1, column 4: text cannot hold `]]>`; write `]]&gt;`
//> line 1, column 9: a comment cannot hold `--`
//> line 1, column 4: this CDATA section is never closed
//> line 1, column 4: inside an element, `<!` can only start a comment or a CDATA section
//> line 1, column 2: an XML declaration can only be `<?xml` at the very start
//> line 1, column 7: expected `version`, found `e`
//! eval report(["<!DOCTYPE a [<!ENTITY e SYSTEM 'other.xml'>]>\n<a>&e;</a>", "<!DOCTYPE a [<!ENTITY e '&f;'><!ENTITY f '&e;'>]>\n<a b='&e;'/>", "<!DOCTYPE a [<!ENTITY e '<b>'>]>\n<a>&e;</b></a>", "<!DOCTYPE a [<!ENTITY e '</a>'>]>\n<a>&e;"])
//> line 2, column 5: the entity `&e;` is external, and external entities are never read
//> line 2, column 7: the entity `&e;` refers to itself, in the entity `&f;`
//> line 2, column 4: the text ends before `</b>`, in the entity `&e;`
//> line 2, column 4: `</a>` closes no element, in the entity `&e;`
//! eval report(["<!DOCTYPE a [<!ATTLIST a b CDATE ' x '>]><a/>"])
//> line 1, column 28: expected an attribute's type, such as `CDATA`

//! eval list.map([laughs("ha", "<a>&e9;</a>"), laughs("", "<a b='&e9;'/>"), laughs("ha", "<a>&e3;</a>")], too_large)
//> [True, True, False]
//! eval report([nested(10000), nested(10001)])
//+ --max-stack 64K
//> ok
//> line 1, column 30001: elements nest more than 10000 deep
//! eval case xml.parse(nested(10000)) { Ok(node) => xml.print(node) == nested(10000), Err(_) => False }
//+ --max-stack 64K
//> True

//! eval println(xml.print(Element("a", {b: "\"'<&>\n\t\r"}, ["]]>&\r'\"", Element("c", {}, []), " "])))
//> <a b="&quot;'&lt;&amp;&gt;&#10;&#9;&#13;">]]&gt;&amp;&#13;'"<c/> </a>
//! eval println(xml.print_indented(Element("a", {}, [Element("b", {}, [Element("c", {}, [])]), Element("p", {}, ["x", Element("i", {}, [Element("b", {}, [])])])])))
//> <a>
//>   <b>
//>     <c/>
//>   </b>
//>   <p>x<i><b/></i></p>
//> </a>
//! eval list.all([" ", "\n", "\r\n", "\t ", "&#32;", "<![CDATA[", "\u{feff}\u{85}😀"], fn(text) => survives(Element("a", {b: text}, [text])) && survives(Element("a", {}, [text, Element("b", {}, []), "x"])) && survives(Element("a", {"xml:space": "preserve"}, [text, Element("b", {}, [Element("c", {}, [])]), text])))
//> True
//! fail panic xml.print(Element("a b", {}, []))
//! fail panic xml.print(Element("", {}, []))
//! fail panic xml.print(Element("a", {"x=\"1\" y": "2"}, []))
//! fail panic xml.print(Element("a", {width: 3}, []))
//! fail panic xml.print(Element("a", {}, ["\0"]))
//! fail panic xml.print(Element("a", {b: "\u{ffff}"}, []))
