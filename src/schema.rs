//! Describes a closed type to the runtime, which explains a failed `validate[T]` and reads documents by it.

use ctsc_runtime::builtin::schema::{Column, Head, Node, NodeId, Parts, Row, Schema};
use rustc_hash::FxHashMap;

use crate::{
    source::Span,
    term::{ModuleId, Opaque, Origin, Program, TypeDefinition},
    types::{Answer, Extent, Shape, Type, Types},
    typing::Typing,
};

/// The parts of a larger type are taken to fit, which only makes a message vaguer.
const MAX_NODES: usize = 20_000;
const MAX_SHOWN_CHARACTERS: usize = 120;

/// The schema with this number in [`Program::schemas`].
pub fn describe(program: &Program, typing: &Typing, types: &mut Types, index: usize) -> Schema {
    let written = program.schemas[index];
    let module = module_at(program, program[written].span);
    let mut describer = Describer { program, module, types, found: Vec::new(), ids: FxHashMap::default() };
    // Code that cannot be reached has no type, and never runs.
    describer.id(typing.tests.get(&written).copied().unwrap_or(Type::ANY));
    let mut nodes = Vec::new();
    while let Some(&ty) = describer.found.get(nodes.len()) {
        let ty = if nodes.len() < MAX_NODES { ty } else { Type::ANY };
        nodes.push(describer.node(ty));
    }
    Schema { nodes }
}

/// The user's module that holds a place, or else the root.
fn module_at(program: &Program, span: Span) -> ModuleId {
    let own = || program.modules.iter().filter(|(_, module)| module.origin == Origin::User);
    let is_imported =
        |id: ModuleId| own().any(|(_, module)| module.imports.values().any(|&other| other == id));
    let found = own()
        .find(|(_, module)| module.file == span.file)
        .or_else(|| own().rfind(|&(id, _)| !is_imported(id)));
    found.expect("a program has a root").0
}

struct Describer<'a> {
    program: &'a Program,
    /// Types are named as this module would name them.
    module: ModuleId,
    types: &'a mut Types,
    /// Indexed by node.
    found: Vec<Type>,
    ids: FxHashMap<Type, NodeId>,
}

impl Describer<'_> {
    fn id(&mut self, ty: Type) -> NodeId {
        let simplest = self.types.simplify(ty).unwrap_or(ty);
        *self.ids.entry(simplest).or_insert_with(|| {
            self.found.push(ty);
            self.found.len() - 1
        })
    }

    fn node(&mut self, ty: Type) -> Node {
        let outline = self.types.outline(ty);
        let mut shown = self.types.show(ty, self.program, self.module);
        if let Some((end, _)) = shown.char_indices().nth(MAX_SHOWN_CHARACTERS) {
            shown.replace_range(end.., "…");
        }
        let mut strings: Vec<String> =
            outline.strings.iter().map(|&text| self.program.names[text].to_owned()).collect();
        strings.sort_unstable();
        let (mut heads, mut packed, mut other_heads) = (Vec::new(), Vec::new(), outline.other_shapes);
        for &(shape, extent) in &outline.shapes {
            let head = match shape {
                Shape::Record => Head::Record,
                Shape::Tuple(arity) => Head::Tuple(arity),
                Shape::Cell(constructor) => Head::Cell(constructor.into_raw().into_u32()),
                Shape::Nominal(declaration)
                    if let TypeDefinition::Opaque(Opaque::Packed(sort)) =
                        self.program[declaration].definition =>
                {
                    packed.extend((extent != Extent::None).then_some(sort));
                    continue;
                }
                Shape::Function(_) | Shape::Nominal(_) => {
                    other_heads |= extent != Extent::None;
                    continue;
                }
            };
            let parts = match extent {
                Extent::None => Parts::Rows(Vec::new()),
                Extent::Some => self.rows(ty, shape).map_or(Parts::Any, Parts::Rows),
                Extent::All => Parts::Any,
            };
            heads.push((head, parts));
        }
        heads.sort_unstable_by_key(|&(head, _)| head);
        let (ints, floats, other_strings) = (outline.ints.clone(), outline.floats, outline.other_strings);
        Node { shown, ints, floats, strings, other_strings, packed, heads, other_heads }
    }

    fn rows(&mut self, ty: Type, shape: Shape) -> Answer<Vec<Row>> {
        let arity = match shape {
            Shape::Tuple(arity) => arity,
            Shape::Cell(constructor) => self.program[constructor].arity,
            _ => return self.record_rows(ty),
        };
        let products = self.types.products(ty, shape, arity)?;
        let mut column = |ty| Column { label: String::new(), node: self.id(ty), is_optional: false };
        Ok(products
            .into_iter()
            .map(|fields| Row { columns: fields.into_iter().map(&mut column).collect(), others: None })
            .collect())
    }

    fn record_rows(&mut self, ty: Type) -> Answer<Vec<Row>> {
        let mut rows = Vec::new();
        for case in self.types.records(ty)? {
            let mut columns = Vec::new();
            for field in &case.fields {
                let label = self.program.names[field.label].to_owned();
                columns.push(Column { label, node: self.id(field.ty), is_optional: field.optional });
            }
            columns.sort_unstable_by(|a, b| a.label.cmp(&b.label));
            rows.push(Row { columns, others: (!case.is_closed()).then(|| self.id(case.rest)) });
        }
        Ok(rows)
    }
}
