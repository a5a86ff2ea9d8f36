//! The subtype order of a file's datatypes, as a Graphviz picture.

use std::fmt::Write;

use crate::{
    driver::{Analysis, Error},
    term::{TypeDeclarationId, TypeDefinition},
    types::Type,
};

/// Equal types share a box, and an arrow leads from each box to the next wider ones.
pub fn draw(analysis: &mut Analysis) -> Result<String, Error> {
    let datatypes = datatypes(analysis);
    let types = &mut analysis.checked.types;
    let mut boxes: Vec<(String, Type)> = Vec::new();
    'datatypes: for (name, ty) in datatypes {
        for (label, known) in &mut boxes {
            if types.is_equivalent(ty, *known)? {
                *label += &format!(" = {name}");
                continue 'datatypes;
            }
        }
        boxes.push((name, ty));
    }
    let mut wider = vec![Vec::new(); boxes.len()];
    for (low, &(_, narrow)) in boxes.iter().enumerate() {
        for (high, &(_, wide)) in boxes.iter().enumerate() {
            if low != high && types.is_subtype(narrow, wide)? {
                wider[low].push(high);
            }
        }
    }
    let mut picture = String::from("digraph hierarchy {\n  rankdir=BT;\n  node [shape=box];\n");
    for (low, (label, _)) in boxes.iter().enumerate() {
        writeln!(picture, "  \"{label}\";").expect("a String accepts any text");
        let is_next =
            |high: &&usize| !wider[low].iter().any(|&between| wider[between].binary_search(high).is_ok());
        for &high in wider[low].iter().filter(is_next) {
            writeln!(picture, "  \"{label}\" -> \"{}\";", boxes[high].0).expect("a String accepts any text");
        }
    }
    Ok(picture + "}\n")
}

/// The root file's datatypes. Those with parameters share one unknown type for each position.
fn datatypes(analysis: &mut Analysis) -> Vec<(String, Type)> {
    let declared = analysis.program.type_declarations.iter().filter(|(_, declaration)| {
        declaration.module == analysis.root && matches!(declaration.definition, TypeDefinition::Data(_))
    });
    let declared: Vec<TypeDeclarationId> = declared.map(|(id, _)| id).collect();
    let mut unknowns = Vec::new();
    let mut datatypes = Vec::new();
    for id in declared {
        let declaration = &analysis.program[id];
        let mut name = analysis.program.names[declaration.name].to_owned();
        let parameters = declaration
            .parameters
            .iter()
            .map(|&parameter| &analysis.program.names[analysis.program[parameter].name]);
        if !declaration.parameters.is_empty() {
            name += &format!("[{}]", parameters.collect::<Vec<_>>().join(", "));
        }
        while unknowns.len() < declaration.parameters.len() {
            unknowns.push(analysis.checked.types.variable(None, Type::ANY));
        }
        datatypes.push((name, analysis.checked.types.named(id, &unknowns[..declaration.parameters.len()])));
    }
    datatypes
}
