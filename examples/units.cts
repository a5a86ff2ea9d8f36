// Arithmetic on physical quantities. Each operation is one function whose branches say which units go
// together, so adding a length to a time is a compile error, and results have exact units.

import list

data Quantity = Metres(Float) | Seconds(Float) | Speed(Float) | Area(Float)

type Length = Metres(Float)
type Time = Seconds(Float)

fn amount(q: Quantity) -> Float = case q { Metres(x) | Seconds(x) | Speed(x) | Area(x) => x }

multi fn add(a: Length, b: Length) -> Length = Metres(amount(a) + amount(b))
multi fn add(a: Time, b: Time) -> Time = Seconds(amount(a) + amount(b))

multi fn multiply(a: Length, b: Length) -> Area(Float) = Area(amount(a) * amount(b))
multi fn multiply(a: Speed(Float), b: Time) -> Length = Metres(amount(a) * amount(b))
multi fn multiply(a: Time, b: Speed(Float)) -> Length = multiply(b, a)

multi fn divide(a: Length, b: Time) -> Speed(Float) = Speed(amount(a) / amount(b))
multi fn divide(a: Length, b: Speed(Float)) -> Time = Seconds(amount(a) / amount(b))
multi fn divide(a: Area(Float), b: Length) -> Length = Metres(amount(a) / amount(b))

// The branch follows the value, so a caller that has only a `Quantity` still gets the narrower ones.
multi fn describe(q: Quantity) -> String = show(q)
multi fn describe(q: Length) -> String = if amount(q) < 1000.0 { "${amount(q)} m" } else { "${amount(q) / 1000.0} km" }
multi fn describe(q: Time) -> String = "${amount(q) / 60.0} min"
multi fn describe(q: Speed(Float)) -> String = "${amount(q) * 3.6} km/h"

fn main() = {
  let distance = list.fold([Metres(1200.0), Metres(1800.0)], Metres(0.0), add);
  let pace = divide(distance, add(Seconds(240.0), Seconds(360.0)));
  let report: List[Quantity] = [distance, pace, multiply(Seconds(60.0), pace), divide(Metres(9000.0), pace)];
  list.each(report, fn(q) => println(describe(q)))
}

//! run
//> 3.0 km
//> 18.0 km/h
//> 300.0 m
//> 30.0 min
//! reject type-mismatch
//| let wrong = add(Metres(1.0), Seconds(1.0))
