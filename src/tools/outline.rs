//! What a file declares, with signatures and `///` comments. It needs only the file's syntax.

use bumpalo::Bump;

use super::format::signature;
use crate::source::{FileId, Names, Sources, Span};
use crate::syntax::tree::{self, Alternative, Annotation, DeclarationKind, TypeKind};
use crate::syntax::{self, Kind, Token};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Function,
    Constant,
    Datatype,
    Alias,
    Constructor,
    Test,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub sort: Sort,
    pub name: Span,
    pub span: Span,
    pub public: bool,
    pub signature: String,
    /// Whether the signature leaves the type of the result, or of the constant, to be inferred.
    pub inferred: bool,
    pub documentation: String,
    pub constructors: Vec<Entry>,
}

pub struct Outline {
    /// The comment that opens the file, if a blank line follows it.
    pub introduction: String,
    pub entries: Vec<Entry>,
}

/// With `standard`, a type that stands for a builtin or for a private datatype is shown as opaque.
pub fn outline(sources: &Sources, file: FileId, standard: bool) -> Outline {
    let (text, arena, mut errors) = (&*sources[file].text, Bump::new(), Vec::new());
    let tree = syntax::parse_file(&arena, &mut Names::default(), file, text, &mut errors);
    let reader = Reader { text, tree, tokens: syntax::lex(file, text).tokens, standard };
    let entries = tree.declarations.iter().filter_map(|declaration| reader.entry(declaration)).collect();
    Outline { introduction: reader.introduction(), entries }
}

struct Reader<'r> {
    text: &'r str,
    tree: tree::File<'r>,
    tokens: Vec<Token>,
    standard: bool,
}

impl Reader<'_> {
    fn entry(&self, declaration: &tree::Declaration) -> Option<Entry> {
        let mut constructors = Vec::new();
        let (sort, name, inferred) = match declaration.kind {
            DeclarationKind::Import(_) | DeclarationKind::Assertion(_) => return None,
            DeclarationKind::Data { name, alternatives, .. } => {
                let public = declaration.public && !self.is_opaque(declaration);
                constructors.extend(alternatives.iter().filter_map(|each| self.constructor(each, public)));
                (Sort::Datatype, name, false)
            }
            DeclarationKind::Alias { name, .. } => (Sort::Alias, name, false),
            DeclarationKind::Constant { name, annotation, .. } => {
                (Sort::Constant, name, annotation.is_none())
            }
            DeclarationKind::Function(function) => {
                let span =
                    function.owner.map_or(function.name.span, |owner| owner.span.to(function.name.span));
                (
                    Sort::Function,
                    tree::Word { span, ..function.name },
                    match function.annotation {
                        Annotation::None => true,
                        Annotation::Result(_) => function.parameters.iter().any(|it| it.annotation.is_none()),
                        Annotation::Interface(_) => false,
                    },
                )
            }
            DeclarationKind::Test { title, .. } => (Sort::Test, title, false),
        };
        let mut signature = signature(self.text, &self.tokens, declaration);
        if self.is_opaque(declaration) {
            signature.truncate(signature.find(" =").unwrap_or(signature.len()));
        }
        let (span, public, documentation) =
            (declaration.span, declaration.public, self.documentation(declaration.span));
        Some(Entry { sort, name: name.span, span, public, signature, inferred, documentation, constructors })
    }

    fn constructor(&self, alternative: &Alternative, public: bool) -> Option<Entry> {
        let Alternative::Constructor { name, span, .. } = *alternative else { return None };
        Some(Entry {
            sort: Sort::Constructor,
            name: name.span,
            span,
            public,
            signature: self.text[span.range()].to_owned(),
            inferred: false,
            documentation: self.documentation(span),
            constructors: Vec::new(),
        })
    }

    fn is_opaque(&self, declaration: &tree::Declaration) -> bool {
        let is_private = |wanted| {
            self.tree.declarations.iter().any(|other| {
                !other.public
                    && matches!(other.kind, DeclarationKind::Data { name, .. } if name.name == wanted)
            })
        };
        let DeclarationKind::Alias { body, .. } = declaration.kind else {
            return matches!(declaration.kind, DeclarationKind::Data { kind: tree::DataKind::Opaque, .. });
        };
        self.standard
            && match body.kind {
                TypeKind::Named(named) => is_private(named.name.name),
                _ => &self.text[body.span.range()] == "builtin",
            }
    }

    /// The `///` lines between `span` and the token before it, which for a constructor is not its `|`.
    fn documentation(&self, span: Span) -> String {
        let earlier = &self.tokens[..self.tokens.partition_point(|token| token.start < span.start)];
        let from = earlier.iter().rfind(|token| token.kind != Kind::Bar).map_or(0, |token| token.end);
        let comments =
            &self.tree.comments[self.tree.comments.partition_point(|comment| comment.start < from)..];
        let texts =
            comments.iter().take_while(|comment| comment.start < span.start).map(|c| &self.text[c.range()]);
        join(texts.filter_map(|text| text.strip_prefix("///")).filter(|line| !line.starts_with('/')))
    }

    fn introduction(&self) -> String {
        let mut lines =
            self.text.lines().skip_while(|line| line.starts_with("#!") || line.trim().is_empty()).peekable();
        let mut opening = Vec::new();
        while let Some(line) = lines.next_if(|line| line.starts_with("//") && !line.starts_with("///")) {
            opening.push(&line[2..]);
        }
        if lines.next().is_none_or(|line| line.trim().is_empty()) {
            join(opening.into_iter())
        } else {
            String::new()
        }
    }
}

fn join<'t>(lines: impl Iterator<Item = &'t str>) -> String {
    lines.map(|line| line.strip_prefix(' ').unwrap_or(line).trim_end()).collect::<Vec<_>>().join("\n")
}
