//! Seeded property tests, against a model that knows only what it means for a value to be in a type.

mod generate;
mod model;
mod source;

use self::{generate::Generator, model::holds};
use super::{tally::Problem, *};

const VALUES_PER_TYPE: usize = 40;

#[test]
fn a_subtype_has_no_value_outside_its_supertype() {
    let mut random = Generator::new(1);
    let mut inclusions = 0;
    for _ in 0..1500 {
        let (a, b) = random.related_pair();
        if !random.types.is_subtype(a, b).unwrap() {
            continue;
        }
        inclusions += usize::from(a != b && !random.types.is_empty(a).unwrap());
        for _ in 0..VALUES_PER_TYPE {
            let value = random.value_near(a, 4);
            let is_outside = holds(&mut random.types, a, &value) && !holds(&mut random.types, b, &value);
            assert!(!is_outside, "{value:?} is in {} but not in {}", random.show(a), random.show(b));
        }
    }
    assert!(inclusions > 200, "only {inclusions} inclusions were tried");
}

#[test]
fn a_failed_inclusion_of_data_has_a_witness() {
    let mut random = Generator::new(2);
    random.functions = false;
    let mut failures = 0;
    for _ in 0..1500 {
        let (a, b) = random.related_pair();
        let excess = random.types.difference(a, b);
        let witness = random.witness(excess);
        assert_eq!(witness.is_none(), random.types.is_subtype(a, b).unwrap(), "{}", random.show(excess));
        if let Some(value) = witness {
            failures += 1;
            assert!(holds(&mut random.types, excess, &value), "{value:?} is not in {}", random.show(excess));
        }
    }
    assert!(failures > 200, "only {failures} inclusions failed");
}

#[test]
fn maps_are_empty_exactly_when_they_have_no_record_and_their_cases_hold_the_same_ones() {
    let mut random = Generator::new(11);
    let (values, mut empty) = (random.every_record(), 0);
    for _ in 0..400 {
        let ty = random.records(3);
        let mut members = Vec::new();
        for RecordCase { fields, rest, escapes } in random.types.records(ty).unwrap() {
            let mut member = random.types.record_with_rest(fields.clone(), rest);
            for escape in escapes {
                let outside = random.types.complement(escape);
                let without = random.types.record_with_rest(fields.clone(), outside);
                member = random.types.difference(member, without);
            }
            assert!(
                values.iter().any(|value| holds(&mut random.types, member, value)),
                "{}",
                random.show(ty)
            );
            members.push(member);
        }
        let cases = random.types.union_all(members);
        let held =
            |types: &mut Types, ty| values.iter().map(|value| holds(types, ty, value)).collect::<Vec<_>>();
        let wanted = held(&mut random.types, ty);
        assert_eq!(held(&mut random.types, cases), wanted, "{}", random.show(ty));
        assert_eq!(random.types.is_empty(ty), Ok(!wanted.contains(&true)), "{}", random.show(ty));
        empty += usize::from(!wanted.contains(&true));
    }
    assert!((50..350).contains(&empty), "{empty} of 400 were empty");
}

#[test]
fn equal_sets_of_keys_have_one_diagram() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut types = Types::default();
    let mut known = vec![(Type::NEVER, 0_u64)];
    let mut diagrams = FxHashMap::default();
    for _ in 0..3000 {
        let (low, length) = (random.i64(0..20), random.i64(0..3));
        let range = (types.range(low, low + length), ((2 << length) - 1) << low);
        let (a, ours) = known[random.usize(..known.len())];
        let (b, theirs) = if random.bool() { range } else { known[random.usize(..known.len())] };
        let (ty, bits) = match random.u8(0..4) {
            0 => (types.intersection(a, b), ours & theirs),
            1 => (types.difference(a, b), ours & !theirs),
            _ => (types.union(a, b), ours | theirs),
        };
        let listed = types
            .outline(ty)
            .ints
            .iter()
            .flat_map(|&(low, high)| low..=high)
            .map(|bit| 1 << bit)
            .sum::<u64>();
        assert_eq!(listed, bits);
        let set = types.ask(ty, ty, |types| types.normal(ty)).unwrap();
        assert_eq!(*diagrams.entry(bits).or_insert(set), set);
        known.push((ty, bits));
    }
}

#[test]
fn a_type_called_empty_has_no_inhabited_instance() {
    let mut random = Generator::new(4);
    let mut empty = 0;
    for _ in 0..1200 {
        random.open_scope();
        let (a, b) = random.related_pair();
        let excess = random.types.difference(a, b);
        if !random.types.has_variables(excess) || !random.types.is_empty(excess).unwrap() {
            continue;
        }
        empty += 1;
        for _ in 0..3 {
            let instance = random.closed_instance(&[excess, a]);
            for _ in 0..VALUES_PER_TYPE / 4 {
                let value = random.value_near(instance[1], 4);
                assert!(
                    !holds(&mut random.types, instance[0], &value),
                    "{value:?} is in {}",
                    random.show(excess)
                );
            }
            assert!(
                random.types.is_empty(instance[0]).unwrap(),
                "{} at {}",
                random.show(excess),
                random.show(instance[0])
            );
        }
    }
    assert!(empty > 100, "only {empty} open types were empty");
}

/// What the search proves of a polymorphic function must hold of one that really has all its instances.
#[test]
fn a_polymorphic_arrow_proves_only_what_the_identity_does() {
    let mut random = Generator::new(10);
    random.functions = false;
    let variable = random.types.variable(None, Type::ANY);
    let identity = random.types.close(&[variable], &[], &[variable], variable);
    let mut proved = 0;
    for _ in 0..400 {
        let (from, to) = random.related_pair();
        let goal = random.types.function(&[from], to);
        let holds = random.types.is_subtype(from, to).unwrap();
        assert_eq!(random.types.is_subtype(identity, goal), Ok(holds), "{}", random.show(goal));
        proved += usize::from(holds);
    }
    assert!(proved > 50, "only {proved} goals were proved");
}

#[test]
fn an_arrow_with_a_binder_lies_within_its_instances_and_its_widening() {
    let mut random = Generator::new(11);
    random.binders = true;
    let (mut proved, mut tried) = (0, 0);
    for _ in 0..300 {
        let scope = random.open_plain_scope();
        let arrow = random.binding_arrow(2);
        let argument = random.ty(1);
        let types = &mut random.types;
        let bounds = types.arrow(arrow).binders.clone();
        let arguments: Vec<Type> = bounds.iter().map(|&bound| types.intersection(argument, bound)).collect();
        let (instance, wider) =
            (types.instantiate(arrow, &arguments), types.forget(arrow, &scope[..1]).unwrap());
        for goal in [instance, wider] {
            tried += 1;
            proved += usize::from(types.is_subtype(arrow, goal) == Ok(true));
        }
    }
    // The problem is undecidable, so a search may miss.
    assert!(proved * 100 >= tried * 95, "only {proved} of {tried} were proved");
}

#[test]
fn forgetting_and_widening_give_supertypes() {
    let mut random = Generator::new(5);
    for _ in 0..800 {
        let scope = random.open_scope();
        let ty = random.ty(4);
        let leaving = [scope[random.rng.usize(..scope.len())]];
        let above = random.types.forget(ty, &leaving).unwrap();
        let below = random.types.forget_below(ty, &leaving).unwrap();
        let widened = random.types.widen_literals(ty);
        assert!(!random.types.mentions(above, &leaving) && !random.types.mentions(below, &leaving));
        let closed = random.closed_instance(&[ty, above, below, widened]);
        for (small, large) in
            [(ty, above), (below, ty), (ty, widened), (closed[0], closed[1]), (closed[2], closed[0])]
        {
            assert!(
                random.types.is_subtype(small, large).unwrap(),
                "{} <: {}",
                random.show(small),
                random.show(large)
            );
        }
    }
}

#[test]
fn views_keep_the_set() {
    let mut random = Generator::new(6);
    for round in 0..800 {
        if round > 400 {
            random.open_scope();
        }
        let ty = random.ty(4);
        for same in [random.types.simplify(ty).unwrap(), random.types.tidy(ty)] {
            assert!(
                random.types.is_equivalent(ty, same).unwrap(),
                "{} == {}",
                random.show(ty),
                random.show(same)
            );
        }
        let types = &mut random.types;
        let products = types.products(ty, Shape::Tuple(2), 2).unwrap();
        let members: Vec<Type> = products.iter().map(|product| types.tuple(product)).collect();
        assert!(members.iter().all(|&member| !types.is_empty(member).unwrap()));
        let (found, any_pair) = (types.union_all(members), types.tuple(&[Type::ANY; 2]));
        let pairs = types.intersection(ty, any_pair);
        assert!(types.is_subtype(pairs, found).unwrap());
        assert!(types.has_variables(ty) || types.is_subtype(found, pairs).unwrap());
    }
}

#[test]
fn application_gives_the_least_result() {
    let mut random = Generator::new(7);
    for _ in 0..400 {
        let arrows: Vec<Type> = (0..3)
            .map(|_| [random.ty(2), random.ty(2)])
            .collect::<Vec<_>>()
            .iter()
            .map(|[from, to]| random.types.function(&[*from], *to))
            .collect();
        let function = random.types.intersection_all(arrows);
        let (wanted, other) = (random.ty(2), random.ty(2));
        let types = &mut random.types;
        let domain = types.domain(function, 1, &[]).unwrap();
        let argument = types.intersection(wanted, domain);
        let result = types.apply(function, &[argument], &[]).unwrap();
        for bound in [result, other] {
            let arrow = types.function(&[argument], bound);
            assert_eq!(types.is_subtype(function, arrow), types.is_subtype(result, bound));
        }
    }
}

/// Each problem is made from a solution, and the solver's answers are taken before it checks them.
#[test]
fn tallying_finds_a_solution_where_there_is_one_and_only_solutions() {
    let mut random = Generator::new(8);
    for round in 0..600 {
        let variables = random.open_plain_scope();
        let (open, noise) = (random.ty(3), random.ty(2));
        let closed = random.closed_instance(&[open])[0];
        let (larger, smaller) = (random.types.union(closed, noise), random.types.intersection(closed, noise));
        let constraints = [(open, larger), (smaller, open)];
        let mut solutions = Vec::new();
        let solve = |types: &mut Types| {
            let problem =
                Problem { goal: open, general: round % 2 == 1, ..Problem::new(&constraints, &variables) };
            types.solve(&problem, &mut |_, solution| {
                solutions.push(solution.to_vec());
                Ok(solutions.len() < 4)
            })
        };
        random.types.ask(open, larger, solve).unwrap();
        let problem = format!("{} <: {} <: {}", random.show(smaller), random.show(open), random.show(larger));
        assert!(!solutions.is_empty(), "{problem}");
        for solution in solutions {
            assert!(random.types.satisfies(&solution, &constraints).unwrap(), "{problem}");
        }
    }
}

#[test]
fn a_projection_with_exponentially_many_pieces_gives_supertypes() {
    const PAIRS: usize = 24;
    let mut types = Types::default();
    let mut left = types.tuple(&[Type::BOOL; 2 * PAIRS]);
    for pair in 0..PAIRS {
        let mut row = [Type::ANY; 2 * PAIRS];
        row[2 * pair..][..2].fill(Type::TRUE);
        let both = types.tuple(&row);
        left = types.difference(left, both);
    }
    assert_eq!(types.tuple_fields(left, 2 * PAIRS), Ok(vec![Type::BOOL; 2 * PAIRS]));
}

/// Thirteen pigeons in twelve holes.
#[test]
fn an_exponential_goal_ends_in_a_limit_that_is_not_remembered_as_an_answer() {
    const HOLES: i64 = 12;
    let mut types = Types::default();
    let pigeons = HOLES as usize + 1;
    let hole = types.range(1, HOLES);
    let all = types.tuple(&vec![hole; pigeons]);
    let mut clashes = Vec::new();
    for (first, second) in (0..pigeons).flat_map(|first| (0..first).map(move |second| (first, second))) {
        for shared in 1..=HOLES {
            let mut row = vec![Type::ANY; pigeons];
            row[first] = types.int(shared);
            row[second] = row[first];
            clashes.push(types.tuple(&row));
        }
    }
    let clashes = types.union_all(clashes);
    assert_eq!(types.is_subtype(all, clashes), Err(Limit { left: all, right: clashes }));
    assert_eq!(types.is_subtype(all, clashes), Err(Limit { left: all, right: clashes }));
    assert_eq!(types.is_subtype(all, Type::NEVER), Ok(false));
}

#[test]
fn taking_members_from_a_large_union_one_by_one_takes_few_steps_each() {
    const MEMBERS: i64 = 4000;
    let mut types = Types::default();
    let members: Vec<Type> = (0..MEMBERS).map(|index| types.int(2 * index)).collect();
    let mut left = types.union_all(members.iter().copied());
    for &member in &members {
        assert!(!types.is_disjoint(left, member).unwrap());
        left = types.difference(left, member);
    }
    assert!(types.is_empty(left).unwrap());
    assert!(types.steps() < 100 * MEMBERS as u64, "{} steps", types.steps());
}
