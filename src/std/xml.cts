// XML as ordinary values, so a type such as `Element("person", {}, [Name, Email*, Tel?])` is a schema and
// `is` validates.

/// An element: its tag, its attributes as a record of Strings, and its children.
pub data Node = Element(String, {}, List[Node | String])

/// Reads a document and gives its root. Neighbouring text, entities and CDATA form one String; blank text
/// between elements, comments and the prolog are left out. An error gives the line, the column and the cause.
pub fn parse(text: String) -> Result[Node, String] = builtin

/// Writes the element, escaped so that it reads back the same. It panics on a name or a character that XML
/// cannot hold, and on an attribute that is not a String.
pub fn print(node: Node) -> String = builtin

/// Like `print`, with each child on a line of its own wherever an element holds no text.
pub fn print_indented(node: Node) -> String = builtin
