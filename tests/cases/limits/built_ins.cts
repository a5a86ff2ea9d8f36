// One call of a built-in operation cannot outlast the limits, however much its operands unfold to.
import array
import float
import int
import list
import record
import set
import string

data Tree = Leaf | Node(Tree, Tree)
codata Loop = Again(Loop)

fn shared(n: Int) -> Tree = if n == 0 { Leaf } else { let t = shared(n - 1); Node(t, t) }
fn cube(n: Int) -> Any = if n == 0 { 0 } else { array.repeat(cube(n - 1), 1000) }
fn long() -> String = string.repeat("é", 50000)
fn often(n: Int, f: fn() -> Any) -> Bool = n == 0 || (f() != 7 && often(n - 1, f))
corec fn stuck() -> Loop = stuck()

//! fail fuel shared(60) == shared(60)
//+ --fuel 20000
//! fail timeout compare(shared(60), shared(60))
//+ --timeout 0.05
//! fail fuel list.sort([shared(60), shared(60)])
//+ --fuel 20000
//! fail fuel set.size(set.from_list([shared(60), shared(60)]))
//+ --fuel 20000
//! fail fuel cube(8) == cube(8)
//+ --fuel 20000
//! fail fuel "${shared(60)}" == ""
//+ --fuel 20000
//! fail fuel shared(60)
//+ --fuel 20000
//! fail fuel list.range(0, int.max_value)
//+ --fuel 2000
//! fail fuel case stuck() { Again(_) => 1 }
//+ --fuel 2000

// A hundred calls would fit in the fuel if each cost one unit.
//! fail fuel { let (a, b) = (long(), long()); often(100, fn() => a < b) }
//+ --fuel 20000
//! fail fuel { let (a, b) = (record.from_entries([(long(), 1)]), record.from_entries([(long(), 1)])); often(100, fn() => a == b) }
//+ --fuel 40000
//! fail fuel often(100, fn() => float.to_fixed(1e308, 1100))
//+ --fuel 5000
