//! The store's interface.
#![allow(unused_variables)]

use std::sync::Arc;

use super::*;
use crate::{
    source::Name,
    term::{ConstructorId, Instance, ModuleId, Program, TypeDeclarationId, TypeParameterId},
};

/// Owns every type of one program. `Send`, and cheap to create.
#[derive(Clone, Default)]
pub struct Types {}

/// The budget ran out while deciding `left <: right`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limit {
    pub left: Type,
    pub right: Type,
}

pub type Answer<T> = Result<T, Limit>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Variance {
    Unused,
    Covariant,
    Contravariant,
    Invariant,
}

/// An arrow with its type parameters and parameter values filled in.
#[derive(Clone, Debug)]
pub struct Opened {
    pub bounds: Vec<Type>,
    pub parameters: Vec<Type>,
    pub result: Type,
}

/// What [`Types::match_structure`] found for one variable.
#[derive(Clone, Debug, Default)]
pub struct Matches {
    pub lower: Vec<Type>,
    pub upper: Vec<Type>,
}

#[derive(Clone, Debug)]
pub struct Application {
    pub result: Type,
    /// Each polymorphic arrow that was used, with its type arguments.
    pub instances: Vec<(Type, Instance)>,
}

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
    pub fn extent(&self, shape: Shape) -> Extent {
        match self.shapes.binary_search_by_key(&shape, |&(shape, _)| shape) {
            Ok(index) => self.shapes[index].1,
            Err(_) if self.other_shapes => Extent::All,
            Err(_) => Extent::None,
        }
    }
}

/// One member of a union of records.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RecordCase {
    /// Sorted by label.
    pub fields: Vec<Field>,
    /// Whether it holds records with no other label.
    pub exact: bool,
    /// Whether it holds records with other labels.
    pub wider: bool,
}

/// The values in every positive type and in no negative one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Clause {
    pub positive: Vec<Type>,
    pub negative: Vec<Type>,
}

impl std::ops::Index<Type> for Types {
    type Output = Node;

    fn index(&self, ty: Type) -> &Node {
        todo!()
    }
}

/// Building.
impl Types {
    pub fn int(&mut self, value: i64) -> Type {
        todo!()
    }
    pub fn range(&mut self, low: i64, high: i64) -> Type {
        todo!()
    }
    pub fn text(&mut self, text: Name) -> Type {
        todo!()
    }
    /// A tuple of one component is that component, so this also packs the arguments of a call.
    pub fn tuple(&mut self, components: &[Type]) -> Type {
        todo!()
    }
    pub fn cell(&mut self, constructor: ConstructorId, fields: &[Type]) -> Type {
        todo!()
    }
    /// `List[element]`.
    pub fn list(&mut self, element: Type) -> Type {
        todo!()
    }
    /// `[a, b, ..rest]`.
    pub fn sequence(&mut self, elements: &[Type], rest: Type) -> Type {
        todo!()
    }
    /// The fields may come in any order.
    pub fn record(&mut self, fields: Vec<Field>, closed: bool) -> Type {
        todo!()
    }
    pub fn nominal(&mut self, declaration: TypeDeclarationId, arguments: &[Type]) -> Type {
        todo!()
    }
    pub fn function(&mut self, parameters: &[Type], result: Type) -> Type {
        todo!()
    }
    /// Every function of that arity.
    pub fn any_function(&mut self, arity: usize) -> Type {
        todo!()
    }
    /// An arrow that binds `binders`, and `values`: none, or a variable for each parameter.
    pub fn close(
        &mut self,
        binders: &[Variable],
        values: &[Variable],
        parameters: &[Type],
        result: Type,
    ) -> Type {
        todo!()
    }
    pub fn union(&mut self, a: Type, b: Type) -> Type {
        todo!()
    }
    /// Use this rather than a fold, which takes quadratic time.
    pub fn union_all(&mut self, members: impl IntoIterator<Item = Type>) -> Type {
        todo!()
    }
    pub fn intersection(&mut self, a: Type, b: Type) -> Type {
        todo!()
    }
    pub fn intersection_all(&mut self, members: impl IntoIterator<Item = Type>) -> Type {
        todo!()
    }
    pub fn difference(&mut self, a: Type, b: Type) -> Type {
        todo!()
    }
    pub fn complement(&mut self, ty: Type) -> Type {
        todo!()
    }
    pub fn has_error(&self, ty: Type) -> bool {
        todo!()
    }
}

/// Variables and binders.
impl Types {
    /// A new type variable. It is rigid except in a call of `tally` that lists it.
    pub fn variable(&mut self, name: Option<Name>, bound: Type) -> Variable {
        todo!()
    }
    /// A new variable that stands for an unknown value.
    pub fn value_variable(&mut self, name: Option<Name>) -> Variable {
        todo!()
    }
    pub fn bound(&self, variable: Variable) -> Type {
        todo!()
    }
    /// The type parameter that the variable was made for.
    pub fn origin(&self, variable: Variable) -> Option<TypeParameterId> {
        todo!()
    }
    /// Whether a binder with this bound takes an operator.
    pub fn is_operator(&self, bound: Type) -> bool {
        todo!()
    }
    /// Whether any variable is free in it; takes constant time.
    pub fn has_variables(&self, ty: Type) -> bool {
        todo!()
    }
    /// Whether a variable that stands for a value is free in it; takes constant time.
    pub fn has_value_variables(&self, ty: Type) -> bool {
        todo!()
    }
    /// Sorted.
    pub fn free_variables(&mut self, ty: Type) -> Arc<[Variable]> {
        todo!()
    }
    pub fn mentions(&mut self, ty: Type, variables: &[Variable]) -> bool {
        todo!()
    }
    pub fn variance(&mut self, ty: Type, variable: Variable) -> Variance {
        todo!()
    }
    /// How a named or nominal type varies with each of its parameters.
    pub fn variances(&mut self, declaration: TypeDeclarationId) -> Arc<[Variance]> {
        todo!()
    }
    /// Whether an arrow or a nominal type is written in it, at any depth and through names.
    pub fn holds_function(&mut self, ty: Type) -> bool {
        todo!()
    }
    /// A union of intersections of variables and stuck applications, each with a type that has none on top.
    pub fn clauses(&mut self, ty: Type) -> Answer<Vec<(Clause, Type)>> {
        todo!()
    }
    /// Replaces variables, all at once, by types, operators or terms.
    pub fn substitute(&mut self, ty: Type, replacements: &[(Variable, Type)]) -> Type {
        todo!()
    }
    /// Rigid variables for the arrow's type parameters, within their bounds.
    pub fn rigid_binders(&mut self, arrow: Type) -> Vec<Variable> {
        todo!()
    }
    /// Variables with no bounds for the arrow's type parameters: pass `Opened::bounds` to `tally`.
    pub fn flexible_binders(&mut self, arrow: Type) -> Vec<Variable> {
        todo!()
    }
    /// `values` has a term for each parameter; it may be empty unless the arrow is dependent.
    pub fn open(&mut self, arrow: Type, arguments: &[Type], values: &[Term]) -> Opened {
        todo!()
    }
    /// The arrow at these type arguments, still dependent if it was. Bounds are not checked.
    pub fn instantiate(&mut self, arrow: Type, arguments: &[Type]) -> Type {
        todo!()
    }
    /// A supertype that mentions none of `variables`, for when they leave scope.
    pub fn forget(&mut self, ty: Type, variables: &[Variable]) -> Answer<Type> {
        todo!()
    }
    /// A subtype that mentions none of `variables`.
    pub fn forget_below(&mut self, ty: Type, variables: &[Variable]) -> Answer<Type> {
        todo!()
    }
    /// Unfolds names and reduces families until the node is something else, or is stuck.
    pub fn unfold(&mut self, ty: Type) -> Answer<Type> {
        todo!()
    }
}

/// Deciding.
impl Types {
    /// Empty under every substitution.
    pub fn is_empty(&mut self, ty: Type) -> Answer<bool> {
        todo!()
    }
    pub fn is_subtype(&mut self, a: Type, b: Type) -> Answer<bool> {
        todo!()
    }
    pub fn is_equivalent(&mut self, a: Type, b: Type) -> Answer<bool> {
        todo!()
    }
    pub fn is_disjoint(&mut self, a: Type, b: Type) -> Answer<bool> {
        todo!()
    }
    /// Subtyping at any kind: pointwise for operators.
    pub fn fits_bound(&mut self, argument: Type, bound: Type) -> Answer<bool> {
        todo!()
    }
    /// Whether a function declared with the closed type `declared` is in `tested`; `None` if undecided.
    pub fn test_function(&mut self, declared: Type, tested: Type) -> Answer<Option<bool>> {
        todo!()
    }
    /// The steps that all questions so far have taken, to charge as fuel.
    pub fn steps(&self) -> u64 {
        todo!()
    }
    /// Roughly the bytes that the store holds.
    pub fn memory(&self) -> usize {
        todo!()
    }
}

/// Taking apart. Each looks only at the values of the shape it asks about.
impl Types {
    /// The same set, with empty and repeated members gone at the top level. Types with one normal form
    /// give one handle.
    pub fn simplify(&mut self, ty: Type) -> Answer<Type> {
        todo!()
    }
    /// The type of each component; all `Never` if it has no such tuple.
    pub fn tuple_fields(&mut self, ty: Type, arity: usize) -> Answer<Vec<Type>> {
        todo!()
    }
    pub fn cell_fields(&mut self, ty: Type, constructor: ConstructorId, arity: usize) -> Answer<Vec<Type>> {
        todo!()
    }
    /// What the field holds where it is present, and whether it may be absent.
    pub fn record_field(&mut self, ty: Type, label: Name) -> Answer<Field> {
        todo!()
    }
    pub fn update_record(&mut self, ty: Type, fields: &[(Name, Type)]) -> Answer<Type> {
        todo!()
    }
    /// The arguments of each member of the union.
    pub fn nominal_arguments(
        &mut self,
        ty: Type,
        declaration: TypeDeclarationId,
        arity: usize,
    ) -> Answer<Vec<Vec<Type>>> {
        todo!()
    }
    /// The union of the elements of its lists.
    pub fn list_element(&mut self, ty: Type) -> Answer<Type> {
        todo!()
    }
    /// A supertype with literals replaced by `Int`, `String` and `Bool`, and lists by `List`.
    pub fn widen_literals(&mut self, ty: Type) -> Type {
        todo!()
    }
    /// Its functions of that arity, as a union of intersections of `Node::Arrow`s, none of them empty.
    pub fn arrows(&mut self, ty: Type, arity: usize) -> Answer<Vec<Clause>> {
        todo!()
    }
    /// The tuples of arguments that all of them accept. Arrows with binders are left out: instantiate them
    /// first. `values` is as for `open`, but if it is empty the values are unknown.
    pub fn domain(&mut self, function: Type, arity: usize, values: &[Term]) -> Answer<Type> {
        todo!()
    }
    /// The result for arguments within `domain`.
    pub fn apply(&mut self, function: Type, arguments: &[Type], values: &[Term]) -> Answer<Type> {
        todo!()
    }
    /// Cached. If the budget runs out it is the outline of `Any`.
    pub fn outline(&mut self, ty: Type) -> Arc<Outline> {
        todo!()
    }
    /// Its tuples or cells of that shape, as a union of products that are not empty but may overlap.
    /// Following the fields reaches finitely many handles.
    pub fn products(&mut self, ty: Type, shape: Shape, arity: usize) -> Answer<Vec<Vec<Type>>> {
        todo!()
    }
    /// Its records, likewise.
    pub fn records(&mut self, ty: Type) -> Answer<Vec<RecordCase>> {
        todo!()
    }
}

/// Inferring.
impl Types {
    /// The fast path: walks the two sides of `left <: right` together, and adds what each of `variables`
    /// meets to its entry in `matches`. It only guesses, so check the outcome by subtyping.
    pub fn match_structure(
        &mut self,
        left: Type,
        right: Type,
        variables: &[Variable],
        matches: &mut [Matches],
    ) -> Answer<()> {
        todo!()
    }
    /// Up to `most` ways to choose `variables` so that each left type is a subtype of its right type, each
    /// checked by subtyping. Choices make `goal` small (pass `Type::ANY` for no preference).
    pub fn tally(
        &mut self,
        constraints: &[(Type, Type)],
        variables: &[Variable],
        goal: Type,
        most: usize,
    ) -> Answer<Vec<Vec<Type>>> {
        todo!()
    }
    /// The slow path: applies any function type by tallying, with as many instances as the arguments need,
    /// and with a result within `expected`. `None` if it does not apply.
    pub fn infer_application(
        &mut self,
        function: Type,
        arguments: &[Type],
        values: &[Term],
        expected: Type,
    ) -> Answer<Option<Application>> {
        todo!()
    }
}

/// Printing.
impl Types {
    /// Simplified, with names as `module` would write them.
    pub fn show(&mut self, ty: Type, program: &Program, module: ModuleId) -> String {
        todo!()
    }
    /// A value of the type, unless that takes a function or depends on a variable.
    pub fn witness(&mut self, ty: Type, program: &Program) -> Option<String> {
        todo!()
    }
}
