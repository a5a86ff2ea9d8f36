//! What can be indexed and looped over.

use smallvec::SmallVec;

use crate::{
    check::{
        checker::{Checker, Expect, Reason},
        journal::Fact,
    },
    diagnostic::{Code, Diagnostic},
    term::{ExprId, Origin, TypeDeclarationId, prelude},
    types::{Answer, Node, Shape, Type},
    typing::Collection,
};

/// The values of a type that are one kind of collection.
struct Portion {
    kind: Collection,
    /// `None` for a String.
    declaration: Option<TypeDeclarationId>,
    /// The element type, or those of the keys and the values.
    arguments: Vec<Type>,
}

type Portions = SmallVec<[Portion; 1]>;

impl Checker<'_> {
    /// `subject[index]`.
    pub(in crate::check) fn indexing(
        &mut self,
        expr: ExprId,
        subject: ExprId,
        index: ExprId,
    ) -> Answer<Type> {
        let found = self.infer(subject, Expect::Nothing);
        if let Some(arguments) = self.program.type_readings.get(&expr)
            && !self.has_error(found)
            && !self.is_empty(found)?
            && self.only_arity(found).is_some()
        {
            return self.instantiate(expr, subject, found, arguments);
        }
        let key = self.infer(index, Expect::Nothing);
        self.element((subject, found), (index, key), false)
    }

    /// What a collection holds at an index, each given with its type.
    pub(super) fn element(
        &mut self,
        (subject, ty): (ExprId, Type),
        (index, key): (ExprId, Type),
        is_written: bool,
    ) -> Answer<Type> {
        use Collection::{Array, Bytes, Dict, String, Table};
        if self.has_error(ty) || self.has_error(key) {
            return Ok(Type::ERROR);
        }
        let allowed: &[Collection] =
            if is_written { &[Array, Table, Dict] } else { &[Array, Table, Dict, String, Bytes] };
        let (portions, is_whole) = self.portions(ty)?;
        let wrong = portions.iter().map(|portion| portion.kind).find(|kind| !allowed.contains(kind));
        if wrong.is_some() || !is_whole {
            let error = self.explain_indexing(subject, ty, wrong, !portions.is_empty());
            return Ok(self.report(error));
        }
        self.record(Fact::Collections(subject, portions.iter().map(|portion| portion.kind).collect()));
        if portions.iter().any(|portion| !matches!(portion.kind, Table | Dict))
            && self.require(index, key, Type::INT, Reason::Position)? == Type::ERROR
        {
            return Ok(Type::ERROR);
        }
        self.elements(&portions, false)
    }

    /// What an index can give, without asking whether every value of the type has one.
    pub(super) fn held_by_index(&mut self, ty: Type) -> Answer<Type> {
        let (portions, _) = self.portions(ty)?;
        self.elements(&portions, false)
    }

    pub(super) fn looped_element(&mut self, source: ExprId, ty: Type) -> Answer<Type> {
        if self.has_error(ty) {
            return Ok(Type::ERROR);
        }
        let (portions, is_whole) = self.portions(ty)?;
        if !is_whole {
            let error = self.explain_source(source, ty, !portions.is_empty())?;
            return Ok(self.report(error));
        }
        self.record(Fact::Collections(source, portions.iter().map(|portion| portion.kind).collect()));
        self.elements(&portions, true)
    }

    /// The collections of `ty`, once one of `new` has been written at one of `key`.
    pub(super) fn with_element(&mut self, ty: Type, key: Type, new: Type) -> Answer<Type> {
        let mut members = Vec::new();
        for Portion { kind, declaration, arguments } in self.portions(ty)?.0 {
            let added = if kind == Collection::Array { &[new][..] } else { &[key, new] };
            let mut wider = Vec::new();
            for (&old, &added) in arguments.iter().zip(added) {
                wider.push(self.join_all(&[old, added])?);
            }
            members.push(self.collection_type(declaration, &wider));
        }
        let written = self.join_all(&members)?;
        Ok(if self.is_subtype(written, ty)? { ty } else { written })
    }

    fn elements(&mut self, portions: &[Portion], with_keys: bool) -> Answer<Type> {
        let mut elements = Vec::new();
        for portion in portions {
            elements.push(match portion.arguments[..] {
                [key, value] if with_keys => self.types().tuple(&[key, value]),
                [.., element] => element,
                [] if portion.kind == Collection::Bytes => self.types().range(0, u8::MAX.into()),
                [] => Type::STRING,
            });
        }
        self.join_all(&elements)
    }

    /// The collections among the values of `ty`, and whether it has no other values.
    fn portions(&mut self, ty: Type) -> Answer<(Portions, bool)> {
        let mut portions = Portions::new();
        if let Node::Nominal(declaration, arguments) = self.unfolded(ty)? {
            let kind = self.nominal_collection(declaration);
            portions.extend(kind.map(|kind| Portion {
                kind,
                declaration: Some(declaration),
                arguments: arguments.to_vec(),
            }));
            return Ok((portions, kind.is_some()));
        }
        let mut covered = Vec::new();
        for (kind, declaration) in self.candidates(ty) {
            let count = declaration.map_or(0, |declaration| self.program[declaration].parameters.len());
            let widest = self.collection_type(declaration, &vec![Type::ANY; count]);
            let own = if self.is_subtype(ty, widest)? { ty } else { self.types().intersection(ty, widest) };
            if self.is_empty(own)? {
                continue;
            }
            let arguments = match declaration {
                None => Vec::new(),
                Some(_) if kind == Collection::List => vec![self.types().list_element(own)?],
                Some(declaration) => self.least_arguments(own, declaration)?,
            };
            portions.push(Portion { kind, declaration, arguments });
            covered.push(widest);
        }
        let covered = self.types().union_all(covered);
        Ok((portions, self.is_subtype(ty, covered)?))
    }

    /// The kinds that the heads of its values leave possible.
    fn candidates(&mut self, ty: Type) -> Vec<(Collection, Option<TypeDeclarationId>)> {
        let (outline, support) = (self.types().outline(ty), self.program.support);
        let mut kinds = Vec::new();
        if outline.other_strings || !outline.strings.is_empty() {
            kinds.push((Collection::String, None));
        }
        for &(shape, _) in &outline.shapes {
            let found = match shape {
                Shape::Cell(cell) if cell == prelude::NIL || cell == prelude::CONS => {
                    [Some((Collection::List, prelude::LIST)), None]
                }
                Shape::Cell(_) => {
                    [Some(Collection::Dict).zip(support.dict), Some(Collection::Set).zip(support.set)]
                }
                Shape::Nominal(declaration) => {
                    [self.nominal_collection(declaration).zip(Some(declaration)), None]
                }
                _ => continue,
            };
            for (kind, declaration) in found.into_iter().flatten() {
                if !kinds.contains(&(kind, Some(declaration))) {
                    kinds.push((kind, Some(declaration)));
                }
            }
        }
        kinds
    }

    fn nominal_collection(&self, declaration: TypeDeclarationId) -> Option<Collection> {
        let declared = &self.program[declaration];
        let kind = match &self.program.names[declared.name] {
            "Array" => Collection::Array,
            "Bytes" => Collection::Bytes,
            "Dict" => Collection::Dict,
            "Queue" => Collection::Queue,
            "Set" => Collection::Set,
            "Stream" => Collection::Stream,
            "Table" => Collection::Table,
            _ => return None,
        };
        (self.program[declared.module].origin == Origin::Standard).then_some(kind)
    }

    fn collection_type(&mut self, declaration: Option<TypeDeclarationId>, arguments: &[Type]) -> Type {
        let Some(declaration) = declaration else { return Type::STRING };
        let Some((template, variables)) = self.template(declaration) else { return Type::ERROR };
        let replacements: Vec<_> = variables.iter().copied().zip(arguments.iter().copied()).collect();
        self.types().substitute(template, &replacements)
    }

    /// Arguments with which the declared type holds `ty`, as it does when they are all `Any`.
    fn least_arguments(&mut self, ty: Type, declaration: TypeDeclarationId) -> Answer<Vec<Type>> {
        let Some((template, variables)) = self.template(declaration) else { return Ok(Vec::new()) };
        let arguments = self.lower_bounds(ty, template, &variables)?;
        let instance = self.collection_type(Some(declaration), &arguments);
        Ok(if self.is_subtype(ty, instance)? { arguments } else { vec![Type::ANY; variables.len()] })
    }

    fn explain_indexing(
        &mut self,
        subject: ExprId,
        ty: Type,
        wrong: Option<Collection>,
        in_part: bool,
    ) -> Diagnostic {
        let (message, help) = match (wrong, self.only_shape(ty)) {
            (Some(Collection::List), _) => {
                ("a list cannot be indexed", "call `list.get`, or make it an Array with `array.from_list`")
            }
            (Some(Collection::String), _) => {
                ("a String cannot be written by index", "build a new one with `string.slice` and `++`")
            }
            (Some(Collection::Bytes), _) => {
                ("Bytes cannot be written by index", "work on an `Array[Int]`, and make Bytes of that")
            }
            (Some(Collection::Set), _) => ("a Set cannot be indexed", "call `set.contains` or `set.insert`"),
            (Some(_), _) => ("this collection cannot be indexed", "loop over it with `for`"),
            (None, Some(Shape::Tuple(_))) => {
                ("a tuple cannot be indexed", "write `pair.0`, or `let (a, b) = pair`")
            }
            (None, Some(Shape::Record)) => {
                ("a record cannot be indexed", "write `.label`; for keys that are computed, use a Table")
            }
            (None, Some(Shape::Function(_))) => {
                ("a function cannot be indexed", "call it with `(…)`; brackets after a function hold types")
            }
            _ if in_part => ("this cannot always be indexed", "narrow it first, with `case` or `is`"),
            _ => ("this cannot be indexed", "`[…]` reads an Array, a String, Bytes, a Table or a Dict"),
        };
        let shown = self.show(ty);
        Diagnostic::new(Code::TypeMismatch, self.span(subject), message)
            .here(format!("this is `{shown}`"))
            .help(help)
    }

    fn explain_source(&mut self, source: ExprId, ty: Type, in_part: bool) -> Answer<Diagnostic> {
        let (shown, written) = (self.show(ty), self.program.sources.text(self.span(source)));
        let help = if in_part {
            "narrow it first, with `case` or `is`".to_owned()
        } else if self.is_subtype(ty, Type::INT)? {
            format!("to count, write `0..{written}`")
        } else if self.is_subtype(ty, Type::RECORD)? {
            "to loop over its fields, call `record.entries`".to_owned()
        } else {
            "it takes a List, Array, Set, Queue, Bytes, Stream, String, Table or Dict".to_owned()
        };
        let message = format!("`for` cannot {}loop over this", if in_part { "always " } else { "" });
        Ok(Diagnostic::new(Code::TypeMismatch, self.span(source), message)
            .here(format!("this is `{shown}`"))
            .help(help))
    }
}
