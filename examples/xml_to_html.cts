// Turns a reading list into a web page. The input is validated once, when the program runs; that the output
// is always a valid page is proved when it is checked.
//
//     ctsc run examples/xml_to_html.cts books.xml
//
// With no argument it reads the sample at the end.

import io
import list
import result
import string
import xml

type Shelf = Element("shelf", {name: String}, [Book*])
type Book = Element("book", {year?: String}, [Title, Author+])
type Title = Element("title", {}, [String])
type Author = Element("author", {}, [String])

// As in HTML, a list holds at least one item and nothing else.
type Page = Element("html", {}, [Element("head", {}, [Title]), Element("body", {}, [Heading, Bullets | Paragraph])])
type Heading = Element("h1", {}, [String])
type Bullets = Element("ul", {}, [Item+])
type Item = Element("li", {}, [Inline*])
type Paragraph = Element("p", {}, [Inline*])
type Inline = String | Element("cite", {}, [String])

fn text(element: Title | Author) -> String = case element { Element(_, _, [content]) => content }

fn item(book: Book) -> Item = case book {
  Element(_, attributes, [title, ..authors]) => {
    let year = case attributes { {year: year} => " (${year})", _ => "" };
    let names = list.map(authors, text) |> string.join(" and ");
    Element("li", {}, [Element("cite", {}, [text(title)]), " by ${names}${year}"])
  },
}

total fn page(shelf: Shelf) -> Page = case shelf {
  Element(_, {name: name}, books) => {
    let content = case list.map(books, item) {
      [] => Element("p", {}, ["Nothing to read."]),
      items => Element("ul", {}, items),
    };
    let head = Element("head", {}, [Element("title", {}, [name])]);
    Element("html", {}, [head, Element("body", {}, [Element("h1", {}, [name]), content])])
  },
}

fn main(args: List[String]) = {
  let input = case args { [] => Ok(sample), [path, .._] => io.read_file(path) };
  case result.and_then(input, xml.parse) {
    Ok(shelf is Shelf) => println(xml.print_indented(page(shelf))),
    Ok(_) => { io.eprintln("this document is not a shelf of books"); io.exit(1) },
    Err(problem) => { io.eprintln(problem); io.exit(1) },
  }
}

let sample = string.concat([
  "<shelf name='Tales &amp; travels'>",
  "  <book year='1865'><title>De la Terre à la Lune</title><author>Jules Verne</author></book>",
  "  <book><title>Kinder- und Hausmärchen</title><author>Jacob Grimm</author><author>Wilhelm Grimm</author></book>",
  "</shelf>",
])

//! run
//> <html>
//>   <head>
//>     <title>Tales &amp; travels</title>
//>   </head>
//>   <body>
//>     <h1>Tales &amp; travels</h1>
//>     <ul>
//>       <li><cite>De la Terre à la Lune</cite> by Jules Verne (1865)</li>
//>       <li><cite>Kinder- und Hausmärchen</cite> by Jacob Grimm and Wilhelm Grimm</li>
//>     </ul>
//>   </body>
//> </html>

// An empty shelf would give an empty list.
//! reject type-mismatch
//| fn bullets(books: [Book*]) -> Bullets = Element("ul", {}, list.map(books, item))
