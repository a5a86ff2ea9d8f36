// Literals are closed, updates keep the other fields, and a map promises no field.

type Point = {x: Int, y: Int, ..: Never}
type Counts = {..: Int}

fn apples(counts: Counts) -> Int = case counts { {apple: n} => n, _ => 0 }
fn restock(counts: Counts) -> Counts = {..counts, apple: apples(counts) + 1}

multi fn kind(r: {name: String, ..: Never}) -> String = "name"
multi fn kind(r: {age: Int, ..: Never}) -> String = "age"
multi fn kind(r: {}) -> String = "other"

//! eval (restock({pear: 2}), restock(restock({})), ({x: 1, y: 2} : Point))
//> ({apple: 1, pear: 2}, {apple: 2}, {x: 1, y: 2})
//! eval (kind({name: "Al"}), kind({age: 3}), kind({name: "Al", age: 3}))
//> ("name", "age", "other")
//! reject type-mismatch
//| let misspelt: Point = {x: 1, y: 2, why: 3}
//! reject type-mismatch
//| fn close(r: {x: Int, y: Int}) -> Point = r
//! reject type-mismatch
//| fn pears(counts: Counts) -> Int = counts.pear
//! reject type-mismatch
//| fn label(counts: Counts) -> Counts = {..counts, owner: "me"}

// The empty record is a map of anything.
//! reject ambiguous-overload
//| multi fn of(r: {..: Int}) -> Int = 1
//| multi fn of(r: {..: String}) -> Int = 2
//! reject untestable
//| fn all[a](r: {}, sample: a) -> Bool = r is {..: a}
