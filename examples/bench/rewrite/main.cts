// N formulas are decided by Shannon expansion, with rewrite rules applied bottom-up by a generic traversal.

import int

data Formula =
  | Yes
  | No
  | Atom(Int)
  | Not(Formula)
  | And(Formula, Formula)
  | Or(Formula, Formula)
  | Implies(Formula, Formula)

fn everywhere(rule: fn(Formula) -> Formula, formula: Formula) -> Formula = rule(case formula {
  Not(p) => Not(everywhere(rule, p)),
  And(p, q) => And(everywhere(rule, p), everywhere(rule, q)),
  Or(p, q) => Or(everywhere(rule, p), everywhere(rule, q)),
  Implies(p, q) => Implies(everywhere(rule, p), everywhere(rule, q)),
  _ => formula,
})

fn simplify(formula: Formula) -> Formula = case formula {
  Not(Yes) | And(No, _) | And(_, No) => No,
  Not(No) | Or(Yes, _) | Or(_, Yes) => Yes,
  Not(Not(p)) | And(Yes, p) | And(p, Yes) | Or(No, p) | Or(p, No) => p,
  Implies(p, q) => simplify(Or(simplify(Not(p)), q)),
  _ => formula,
}

fn assign(formula: Formula, atom: Int, value: Formula) -> Formula =
  everywhere(fn(f) => case f { Atom(a) if a == atom => value, _ => simplify(f) }, formula)

/// How many assignments to the atoms below `atoms` satisfy the formula.
fn models(formula: Formula, atoms: Int) -> Int = case formula {
  No => 0,
  Yes => int.shift_left(1, atoms),
  _ => models(assign(formula, atoms - 1, Yes), atoms - 1) + models(assign(formula, atoms - 1, No), atoms - 1),
}

fn formula(depth: Int, seed: Int) -> Formula =
  if depth == 0 { Atom(seed % 12) }
  else {
    let left = formula(depth - 1, seed * 75 % 65537);
    let right = formula(depth - 1, (seed * 1103 + 7) % 65537);
    case seed % 4 { 0 => And(left, right), 1 => Or(left, right), 2 => Implies(left, right), _ => And(Not(left), right) }
  }

fn rounds(i: Int, acc: Int) -> Int = if i == 0 { acc } else { rounds(i - 1, acc + models(formula(8, i), 12)) }

fn bench(n: Int) -> Int = rounds(n, 0)

fn main(args: List[String]) -> Int = case args {
  [arg] => case int.parse(arg) {
    Some(n) => bench(n),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 3
//> 10376
