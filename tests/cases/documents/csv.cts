// Tables as spreadsheets save them.
import csv
import list
import string
import time

type Sale = {item: String, unit_price: Float, count?: 0..}
fn report(outcomes: List[Result[Any, String]]) = list.each(outcomes, fn(outcome) => case outcome { Ok(it) | Err(it) => println(it) })
fn prices(cells: String) = csv.decode[{price: Float}]("item;price\n" ++ cells)
fn survives(rows: List[List[String]]) = csv.parse(csv.print_exact(rows)) == Ok(rows)

//! eval report(list.map(["", "a", "a,\r\"\"\r", "a;b\n1,5;2", "a\t\"b,c\"", "sep=|\r\na,b|c", "Title\na|b\n1|2", "5\" pipe,b", "name\na;b\nc"], csv.parse))
//> []
//> [["a"]]
//> [["a", ""], [""]]
//> [["a", "b"], ["1,5", "2"]]
//> [["a", "b,c"]]
//> [["a,b", "c"]]
//> [["Title"], ["a", "b"], ["1", "2"]]
//> [["5\" pipe", "b"]]
//> [["name"], ["a;b"], ["c"]]
//! eval report([csv.parse("1,5;2\n3,5;4"), csv.parse_with("1,5;2", {separator: ";"}), csv.parse("a,b\n1,\"2\n3,4"), csv.parse("a,b\n\"1\"2,3")])
//> line 1: the separator could be `,` or `;`; name it with csv.parse_with
//> [["1,5", "2"]]
//> line 2, column 3: this quote is never closed
//> line 2, column 4: text follows the closing quote; inside quotes, a quote is written twice
//! eval list.all([[[""]], [["a;b"], ["c;d"]], [["\"", "\r\n", " é "]], [["sep=", ""], ["a", "b"]], [["\u{feff}a"]], [[string.repeat("é\"", 2000), "b"]]], survives)
//> True

//! eval csv.decode[Sale]("Report, May\t\t\n\t\t\nnote\t UNIT-PRICE \titem\r\nx\t 1.5 \t pen\r\n")
//> Ok([{item: " pen", unit_price: 1.5}])
//! eval report(list.map(["", "item,price\npen,1", "item,unit_price,Unit Price,ITEM,Item", "Item,ITEM,unit_price", "item,unit_price\npen,", "item,unit_price\npen,1,5", "item,unit_price\npen", "item,unit_price,count\n\"a\nb\",1,-1"], csv.decode[Sale]))
//> line 1: the text has no header
//> line 1: the header has no column `unit_price`; it has `item`, `price`
//> []
//> line 1: the columns 1 and 2 could both be `item`
//> line 2: unit_price: expected Float, found an empty cell
//> line 2: this row has 3 cells, and the header has 2; a cell that holds the separator needs quotes
//> line 2: this row has 1 cell, and the header has 2
//> line 3: count: expected 0.., found "-1"
//! eval csv.decode[{a: Bool, b: Int | Float | String, c: Any, d: Int}]("a,b,c,d\nTRUE,1,1,3.0\nno,1.0,,\"1,234\"\n0,x,x,−2")
//> Ok([{a: True, b: 1, c: "1", d: 3}, {a: False, b: 1.0, c: "", d: 1234}, {a: False, b: "x", c: "x", d: -2}])
//! eval report(list.map(["kind,radius,side\ncircle,1,\nbox,,2", "kind,radius,side\nbox,1,"], csv.decode[{kind: "circle", radius: Int} | {kind: "box", side: Int}]))
//> [{kind: "circle", radius: 1}, {kind: "box", side: 2}]
//> line 2: side: expected Int, found no such field

// A number that could mean two things is read as the others in the text are, or not at all.
//! eval report(list.map(["a;12,5\nb;1.234,5\nc;1 234,5\nd;1,5E+03", "a;1.234\nb;0,5", "a;1.234\nb;0.5", "a;1,234", "a;1,23,4"], prices))
//> [{price: 12.5}, {price: 1234.5}, {price: 1234.5}, {price: 1500.0}]
//> [{price: 1234.0}, {price: 0.5}]
//> [{price: 1.234}, {price: 0.5}]
//> line 2: price: "1,234" could have a decimal mark or a mark between thousands; name the decimal mark with csv.decode_with
//> line 2: price: expected Float, found "1,23,4"
//! eval report([csv.decode_with[{n: Float}]("n;m\n1,234;", {decimal: ","}), csv.decode_with[{n: Float}]("n;m\n1.5;", {decimal: ","}), csv.decode[{n: Float}]("n,m\n1.234,\n\"1,234.5\",")])
//> [{n: 1.234}]
//> line 2: n: expected Float, found "1.5"
//> [{n: 1.234}, {n: 1234.5}]

// So is a date.
//! eval report(list.map(["on\n01/02/2024\n1/31/2024", "on\n1.2.2024\n31.01.2024\n3 Mar 2024", "on\n01/02/2024", "on\n1/2/24"], csv.decode[{on: time.Date}]))
//> [{on: 2024-01-02}, {on: 2024-01-31}]
//> [{on: 2024-02-01}, {on: 2024-01-31}, {on: 2024-03-03}]
//> line 2: on: "01/02/2024" could have its day or its month first; name `day_first` with csv.decode_with
//> line 2: on: expected time.Date, found "1/2/24"
//! eval csv.decode_with[{on: time.Date, at: time.Instant}]("on,at\n01/02/2024,2024-01-31T09:30:00+01:00", {day_first: True})
//> Ok([{at: 2024-01-31T08:30:00Z, on: 2024-02-01}])
//! eval csv.decode[{name: String, ..: Int}]("Name,May 1,June\na,1,\n")
//> Ok([{"May 1": 1, name: "a"}])

//! eval print(csv.print([["=A1", "+1", "-1.5", "-1+A1", "@x", " =x", -2.5, True], ["=a,b"]]))
//> '=A1,'+1,-1.5,'-1+A1,'@x,' =x,-2.5,True
//> "'=a,b"
//! eval csv.print_with([["a.b", 1.5]], {separator: ";", decimal: ",", line_end: "\r\n"})
//> "a.b;1,5\r\n"
//! eval csv.print(csv.to_rows([{a: 1, b: "x"}, {a: 2}], ["b", "a"]))
//> "b,a\nx,1\n,2\n"

//! fail panic csv.parse_with("", {separator: "ab"})
//! fail memory csv.parse(string.repeat(",", 2000000))
//+ --max-memory 8M
//! fail fuel csv.parse("\"" ++ string.repeat("a", 2000000))
//+ --fuel 150000
