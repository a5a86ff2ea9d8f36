// Names use any Unicode letters, and an accent is the same whether it is saved in its letter or after it.
data Größe = Klein | Ωmega(Int)
let 名前 = "x"
let café = 1
let _ = println("a constant that is only run")
//! eval (Ωmega(café), 名前, {größe: Klein}.größe)
//> a constant that is only run
//> (Ωmega(1), "x", Klein)
//! reject duplicate
//| let café = 2
