//! Modules and what they declare.

use la_arena::RawIdx;
use rustc_hash::FxHashMap;

use super::*;
use crate::language::Builtin;
use crate::source::{FileId, Name, Span};

#[derive(Clone, Debug)]
pub struct Module {
    pub name: Name,
    pub file: FileId,
    pub origin: Origin,
    pub values: FxHashMap<Name, Global>,
    pub types: FxHashMap<Name, TypeDeclarationId>,
    pub imports: FxHashMap<Name, ModuleId>,
    /// Where each `import` in its own text names its module, in source order.
    pub import_spans: Vec<(Span, ModuleId)>,
    /// For each constructor in scope, the datatypes in scope that declare it or include it.
    pub constructors: FxHashMap<ConstructorId, Vec<TypeDeclarationId>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The prelude or a standard module: checked only as far as the program reaches it.
    Standard,
    /// Declarations that stand for the host's functions and types.
    Host,
    User,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Global {
    Function(FunctionId),
    Constant(ConstantId),
}

/// A top-level declaration that can mention, and be mentioned by, others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    Function(FunctionId),
    Constant(ConstantId),
    Type(TypeDeclarationId),
}

/// Items that all mention each other, in their bodies or in their types.
#[derive(Clone, Debug)]
pub struct Component {
    pub items: Vec<Item>,
    pub recursive: bool,
}

#[derive(Clone, Debug)]
pub struct TypeDeclaration {
    pub name: Name,
    /// Where the name is written.
    pub span: Span,
    pub module: ModuleId,
    pub public: bool,
    pub parameters: Vec<TypeParameterId>,
    pub definition: TypeDefinition,
}

#[derive(Clone, Debug)]
pub enum TypeDefinition {
    Data(Vec<Alternative>),
    Codata(Vec<Alternative>),
    /// Nominal like codata, but strict. Only its own file sees its constructors.
    OpaqueData(Vec<Alternative>),
    /// A name for a type, an operator or a family.
    Alias {
        bound: Option<TypeExprId>,
        body: TypeExprId,
    },
    /// Nominal, covariant and never empty: `Array`, and a host's object types.
    Opaque(Opaque),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Opaque {
    /// [`Program::collection`] says which.
    Collection,
    /// `Bytes`, `Date` and the like, which have no parts.
    Packed(crate::language::Packed),
    /// The index among the host's object types.
    Host(u32),
}

#[derive(Clone, Debug)]
pub enum Alternative {
    Constructor {
        constructor: ConstructorId,
        fields: Vec<TypeExprId>,
        span: Span,
    },
    /// `..U[a]`.
    Include(TypeExprId),
}

#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Name,
    pub arity: usize,
    pub owner: Owner,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    /// Identified by name and arity, program-wide.
    Shared,
    /// Declared by a private datatype of a standard module, so that no program can name or forge it.
    Sealed(ModuleId),
    Codata(TypeDeclarationId),
    Opaque(TypeDeclarationId),
}

impl Owner {
    /// The type of its values, if the constructor is no type itself.
    pub fn nominal(self) -> Option<TypeDeclarationId> {
        match self {
            Owner::Codata(declaration) | Owner::Opaque(declaration) => Some(declaration),
            Owner::Shared | Owner::Sealed(_) => None,
        }
    }
}

impl TypeDefinition {
    pub fn alternatives(&self) -> &[Alternative] {
        match self {
            Self::Data(alternatives) | Self::Codata(alternatives) | Self::OpaqueData(alternatives) => {
                alternatives
            }
            Self::Alias { .. } | Self::Opaque(_) => &[],
        }
    }

    pub fn is_nominal(&self) -> bool {
        matches!(self, Self::Codata(_) | Self::OpaqueData(_) | Self::Opaque(_))
    }

    /// Whether its values are finite trees of its constructors, and so have a size.
    pub fn is_inductive(&self) -> bool {
        matches!(self, Self::Data(_) | Self::OpaqueData(_))
    }
}

const fn known<T>(index: u32) -> Idx<T> {
    Idx::from_raw(RawIdx::from_u32(index))
}

/// The prelude's constructors and types, which come first in their arenas, in this order.
pub mod prelude {
    use super::{ConstructorId, TypeDeclarationId, known};
    use crate::language::Known;

    pub const FALSE: ConstructorId = known(Known::False as u32);
    pub const TRUE: ConstructorId = known(Known::True as u32);
    pub const NIL: ConstructorId = known(Known::Nil as u32);
    pub const CONS: ConstructorId = known(Known::Cons as u32);
    pub const NONE: ConstructorId = known(Known::None as u32);
    pub const SOME: ConstructorId = known(Known::Some as u32);
    pub const OK: ConstructorId = known(Known::Ok as u32);
    pub const ERR: ConstructorId = known(Known::Err as u32);
    pub const LESS: ConstructorId = known(Known::Less as u32);
    pub const EQUAL: ConstructorId = known(Known::Equal as u32);
    pub const GREATER: ConstructorId = known(Known::Greater as u32);

    /// What built-in operations call each of them.
    pub const CONSTRUCTORS: [(Known, ConstructorId); 11] = [
        (Known::False, FALSE),
        (Known::True, TRUE),
        (Known::Nil, NIL),
        (Known::Cons, CONS),
        (Known::None, NONE),
        (Known::Some, SOME),
        (Known::Ok, OK),
        (Known::Err, ERR),
        (Known::Less, LESS),
        (Known::Equal, EQUAL),
        (Known::Greater, GREATER),
    ];

    pub const BOOL: TypeDeclarationId = known(0);
    pub const LIST: TypeDeclarationId = known(1);
}

/// A top-level function, a local one, a closure, or one branch of a `multi fn`.
#[derive(Clone, Debug)]
pub struct Function {
    /// A closure has none.
    pub name: Option<Name>,
    /// Where the name is written; for a closure, its `fn`.
    pub span: Span,
    pub module: ModuleId,
    pub public: bool,
    pub total: bool,
    pub corec: bool,
    /// Whether it reaches itself through what it mentions.
    pub recursive: bool,
    pub type_parameters: Vec<TypeParameterId>,
    pub parameters: Vec<Parameter>,
    pub annotation: Annotation,
    pub body: Body,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    /// `_` is a variable too, one that nothing mentions.
    pub variable: VariableId,
    pub annotation: Option<TypeExprId>,
    /// `&x`.
    pub in_out: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Annotation {
    None,
    /// `-> B`.
    Result(TypeExprId),
    /// `: (fn(A) -> B) & …`, the type of the whole function.
    Interface(TypeExprId),
}

#[derive(Clone, Debug)]
pub enum Body {
    Expr(ExprId),
    /// The branches of a `multi fn`, in source order. The function itself has unannotated parameters.
    Multi(Vec<FunctionId>),
    Builtin(Builtin),
    /// The index among the host's functions.
    Host(u32),
}

#[derive(Clone, Debug)]
pub struct Constant {
    pub name: Name,
    pub span: Span,
    pub module: ModuleId,
    pub public: bool,
    pub annotation: Option<TypeExprId>,
    pub value: ExprId,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Name,
    pub span: Span,
    /// A `var` or a `&` parameter. Only the function that declares it assigns to it.
    pub mutable: bool,
}

/// What indexing, `for` and spreads need of the standard modules. Each is there, and reached, if its module is
/// loaded and the program has a form that may need it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Support {
    /// `dict.Dict`.
    pub dict: Option<TypeDeclarationId>,
    pub dict_get: Option<FunctionId>,
    pub dict_insert: Option<FunctionId>,
    pub dict_to_list: Option<FunctionId>,
    /// `set.Set`.
    pub set: Option<TypeDeclarationId>,
    pub set_to_list: Option<FunctionId>,
    /// `stream.Stream`.
    pub stream: Option<TypeDeclarationId>,
    pub stream_ended: Option<ConstructorId>,
    pub stream_more: Option<ConstructorId>,
    /// The prelude's functions that a spread calls, unless it ends a list or starts a record.
    pub appended: Option<FunctionId>,
    pub merged: Option<FunctionId>,
}

#[derive(Clone, Debug)]
pub struct Assertion {
    pub span: Span,
    pub module: ModuleId,
    /// `assert` rather than `refute`.
    pub holds: bool,
    pub forall: Vec<TypeParameterId>,
    pub exists: Vec<TypeParameterId>,
    pub left: TypeExprId,
    /// `==` rather than `<:`.
    pub both_ways: bool,
    pub right: TypeExprId,
}

#[derive(Clone, Debug)]
pub struct Test {
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub title: Name,
    /// Takes nothing; its result is annotated as `Bool`.
    pub function: FunctionId,
}
