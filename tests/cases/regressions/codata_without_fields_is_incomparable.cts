// A codata constructor without fields is one word, like `None`, but `==` must still refuse it.
codata Flow[a] = Stop | Next(a, Flow[a])

fn equal(left: Any, right: Any) -> Bool = left == right

//! fail incomparable Stop == Stop
//! fail incomparable Stop != Next(1, Stop)
//! fail incomparable equal(Stop, Stop)
//! fail incomparable equal(equal, Stop)
//! eval (equal(Stop, None), equal(1, Stop), equal(None, None), equal(1, 1))
//> (False, False, True, True)
