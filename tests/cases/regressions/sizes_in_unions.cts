// A parameter's size counts only if no other member of its union lets a larger value in.
data Nat = Z | S(Nat)

//! reject size-mismatch
//| fn f(n: Nat^i | Nat) -> Nat^i = n
//! reject size-mismatch
//| fn f(n: Nat^i | S(Nat)) -> Nat^i = n
//! reject size-mismatch
//| fn f(n: Nat & !Nat^i) -> Nat^i = n
//! accept
//| fn f(n: Nat^i | None) -> Option[Nat^i] = if n is None { None } else { Some(n) }
