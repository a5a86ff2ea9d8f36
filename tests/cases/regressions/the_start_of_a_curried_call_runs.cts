// A function that gives a function does its own work whether or not its result is ever called.
import list

data Nat = Z | S(Nat)
data Tree = Branch(List[Tree])

fn same(n: Nat) -> Nat = n
fn ignore(_: fn(Nat) -> Nat) -> fn(Nat) -> Nat = same
fn below(n: Nat) -> Nat = case n { S(m) => m, Z => panic("nothing is below Z") }

// The result is never called.
//! reject not-total
//| total fn spin(n: Int) -> fn(Nat) -> Nat = if n > 0 { ignore(spin(n)) } else { same }

// The same, through a local function.
//! reject not-total
//| total fn spin(n: Int) -> fn(Nat) -> Nat = { fn again() = ignore(spin(n)); if n > 0 { again() } else { same } }

// Its argument is computed after it, and has no value.
//! reject not-total
//| total fn spin(n: Int) -> fn(Nat) -> Nat = { let _ = spin(n)(panic("too late")); same }

// It is called on each part of a value that has none.
//! reject not-total
//| total fn ping(t: Tree) -> fn(Tree) -> Int = case t {
//|   Branch(children) => { let _ = list.map(children, pong()); fn(_) => 0 },
//| }
//| fn pong() -> fn(Tree) -> Int = { let _ = ping(Branch([])); fn(_) => 0 }

//! reject not-total
//| total fn ping(n: Nat) -> fn(Nat) -> Nat = { let _ = pong()(below(n)); same }
//| fn pong() -> fn(Nat) -> Nat = { let _ = ping(Z)(Z); same }

// Inside the closure that it gives, the argument is there.
total fn weigh(unit: Int) -> fn(Tree) -> Int = {
  let own = unit * 2;
  fn(tree) => case tree { Branch(children) => own + list.sum(list.map(children, weigh(unit))) }
}

//! eval weigh(3)(Branch([Branch([]), Branch([])]))
//> 18
