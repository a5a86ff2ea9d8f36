// Datatypes that share constructors share values. `Normal` is the part of `Formula` in which only variables
// are negated, so the type of `normalise` says what it achieves, and no conversion is needed to use its
// result as a `Formula` again.

import list

data Formula = Var(String) | Not(Formula) | And(Formula, Formula) | Or(Formula, Formula) | Implies(Formula, Formula)
data Normal = Var(String) | Not(Var(String)) | And(Normal, Normal) | Or(Normal, Normal)

assert Normal <: Formula
refute Formula <: Normal

total fn normalise(formula: Formula) -> Normal = case formula {
  Var(_) => formula,
  Not(inner) => negate(inner),
  And(a, b) => And(normalise(a), normalise(b)),
  Or(a, b) => Or(normalise(a), normalise(b)),
  Implies(a, b) => Or(negate(a), normalise(b)),
}

total fn negate(formula: Formula) -> Normal = case formula {
  Var(_) => Not(formula),
  Not(inner) => normalise(inner),
  And(a, b) => Or(negate(a), negate(b)),
  Or(a, b) => And(negate(a), negate(b)),
  Implies(a, b) => And(normalise(a), negate(b)),
}

/// Needs no arm for `Implies`, nor for the negation of anything but a variable.
total fn render(formula: Normal) -> String = case formula {
  Var(name) => name,
  Not(Var(name)) => "¬${name}",
  And(a, b) => "(${render(a)} ∧ ${render(b)})",
  Or(a, b) => "(${render(a)} ∨ ${render(b)})",
}

total fn holds(formula: Formula, facts: List[String]) -> Bool = case formula {
  Var(name) => list.contains(facts, name),
  Not(inner) => !holds(inner, facts),
  And(a, b) => holds(a, facts) && holds(b, facts),
  Or(a, b) => holds(a, facts) || holds(b, facts),
  Implies(a, b) => !holds(a, facts) || holds(b, facts),
}

fn main() = {
  let claim = Not(Implies(Var("rain"), And(Var("wet"), Not(Var("fun")))));
  let normal = normalise(claim);
  println(render(normal));
  list.each([["rain"], ["rain", "wet"]], fn(facts) => println("${facts}: ${holds(claim, facts)}, ${holds(normal, facts)}"))
}

//! run
//> (rain ∧ (¬wet ∨ fun))
//> ["rain"]: True, True
//> ["rain", "wet"]: False, False

// Forgetting to push a negation inward is a type error.
//! reject type-mismatch
//| fn lazy(formula: Formula) -> Normal = Not(normalise(formula))
