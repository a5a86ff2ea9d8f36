//! Run-time tests on functions (Xu §7.3).
//!
//! A function is in an arrow when its declared type is a subtype of it. For a polymorphic function, failing to
//! find instances proves nothing, and the checker has narrowed on the answer, so `False` needs an argument that
//! refutes the arrow: every instance of `fn[a](a) -> a` that accepts `0` may give `0`, so it is no
//! `fn(Int) -> Bool`.

use crate::types::{
    subtype::{
        diagram::{Branch, Key, Test},
        instance::Flexible,
    },
    tally::Problem,
    *,
};

/// How many values of one type are tried.
const MOST_POINTS: usize = 48;
/// How many types those values are chosen inside and outside of.
const MOST_CUTS: usize = 24;
/// How deep into a value other choices than the first are tried.
const VARIED_DEPTH: usize = 3;

/// How many times the outputs for one argument are chosen anew.
const MOST_ROUNDS: usize = 4;

/// Makes types that no closed type can split: mostly, those of one value.
struct Sampler {
    cuts: Vec<Set>,
    /// The sets that a value is being looked for in.
    active: Vec<Set>,
}

impl Types {
    /// Whether a function is in `tested`; `None` if that cannot be decided. It is known to have the type `sure`,
    /// and none smaller than `least`. A free type variable that was made for no type parameter stands for every type.
    pub fn test_function(&mut self, sure: Type, least: Type, tested: Type) -> Answer<Option<bool>> {
        self.ask(sure, tested, |types| {
            let declared = (types.for_every_instance(sure)?, types.for_every_instance(least)?);
            let [(shape @ Shape::Function(_), _)] = types.outline(declared.1).shapes[..] else {
                return Ok(None);
            };
            let piece = types.piece_of(tested, shape)?;
            types.test_piece(declared, piece)
        })
    }

    /// Quantifies the free type variables of an intersection of arrows.
    pub fn for_every_instance(&mut self, arrows: Type) -> Answer<Type> {
        let free = self.free_variables(arrows);
        let open: Vec<Variable> =
            free.iter().copied().filter(|&it| !self.is_term(it) && self.origin(it).is_none()).collect();
        if open.is_empty() {
            return Ok(arrows);
        }
        self.ask(arrows, Type::ANY, |types| Ok(types.generalise(arrows, &open)?.unwrap_or(arrows)))
    }

    fn test_piece(&mut self, declared: (Type, Type), piece: Set) -> Answer<Option<bool>> {
        let Branch { test: Test::Structure(arrow), no, yes } = self.branch(piece) else {
            return Ok(Some(piece == Set::FULL));
        };
        self.descend(|types| match types.test_arrow(declared, arrow)? {
            Some(holds) => types.test_piece(declared, if holds { yes } else { no }),
            None => {
                let (if_not, if_so) = (types.test_piece(declared, no)?, types.test_piece(declared, yes)?);
                Ok(if_so.filter(|_| if_not == if_so))
            }
        })
    }

    fn test_arrow(&mut self, (sure, declared): (Type, Type), arrow: Type) -> Answer<Option<bool>> {
        if self.is_subtype(sure, arrow)? {
            return Ok(Some(true));
        }
        // Whatever the variables stood for, the function's type was no smaller than this.
        let free = self.free_variables(declared);
        let least = self.forget_below(declared, &free)?;
        let refuted = if self.holds_quantifier(least) {
            self.refute(least, arrow)?
        } else {
            !self.is_subtype(least, arrow)?
        };
        Ok(refuted.then_some(false))
    }

    fn refute(&mut self, declared: Type, goal: Type) -> Answer<bool> {
        let Arrow { parameters, result: target, .. } = self.arrow(goal).clone();
        let mut sampler = Sampler { cuts: self.cuts(&[goal, declared])?, active: Vec::new() };
        let domain = self.tuple(&parameters);
        let domain = self.normal(domain)?;
        let arguments = self.points(domain, false, &mut sampler)?;
        let [clause] = &self.arrows(declared, parameters.len())?[..] else { return Ok(false) };
        let values = self.shared_values(clause.positive.iter().copied());
        let mut arrows = Vec::new();
        for &arrow in &clause.positive {
            if self.arrow(arrow).binders.iter().any(|&bound| self.is_operator(bound)) {
                return Ok(false);
            }
            arrows.push(self.open_flexibly(&[arrow], None, &values));
        }
        for argument in arguments {
            let mut results = Vec::from_iter(parameters.is_empty().then_some(Type::ANY));
            for arrow in &arrows {
                results.extend(self.result_on(arrow, argument, Type::NEVER)?);
            }
            if results.is_empty() {
                return Ok(true);
            }
            if self.may_miss(&arrows, argument, results, target, &mut sampler)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether some output outside `target` is allowed by every instance that accepts `argument`. Each instance that
    /// rules one out joins `results`, so that the next outputs are harder to rule out.
    fn may_miss(
        &mut self,
        arrows: &[Flexible],
        argument: Type,
        mut results: Vec<Type>,
        target: Type,
        sampler: &mut Sampler,
    ) -> Answer<bool> {
        for _ in 0..MOST_ROUNDS {
            let (result, known) = (self.intersection_all(results.iter().copied()), results.len());
            let wrong = self.excess(result, target)?;
            'outputs: for output in self.points(wrong, true, sampler)? {
                for arrow in arrows {
                    if let Some(narrower) = self.result_on(arrow, argument, output)? {
                        results.extend((results.len() == known).then_some(narrower));
                        continue 'outputs;
                    }
                }
                return Ok(true);
            }
            if results.len() == known {
                break;
            }
        }
        Ok(false)
    }

    /// The result of some instance that accepts `argument` and rules out `output`.
    fn result_on(&mut self, arrow: &Flexible, argument: Type, output: Type) -> Answer<Option<Type>> {
        let Opened { parameters, result, .. } = &arrow.opened[0];
        let mut constraints = arrow.bounds.clone();
        constraints.extend([(argument, self.tuple(parameters)), (*result, self.complement(output))]);
        let mut found = None;
        self.solve(
            &Problem { goal: *result, ..Problem::new(&constraints, &arrow.variables) },
            &mut |types, solution| {
                found = Some(types.substitute(*result, solution));
                Ok(false)
            },
        )?;
        Ok(found)
    }

    /// The closed types that are written in these.
    fn cuts(&mut self, types: &[Type]) -> Answer<Vec<Set>> {
        let mut cuts = Vec::new();
        let mut seen = rustc_hash::FxHashSet::default();
        let mut pending = std::collections::VecDeque::from_iter(types.iter().copied());
        while let Some(ty) = pending.pop_front()
            && cuts.len() < MOST_CUTS
        {
            self.spend(1)?;
            if !seen.insert(ty) || self.is_term(ty) {
                continue;
            }
            pending.extend(self[ty].parts());
            if self.loose(ty) == 0
                && !matches!(ty, Type::ANY | Type::NEVER)
                && !matches!(self[ty], Node::Arrow(_))
            {
                cuts.push(self.normal(ty)?);
            }
        }
        Ok(cuts)
    }

    /// A function that is passed is known by its type, and one that is an `output` by what it may do.
    fn points(&mut self, set: Set, output: bool, sampler: &mut Sampler) -> Answer<Vec<Type>> {
        let set = self.erase(set)?;
        // Near the top a recursive type is entered twice, so that a list can have an element.
        let allowed = usize::from(sampler.active.len() <= VARIED_DEPTH + 1);
        if sampler.active.iter().filter(|&&other| other == set).count() > allowed {
            return Ok(Vec::new());
        }
        let varied = sampler.active.len() < VARIED_DEPTH;
        self.spend(sampler.active.len())?;
        sampler.active.push(set);
        let mut regions = vec![set];
        for index in 0..if sampler.active.len() <= VARIED_DEPTH { sampler.cuts.len() } else { 0 } {
            for cut in [sampler.cuts[index], !sampler.cuts[index]] {
                let region = self.and(set, cut)?;
                if !regions.contains(&region) {
                    regions.push(region);
                }
            }
        }
        let mut points = Vec::new();
        for region in regions {
            let region = self.erase(region)?;
            for point in self.descend(|types| types.points_of_region(region, output, varied, sampler))? {
                if !points.contains(&point) {
                    points.push(point);
                }
            }
            if points.len() >= MOST_POINTS {
                break;
            }
        }
        sampler.active.pop();
        points.truncate(if varied { MOST_POINTS } else { 1 });
        Ok(points)
    }

    fn points_of_region(
        &mut self,
        set: Set,
        output: bool,
        varied: bool,
        sampler: &mut Sampler,
    ) -> Answer<Vec<Type>> {
        let outline = self.outline_of(set)?;
        let mut points: Vec<Type> =
            outline.ints.iter().take(2).map(|&(low, high)| self.int(0.clamp(low, high))).collect();
        points.extend(outline.floats.then_some(Type::FLOAT));
        match outline.strings.first() {
            _ if outline.other_strings => points.push(self.unwritten_text()),
            first => points.extend(first.map(|&text| self.text(text))),
        }
        if outline.other_shapes {
            let unlisted = (2..).find(|&arity| outline.extent(Shape::Tuple(arity)) == Extent::All);
            points.push(self.tuple(&vec![Type::UNIT; unlisted.unwrap_or(0)]));
        }
        for &(shape, _) in outline.shapes.iter().filter(|(_, extent)| *extent != Extent::None) {
            if points.len() >= if varied { MOST_POINTS } else { 1 } {
                break;
            }
            let piece = self.piece(set, Key::shape(shape));
            match shape {
                Shape::Tuple(_) | Shape::Cell(_) => {
                    for product in self.products_in(piece, self.arity(shape))?.iter() {
                        for parts in self.points_of_product(product, output, sampler)? {
                            points.push(self.with_shape(shape, &parts));
                        }
                    }
                }
                Shape::Record => {
                    for case in self.records_in(piece)?.iter().filter(|case| case.escapes.is_empty()) {
                        let present: Vec<Field> =
                            case.fields.iter().copied().filter(|field| !field.optional).collect();
                        let product: Vec<Type> = present.iter().map(|field| field.ty).collect();
                        for parts in self.points_of_product(&product, output, sampler)? {
                            let fields = present.iter().zip(parts).map(|(field, ty)| Field { ty, ..*field });
                            points.push(self.record(fields.collect(), true));
                        }
                    }
                }
                Shape::Function(_) | Shape::Nominal(_) => {
                    for cube in self.cubes(piece)? {
                        if self.is_empty_cube(&cube)? {
                            continue;
                        }
                        let whole = self.whole_shape(shape);
                        if !output {
                            points.push(self.intersection_all(cube.positive.iter().copied().chain([whole])));
                        } else if let ([negative], Shape::Function(_)) = (&cube.negative[..], shape) {
                            for behaviour in self.ways_out_of(&cube.positive, *negative, sampler)? {
                                points.push(self.difference(whole, behaviour));
                            }
                        } else if cube.negative.is_empty() {
                            // The result is of the wrong shape, which no instance changes a part at a time.
                            points.push(self.intersection_all(cube.positive.iter().copied().chain([whole])));
                        } else if let ([negative], [_]) = (&cube.negative[..], &cube.positive[..]) {
                            points.push(self.difference(cube.positive[0], *negative));
                        }
                    }
                }
            }
        }
        Ok(points)
    }

    /// The first value of each field, and then each other value in one field at a time.
    fn points_of_product(
        &mut self,
        fields: &[Type],
        output: bool,
        sampler: &mut Sampler,
    ) -> Answer<Vec<Vec<Type>>> {
        let mut columns = Vec::new();
        for &field in fields {
            let field = self.normal(field)?;
            columns.push(self.points(field, output, sampler)?);
        }
        let Some(first) = columns.iter().map(|column| column.first().copied()).collect::<Option<Vec<Type>>>()
        else {
            return Ok(Vec::new());
        };
        let mut tuples = vec![first.clone()];
        for choice in 1..MOST_POINTS {
            for (index, column) in columns.iter().enumerate().filter(|(_, column)| choice < column.len()) {
                tuples.push([&first[..index], &[column[choice]], &first[index + 1..]].concat());
            }
        }
        tuples.truncate(MOST_POINTS);
        Ok(tuples)
    }

    /// Arrows about one argument and one result that follow from `arrow`, and that `given` may break.
    fn ways_out_of(&mut self, given: &[Type], arrow: Type, sampler: &mut Sampler) -> Answer<Vec<Type>> {
        let Arrow { parameters, result, binders, dependent } = self.arrow(arrow).clone();
        if dependent || !binders.is_empty() {
            return Ok(Vec::new());
        }
        let whole = self.any_function(parameters.len());
        let given = self.intersection_all(given.iter().copied().chain([whole]));
        let mut arrows = Vec::new();
        for arguments in self.points_of_product(&parameters, false, sampler)? {
            let Some(application) = self.infer_application(given, &arguments, &[], Type::ANY)? else {
                arrows.push(self.function(&arguments, Type::ANY));
                continue;
            };
            let wrong = self.excess(application.result, result)?;
            for output in self.points(wrong, true, sampler)? {
                let others = self.complement(output);
                arrows.push(self.function(&arguments, others));
            }
        }
        Ok(arrows)
    }
}
