//! The syntax tree. Nodes live in an arena and own nothing, so a deep tree is dropped at no cost.

pub use super::operator::{Operator, Repeat};
use crate::source::{Name, Span};

#[derive(Clone, Copy, Debug)]
pub struct File<'a> {
    pub declarations: &'a [Declaration<'a>],
    /// In source order, with a `#!` line as the first.
    pub comments: &'a [Span],
}

/// A name or a label where it is written.
#[derive(Clone, Copy, Debug)]
pub struct Word {
    pub name: Name,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Declaration<'a> {
    pub public: bool,
    pub kind: DeclarationKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum DeclarationKind<'a> {
    Import(Import),
    Data { kind: DataKind, name: Word, binders: &'a [Binder<'a>], alternatives: &'a [Alternative<'a>] },
    Alias { name: Word, binders: &'a [Binder<'a>], bound: Option<&'a Type<'a>>, body: &'a Type<'a> },
    Constant { name: Word, annotation: Option<&'a Type<'a>>, value: &'a Expr<'a> },
    Function(&'a Function<'a>),
    Assertion(&'a Assertion<'a>),
    Test { title: Word, body: &'a Expr<'a> },
}

#[derive(Clone, Copy, Debug)]
pub struct Import {
    /// The name of a standard module, or with `is_file` a path.
    pub target: Word,
    pub is_file: bool,
    pub alias: Option<Word>,
}

#[derive(Clone, Copy, Debug)]
pub enum Alternative<'a> {
    Constructor { name: Word, fields: &'a [Type<'a>], span: Span },
    Include(Type<'a>),
}

/// A named function or a closure.
#[derive(Clone, Copy, Debug)]
pub struct Function<'a> {
    pub total: bool,
    pub corec: bool,
    pub open: bool,
    pub multi: bool,
    /// The `shapes` of `multi fn shapes.area`, a branch for another file's function.
    pub owner: Option<Word>,
    /// For a closure, the word `fn`.
    pub name: Word,
    pub binders: &'a [Binder<'a>],
    pub parameters: &'a [Parameter<'a>],
    pub annotation: Annotation<'a>,
    pub body: Expr<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter<'a> {
    /// Beside a pattern it is `_`, at the pattern's place.
    pub name: Word,
    pub pattern: Option<&'a Pattern<'a>>,
    /// `&x`.
    pub in_out: bool,
    pub annotation: Option<&'a Type<'a>>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Annotation<'a> {
    None,
    Result(&'a Type<'a>),
    Interface(&'a Type<'a>),
}

#[derive(Clone, Copy, Debug)]
pub struct Assertion<'a> {
    pub holds: bool,
    pub forall: &'a [Binder<'a>],
    pub exists: &'a [Binder<'a>],
    pub left: Type<'a>,
    pub both_ways: bool,
    pub right: Type<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct Binder<'a> {
    pub name: Word,
    pub form: BinderForm<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum BinderForm<'a> {
    Type {
        binders: &'a [Binder<'a>],
        bound: Option<&'a Type<'a>>,
    },
    /// `a in (…)`, or with binders `m[_] in (…)`.
    Choice {
        binders: &'a [Binder<'a>],
        choices: &'a [Type<'a>],
    },
    Term(&'a Type<'a>),
}

#[derive(Clone, Copy, Debug)]
pub struct Type<'a> {
    pub kind: TypeKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum TypeKind<'a> {
    Named(&'a NamedType<'a>),
    Variable(Word, &'a [Argument<'a>]),
    /// The second or a later list of arguments in `Curried[A][B]`.
    Apply(&'a Type<'a>, &'a [Argument<'a>]),
    Cell(Word, &'a [Type<'a>]),
    Range(Option<i64>, Option<i64>),
    String(Name),
    /// With one component, only parentheses.
    Tuple(&'a [Type<'a>]),
    Record(&'a [FieldType<'a>]),
    List(&'a [ListItem<'a>]),
    Function {
        binders: &'a [Binder<'a>],
        parameters: &'a [(Option<Word>, Type<'a>)],
        result: &'a Type<'a>,
    },
    Union(&'a [Type<'a>]),
    /// `A & B \ C`, grouped from the left.
    Meet(&'a Type<'a>, &'a [(Connective, Type<'a>)]),
    Complement(&'a Type<'a>),
    Operator(&'a [Binder<'a>], &'a Type<'a>),
    Case(&'a Expr<'a>, &'a [(Pattern<'a>, Type<'a>)]),
    Error,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connective {
    Intersection,
    Difference,
}

#[derive(Clone, Copy, Debug)]
pub struct NamedType<'a> {
    pub module: Option<Word>,
    pub name: Word,
    /// The variable of `^i` or `^(i+1)`, and what is added to it.
    pub size: Option<(Word, u32)>,
    pub arguments: &'a [Argument<'a>],
}

#[derive(Clone, Copy, Debug)]
pub enum Argument<'a> {
    Type(Type<'a>),
    Term(Expr<'a>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DataKind {
    Plain,
    Codata,
    Opaque,
}

#[derive(Clone, Copy, Debug)]
pub struct FieldType<'a> {
    /// `..: T`, whose label is the `..`.
    pub is_rest: bool,
    pub label: Word,
    pub optional: bool,
    pub ty: Type<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct ListItem<'a> {
    pub spliced: bool,
    pub ty: Type<'a>,
    pub repeat: Repeat,
}

#[derive(Clone, Copy, Debug)]
pub struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum ExprKind<'a> {
    Int(i64),
    Float(f64),
    String(Name),
    /// The text between the insertions arrives as `String` parts; none is empty.
    Interpolation(&'a [Expr<'a>]),
    /// `re"…"`, with the place of the text between its quotes.
    Regex(Span),
    /// An insertion, and the place of the format after its `:`.
    Formatted(&'a Expr<'a>, Span),
    /// Also `break`, `continue` and a bare `return`, which are jumps unless the program declares them.
    Name(Name),
    Constructor(Name),
    /// With one component, only parentheses.
    Tuple(&'a [Expr<'a>]),
    Ascribe(&'a Expr<'a>, &'a Type<'a>),
    /// With each item, whether `..` stands before it.
    List(&'a [(bool, Expr<'a>)]),
    /// A spread has no label. In `{x, y}`, a label and its value have one span.
    Record(&'a [(Option<Word>, Expr<'a>)]),
    Field(&'a Expr<'a>, Word),
    /// `pair.0`, with the place of the number.
    Part(&'a Expr<'a>, u32, Span),
    /// `e[i]`, with the other reading of `i` if it can be a type too.
    Index(&'a Expr<'a>, &'a Expr<'a>, Option<&'a Type<'a>>),
    Call(&'a Expr<'a>, &'a [Expr<'a>]),
    Instantiate(&'a Expr<'a>, &'a [Argument<'a>]),
    Closure(&'a Function<'a>),
    Block(&'a [Statement<'a>], Option<&'a Expr<'a>>),
    /// Each condition of an `else if` chain with its block, then the last `else`.
    If(&'a [(Expr<'a>, Expr<'a>)], Option<&'a Expr<'a>>),
    Case(&'a Expr<'a>, &'a [Arm<'a>]),
    Is(&'a Expr<'a>, &'a Type<'a>),
    /// Operators of one precedence, grouped from the left.
    Chain(&'a Expr<'a>, &'a [(Infix, Expr<'a>)]),
    Not(&'a Expr<'a>),
    Negate(&'a Expr<'a>),
    Assign(&'a Expr<'a>, Option<Operator>, &'a Expr<'a>),
    /// `&place`, as an argument.
    InOut(&'a Expr<'a>),
    For(&'a For<'a>),
    While(&'a Expr<'a>, &'a Expr<'a>),
    Return(&'a Expr<'a>),
    /// `e?`.
    Try(&'a Expr<'a>),
    Error,
}

#[derive(Clone, Copy, Debug)]
pub struct For<'a> {
    pub pattern: Pattern<'a>,
    /// What is walked, or the start of the range.
    pub source: Expr<'a>,
    pub range: Option<RangeEnd<'a>>,
    pub body: Expr<'a>,
}

/// `..to by step`.
#[derive(Clone, Copy, Debug)]
pub struct RangeEnd<'a> {
    pub inclusive: bool,
    pub to: Expr<'a>,
    pub step: Option<Expr<'a>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Infix {
    Pipe,
    Or,
    And,
    Binary(Operator),
}

#[derive(Clone, Copy, Debug)]
pub enum Statement<'a> {
    Let(&'a Let<'a>),
    Function(&'a Function<'a>),
    Discard(Expr<'a>),
}

#[derive(Clone, Copy, Debug)]
pub struct Let<'a> {
    /// `var` rather than `let`.
    pub mutable: bool,
    pub pattern: Pattern<'a>,
    pub annotation: Option<&'a Type<'a>>,
    pub value: Expr<'a>,
    pub otherwise: Option<Expr<'a>>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Arm<'a> {
    pub pattern: Pattern<'a>,
    pub guard: Option<&'a Expr<'a>>,
    pub body: Expr<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct Pattern<'a> {
    pub kind: PatternKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct ItemPattern<'a> {
    pub spliced: bool,
    pub pattern: Pattern<'a>,
    pub repeat: Repeat,
}

#[derive(Clone, Copy, Debug)]
pub enum PatternKind<'a> {
    Wildcard,
    Bind(Name),
    Int(i64),
    String(Name),
    Construct(Word, &'a [Pattern<'a>]),
    /// With one component, only parentheses.
    Tuple(&'a [Pattern<'a>]),
    List(&'a [ItemPattern<'a>]),
    Record(&'a [(Word, Pattern<'a>)]),
    Or(&'a [Pattern<'a>]),
    As(&'a Pattern<'a>, Word),
    Is(&'a Pattern<'a>, &'a Type<'a>),
    Error,
}
