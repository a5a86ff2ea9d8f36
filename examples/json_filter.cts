// Validates a list of orders and sums up the paid ones. The type `Order` is the schema: one `is` checks a
// parsed value against it, and after that every field has its type.
//
//     ctsc run examples/json_filter.cts orders.json
//
// `-` stands for standard input. With no argument it reads the sample at the end.

import int
import io
import json
import list

type Order = {id: 1.., customer: String, status: "open" | "paid", items: [Item+], note?: String | Null}
type Item = {name: String, quantity: 1..=999, price: Int | Float}

fn cost(item: Item) -> Float = {
  let price = item.price;
  int.to_float(item.quantity) * if price is Int { int.to_float(price) } else { price }
}

fn summary(order: Order) =
  {id: order.id, customer: order.customer, total: list.fold(order.items, 0.0, fn(sum, item) => sum + cost(item))}

fn filter(entries: List[json.Json]) = {
  let paid = list.filter_map(entries, fn(entry) => case entry {
    order is Order & {status: "paid"} => Some(summary(order)),
    _ => None,
  });
  let invalid = list.filter_map(list.enumerate(entries), fn(numbered) => case numbered {
    (_, _ is Order) => None,
    (position, _) => Some(position),
  });
  {paid: paid, invalid: invalid}
}

fn fail(message: String) -> Never = {
  io.eprintln(message);
  io.exit(1)
}

fn main(args: List[String]) = {
  let input = case args {
    [] => Ok(sample),
    ["-"] => io.read_stdin(),
    [path] => io.read_file(path),
    _ => Err("usage: json_filter.cts [FILE]"),
  };
  let text = case input { Ok(text) => text, Err(problem) => fail(problem) };
  case json.parse(text) {
    Ok(entries is List[Any]) => println(json.print_indented(filter(entries))),
    Ok(_) => fail("expected an array of orders"),
    Err(problem) => fail(problem),
  }
}

// The second order has no items, so it is invalid.
let sample = json.print([
  {id: 1, customer: "Zoë", status: "paid", items: [{name: "tea", quantity: 2, price: 3.25}, {name: "pot", quantity: 1, price: 20}]},
  {id: 2, customer: "Ian", status: "paid", items: []},
  {id: 3, customer: "Ada", status: "open", items: [{name: "cup", quantity: 6, price: 4}], note: Null},
])

//! run
//> {
//>   "invalid": [
//>     1
//>   ],
//>   "paid": [
//>     {
//>       "customer": "Zoë",
//>       "id": 1,
//>       "total": 26.5
//>     }
//>   ]
//> }

// A field cannot be used before the value has been validated.
//! reject type-mismatch
//| fn careless(entry: json.Json) = entry.customer
