// A file that checks alone stays right in any program, and one that does not is not saved by its importer.
import "lib/render.cts" as text
import "lib/report.cts" as report

data Note = Note(Any)

// This makes `framed` and `line` recursive, though neither states its result.
multi fn text.render(value: Note) -> String = case value { Note(inner) => report.framed(inner) }

//! eval report.framed(Note(Note(1)))
//> "[- [- [- 1]]]"
//! reject type-mismatch
//| let sum = report.framed(1) + 1
//! reject type-mismatch
//| let sum = report.both(1).2 + 1

// Their types are what they would be without the cycle, polymorphism included.
data Both = Both(Int)
multi fn text.render(value: Both) -> String = case value { Both(n) => report.both(n).1 }
//! eval (text.render(Both(1)) == show(show("a")), report.both(1).0)
//> (True, False)
//! accept
//| import "lib/boxes.cts" as boxes
//| import "lib/scaled.cts" as scaled

//! reject ambiguous-overload
//| import "lib/clash.cts" as clash
//| multi fn text.render(value: 5) -> String = "middle"
//! accept
//| import "lib/high.cts" as high
//| import "lib/low.cts" as low
//| multi fn text.render(value: 5) -> String = "middle"
//! reject type-mismatch
//| import "lib/boxes.cts" as boxes
//| import "lib/blind.cts" as blind

// An added branch sees the constructors and fields of its own file.
//! accept
//| data Pair = Pair(Int, Int)
//| multi fn text.render(value: Pair) -> String = show(Pair(1, 2))
//! reject type-mismatch
//| data Pair = Pair(Int, Int)
//| multi fn text.render(value: Pair) -> String = show(Pair(1, "2"))

//! reject syntax
//| pub multi fn text.render(value: Float) -> String = ""
//! reject syntax
//| open multi fn text.render(value: Float) -> String = ""
//! reject syntax
//| fn text.render(value: Float) -> String = ""
//! reject syntax
//| fn f() = { open multi fn g(n: Int) -> Int = n; 1 }
//! reject unknown-name
//| multi fn text.sample(value: Float) -> String = ""
//! reject unknown-name
//| multi fn absent.render(value: Float) -> String = ""
//! reject needs-annotation
//| multi fn own(n: Int) = n
//| total open multi fn own(s: String) -> String = s
//! reject not-total
//| open multi fn own(n: Int) -> Int = n
//| fn through(n: Int) -> Int = own(n)
//| type Flag[@n: Int] = case n { 0 => False, _ => True }
//| let flag: Flag[@through(1)] = True
//! accept
//| let open = 1
//| let same = open
//| multi fn own(n: Int) = n
