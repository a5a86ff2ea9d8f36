// Blank text, namespaces, XHTML's entities, and finding one's way in a document.
import list
import result
import xml

fn say(parsed: Result[xml.Node, String]) = println(case parsed { Ok(node) => xml.print(node), Err(why) => why })
fn renamed(namespaces: List[(String, String)], text: String) = say(xml.parse_with(text, {namespaces: namespaces}))
fn root(text: String) -> xml.Node = case xml.parse(text) { Ok(node) => node, Err(why) => panic(why) }

// Other text counts wherever it stands among the children, and only in its own element.
//! eval xml.text(root("<p><b>very</b> <i>cold</i>.</p>"))
//> "very cold."
//! eval say(xml.parse("<a> <p> <b/> <![CDATA[x]]></p> <q> <b/> </q> </a>"))
//> <a><p> <b/> x</p><q><b/></q></a>
//! eval say(xml.parse("<a xml:space='preserve'> <b> <c/></b><d xml:space='default'> <e> <f/></e></d> </a>"))
//> <a xml:space="preserve"> <b> <c/></b><d xml:space="default"><e><f/></e></d> </a>
//! eval root("<!DOCTYPE a [<!ATTLIST a xml:space (preserve) #FIXED 'preserve'>]><a>\n</a>")
//> Element("a", {"xml:space": "preserve"}, ["\n"])
//! eval say(xml.parse_with("<a xml:space='default'>\r\n  <b/>\r\n\t <c/>\r\n</a>", {keep_blanks: True}))
//> <a xml:space="default">
//>   <b/>
//> 	 <c/>
//> </a>
//! eval say(xml.parse_with("<a> <b/> </a>", {keep_blanks: False}))
//> <a><b/></a>

//! eval renamed([("p", "u")], "<a xmlns='u' xmlns:q='u' x='1' q:y='2' xml:lang='en'><q:b/><c xmlns=''/></a>")
//> <p:a p:y="2" x="1" xml:lang="en" xmlns:p="u"><p:b/><c/></p:a>
//! eval renamed([("", "u")], "<q:a xmlns:q='u'><b/><c xmlns='v'/><q:d/></q:a>")
//> <a xmlns="u"><b xmlns=""/><_:c xmlns:_="v"/><d/></a>
//! eval renamed([("p", "u"), ("p_", "w")], "<p:a xmlns:p='v'><p:b xmlns:p='u'/><p:c/><q:d xmlns:q='v'/></p:a>")
//> <p__:a xmlns:p__="v"><p:b xmlns:p="u"/><p__:c/><q:d xmlns:q="v"/></p__:a>
//! eval renamed([("p", "u"), ("p", "v")], "<a xmlns='u'><b xmlns='v'/></a>")
//> <p:a xmlns:p="u"><p:b xmlns:p="v"/></p:a>
//! eval list.each(["<a><b xmlns:q='u'/><q:c/></a>", "<a q:b=''/>", "<a:b:c/>", "<a xmlns:q='u' xmlns:r='u' q:x='' r:x=''/>", "<a xmlns='u' xmlns='v'/>"], fn(text) => renamed([("p", "u")], text))
//> line 1, column 21: the prefix `q` is not bound to a namespace
//> line 1, column 4: the prefix `q` is not bound to a namespace
//> line 1, column 2: `a:b:c` is not a prefix, a colon and a name
//> line 1, column 2: two attributes are renamed to `p:x`
//> line 1, column 14: the attribute `xmlns` is repeated
//! eval renamed([("p:", "u")], "<a/>")
//> "p:" cannot be the prefix of a namespace

let xhtml = "<!DOCTYPE html PUBLIC '-//W3C//DTD XHTML 1.0 Strict//EN' 'strict.dtd' [<!ENTITY copy '(c)'>]>"
//! eval say(xml.parse(xhtml ++ "<p title='&eacute;'>&AElig;&hellip;&copy;&LT;b</p>"))
//> <p title="é">Æ…(c)&lt;b</p>
//! eval result.map(xml.parse(xhtml ++ "<p>&nbsp;</p>"), xml.text) == Ok("\u{a0}")
//> True
//! eval (xml.parse(xhtml ++ "<p>&nbsq;</p>") is Err(Any), xml.parse("<!DOCTYPE p SYSTEM 'p.dtd'><p>&nbsp;</p>") is Err(Any))
//> (True, True)

let shelf = root("<s id='1'>a<b n='1'>b<b n='2'>c</b></b><c><b n='3'/></c><b n='4'/>d</s>")
fn numbers(nodes: List[xml.Node]) = list.filter_map(nodes, fn(node) => xml.attribute(node, "n"))
//! eval (xml.tag(shelf), xml.text(shelf), xml.attribute(shelf, "id"), xml.attribute(shelf, "n"))
//> ("s", "abcd", Some("1"), None)
//! eval (numbers(xml.children(shelf, "b")), numbers(xml.descendants(shelf, "b")))
//> (["1", "4"], ["1", "2", "3", "4"])
//! eval (xml.child(shelf, "c"), xml.child(shelf, "s"))
//> (Some(Element("c", {}, [Element("b", {n: "3"}, [])])), None)
