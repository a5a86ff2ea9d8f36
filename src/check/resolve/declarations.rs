//! The declarations of a module, and the queue of bodies that wait to be resolved.

use std::mem;

use super::{PRELUDE, Resolver, SourceFile, Symbol};
use crate::diagnostic::{Code, Diagnostic};
use crate::language::Packed;
use crate::source::Span;
use crate::syntax::{self, tree, tree::DeclarationKind, tree::Word};
use crate::term::*;

/// The text of a function or constant that is declared.
pub enum Unresolved<'a> {
    /// More than one only for a `multi fn`.
    Function(Vec<&'a tree::Function<'a>>),
    Constant(Option<&'a tree::Type<'a>>, &'a tree::Expr<'a>),
    /// The body of a test, or of the expression to evaluate.
    Body(&'a tree::Expr<'a>),
    Copy(super::schema::Copy<'a>),
}

impl<'a> Resolver<'a> {
    /// Gives the current module its names, and resolves its types and assertions.
    pub(super) fn declare(&mut self, declarations: &'a [tree::Declaration<'a>]) {
        let items: Vec<_> = declarations.iter().map(|declaration| self.declare_one(declaration)).collect();
        self.inherit_names();
        declarations.iter().for_each(|declaration| self.declare_added_branch(declaration));
        let is_root = self.program[self.module].origin == Origin::User || self.request.reach_everything;
        let mut types = Vec::new();
        for (declaration, item) in declarations.iter().zip(items) {
            if let Some(Item::Type(id)) = item {
                self.scoped(|this| this.define_type(id, declaration.kind));
                self.mentions.insert(Item::Type(id), mem::take(&mut self.mentioned));
                types.push(id);
            } else if let DeclarationKind::Assertion(assertion) = declaration.kind
                && is_root
            {
                self.scoped(|this| this.assertion(assertion, declaration.span));
                self.roots.append(&mut self.mentioned);
            }
            // Literals and the host's values have the types of the prelude and the host without naming them.
            let is_ambient = self.module == PRELUDE || self.program[self.module].origin == Origin::Host;
            if let Some(item) = item.filter(|item| is_root || (is_ambient && matches!(item, Item::Type(_)))) {
                self.roots.push(item);
                self.enqueue(item);
            }
        }
        self.export_constructors(&types);
    }

    fn declare_one(&mut self, declaration: &'a tree::Declaration<'a>) -> Option<Item> {
        let (module, public) = (self.module, declaration.public);
        match declaration.kind {
            DeclarationKind::Import(_) | DeclarationKind::Assertion(_) => None,
            DeclarationKind::Alias { name, .. } => Some(Item::Type(self.declare_type(name, public))),
            DeclarationKind::Data { kind, name, alternatives, .. } => {
                let id = self.declare_type(name, public);
                let constructors = alternatives.iter().filter_map(|alternative| match *alternative {
                    tree::Alternative::Constructor { name, fields, span } => {
                        let constructor = self.declare_constructor(name, fields.len(), id, kind);
                        Some(Alternative::Constructor { constructor, fields: Vec::new(), span })
                    }
                    tree::Alternative::Include(_) => None,
                });
                self.program.type_declarations[id].definition = TypeDefinition::Data(constructors.collect());
                Some(Item::Type(id))
            }
            DeclarationKind::Constant { name: word @ Word { name, span }, annotation, value } => {
                let shell =
                    Constant { name, span, module, public, annotation: None, value: self.error_expr(span) };
                let id = self.program.constants.alloc(shell);
                self.declare_value(word, Global::Constant(id));
                self.unresolved.insert(Item::Constant(id), Unresolved::Constant(annotation, value));
                Some(Item::Constant(id))
            }
            DeclarationKind::Function(tree::Function { owner: Some(_), .. }) => None,
            DeclarationKind::Function(function) => self.declare_function(function, public),
            DeclarationKind::Test { .. } if self.program[module].origin != Origin::User => None,
            DeclarationKind::Test { title, body } => {
                let function = self.function_shell(title);
                let kind =
                    TypeExprKind::Named { declaration: prelude::BOOL, size: None, arguments: Vec::new() };
                let result = self.program.type_exprs.alloc(TypeExpr { kind, span: title.span });
                self.program.functions[function].annotation = Annotation::Result(result);
                self.program.tests.push(Test { title: title.name, function });
                self.unresolved.insert(Item::Function(function), Unresolved::Body(body));
                Some(Item::Function(function))
            }
        }
    }

    fn declare_type(&mut self, word: Word, public: bool) -> TypeDeclarationId {
        let id = self.program.type_declarations.alloc(TypeDeclaration {
            name: word.name,
            span: word.span,
            module: self.module,
            public,
            parameters: Vec::new(),
            definition: TypeDefinition::Data(Vec::new()),
        });
        self.note_definition(word.span, Symbol::Type(id));
        let first = *self.program.modules[self.module].types.entry(word.name).or_insert(id);
        if first != id {
            self.duplicate("type", word, self.program[first].span);
        }
        id
    }

    fn declare_value(&mut self, word: Word, global: Global) {
        if word.name == self.underscore {
            return;
        }
        self.note_definition(word.span, Symbol::Global(global));
        match (*self.program.modules[self.module].values.entry(word.name).or_insert(global), global) {
            (first, _) if first == global => {}
            (Global::Function(first), Global::Function(_)) => {
                self.duplicate_function(word, self.program[first].span)
            }
            (Global::Function(first), _) => self.duplicate("name", word, self.program[first].span),
            (Global::Constant(first), _) => self.duplicate("name", word, self.program[first].span),
        }
    }

    fn declare_function(&mut self, function: &'a tree::Function<'a>, public: bool) -> Option<Item> {
        if function.multi
            && let Some(&Global::Function(id)) = self.program[self.module].values.get(&function.name.name)
            && let Some(Unresolved::Function(branches)) = self.unresolved.get_mut(&Item::Function(id))
            && branches[0].multi
        {
            branches.push(function);
            self.note_open(id, function);
            self.program.functions[id].public |= public;
            self.note_definition(function.name.span, Symbol::Global(Global::Function(id)));
            return None;
        }
        let id = self.function_shell(function.name);
        self.program.functions[id].public = public;
        self.note_open(id, function);
        self.declare_value(function.name, Global::Function(id));
        if self.declare_template(id, function) {
            return None;
        }
        self.unresolved.insert(Item::Function(id), Unresolved::Function(vec![function]));
        Some(Item::Function(id))
    }

    /// A branch that has no function to go to becomes one without a name, so that its body is still checked.
    fn declare_added_branch(&mut self, declaration: &'a tree::Declaration<'a>) {
        if let DeclarationKind::Function(branch @ &tree::Function { owner: Some(prefix), .. }) =
            declaration.kind
            && !self.add_branch(prefix, branch)
        {
            let item = Item::Function(self.function_shell(branch.name));
            self.roots.push(item);
            self.queue.push_back((item, Unresolved::Function(vec![branch])));
        }
    }

    fn define_type(&mut self, id: TypeDeclarationId, declaration: DeclarationKind) {
        let (parameters, definition) = match declaration {
            DeclarationKind::Data { kind, binders, alternatives, .. } => {
                let parameters = self.binders(binders);
                let alternatives = self.alternatives(id, alternatives);
                (
                    parameters,
                    match kind {
                        tree::DataKind::Plain => TypeDefinition::Data(alternatives),
                        tree::DataKind::Codata => TypeDefinition::Codata(alternatives),
                        tree::DataKind::Opaque => TypeDefinition::OpaqueData(alternatives),
                    },
                )
            }
            DeclarationKind::Alias { name, binders, bound, body } => {
                let parameters = self.binders(binders);
                let definition = match self.opaque(name, body) {
                    Some(opaque) => TypeDefinition::Opaque(opaque),
                    None => TypeDefinition::Alias {
                        bound: bound.map(|bound| self.ty(bound)),
                        body: self.ty(body),
                    },
                };
                match definition {
                    // `type P = type[x] => …` is `type P[x] = …`, so it may be recursive too.
                    TypeDefinition::Alias { bound: None, body }
                        if parameters.is_empty()
                            && let TypeExprKind::Operator(inner, body) = &self.program[body].kind =>
                    {
                        (inner.clone(), TypeDefinition::Alias { bound: None, body: *body })
                    }
                    _ => (parameters, definition),
                }
            }
            _ => return,
        };
        let declaration = &mut self.program.type_declarations[id];
        (declaration.parameters, declaration.definition) = (parameters, definition);
    }

    /// Adds the fields and the includes to the constructors that the datatype was declared with.
    fn alternatives(&mut self, id: TypeDeclarationId, written: &[tree::Alternative]) -> Vec<Alternative> {
        let TypeDefinition::Data(declared) = &mut self.program.type_declarations[id].definition else {
            return Vec::new();
        };
        let mut declared = mem::take(declared).into_iter();
        let resolve = |alternative: &tree::Alternative| match *alternative {
            tree::Alternative::Include(ty) => Some(Alternative::Include(self.included(&ty))),
            tree::Alternative::Constructor { fields, span, .. } => {
                let Alternative::Constructor { constructor, .. } = declared.next()? else { return None };
                Some(Alternative::Constructor { constructor, fields: self.types(fields), span })
            }
        };
        written.iter().filter_map(resolve).collect()
    }

    fn included(&mut self, written: &tree::Type) -> TypeExprId {
        let ty = self.ty(written);
        if !matches!(self.program[ty].kind, TypeExprKind::Named { .. } | TypeExprKind::Error) {
            self.report(|this| {
                let message = format!("`{}` is not a datatype", this.program.sources.text(written.span));
                Diagnostic::new(Code::BadType, written.span, message)
                    .note("`..` includes the alternatives of a `data`")
            });
            self.program.type_exprs[ty].kind = TypeExprKind::Error;
        }
        ty
    }

    fn opaque(&self, name: Word, body: &tree::Type) -> Option<Opaque> {
        if !matches!(body.kind, tree::TypeKind::Variable(word, []) if self.text(word.name) == "builtin") {
            return None;
        }
        match self.program[self.module].origin {
            Origin::User => None,
            Origin::Standard => {
                Some(Packed::named(self.text(name.name)).map_or(Opaque::Collection, Opaque::Packed))
            }
            Origin::Host => {
                let index =
                    self.request.host?.objects.iter().position(|object| object == self.text(name.name))?;
                Some(Opaque::Host(index as u32))
            }
        }
    }

    fn assertion(&mut self, assertion: &tree::Assertion, span: Span) {
        let tree::Assertion { holds, both_ways, .. } = *assertion;
        let (forall, exists) = (self.binders(assertion.forall), self.binders(assertion.exists));
        let (left, right) = (self.ty(&assertion.left), self.ty(&assertion.right));
        let module = self.module;
        self.program.assertions.push(Assertion {
            span,
            module,
            holds,
            forall,
            exists,
            left,
            both_ways,
            right,
        });
    }

    pub(super) fn root_expression(&mut self, root: ModuleId, source: &SourceFile) -> FunctionId {
        let return_is_name = self.return_is_name(Some(root));
        let program = &mut self.program;
        let file = program.sources.add(&*source.name, source.text.clone());
        let text = &program.sources[file].text;
        let body = syntax::parse_expression(
            self.arena,
            &mut program.names,
            file,
            text,
            return_is_name,
            &mut self.syntax_errors,
        );
        let name = program.names.intern("<expression>");
        self.module = root;
        let function = self.function_shell(Word { name, span: body.span });
        self.roots.push(Item::Function(function));
        self.queue.push_back((Item::Function(function), Unresolved::Body(self.arena.alloc(body))));
        function
    }

    pub(super) fn mention(&mut self, item: Item) {
        self.mentioned.push(item);
        self.enqueue(item);
    }

    fn enqueue(&mut self, item: Item) {
        self.queue.extend(self.unresolved.remove_entry(&item));
    }

    pub(super) fn resolve_queue(&mut self) {
        while let Some((item, text)) = self.queue.pop_front() {
            match (item, text) {
                (Item::Function(id), Unresolved::Function(branches)) => {
                    self.module = self.program[id].module;
                    self.define_named(id, &branches);
                    self.define_added_branches(id);
                }
                (Item::Function(id), Unresolved::Copy(copy)) => self.define_copy(id, copy),
                (Item::Function(id), Unresolved::Body(body)) => {
                    self.module = self.program[id].module;
                    self.program.functions[id].body = Body::Expr(self.expr(body));
                }
                (Item::Constant(id), Unresolved::Constant(annotation, value)) => {
                    self.module = self.program[id].module;
                    self.program.constants[id].annotation = annotation.map(|ty| self.ty(ty));
                    self.constant = Some(Global::Constant(id));
                    self.program.constants[id].value = self.expr(value);
                    self.constant = None;
                }
                _ => unreachable!("an item is queued with its own kind of text"),
            }
            self.mentions.insert(item, mem::take(&mut self.mentioned));
        }
    }
}
