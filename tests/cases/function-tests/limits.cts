// Run-time types count against the limits, and take no room in a loop that builds no new ones.

fn konst[a](x: a) -> fn(a) -> a = fn(y: a) -> a => x
fn grow[a](n: Int, x: a) -> Any = if n == 0 { konst[a](x) } else { grow[List[a]](n - 1, []) }
fn on_int(f: Any) -> Bool = f is fn(Int) -> Int

fn ping[a, b](n: Int, x: a, y: b) -> Any = if n == 0 { konst[a](x) } else { pong(n - 1, y, x) }
fn pong[a, b](n: Int, x: a, y: b) -> Any = ping(n, x, y)

//! fail memory on_int(grow[Int](-1, 1))
//+ --max-memory 4M
//! fail fuel on_int(grow[Int](-1, 1))
//+ --fuel 5000
//! eval on_int(grow[Int](2000, 1))
//> False
//! eval (on_int(ping[Int, Bool](10000, 1, True)), on_int(ping[Int, Bool](10001, 1, True)))
//> (True, False)
//+ --max-memory 256K
