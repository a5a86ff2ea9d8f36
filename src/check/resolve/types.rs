//! Types, and the binders of type variables.

use super::{LABEL, Resolver, Symbol};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::stack;
use crate::syntax::tree::{self, BinderForm, Connective, TypeKind as Written, Word};
use crate::term::*;

/// The types that no module declares. A module's own types hide them.
pub const PRIMITIVES: [(&str, TypeExprKind); 5] = [
    ("Any", TypeExprKind::Any),
    ("Never", TypeExprKind::Never),
    ("Int", TypeExprKind::Range(None, None)),
    ("Float", TypeExprKind::Float),
    ("String", TypeExprKind::String),
];

impl Resolver<'_> {
    pub(super) fn ty(&mut self, ty: &tree::Type) -> TypeExprId {
        stack::grow(|| {
            let kind = match ty.kind {
                Written::Tuple([inner]) => return self.ty(inner),
                Written::Meet(first, rest) => return self.meet(first, rest),
                Written::Named(named) => self.named_type(named, ty.span),
                Written::Variable(word, []) if let Some(schema) = self.schema_named(word.name) => {
                    return self.program.schemas[schema];
                }
                Written::Variable(name, arguments) => self.type_variable(name, arguments),
                Written::Apply(operator, arguments) => {
                    TypeExprKind::Apply(self.ty(operator), self.type_arguments(arguments))
                }
                Written::Cell(name, fields) => {
                    let (constructor, fields) = (self.constructor(name, fields.len()), self.types(fields));
                    constructor
                        .map_or(TypeExprKind::Error, |constructor| self.cell(constructor, fields, name))
                }
                Written::Range(low, high) => TypeExprKind::Range(low, high),
                Written::String(text) => TypeExprKind::StringLiteral(text),
                Written::Tuple(components) => TypeExprKind::Tuple(self.types(components)),
                Written::Record(fields) => self.record_type(fields),
                Written::List(items) => {
                    let resolve = |&tree::ListItem { spliced, ty, repeat }| ListItem {
                        spliced,
                        ty: self.ty(&ty),
                        repeat,
                    };
                    TypeExprKind::List(items.iter().map(resolve).collect())
                }
                Written::Function { binders, parameters, result } => {
                    self.scoped(|this| TypeExprKind::Function {
                        binders: this.binders(binders),
                        parameters: this.parameter_types(parameters),
                        result: this.ty(result),
                    })
                }
                Written::Union(members) => TypeExprKind::Union(self.types(members)),
                Written::Complement(inner) => TypeExprKind::Complement(self.ty(inner)),
                Written::Operator(binders, body) => {
                    self.scoped(|this| TypeExprKind::Operator(this.binders(binders), this.ty(body)))
                }
                Written::Case(_, []) | Written::Error => TypeExprKind::Error,
                Written::Case(scrutinee, arms) => {
                    let scrutinee = self.expr(scrutinee);
                    let arms = arms
                        .iter()
                        .map(|(pattern, ty)| self.scoped(|this| (this.bind_pattern(pattern), this.ty(ty))));
                    TypeExprKind::Case(scrutinee, arms.collect())
                }
            };
            self.program.type_exprs.alloc(TypeExpr { kind, span: ty.span })
        })
    }

    pub(super) fn types(&mut self, types: &[tree::Type]) -> Vec<TypeExprId> {
        types.iter().map(|ty| self.ty(ty)).collect()
    }

    pub(super) fn type_arguments(&mut self, arguments: &[tree::Argument]) -> Vec<TypeArgument> {
        let resolve = |argument: &tree::Argument| match argument {
            tree::Argument::Type(ty) => TypeArgument::Type(self.ty(ty)),
            tree::Argument::Term(term) => TypeArgument::Term(self.expr(term)),
        };
        arguments.iter().map(resolve).collect()
    }

    fn meet(&mut self, first: &tree::Type, rest: &[(Connective, tree::Type)]) -> TypeExprId {
        let mut left = self.ty(first);
        for (connective, right) in rest {
            let kind = match connective {
                Connective::Intersection => TypeExprKind::Intersection(left, self.ty(right)),
                Connective::Difference => TypeExprKind::Difference(left, self.ty(right)),
            };
            left = self.program.type_exprs.alloc(TypeExpr { kind, span: first.span.to(right.span) });
        }
        left
    }

    fn record_type(&mut self, fields: &[tree::FieldType]) -> TypeExprKind {
        let rest = fields.last().filter(|field| field.is_rest).map(|field| self.ty(&field.ty));
        let fields: Vec<_> = fields.iter().filter(|field| !field.is_rest).collect();
        let distinct = self.distinct(LABEL, fields.iter().map(|field| field.label));
        let resolve = |&tree::FieldType { label, optional, ty, .. }| FieldType {
            label: label.name,
            optional,
            ty: self.ty(&ty),
        };
        let fields = fields.into_iter().map(resolve).collect();
        if distinct { TypeExprKind::Record(fields, rest) } else { TypeExprKind::Error }
    }

    fn parameter_types(
        &mut self,
        parameters: &[(Option<Word>, tree::Type)],
    ) -> Vec<(Option<VariableId>, TypeExprId)> {
        let names: Vec<_> = parameters.iter().filter_map(|(name, _)| *name).collect();
        self.distinct("parameter", names.into_iter());
        let resolve = |(name, ty): &(Option<Word>, tree::Type)| {
            let ty = self.ty(ty);
            (name.map(|name| self.bind_new(name)), ty)
        };
        parameters.iter().map(resolve).collect()
    }

    fn type_variable(&mut self, name: Word, arguments: &[tree::Argument]) -> TypeExprKind {
        self.note_scope(name.span);
        let arguments = self.type_arguments(arguments);
        let Some(parameter) = self.scope.types.get(name.name) else {
            self.unknown_type_variable(name);
            return TypeExprKind::Error;
        };
        self.note_use(name.span, Symbol::TypeParameter(parameter));
        TypeExprKind::Parameter(parameter, arguments)
    }

    fn named_type(&mut self, named: &tree::NamedType, span: Span) -> TypeExprKind {
        let word = named.name;
        self.note_scope(word.span);
        let arguments = self.type_arguments(named.arguments);
        let module = match named.module.map(|prefix| (prefix, self.find_module(prefix.name))) {
            None => None,
            Some((prefix, Some(module))) => {
                self.note_use(prefix.span, Symbol::Module(module));
                Some((module, prefix.name))
            }
            Some((prefix, None)) => {
                self.unknown_module(prefix);
                return TypeExprKind::Error;
            }
        };
        let found = module
            .map_or_else(|| self.find_type(word.name), |(module, _)| self.public_type(module, word.name));
        if let Some(declaration) = found {
            self.note_use(word.span, Symbol::Type(declaration));
            self.mention(Item::Type(declaration));
            let size = named.size.map(|(variable, plus)| Size { variable: variable.name, plus });
            return TypeExprKind::Named { declaration, size, arguments };
        }
        let kind = match module {
            None => self.undeclared_type(word),
            Some((module, prefix)) => match self.exported_constructor(module, word.name, 0) {
                Some(constructor) => self.cell(constructor, Vec::new(), word),
                None => {
                    self.unknown_member(module, prefix, word);
                    TypeExprKind::Error
                }
            },
        };
        let (code, lacks) = match (&kind, named.size, named.arguments) {
            (TypeExprKind::Error, ..) | (_, None, []) => return kind,
            (_, Some(_), _) => (Code::BadType, "is not a datatype, so it has no size"),
            (_, None, _) => (Code::KindMismatch, "takes no type arguments"),
        };
        self.report(|this| Diagnostic::new(code, span, format!("`{}` {lacks}", this.text(word.name))));
        TypeExprKind::Error
    }

    /// A bare name that no type declaration has: a primitive, or a constructor without fields.
    fn undeclared_type(&mut self, word: Word) -> TypeExprKind {
        if let Some((_, kind)) = PRIMITIVES.into_iter().find(|(name, _)| *name == self.text(word.name)) {
            return kind;
        }
        if self.constructors_named(word.name).is_empty() {
            self.unknown_type(word);
            return TypeExprKind::Error;
        }
        self.constructor(word, 0)
            .map_or(TypeExprKind::Error, |constructor| self.cell(constructor, Vec::new(), word))
    }

    fn cell(&mut self, constructor: ConstructorId, fields: Vec<TypeExprId>, word: Word) -> TypeExprKind {
        let Some(owner) = self.program[constructor].owner.nominal() else {
            return TypeExprKind::Cell(constructor, fields);
        };
        self.report(|this| {
            let message = format!(
                "`{}` is a constructor of codata or of an opaque type, so it is not a type",
                this.text(word.name)
            );
            let help = format!("use the type `{}`", this.text(this.program[owner].name));
            Diagnostic::new(Code::BadType, word.span, message).help(help)
        });
        TypeExprKind::Error
    }

    /// Brings each binder into scope after its own bound.
    pub(super) fn binders(&mut self, binders: &[tree::Binder]) -> Vec<TypeParameterId> {
        self.distinct("type parameter", binders.iter().map(|binder| binder.name));
        binders.iter().map(|binder| stack::grow(|| self.binder(binder))).collect()
    }

    /// In `m[x] in (List, …)` the choice is `type[x] => List[x]`, so that its kind is checked.
    fn choice(&mut self, binders: &[tree::Binder], written: &tree::Type) -> TypeExprId {
        let (choice, span) = (self.ty(written), written.span);
        if binders.is_empty() {
            return choice;
        }
        let parameters = self.scoped(|this| this.binders(binders));
        let argument = |&parameter: &TypeParameterId| match self.program[parameter].form {
            ParameterForm::Term(variable, _) => {
                TypeArgument::Term(self.add_expr(ExprKind::Variable(variable), span))
            }
            _ => TypeArgument::Type(
                self.program
                    .type_exprs
                    .alloc(TypeExpr { kind: TypeExprKind::Parameter(parameter, Vec::new()), span }),
            ),
        };
        let kind = TypeExprKind::Apply(choice, parameters.iter().map(argument).collect());
        let body = self.program.type_exprs.alloc(TypeExpr { kind, span });
        self.program.type_exprs.alloc(TypeExpr { kind: TypeExprKind::Operator(parameters, body), span })
    }

    fn binder(&mut self, binder: &tree::Binder) -> TypeParameterId {
        let form = match binder.form {
            BinderForm::Type { binders, bound } => self.scoped(|this| ParameterForm::Type {
                parameters: this.binders(binders),
                bound: bound.map(|bound| this.ty(bound)),
            }),
            BinderForm::Choice { binders, choices } => {
                ParameterForm::Choice(choices.iter().map(|choice| self.choice(binders, choice)).collect())
            }
            BinderForm::Term(ty) => {
                let ty = self.ty(ty);
                ParameterForm::Term(self.bind_new(binder.name), ty)
            }
        };
        let Word { name, span } = binder.name;
        let parameter = self.program.type_parameters.alloc(TypeParameter { name, span, form });
        if !matches!(binder.form, BinderForm::Term(_)) {
            self.bind_type(parameter);
        }
        parameter
    }
}
