// A polymorphic type lies within its instances, also at operators (Co §2.5).

import list
import option

type Functor[f[_]] = {map: fn[a, b](f[a], fn(a) -> b) -> f[b]}
type Monad[m[_]] = {pure: fn[a](a) -> m[a], bind: fn[a, b](m[a], fn(a) -> m[b]) -> m[b]}
type Maybe[m[_]] = type[a] => m[Option[a]]

fn signs[f[_]](functor: Functor[f], xs: f[Int]) -> f[Bool] = functor.map(xs, fn(n) => n > 0)
fn maybe[m[_]](inner: Monad[m]) -> Monad[Maybe[m]] = {
  pure: fn(x) => inner.pure(Some(x)),
  bind: fn(m, f) => inner.bind(m, fn(x) => case x { None => inner.pure(None), Some(y) => f(y) }),
}

let on_lists: fn(Functor[List], List[Int]) -> List[Bool] = signs
let both = maybe[List]({pure: fn(x) => [x], bind: list.flat_map})

//! eval on_lists({map: list.map}, [1, -1])
//> [True, False]
//! eval both.bind(both.pure(1), fn(n) => [Some(n + 1), None])
//> [Some(2), None]
//! accept
//| assert (fn[f[_]](f[Int]) -> f[Int]) <: fn(List[Int]) -> List[Int]
//| assert (fn[f[_], a](f[a]) -> f[a]) <: fn(Option[Int]) -> Option[Int]
//| assert forall[g[_]] (fn[f[_]](f[Int]) -> f[Bool]) <: fn(g[Int]) -> g[Bool]
//| assert (fn[f[_], g[_]](f[Int], g[Int]) -> f[Bool]) <: fn[g[_], f[_]](f[Int], g[Int]) -> f[Bool]
//! accept
//| refute (fn[f[_]](f[Int]) -> f[Int]) <: fn(List[Int]) -> Option[Int]
//| refute (fn[f[x] <: Option[x]](f[Int]) -> Int) <: fn(List[Int]) -> Int
