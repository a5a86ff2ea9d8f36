//! Taking types apart. Each view looks only at the values of the shape that it asks about, and takes a variable
//! for anything within its bound.

pub(super) mod record;
pub(super) mod reify;

use rustc_hash::FxHashSet;

use super::{
    subtype::diagram::{Key, Test},
    *,
};
use crate::term::{ConstructorId, prelude};

/// The steps that a projection spends on the products that a type leaves out, before it ignores them.
const PROJECTION_STEPS: u64 = 50_000;

/// What a value shows without looking at its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Shape {
    Record,
    Tuple(usize),
    Cell(ConstructorId),
    Function(usize),
    Nominal(TypeDeclarationId),
}

/// How many of the values of one shape a type holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    None,
    Some,
    All,
}

/// The top level of a type: exact for a closed type, and of the least closed supertype otherwise.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Outline {
    /// Sorted, apart from each other, and with both ends included.
    pub ints: Vec<(i64, i64)>,
    pub floats: bool,
    /// The strings it holds, or with `other_strings` those it lacks.
    pub strings: Vec<Name>,
    pub other_strings: bool,
    /// Sorted. Without `other_shapes` no extent is `None`; with it none is `All`.
    pub shapes: Vec<(Shape, Extent)>,
    /// Whether it holds every value of each shape that is not listed.
    pub other_shapes: bool,
}

impl Outline {
    /// Whether a value's head alone says if it is in the type.
    pub fn is_settled_by_heads(&self) -> bool {
        self.shapes.iter().all(|&(_, extent)| extent != Extent::Some)
    }

    /// Whether it has no number or string, and only the shapes that it lists.
    pub fn has_only_listed_shapes(&self) -> bool {
        self.ints.is_empty()
            && self.strings.is_empty()
            && !(self.floats || self.other_strings || self.other_shapes)
    }

    pub fn extent(&self, shape: Shape) -> Extent {
        match self.shapes.binary_search_by_key(&shape, |&(shape, _)| shape) {
            Ok(index) => self.shapes[index].1,
            Err(_) if self.other_shapes => Extent::All,
            Err(_) => Extent::None,
        }
    }
}

/// The values in every positive type and in no negative one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Clause {
    pub positive: Vec<Type>,
    pub negative: Vec<Type>,
}

impl Types {
    /// Cached. If the budget runs out it is the outline of `Any`.
    pub fn outline(&mut self, ty: Type) -> Arc<Outline> {
        let outline = self.ask(ty, Type::NEVER, |types| {
            let set = types.normal(ty)?;
            let set = types.erase(set)?;
            types.outline_of(set)
        });
        outline.unwrap_or_else(|_| {
            let ints = vec![(MIN_INT, MAX_INT)];
            Arc::new(Outline {
                ints,
                floats: true,
                other_strings: true,
                other_shapes: true,
                ..Outline::default()
            })
        })
    }

    /// For a set with no variable on top.
    pub(super) fn outline_of(&mut self, set: Set) -> Answer<Arc<Outline>> {
        if let Some(outline) = self.memo.outlines.get(&set) {
            return Ok(outline.clone());
        }
        let mut outline = Outline {
            other_strings: self.piece(set, Key(Key::RECORD.0 - 1)) == Set::FULL,
            other_shapes: self.last_piece(set) == Set::FULL,
            ..Outline::default()
        };
        for (listed, is_held) in [(set, true), (!set, false)] {
            for (start, end, piece) in self.pieces(listed)? {
                let keys = (start.0..end.0).map(Key);
                if start < Key::FLOAT {
                    outline.ints.extend(is_held.then(|| (start.as_int(), Key(end.0 - 1).as_int())));
                } else if start == Key::FLOAT {
                    outline.floats = is_held;
                } else if start < Key::RECORD {
                    if is_held != outline.other_strings {
                        outline.strings.extend(keys.filter_map(Key::as_string));
                    }
                } else if is_held != outline.other_shapes && !self.is_empty_set(piece)? {
                    let extent = match (self.is_empty_set(!piece)?, is_held) {
                        (false, _) => Extent::Some,
                        (true, true) => Extent::All,
                        (true, false) => Extent::None,
                    };
                    outline.shapes.extend(keys.map(|key| (key.as_shape(), extent)));
                }
            }
        }
        let outline = Arc::new(outline);
        if self.emptiness.assumes_nothing() {
            self.memo.outlines.insert(set, outline.clone());
        }
        Ok(outline)
    }

    /// A union of intersections of variables and stuck applications, each with a type that has none on top.
    pub fn clauses(&mut self, ty: Type) -> Answer<Vec<(Clause, Type)>> {
        self.ask(ty, Type::NEVER, |types| {
            let set = types.normal(ty)?;
            if !matches!(types.branch(set).test, Test::Variable(_)) {
                return Ok(vec![(Clause::default(), ty)]);
            }
            let mut clauses = Vec::new();
            for cube in types.cubes(set)? {
                if !types.is_empty_clause(&cube)? {
                    let clause =
                        Clause { positive: cube.positive.to_vec(), negative: cube.negative.to_vec() };
                    clauses.push((clause, types.reify(cube.rest)?));
                }
            }
            Ok(clauses)
        })
    }

    /// A column as a type: as one of `written` has it, if one does.
    fn column_type(&mut self, set: Set, written: impl IntoIterator<Item = Type>) -> Answer<Type> {
        for ty in written {
            if self.normal(ty)? == set {
                return Ok(ty);
            }
        }
        self.reify(set)
    }

    /// Its tuples or cells of that shape, as a union of products that are not empty but may overlap. Following
    /// the fields reaches finitely many handles.
    pub fn products(&mut self, ty: Type, shape: Shape, arity: usize) -> Answer<Vec<Vec<Type>>> {
        Ok(self.shared_products(ty, shape, arity)?.to_vec())
    }

    fn shared_products(&mut self, ty: Type, shape: Shape, arity: usize) -> Answer<Arc<[Vec<Type>]>> {
        if self.has_error(ty) {
            return Ok([vec![Type::ERROR; arity]].into());
        }
        self.ask(ty, Type::NEVER, |types| {
            let piece = types.piece_of(ty, shape)?;
            types.products_in(piece, arity)
        })
    }

    pub(super) fn products_in(&mut self, piece: Set, arity: usize) -> Answer<Arc<[Vec<Type>]>> {
        if piece == Set::FULL {
            return Ok([vec![Type::ANY; arity]].into());
        }
        if let Some(products) = self.memo.products.get(&piece) {
            return Ok(products.clone());
        }
        let mut found = Vec::new();
        for cube in self.cubes(piece)? {
            let written: Vec<Parts> = cube.positive.iter().map(|&atom| self[atom].parts()).collect();
            let products = self.products_of(&cube)?;
            for row in self.rows(&products)? {
                let columns = row.iter().enumerate();
                let fields = columns.map(|(index, column)| {
                    self.column_type(column.set, written.iter().map(|parts| parts[index]))
                });
                found.push(fields.collect::<Answer<Vec<Type>>>()?);
            }
        }
        let found: Arc<[Vec<Type>]> = found.into();
        if self.emptiness.assumes_nothing() {
            self.memo.products.insert(piece, found.clone());
        }
        Ok(found)
    }

    /// The type of each component; all `Never` if it has no such tuple.
    pub fn tuple_fields(&mut self, ty: Type, arity: usize) -> Answer<Vec<Type>> {
        if arity == 1 { Ok(vec![ty]) } else { self.fields(ty, Shape::Tuple(arity), arity) }
    }

    pub fn cell_fields(&mut self, ty: Type, constructor: ConstructorId, arity: usize) -> Answer<Vec<Type>> {
        self.fields(ty, Shape::Cell(constructor), arity)
    }

    pub(super) fn fields(&mut self, ty: Type, shape: Shape, arity: usize) -> Answer<Vec<Type>> {
        if self.has_error(ty) {
            return Ok(vec![Type::ERROR; arity]);
        }
        match &*self.project(ty, shape, |types, piece| types.products_in(piece, arity))? {
            [only] => Ok(only.clone()),
            products => {
                (0..arity).map(|index| self.joined(products.iter().map(|product| product[index]))).collect()
            }
        }
    }

    /// Takes apart what the type holds of one shape, or a supertype if that would make too many pieces.
    fn project<T>(&mut self, ty: Type, shape: Shape, cut: impl Fn(&mut Self, Set) -> Answer<T>) -> Answer<T> {
        self.ask(ty, Type::NEVER, |types| {
            let piece = types.piece_of(ty, shape)?;
            if let Some(exact) = types.attempt(PROJECTION_STEPS, |types| cut(types, piece))? {
                return Ok(exact);
            }
            let mut members = Vec::new();
            for cube in types.cubes(piece)? {
                if !types.is_empty_cube(&cube)? {
                    members.push(types.intersection_all(cube.positive));
                }
            }
            let wider = types.union_all(members);
            let piece = types.piece_of(wider, shape)?;
            cut(types, piece)
        })
    }

    /// The union, under its name if it has one.
    fn joined(&mut self, members: impl IntoIterator<Item = Type>) -> Answer<Type> {
        let union = self.union_all(members);
        if matches!(self[union], Node::Union(_)) { self.simplify(union) } else { Ok(union) }
    }

    /// The arguments of each member of the union.
    pub fn nominal_arguments(
        &mut self,
        ty: Type,
        declaration: TypeDeclarationId,
        arity: usize,
    ) -> Answer<Vec<Vec<Type>>> {
        if self.has_error(ty) {
            return Ok(vec![vec![Type::ERROR; arity]]);
        }
        self.arities.insert(Shape::Nominal(declaration), arity);
        self.ask(ty, Type::NEVER, |types| {
            let piece = types.piece_of(ty, Shape::Nominal(declaration))?;
            let mut members = Vec::new();
            for cube in types.cubes(piece)? {
                if !types.is_empty_cube(&cube)? {
                    members.extend(types.nominal_meets(declaration, &cube.positive).into_iter().take(1));
                }
            }
            Ok(members)
        })
    }

    /// The union of the elements of its lists.
    pub fn list_element(&mut self, ty: Type) -> Answer<Type> {
        if self.has_error(ty) {
            return Ok(Type::ERROR);
        }
        self.ask(ty, Type::NEVER, |types| {
            let mut elements = Vec::new();
            let mut seen = FxHashSet::default();
            let mut pending = vec![ty];
            while let Some(list) = pending.pop() {
                match &types[list] {
                    Node::Named(declaration, arguments) if *declaration == prelude::LIST => {
                        elements.push(arguments[0])
                    }
                    Node::Cell(constructor, fields) if *constructor == prelude::CONS => {
                        elements.push(fields[0]);
                        pending.extend(seen.insert(fields[1]).then_some(fields[1]));
                    }
                    _ => {
                        for fields in types.shared_products(list, Shape::Cell(prelude::CONS), 2)?.iter() {
                            elements.push(fields[0]);
                            pending.extend(seen.insert(fields[1]).then_some(fields[1]));
                        }
                    }
                }
            }
            Ok(types.union_all(elements))
        })
    }
}
