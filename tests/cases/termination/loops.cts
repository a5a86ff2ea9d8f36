// Sizes and counters under assignment. These are only checked.
import array
import dict
import list
import stream
import string

data Nat = Z | S(Nat)
data Tree = Node(Int, List[Tree])
data Wide = Wide(array.Array[Wide]) | Named(dict.Dict[String, Wide])

total fn merge(a: array.Array[Int], b: array.Array[Int]) -> Int = {
  var (i, j, steps) = (0, 0, 0);
  while i < array.length(a) && j < array.length(b) {
    if a[i] < b[j] { i += 1 } else { j += 1 }
    steps += 1;
  }
  steps
}
total fn words(s: String) -> Int = {
  var (i, count) = (0, 0);
  while i < string.length(s) {
    while i < string.length(s) && s[i] == " " { i += 1 }
    while i < string.length(s) && s[i] != " " { i += 1 }
    count += 1;
    i += 1;
  }
  count
}
total fn digits(n: Int) -> Int = { var (left, count) = (n, 0); while left > 0 { left /= 10; count += 1 } count }
total fn gcd(x: Int, y: Int) -> Int = { var (a, b) = (x, y); while b > 0 { let r = a % b; a = b; b = r } a }
total fn early(n: Int) -> Int = { var i = 0; while True { if i >= n { break } i += 1 } i }
total fn down(n: Int) -> Int = { if n <= 0 { return 0 } down(n - 1) }
total fn field(n: Int) -> Int = { var at = {x: 0, y: 0}; while at.x < n { at.y += 2; at.x += 1 } at.y }
fn step(&i: Int, s: String) -> String = { i += 1; s[i - 1] }
total fn scan(s: String) -> () = { var i = 0; while i < string.length(s) { print(step(&i, s)) } }
total fn clear(&a: array.Array[Int]) -> () = { var i = 0; while i < array.length(a) { for j in 0..i { if j > 2 { a[j] = 0 } } i += 1 } }
total fn flip(&a: array.Array[Int]) -> () = { var i = 1; while i < array.length(a) { if a[0] > a[i] { array.swap(&a, 0, i) } i += 1 } }
total fn subsets(from: Int, n: Int) -> Int = { var count = 1; for i in from..n { count += subsets(i + 1, n) } count }
total fn size(w: Wide) -> Int = {
  var n = 1;
  case w { Wide(all) => { n += size(all[0]); for each in all { n += size(each) } }, Named(all) => for (_, each) in all { n += size(each) } }
  n
}
fn pred(n: Nat) -> Option[Nat] = case n { Z => None, S(m) => Some(m) }
total fn count(n: Nat) -> Option[Int] = Some(1 + count(pred(n)?)?)
total fn walk(n: Nat) -> Int = { let S(m) = n else { return 0 }; walk(m) }
fn skip(&xs: List[Int]) -> () = case xs { [_, ..rest] => xs = rest, [] => () }
total fn pairs(xs: List[Int]) -> Int = case xs { [] => 0, [_, ..rest] => { var ys = rest; skip(&ys); 1 + pairs(ys) } }
fn last(xs: List^i[Int]) -> List^i[Int] = { var ys = xs; while True { case ys { [_, _, .._] => skip(&ys), _ => return ys } } }
total fn some(s: stream.Stream[Int]) -> Int = { var n = 0; for _ in s { if n > 9 { break } n += 1 } n }

//! reject not-total
//| total fn all(s: stream.Stream[Int]) -> () = for _ in s {}
//! reject not-total
//| total fn f(s: String) -> Int = f(s[0])
//! reject not-total
//| total fn f(s: String) -> () = for c in s { f(c) }
//! reject not-total
//| total fn f(t: Tree) -> () = case t { Node(_, all) => { var next = Node(0, []); for c in all { f(c); next = t } f(next) } }
//! reject not-total
//| total fn f(n: Nat) -> () = case n { Z => (), S(m) => { var k = m; for _ in 0..2 { f(k); k = S(k) } } }
//! reject not-total
//| total fn f(n: Int) -> () = for i in 0..=n { f(i) }
//! reject not-total
//| total fn f(n: Int) -> () = { var i = 0; while i < n { i += 1; while i > 0 { i -= 1 } } }
//! reject not-total
//| total fn f(n: Int) -> () = { var i = 0; while i < n { i += 1; for _ in 0..1 { i -= 1; break } } }
//! reject not-total
//| total fn f(n: Int) -> () = { var i = 0; while i < n { case n { _ if { i -= 1; n < 0 } => (), _ => () } i += 1 } }
//! reject not-total
//| total fn f(n: Int) -> () = { var i = 0; while i < n { i += 1; if n > 0 && { i -= 1; n < 0 } { break } } }
//! reject not-total
//| total fn f(n: Int) -> () = { var i = 0; while i < n { while { if n > 0 { continue } n < 0 } { break } i += 1 } }
//! reject not-total
//| total fn f(a: array.Array[Int]) -> () = { var b = a; var i = 0; while i < b[0] { b[0] += 1; i += 1 } }
//! reject not-total
//| total fn f(a: array.Array[Int]) -> () = { var b = a; var i = 0; while i < array.length(b) { b = array.append(b, a); b[0] = 1; i += 1 } }
//! reject not-total
//| total fn f(n: Nat) -> Int = case n { Z => 0, S(m) => { var k = n; let old = fn() => f(k); k = m; old() } }
//! reject not-total
//| total fn f(n: Nat) -> Int = case n { Z => 0, S(m) => { var k = n; k |> ({ k = m; f })() } }
//! reject not-total
//| total fn f(n: Int) -> Int = { let check = fn() => { if n <= 0 { return 0 } 1 }; check(); f(n - 1) }
//! reject not-total
//| fn spin() -> Int = spin()
//| fn f() -> Int = { var g = fn() -> Int => 0; g = spin; total fn h() -> Int = g(); h() }
//! reject not-total
//| fn f() -> Int = { total fn g() -> Int = { while True {} }; g() }
//! reject size-mismatch
//| fn grow(n: Nat^i) -> Nat^i = { var m = n; for _ in 0..2 { m = S(m) } m }
//! reject size-mismatch
//| fn give(&k: Int, n: Nat^i) -> Nat^i = { if k > 0 { return S(n) } n }
