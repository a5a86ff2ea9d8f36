// Open functions of each arity. A generated program adds branches for the mode 1, and calls them both directly
// and from here.

pub open multi fn choose1(mode: Int, a: Any) -> Any = mode
pub open multi fn choose2(mode: Int, a: Any, b: Any) -> Any = mode
pub open multi fn choose3(mode: Int, a: Any, b: Any, c: Any) -> Any = mode

pub fn relay1(a: Any) = choose1(1, a)
pub fn relay2(a: Any, b: Any) = choose2(1, a, b)
pub fn relay3(a: Any, b: Any, c: Any) = choose3(1, a, b, c)
