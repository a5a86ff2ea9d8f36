// A size in a union bounds the values of its datatype, and says nothing of the other members.
data Nat = Z | S(Nat)

fn before(n: Nat^(i+1)) -> Nat^i | None = case n { Z => None, S(m) => m }
fn unwrap(n: Option[Nat^i]) -> Nat^i | None = case n { None => None, Some(m) => m }
fn first(ns: List[Nat^i]) -> Nat^i | "empty" = case ns { [] => "empty", [m, .._] => m }
fn find(ns: List[Nat^i]) -> Nat^i | None = case ns { [] => None, [Z, ..rest] => find(rest), [m, .._] => m }
total fn count(n: Nat) -> Int = case before(n) { None => 0, m => 1 + count(m) }

//! eval count(S(S(Z)))
//> 2
//! reject size-mismatch
//| fn same(n: Nat^(i+1)) -> Nat^i | None = case n { Z => None, m => m }
//! reject size-mismatch
//| fn zero(n: Nat^(i+1)) -> Nat^i | None = case n { Z => Z, S(m) => m }
//! reject not-total
//| fn down(n: Nat | None) -> Nat | None = case n { S(m) => m, _ => None }
//| total fn spin(n: Nat | None) -> Int = case down(n) { Z => 0, m => spin(m) }
