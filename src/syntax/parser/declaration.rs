//! Declarations and functions.

use super::{Few, Parser};
use crate::syntax::token::Kind;
use crate::syntax::tree::*;

impl<'a> Parser<'a, '_> {
    pub(super) fn declarations(&mut self) -> &'a [Declaration<'a>] {
        let mut declarations = Vec::new();
        while !self.at(Kind::End) {
            let start = self.here();
            let public = self.eat(Kind::Pub);
            let Some(kind) = self.scoped(Self::declaration) else {
                self.skip_to_declaration();
                continue;
            };
            if public
                && let DeclarationKind::Import(_)
                | DeclarationKind::Assertion(_)
                | DeclarationKind::Test { .. } = kind
            {
                self.report(start, "this cannot be `pub`", "only types, functions and constants can");
            }
            if let DeclarationKind::Function(Function { owner: Some(_), open, .. }) = kind
                && (public || *open)
            {
                let help = "the file that owns the function has made it `pub open`";
                self.report(start, "an added branch is neither `pub` nor `open`", help);
            }
            declarations.push(Declaration { public, kind, span: self.since(start) });
            if self.at_declaration() && !self.at(Kind::End) {
                self.resume();
            }
        }
        self.slice(&declarations)
    }

    /// A declaration in the first column starts afresh, whatever came before it.
    fn resume(&mut self) {
        if self.at_top_level() {
            self.quiet_until = 0;
        }
    }

    fn skip_to_declaration(&mut self) {
        self.expected(if self.on_new_line() { "a declaration" } else { "the end of the declaration" });
        if self.eat(Kind::Semicolon) && self.at_declaration() {
            return self.resume();
        }
        // In an indented file, a declaration is one that is not indented further than this line.
        let indent = self.indent();
        self.advance();
        while !(self.at(Kind::End)
            || (self.at_declaration() && self.on_new_line() && self.indent() < indent.max(1)))
        {
            self.advance();
        }
        self.quiet_until = 0;
    }

    /// The blank space at the start of the next token's line.
    fn indent(&self) -> usize {
        let line = self.text[..self.token(0).start as usize].rsplit('\n').next().unwrap_or_default();
        line.len() - line.trim_start().len()
    }

    pub(super) fn at_declaration(&self) -> bool {
        match self.kind() {
            Kind::Pub | Kind::Import | Kind::Assert | Kind::Refute | Kind::Let => self.peek(1) != Kind::Colon,
            Kind::Type => self.peek(1) == Kind::Upper,
            _ => {
                self.at_function()
                    || (self.at_data() && self.peek(1) == Kind::Upper)
                    || self.at_opaque()
                    || self.at_test()
            }
        }
    }

    fn at_data(&self) -> bool {
        self.is_word(0, "data") || self.is_word(0, "codata")
    }

    fn at_opaque(&self) -> bool {
        self.is_word(0, "opaque") && self.is_word(1, "data")
    }

    fn at_test(&self) -> bool {
        self.is_word(0, "test") && matches!(self.peek(1), Kind::String | Kind::StringStart)
    }

    fn modifier_count(&self) -> usize {
        let is_modifier = |&ahead: &usize| {
            ["total", "corec", "multi"].iter().any(|word| self.is_word(ahead, word)) || self.is_open(ahead)
        };
        (0..3).take_while(is_modifier).count()
    }

    fn is_open(&self, ahead: usize) -> bool {
        self.is_word(ahead, "open") && self.is_word(ahead + 1, "multi") && self.peek(ahead + 2) == Kind::Fn
    }

    /// A function in a block.
    pub(super) fn local_function(&mut self) -> &'a Function<'a> {
        let function = self.function();
        if function.open || function.owner.is_some() {
            self.report(
                function.name.span,
                "open functions and their branches stand at the top level",
                "move it out of the block",
            );
        }
        function
    }

    /// Whether a named function starts here.
    pub(super) fn at_function(&self) -> bool {
        let keyword = self.modifier_count();
        self.peek(keyword) == Kind::Fn && matches!(self.peek(keyword + 1), Kind::Lower | Kind::Upper)
    }

    fn declaration(&mut self) -> Option<DeclarationKind<'a>> {
        Some(match self.kind() {
            Kind::Import => DeclarationKind::Import(self.import()),
            Kind::Type => self.alias(),
            Kind::Let => self.constant(),
            Kind::Assert | Kind::Refute => DeclarationKind::Assertion(self.assertion()),
            _ if self.peek(self.modifier_count()) == Kind::Fn => DeclarationKind::Function(self.function()),
            _ if self.at_data() || self.at_opaque() => self.data(),
            _ if self.is_word(0, "test") => self.test(),
            _ => return None,
        })
    }

    fn import(&mut self) -> Import {
        self.advance();
        let is_file = self.at(Kind::String);
        let target = if is_file {
            self.string()
        } else {
            self.name(Kind::Lower, "a module's name, or a path in quotes")
        };
        let alias = self.eat(Kind::As).then(|| self.name(Kind::Lower, "a name for the module"));
        if is_file && alias.is_none() {
            self.report(
                target.span,
                "an imported file needs a name",
                "write `import \"shapes.cts\" as shapes`",
            );
        }
        if matches!(self.kind(), Kind::Dot | Kind::Slash | Kind::Comma | Kind::Colon) {
            let help =
                "import one whole module at a time: `import list`, or `import \"dir/file.cts\" as name`";
            self.report(self.here(), "the import should end here", help);
            self.stay_quiet();
        }
        Import { target, is_file, alias }
    }

    fn data(&mut self) -> DeclarationKind<'a> {
        let kind = match self.is_word(0, "codata") {
            true => DataKind::Codata,
            false if self.at_opaque() => DataKind::Opaque,
            false => DataKind::Plain,
        };
        self.position += usize::from(kind == DataKind::Opaque);
        self.advance();
        let name = self.name(Kind::Upper, "the name of the type");
        let binders = self.binders();
        let mut alternatives = Few::new();
        if self.eat(Kind::Equals) {
            self.eat(Kind::Bar);
            alternatives.push(self.alternative());
            while self.eat(Kind::Bar) {
                alternatives.push(self.alternative());
            }
        }
        if !self.on_new_line() && matches!(self.kind(), Kind::OpenBrace | Kind::Upper | Kind::Comma) {
            let help = "a datatype is written `data Shape = Dot | Box(Int, Int)`";
            self.report(self.here(), "expected `|` or the end of the declaration", help);
            self.stay_quiet();
        }
        DeclarationKind::Data { kind, name, binders, alternatives: self.slice(&alternatives) }
    }

    fn alternative(&mut self) -> Alternative<'a> {
        if self.eat(Kind::DotDot) {
            return Alternative::Include(self.named_type());
        }
        let name = self.name(Kind::Upper, "the name of a constructor");
        let field = |parser: &mut Self| {
            if parser.at(Kind::Lower) && parser.peek(1) == Kind::Colon {
                let help = "give only its type, or make the field a record: `Circle({radius: Int})`";
                parser.report(parser.here(), "a constructor's fields have no names", help);
                parser.position += 2;
            }
            parser.ty()
        };
        let fields = if self.at(Kind::OpenParen) { self.bracketed_some("a type", field) } else { &[] };
        Alternative::Constructor { name, fields, span: self.since(name.span) }
    }

    fn alias(&mut self) -> DeclarationKind<'a> {
        self.advance();
        let name = self.name(Kind::Upper, "the name of the type");
        let binders = self.binders();
        let bound = self.type_after(Kind::Subtype);
        self.expect(Kind::Equals, "`=`");
        let body = self.ty();
        DeclarationKind::Alias { name, binders, bound, body: self.alloc(body) }
    }

    fn constant(&mut self) -> DeclarationKind<'a> {
        self.advance();
        if self.kind().opens() {
            let help = "a pattern can follow `let` only in a block";
            self.report(self.here(), "a constant has one plain name", help);
            self.stay_quiet();
        }
        let name = self.name(Kind::Lower, "a name for the constant");
        let annotation = self.type_after(Kind::Colon);
        let value = self.body();
        DeclarationKind::Constant { name, annotation, value: self.alloc(value) }
    }

    fn test(&mut self) -> DeclarationKind<'a> {
        self.advance();
        let title =
            if self.at(Kind::String) { self.string() } else { self.name(Kind::String, "a title in quotes") };
        let body = self.body();
        DeclarationKind::Test { title, body: self.alloc(body) }
    }

    fn assertion(&mut self) -> &'a Assertion<'a> {
        let holds = self.advance().kind == Kind::Assert;
        let forall = if self.eat(Kind::Forall) { self.required_binders() } else { &[] };
        let exists = if self.eat(Kind::Exists) { self.required_binders() } else { &[] };
        let left = self.ty();
        let both_ways = self.eat(Kind::EqualsEquals);
        if !both_ways {
            self.expect(Kind::Subtype, "`<:` or `==` between two types");
        }
        let right = self.ty();
        self.alloc(Assertion { holds, forall, exists, left, both_ways, right })
    }

    /// Reads `= expression`.
    pub(super) fn body(&mut self) -> Expr<'a> {
        if self.expect(Kind::Equals, "`=`") || self.at(Kind::OpenBrace) || self.eat(Kind::FatArrow) {
            return self.expr();
        }
        Expr { kind: ExprKind::Error, span: self.since(self.here()) }
    }

    pub(super) fn function(&mut self) -> &'a Function<'a> {
        self.scoped(Self::named_function)
    }

    fn named_function(&mut self) -> &'a Function<'a> {
        let start = self.here();
        let mut modifier = |word| self.is_word(0, word) && self.eat(Kind::Lower);
        let (total, corec) = (modifier("total"), modifier("corec"));
        let open = !corec && self.is_open(0) && self.eat(Kind::Lower);
        let multi = !corec && self.is_word(0, "multi") && self.eat(Kind::Lower);
        if !self.at(Kind::Fn) {
            self.report(
                self.here(),
                "this modifier is out of place",
                "write `total` first, then `corec` or `multi`",
            );
            self.position += self.modifier_count();
        }
        self.advance();
        let mut name = self.name(Kind::Lower, "a name for the function");
        let owner = self
            .eat(Kind::Dot)
            .then(|| std::mem::replace(&mut name, self.name(Kind::Lower, "the name of an open function")));
        if let Some(owner) = owner.filter(|_| !multi) {
            let help = "add a branch to another file's open function with `multi fn`; there are no methods";
            self.report(owner.span.to(name.span), "a function's own name has no `.`", help);
        }
        let (binders, parameters) = (self.binders(), self.parameters());
        let annotation = match self.type_after(Kind::Arrow) {
            Some(result) => Annotation::Result(result),
            None => self.type_after(Kind::Colon).map_or(Annotation::None, Annotation::Interface),
        };
        let body = self.body();
        let span = self.since(start);
        self.alloc(Function {
            total,
            corec,
            open,
            multi,
            owner,
            name,
            binders,
            parameters,
            annotation,
            body,
            span,
        })
    }

    pub(super) fn closure(&mut self) -> Expr<'a> {
        let name = self.word();
        let (binders, parameters) = (self.binders(), self.parameters());
        let annotation = self.type_after(Kind::Arrow).map_or(Annotation::None, Annotation::Result);
        if !self.expect(Kind::FatArrow, "`=>`") {
            self.eat(Kind::Equals);
        }
        let body = self.expr();
        let span = self.since(name.span);
        let (total, corec, open, multi, owner) = (false, false, false, false, None);
        let function =
            Function { total, corec, open, multi, owner, name, binders, parameters, annotation, body, span };
        Expr { kind: ExprKind::Closure(self.alloc(function)), span }
    }

    fn parameters(&mut self) -> &'a [Parameter<'a>] {
        if !self.at(Kind::OpenParen) {
            self.expected("`(` and the parameters");
            return &[];
        }
        self.bracketed(Self::parameter)
    }

    fn parameter(&mut self) -> Parameter<'a> {
        let start = self.here();
        let in_out = self.eat(Kind::Ampersand);
        let is_pattern = match self.kind() {
            Kind::Lower => matches!(self.peek(1), Kind::As | Kind::Is | Kind::Bar),
            Kind::Upper => self.peek(1) != Kind::Lower,
            kind => kind.opens() || matches!(kind, Kind::Int | Kind::Minus | Kind::String),
        };
        let (name, pattern) = if is_pattern && !in_out {
            let pattern = self.pattern();
            (Word { name: self.names.intern("_"), span: pattern.span }, Some(self.alloc(pattern)))
        } else {
            let name = self.name(Kind::Lower, "a name for the parameter");
            (self.bound(name), None)
        };
        let annotation = self.type_after(Kind::Colon);
        Parameter { name, pattern, in_out, annotation, span: self.since(start) }
    }
}
