// A stream that nothing holds takes constant memory, and bodies that hand over to each other take no stack.
import stream

fn wrapped(s: stream.Stream[Int], n: Int) -> stream.Stream[Int] = if n > 0 { wrapped(lazy(s), n - 1) } else { s }
corec fn lazy(s: stream.Stream[Int]) -> stream.Stream[Int] = s

// Its variable is still in scope while the cells go by.
fn later(n: Int) -> [Option[Int]] = { let s = stream.map(stream.from(0), fn(x) => 2 * x); [stream.get(s, n)] }

//! eval later(60_000)
//+ --max-memory 1M
//> [Some(120000)]
//! fail memory { let s = stream.from(0); (stream.get(s, 60_000), stream.first(s)) }
//+ --max-memory 1M

//! eval stream.first(wrapped(stream.from(7), 10_000))
//+ --max-stack 64K
//> Some(7)
