// In its own file an opaque type is built and matched, and is still nominal.
opaque data Chain[a] = End | Link(a, Chain[a])

total fn length(chain: Chain[Any]) -> Int = case chain { End => 0, Link(_, rest) => 1 + length(rest) }

// `opaque` is still a name.
let opaque = Link(1, Link("two", End))

//! eval (length(opaque), opaque, (opaque : Chain[Int | String]) == Link(1, Link("two", End)))
//> (2, <Chain>, True)
//! reject type-mismatch
//| let numbers: Chain[Int] = opaque
//! reject not-exhaustive
//| fn first(chain: Chain[Int]) -> Int = case chain { Link(x, _) => x }
//! reject duplicate
//| data Road = End | Mile(Road)
//! reject bad-type
//| opaque data Sink[a] = Sink(fn(a) -> Int)
//! reject syntax
//| opaque type Metres = Int
