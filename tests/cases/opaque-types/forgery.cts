// Declaring the same constructor again gives a different constructor.
import "lib/stack.cts" as stack

data Fake = Percent(Int)

fn peek(x: Any) -> Option[Int] = case x { Percent(n is Int) => Some(n), _ => None }

//! eval (peek(stack.percent(40)), peek(Percent(40)))
//> (None, Some(40))
//! eval (Percent(40) == stack.percent(40), (Percent(40) : Any) is stack.Percent, Percent(40))
//> (False, False, Percent(40))
//! reject type-mismatch
//| let forged = stack.number(Percent(40))
//! reject bad-type
//| data Wider = ..stack.Percent | Unknown
