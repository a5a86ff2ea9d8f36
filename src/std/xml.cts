// XML as ordinary values, so a type such as `Element("person", {}, [Name, Email*, Tel?])` is a schema and
// `is` validates.

import list
import record
import string

/// An element: its tag, its attributes as a record of Strings, and its children.
pub data Node = Element(String, {}, List[Node | String])

/// How `parse_with` reads. `keep_blanks: True` keeps all blank text. `namespaces` has pairs of a prefix (`""`
/// for none) and a URI: names in that namespace get that prefix, whichever the document chose.
pub type Options = {keep_blanks?: Bool, namespaces?: List[(String, String)]}

/// Reads a document and gives its root. Neighbouring text, entities and CDATA form one String. Comments and
/// the prolog are left out, and so is blank text between elements, unless their parent has other text or is
/// under `xml:space="preserve"`. An error gives the line, the column and the cause.
pub fn parse(text: String) -> Result[Node, String] = builtin

/// Like `parse`, with options.
pub fn parse_with(text: String, options: Options) -> Result[Node, String] = builtin

/// Writes the element, escaped so that text never becomes markup. It panics on a name or a character that XML
/// cannot hold, and on an attribute that is not a String.
pub fn print(node: Node) -> String = builtin

/// Like `print`, with each child on a line of its own wherever an element holds no text.
pub fn print_indented(node: Node) -> String = builtin

/// The element's tag.
pub fn tag(node: Node) -> String = case node { Element(name, _, _) => name }

/// The value of the attribute with this name.
pub fn attribute(node: Node, name: String) -> Option[String] = case node {
  Element(_, attributes, _) => case record.get(attributes, name) { Some(value is String) => Some(value), _ => None },
}

/// All the text in and below the element, in order and untrimmed.
pub fn text(node: Node | String) -> String = string.concat(list.reverse(texts_after([], [node])))

/// The elements directly inside this one that have the tag.
pub fn children(node: Node, tag: String) -> List[Node] = case node { Element(_, _, inside) => tagged(inside, tag) }

/// The first element directly inside this one that has the tag.
pub fn child(node: Node, tag: String) -> Option[Node] = case node { Element(_, _, inside) => first_tagged(inside, tag) }

/// The elements at any depth inside this one that have the tag, in the order of their start tags.
pub fn descendants(node: Node, tag: String) -> List[Node] = case node {
  Element(_, _, inside) => list.reverse(tagged_after([], inside, tag)),
}

fn texts_after(found: List[String], nodes: List[Node | String]) -> List[String] = case nodes {
  [] => found,
  [Element(_, _, inside), ..rest] => texts_after(texts_after(found, inside), rest),
  [piece, ..rest] => texts_after([piece, ..found], rest),
}

fn tagged(nodes: List[Node | String], tag: String) -> List[Node] = case nodes {
  [] => [],
  [Element(name, _, _) as node, ..rest] if name == tag => [node, ..tagged(rest, tag)],
  [_, ..rest] => tagged(rest, tag),
}

fn first_tagged(nodes: List[Node | String], tag: String) -> Option[Node] = case nodes {
  [] => None,
  [Element(name, _, _) as node, .._] if name == tag => Some(node),
  [_, ..rest] => first_tagged(rest, tag),
}

fn tagged_after(found: List[Node], nodes: List[Node | String], tag: String) -> List[Node] = case nodes {
  [] => found,
  [Element(name, _, inside) as node, ..rest] =>
    tagged_after(tagged_after(if name == tag { [node, ..found] } else { found }, inside, tag), rest, tag),
  [_, ..rest] => tagged_after(found, rest, tag),
}
