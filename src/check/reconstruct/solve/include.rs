//! Breaks an inclusion down to bounds on unknowns, and passes what flows into an unknown on to its demands.

use super::graph::{Change, Demand, UnknownId};
use crate::{
    check::reconstruct::Search,
    source::Span,
    term::prelude,
    types::{Answer, Extent, Node, Shape, Type},
};

impl Search<'_, '_> {
    /// Requires `lower <: upper`, on account of the use at `span`.
    pub fn include(&mut self, lower: Type, upper: Type, span: Span) -> Answer<()> {
        self.queue(lower, upper, span);
        while let Some((lower, Demand { ty: upper, span })) = self.pending.pop() {
            self.spend(1)?;
            if self.graph.begin_comparing(lower, upper) {
                self.compare(lower, upper, span)?;
            }
        }
        Ok(())
    }

    fn queue(&mut self, lower: Type, upper: Type, span: Span) {
        let is_trivial = lower == upper || lower == Type::NEVER || upper == Type::ANY;
        if !is_trivial && !self.checker.has_error(lower) && !self.checker.has_error(upper) {
            self.pending.push((lower, Demand { ty: upper, span }));
        }
    }

    fn conflict_unless(&mut self, holds: bool) {
        self.graph.conflicts += usize::from(!holds);
    }

    fn compare(&mut self, lower: Type, upper: Type, span: Span) -> Answer<()> {
        let (lower_known, upper_known) = (self.is_known(lower), self.is_known(upper));
        if lower_known && upper_known {
            let holds = self.checker.is_subtype(lower, upper)?;
            self.conflict_unless(holds);
            return Ok(());
        }
        match (self.checker.node(lower), self.checker.node(upper)) {
            (Node::Union(members), _) if !lower_known => {
                members.iter().for_each(|&member| self.queue(member, upper, span));
            }
            (_, Node::Intersection(members)) if !upper_known => {
                members.iter().for_each(|&member| self.queue(lower, member, span));
            }
            _ if let Some(id) = self.as_unknown(lower) => self.add_upper(id, Demand { ty: upper, span })?,
            (Node::Intersection(members), _)
                if let Some(&unknown) = members.iter().find(|&&it| self.as_unknown(it).is_some()) =>
            {
                let others =
                    self.types().intersection_all(members.iter().copied().filter(|&it| it != unknown));
                let others = self.widest(others)?;
                let spared = self.types().complement(others);
                let upper = self.types().union(spared, upper);
                self.queue(unknown, upper, span);
            }
            _ if let Some(id) = self.as_unknown(upper) => self.add_lower(id, lower),
            (Node::Named(one, _), Node::Named(other, _))
                if one == other && self.directions(lower).is_some() =>
            {
                self.compare_parts(lower, upper, span)?;
            }
            _ if lower_known => self.compare_known(lower, upper, span)?,
            _ => {
                for member in self.members(lower)? {
                    if member == lower {
                        self.compare_member(lower, upper, span)?;
                    } else {
                        self.queue(member, upper, span);
                    }
                }
            }
        }
        Ok(())
    }

    fn add_lower(&mut self, id: UnknownId, lower: Type) {
        self.graph.unknowns[id].lowers.push(lower);
        self.graph.trail.push(Change::Lower(id));
        for index in 0..self.graph.unknowns[id].uppers.len() {
            let demand = self.graph.unknowns[id].uppers[index];
            self.queue(lower, demand.ty, demand.span);
        }
    }

    fn add_upper(&mut self, id: UnknownId, demand: Demand) -> Answer<()> {
        let id = self.merged(id);
        self.graph.unknowns[id].uppers.push(demand);
        self.graph.trail.push(Change::Upper(id));
        if let Some((target, spared)) = self.passage(demand.ty)? {
            let target = self.merged(target);
            self.graph.unknowns[target].sources.push((id, spared));
            self.graph.trail.push(Change::Source(target));
        }
        for index in 0..self.graph.unknowns[id].lowers.len() {
            self.queue(self.graph.unknowns[id].lowers[index], demand.ty, demand.span);
        }
        if self.graph.is_weighing { self.weigh(id, demand.ty) } else { Ok(()) }
    }

    /// The unknown that a demand passes values on to, and the values that it does not pass on.
    pub fn passage(&mut self, demand: Type) -> Answer<Option<(UnknownId, Type)>> {
        let Node::Union(members) = self.checker.node(demand) else {
            return Ok(self.as_unknown(demand).map(|target| (target, Type::NEVER)));
        };
        let Some(target) = members.iter().find_map(|&member| self.as_unknown(member)) else {
            return Ok(None);
        };
        let variable = self.variable(target);
        let others = self.types().union_all(members.iter().copied().filter(|&member| member != variable));
        Ok(Some((target, self.widest(others)?)))
    }

    /// Two types of one shape, or of one name.
    fn compare_parts(&mut self, lower: Type, upper: Type, span: Span) -> Answer<()> {
        let (below, above) = (self.checker.node(lower), self.checker.node(upper));
        if let (Node::Record { fields: given, rest: others }, Node::Record { fields, rest }) =
            (&below, &above)
        {
            if let Some(values) = rest.as_map_value() {
                let unlisted = given.iter().filter(|own| fields.iter().all(|field| field.label != own.label));
                for other in unlisted.map(|own| own.ty).chain((!others.closes_record()).then_some(*others)) {
                    self.queue(other, values, span);
                }
            }
            for field in fields.iter() {
                match given.binary_search_by_key(&field.label, |given| given.label) {
                    Ok(index) => {
                        self.conflict_unless(field.optional || !given[index].optional);
                        self.queue(given[index].ty, field.ty, span);
                    }
                    Err(_) => self.conflict_unless(field.optional),
                }
            }
            return Ok(());
        }
        let directions = self.directions(upper).unwrap_or_default();
        for ((given, wanted), grows) in below.parts().into_iter().zip(above.parts()).zip(directions) {
            if grows { self.queue(given, wanted, span) } else { self.queue(wanted, given, span) }
        }
        Ok(())
    }

    /// A type that is no union and has unknowns in its parts, against any demand.
    fn compare_member(&mut self, lower: Type, upper: Type, span: Span) -> Answer<()> {
        let members = self.members(upper)?;
        let Some(shape) = self.shape(lower) else {
            let arity = self.checker.only_arity(lower).map(Shape::Function);
            return match members.iter().find(|&&member| arity.is_some() && self.shape(member) == arity) {
                Some(&arrow) => self.compare_function(lower, arrow, span),
                None => self.compare_odd(lower, upper, span),
            };
        };
        let (mut alike, mut passage, mut others) = (Vec::new(), None, Vec::new());
        for member in members {
            match self.shape(member) {
                Some(other) => alike.extend((other == shape).then_some(member)),
                None if self.is_known(member) => others.push(member),
                None => passage = passage.or(Some(member)),
            }
        }
        let others = self.types().union_all(others);
        let spared = self.types().outline(others).extent(shape);
        if spared == Extent::All {
            return Ok(());
        }
        if spared == Extent::Some || alike.len() + usize::from(passage.is_some()) > 1 {
            let widest = self.widest(lower)?;
            let mut possible = Vec::new();
            let mut sure = vec![others];
            for member in alike {
                sure.extend(self.is_known(member).then_some(member));
                let most = self.widest(member)?;
                if !self.types().is_disjoint(widest, most)? && (passage.is_none() || most != member) {
                    possible.push(member);
                }
            }
            let sure = self.types().union_all(sure);
            if self.checker.is_subtype(widest, sure)? {
                return Ok(());
            }
            alike = possible;
        }
        match (&alike[..], passage) {
            (&[only], _) => self.compare_parts(lower, only, span)?,
            // The values may be spread over several members, so each part is held to what any of them allows.
            (&[first, ..], _) if self.frame(first).is_some() && !matches!(shape, Shape::Function(_)) => {
                let (frame, mut parts) = (self.frame(first), self.checker.node(first).parts());
                for &member in &alike[1..] {
                    if self.frame(member) != frame {
                        return Ok(());
                    }
                    for (part, more) in parts.iter_mut().zip(self.checker.node(member).parts()) {
                        *part = self.types().union(*part, more);
                    }
                }
                let merged = self.types().rebuild(first, &parts);
                self.compare_parts(lower, merged, span)?;
            }
            (&[first, ..], _) => self.compare_parts(lower, first, span)?,
            ([], Some(passage)) if passage != upper => self.queue(lower, passage, span),
            ([], _) => {
                let is_function = matches!(shape, Shape::Function(_));
                self.conflict_unless(spared == Extent::Some || is_function && passage.is_some());
            }
        }
        Ok(())
    }

    /// An intersection is taken for its first member with an unknown, and anything else for the most it can be.
    fn compare_odd(&mut self, lower: Type, upper: Type, span: Span) -> Answer<()> {
        let mut parts = match self.checker.node(lower) {
            Node::Intersection(parts) => parts.to_vec(),
            _ => Vec::new(),
        };
        parts.retain(|&part| !self.is_known(part));
        let wider = parts.first().map_or_else(|| self.widest(lower), |&part| Ok(part))?;
        self.queue(wider, upper, span);
        Ok(())
    }

    /// A type with no unknown, against a demand that has some.
    fn compare_known(&mut self, lower: Type, upper: Type, span: Span) -> Answer<()> {
        if let Node::Named(name, arguments) = self.checker.node(upper)
            && name == prelude::LIST
        {
            let (element, lists) = (self.types().list_element(lower)?, self.types().list(Type::ANY));
            let holds = self.checker.is_subtype(lower, lists)?;
            self.conflict_unless(holds);
            self.queue(element, arguments[0], span);
            return Ok(());
        }
        let (mut products, mut passage, mut taken) = (Vec::new(), None, Vec::new());
        for member in self.members(upper)? {
            match self.shape(member) {
                _ if self.is_known(member) => taken.push(member),
                Some(shape) => products.push((shape, member)),
                None => passage = passage.or(Some(member)),
            }
        }
        let spared = self.types().union_all(taken.iter().copied());
        for &(shape, product) in &products {
            let is_alone = products.iter().filter(|other| other.0 == shape).count() == 1
                && self.types().outline(spared).extent(shape) == Extent::None;
            let (mut part, mut most) = (lower, self.whole(shape));
            if !is_alone {
                most = self.widest(product)?;
                let own = self.types().difference(most, spared);
                part = self.checker.meet(lower, own)?;
            }
            taken.push(most);
            if self.types().outline(part).extent(shape) != Extent::None {
                self.project(part, shape, product, span)?;
            }
        }
        let taken = self.types().union_all(taken);
        match passage {
            _ if self.checker.is_subtype(lower, taken)? => {}
            Some(passage) if passage != upper => {
                let others = self.types().complement(taken);
                let rest = self.checker.meet(lower, others)?;
                self.queue(rest, passage, span);
            }
            _ => self.conflict_unless(passage.is_some()),
        }
        Ok(())
    }

    /// Passes the parts of a known type's values of one shape to the parts of `product`.
    fn project(&mut self, known: Type, shape: Shape, product: Type, span: Span) -> Answer<()> {
        let node = self.checker.node(product);
        let wanted = node.parts();
        let rows = match (shape, node) {
            (Shape::Cell(constructor), _) => {
                vec![self.types().cell_fields(known, constructor, wanted.len())?]
            }
            (Shape::Tuple(arity), _) => vec![self.types().tuple_fields(known, arity)?],
            (Shape::Nominal(id), _) => self.types().nominal_arguments(known, id, wanted.len())?,
            (_, Node::Record { fields, rest }) => {
                let mut row = Vec::new();
                for field in fields.iter() {
                    let given = self.checker.project(known, field.label)?;
                    self.conflict_unless(field.optional || !given.optional);
                    row.push(given.ty);
                }
                if rest.as_map_value().is_some() {
                    row.push(self.types().other_fields(known, &fields)?);
                }
                vec![row]
            }
            _ => return self.compare_function(known, product, span),
        };
        for row in rows {
            row.into_iter().zip(&wanted).for_each(|(given, &wanted)| self.queue(given, wanted, span));
        }
        Ok(())
    }

    /// A function type that may be polymorphic or overloaded, against one arrow.
    fn compare_function(&mut self, function: Type, wanted: Type, span: Span) -> Answer<()> {
        let Node::Arrow(arrow) = self.checker.node(wanted) else { return Ok(()) };
        let members = match self.checker.node(function) {
            Node::Arrow(_) => vec![vec![function]],
            _ => {
                let clauses = self.types().arrows(function, arrow.parameters.len())?;
                clauses.into_iter().map(|clause| clause.positive).collect()
            }
        };
        for arrows in members {
            let mut options = self.arrow_options(&arrows, &arrow.parameters)?;
            if options.len() > 1 {
                self.offer_call(options, &arrow.parameters, arrow.result, span);
            } else if let Some(only) = options.pop() {
                only.needs.into_iter().for_each(|(lower, upper)| self.queue(lower, upper, span));
                self.queue(only.gives, arrow.result, span);
            }
        }
        Ok(())
    }
}
