// Parses a file of users, validates all of it, and counts them.
import io
import list
import result
import xml

type Text[tag] = Element(tag, {}, [String])
type Address = Element("address", {x: String, y: String}, [Text["street"], Text["city"]])
type User = Element("user", {id: String, active: "yes" | "no"}, [Text["name"], Text["email"]?, Text["tag"]*, Address, Text["note"]?])

fn count(text: String) -> Int = case xml.parse(text) {
  Ok(Element("users", _, users is [User*])) => list.length(users),
  Ok(_) => panic("the document is not a list of users"),
  Err(problem) => panic(problem),
}

fn main(args: List[String]) = list.each(args, fn(path) => println(count(result.expect(io.read_file(path), "no input"))))

//! eval count("<users/>")
//> 0
//! fail panic count("<users><user/></users>")
