// Parses a file of users, validates all of it, and counts them.
import io
import json
import list
import result

type User = {
  id: Int, name: String, email: String | Null, active: Bool, score: Float, tags: [String*],
  address: {street: String, city: String, position: [Float, Float]}, note?: String,
}

fn count(text: String) -> Int = case json.parse(text) {
  Ok(users is [User*]) => list.length(users),
  Ok(_) => panic("the document is not a list of users"),
  Err(problem) => panic(problem),
}

fn main(args: List[String]) = list.each(args, fn(path) => println(count(result.expect(io.read_file(path), "no input"))))

//! eval count("[]")
//> 0
//! fail panic count("[{\"id\": 1}]")
