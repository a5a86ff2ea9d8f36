// Every function of `stream`.
import int
import stream

fn noisy(n: Int) -> Int = { print(n); n }
fn few() = stream.range(1, 4)

//! eval (stream.take(stream.from(5), 2), stream.take(stream.from(int.max_value), 1), stream.to_list(few()), stream.take(stream.repeat("a"), 2))
//> ([5, 6], [4611686018427387903], [1, 2, 3], ["a", "a"])
//! eval stream.take(stream.iterate(1, fn(n) => noisy(n) * 2), 3)
//> 12[1, 2, 4]
//! eval stream.to_list(stream.unfold(19, fn(n) => if n == 0 { None } else { Some((n % 2, n / 2)) }))
//> [1, 1, 0, 0, 1]
//! eval (stream.take(stream.from_list([1, 2]), 5), stream.take(stream.cycle([1, 2]), 5), stream.take(stream.cycle([]), 5))
//> ([1, 2], [1, 2, 1, 2, 1], [])
//! eval (stream.first(few()), stream.first(stream.rest(few())), stream.get(few(), 2), stream.get(few(), 3), stream.get(few(), -1), few())
//> (Some(1), Some(2), Some(3), None, None, <Stream>)
//! eval (stream.to_list(stream.drop(few(), 2)), stream.to_list(stream.limit(stream.from(0), 2)), stream.to_list(stream.take_while(stream.from(0), fn(n) => n < 2)))
//> ([3], [0, 1], [0, 1])
//! eval (stream.to_list(stream.scan(few(), 0, fn(a, b) => a + b)), stream.to_list(stream.zip(stream.from(0), stream.from_list(["a"]))), stream.to_list(stream.zip_with(few(), few(), fn(a, b) => a * b)))
//> ([1, 3, 6], [(0, "a")], [1, 4, 9])
//! eval (stream.take(stream.append(few(), stream.from(9)), 4), stream.take(stream.interleave(stream.repeat(0), few()), 9))
//> ([1, 2, 3, 9], [0, 1, 0, 2, 0, 3, 0, 0, 0])
//! eval (stream.take(stream.filter(stream.from(0), int.is_odd), 2), stream.to_list(stream.filter_map(stream.from_list(["x", "1"]), int.parse)), stream.take(stream.flat_map(stream.from(0), fn(n) => stream.range(0, n)), 4))
//> ([1, 3], [1], [0, 0, 1, 0])
//! eval (stream.first(stream.drop_while(few(), int.is_odd)), stream.find(stream.from(0), fn(n) => n * n > 50), stream.find(few(), fn(n) => n > 5))
//> (Some(2), Some(8), None)
//! eval { stream.each(few(), print); println("") }
//> 123

// A cell is computed when it is needed, and once.
//! eval { let numbers = stream.map(stream.from(0), noisy); stream.take(numbers, 2); stream.take(numbers, 3) }
//> 012[0, 1, 2]

// A long stream is consumed in constant memory.
//! eval stream.range(0, 100000) |> stream.filter(int.is_even) |> stream.fold(0, fn(a, b) => a + b)
//+ --max-memory 2M --max-stack 256K
//> 2499950000

//! accept
//| total corec fn naturals() -> stream.Stream[Int] = More(0, stream.map(naturals(), fn(n) => n + 1))
//! reject not-total
//| total fn odds() -> stream.Stream[Int] = stream.filter(stream.from(0), int.is_odd)
