// An Int that moves by a constant toward a fixed, tested bound (no paper example).
total fn factorial(n: Int) -> Int = if n <= 0 { 1 } else { n * factorial(n - 1) }
total fn fib(n: Int) -> Int = if n < 2 { n } else { fib(n - 1) + fib(n - 2) }
total fn sum(i: Int, end: Int, acc: Int) -> Int = if i < end { sum(i + 1, end, acc + i) } else { acc }
total fn by_threes(i: Int, last: Int) -> List[Int] = if i > last { [] } else { [i, ..by_threes(i + 3, last)] }

total fn is_prime(n: Int) -> Bool = {
  fn from(d: Int) -> Bool = if d >= n { True } else { n % d != 0 && from(d + 1) };
  n > 1 && from(2)
}

//! eval (factorial(10), factorial(-3), fib(15))
//> (3628800, 1, 610)
//! eval sum(0, 1000, 0)
//> 499500
//! eval by_threes(-3, 7)
//> [-3, 0, 3, 6]
//! eval (is_prime(91), is_prime(97))
//> (False, True)

// A run-time error counts as stopping.
//! fail overflow factorial(30)

// The test may be a guard, a conjunct, or written with the bound first.
//! accept
//| total fn down(n: Int) -> Int = case n { _ if n > 0 => down(n - 1), _ => n }
//! accept
//| total fn find(i: Int, end: Int, p: fn(Int) -> Bool) -> Int = if end > i && !p(i) { find(i + 1, end, p) } else { i }

// Counters in mutual and in lexicographic recursion.
//! accept
//| total fn even(n: Int) -> Bool = if n <= 0 { True } else { odd(n - 1) }
//| total fn odd(n: Int) -> Bool = if n <= 0 { False } else { even(n - 1) }
//! accept
//| total fn ack(m: Int, n: Int) -> Int =
//|   if m <= 0 { n + 1 } else if n <= 0 { ack(m - 1, 1) } else { ack(m - 1, ack(m, n - 1)) }
