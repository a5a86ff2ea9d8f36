//! The fix that adds the arms which a `case` lacks.

use super::diagnostics::{Fix, overlap};
use super::snapshot::Snapshot;
use crate::source::Span;
use crate::syntax::{self, Kind};
use crate::term::print::quoted;
use crate::term::{ExprKind, Module, Program, prelude};
use crate::types::{Extent, Shape, Type, Types};

/// Past this many patterns for one value, or this depth, `_` stands for the rest.
const MAX_PATTERNS: usize = 64;
const MAX_DEPTH: usize = 3;

/// A range of more numbers is matched by its type.
const MAX_LISTED_NUMBERS: i64 = 8;

const BODY: &str = "panic(\"to do\")";

/// The fix for the innermost incomplete `case` on these lines.
pub fn missing_arms(snapshot: &mut Snapshot, lines: Span) -> Vec<Fix> {
    let root = snapshot.root;
    if !snapshot.parses() {
        return Vec::new();
    }
    let (program, checked) = snapshot.checked();
    let incomplete = checked.uncovered.iter().filter(|(case, _)| overlap(program[**case].span, lines));
    let Some((&case, &left)) = incomplete.min_by_key(|(case, _)| program[**case].span.range().len()) else {
        return Vec::new();
    };
    let ExprKind::Case(scrutinee, _) = program[case].kind else { return Vec::new() };
    let whole = checked.typing.exprs.get(scrutinee).copied().unwrap_or(Type::ANY);
    let mut writer = Writer { program, module: &program[root], types: &mut checked.types };
    let patterns = writer.alternatives(left, whole, 0).unwrap_or_else(|| vec!["_".to_owned()]);
    insertion(program, program[case].span, &patterns).into_iter().collect()
}

fn insertion(program: &Program, case: Span, patterns: &[String]) -> Option<Fix> {
    let file = &program.sources[case.file];
    let indent_at = |offset: usize| {
        let line = &file.text[file.line_range(file.line_index(offset))];
        &line[..line.len() - line.trim_start().len()]
    };
    let start = case.start as usize;
    let tokens = syntax::lex(case.file, program.sources.text(case)).tokens;
    let [.., last, closer, _] = tokens[..] else { return None };
    let (end, closer) = (start + last.end as usize, start + closer.start as usize);
    let comma = if last.kind == Kind::Comma { "" } else { "," };
    let edits = if file.line_index(end) == file.line_index(closer) {
        let arms: Vec<_> = patterns.iter().map(|pattern| format!(" {pattern} => {BODY}")).collect();
        vec![(end..end, format!("{comma}{}", arms.join(",")))]
    } else {
        // The new lines go after any comment that follows the last arm.
        let before = file.text[..closer].trim_end().len();
        let arms: String =
            patterns.iter().map(|pattern| format!("\n{}  {pattern} => {BODY},", indent_at(closer))).collect();
        vec![(end..before, format!("{comma}{}{arms}", &file.text[end..before]))]
    };
    Some(Fix { title: "Add the missing arms".to_owned(), edits })
}

struct Writer<'w> {
    program: &'w Program,
    module: &'w Module,
    types: &'w mut Types,
}

impl Writer<'_> {
    /// Patterns that together match all of `left`, a part of `whole`. `None` if only `_` will do.
    fn alternatives(&mut self, left: Type, whole: Type, depth: usize) -> Option<Vec<String>> {
        let outline = self.types.outline(left);
        if depth > MAX_DEPTH
            || outline.other_shapes
            || (depth > 0 && self.types.is_subtype(whole, left).ok()?)
        {
            return None;
        }
        let mut patterns = Vec::new();
        for &(shape, extent) in &outline.shapes {
            patterns.extend(self.of_shape(left, whole, shape, extent, depth)?);
        }
        let is_mixed = !patterns.is_empty()
            || usize::from(!outline.ints.is_empty())
                + usize::from(outline.floats)
                + usize::from(outline.other_strings)
                > 1;
        let mut by_type = Vec::new();
        if outline.ints.iter().all(|(low, high)| high.saturating_sub(*low) < MAX_LISTED_NUMBERS) {
            patterns.extend(
                outline.ints.iter().flat_map(|&(low, high)| low..=high).map(|number| number.to_string()),
            );
        } else {
            by_type.push("Int");
        }
        by_type.extend(outline.floats.then_some("Float"));
        if outline.other_strings {
            by_type.push("String");
        } else {
            patterns.extend(outline.strings.iter().map(|text| quoted(&self.program.names[*text])));
        }
        patterns.extend(
            by_type.into_iter().map(|name| if is_mixed { format!("_ is {name}") } else { "_".to_owned() }),
        );
        (!patterns.is_empty() && (depth == 0 || patterns.len() <= MAX_PATTERNS)).then_some(patterns)
    }

    fn of_shape(
        &mut self,
        left: Type,
        whole: Type,
        shape: Shape,
        extent: Extent,
        depth: usize,
    ) -> Option<Vec<String>> {
        let (arity, wholes) = match shape {
            Shape::Tuple(arity) => (arity, self.types.tuple_fields(whole, arity).ok()?),
            Shape::Cell(constructor) if self.module.constructors.contains_key(&constructor) => {
                let arity = self.program[constructor].arity;
                (arity, self.types.cell_fields(whole, constructor, arity).ok()?)
            }
            Shape::Record => return Some(vec!["{}".to_owned()]),
            _ => return None,
        };
        let wildcards = vec![vec!["_".to_owned(); arity]];
        let rows = if extent == Extent::All { None } else { self.rows(left, shape, &wholes, depth) };
        Some(rows.unwrap_or(wildcards).iter().map(|fields| self.assemble(shape, fields)).collect())
    }

    /// The patterns of the fields, one row for each arm.
    fn rows(&mut self, left: Type, shape: Shape, wholes: &[Type], depth: usize) -> Option<Vec<Vec<String>>> {
        let mut all = Vec::new();
        for product in self.types.products(left, shape, wholes.len()).ok()? {
            let mut rows = vec![Vec::new()];
            for (field, whole) in product.into_iter().zip(wholes) {
                let choices =
                    self.alternatives(field, *whole, depth + 1).unwrap_or_else(|| vec!["_".to_owned()]);
                let extend = |row: &Vec<String>| {
                    choices
                        .iter()
                        .map(|choice| [row, std::slice::from_ref(choice)].concat())
                        .collect::<Vec<_>>()
                };
                rows = rows.iter().flat_map(extend).collect();
                if all.len() + rows.len() > MAX_PATTERNS {
                    return None;
                }
            }
            rows.retain(|row| !all.contains(row));
            all.extend(rows);
        }
        Some(all)
    }

    fn assemble(&self, shape: Shape, fields: &[String]) -> String {
        match (shape, fields) {
            _ if shape == Shape::Cell(prelude::NIL) => "[]".to_owned(),
            (_, [head, tail]) if shape == Shape::Cell(prelude::CONS) => match tail.strip_prefix('[') {
                Some("]") => format!("[{head}]"),
                Some(rest) => format!("[{head}, {rest}"),
                None if tail == "_" => format!("[{head}, .._]"),
                None => format!("Cons({head}, {tail})"),
            },
            (Shape::Cell(constructor), []) => self.program.names[self.program[constructor].name].to_owned(),
            (Shape::Cell(constructor), _) => {
                format!("{}({})", &self.program.names[self.program[constructor].name], fields.join(", "))
            }
            _ => format!("({})", fields.join(", ")),
        }
    }
}
