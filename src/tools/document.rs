//! A module's signatures and `///` comments as Markdown.

use super::outline::{Entry, Outline, Sort, outline};
use crate::check::resolve::HostInterface;
use crate::driver::Analysis;
use crate::source::Sources;
use crate::standard;

/// `None` if there is no standard module of this name. The prelude counts as one.
pub fn standard_module(name: &str, level: usize) -> Option<String> {
    let text = if name == "prelude" { standard::PRELUDE } else { standard::source(name)? };
    Some(library_module(name, text, level))
}

fn library_module(name: &str, text: &str, level: usize) -> String {
    let mut sources = Sources::default();
    let file = sources.add(name, text);
    markdown(name, level, &sources, &outline(&sources, file, true))
}

/// All that a host offers.
pub fn host(host: &HostInterface) -> String {
    let modules = host.modules().map(|module| host_module(host, module));
    [library_module("host", &host.section(""), 1)].into_iter().chain(modules).collect::<Vec<_>>().join("\n")
}

pub fn host_module(host: &HostInterface, module: &str) -> String {
    library_module(module, &host.section(module), 1)
}

/// One section of a standard module's page.
pub fn standard_item(module: &str, item: &str) -> Option<String> {
    let (page, heading) = (standard_module(module, 1)?, format!("## `{item}`\n"));
    let section = &page[page.find(&heading)?..];
    Some(section[..section.find("\n## ").unwrap_or(section.len())].to_owned())
}

/// The items of the standard modules that have every word of `query`, one a line with its first sentence.
/// Those that have them in their names come first.
pub fn search(query: &str) -> String {
    let query = query.to_lowercase();
    let has_all = |text: &str| {
        let text = text.to_lowercase();
        query.split_whitespace().all(|word| text.contains(word))
    };
    let mut found = Vec::new();
    for (module, text) in standard_sources() {
        let mut sources = Sources::default();
        let file = sources.add(module, text);
        for entry in outline(&sources, file, true).entries.iter().filter(|entry| entry.public) {
            let name = sources.text(entry.name);
            let qualified = if module == "prelude" { name.to_owned() } else { format!("{module}.{name}") };
            let prose = entry.documentation.replace('\n', " ");
            let texts = [
                &qualified,
                &format!("{qualified} {prose}"),
                &format!("{qualified} {prose} {}", entry.signature),
            ];
            let Some(rank) = texts.iter().position(|text| has_all(text)) else { continue };
            let signature = entry.signature.split_whitespace().collect::<Vec<_>>().join(" ");
            let signature = signature.replacen(&format!(" {name}"), &format!(" {qualified}"), 1);
            let sentence = prose.split_inclusive(". ").next().unwrap_or_default().trim_end();
            found.push(((name.to_lowercase() != query, rank), format!("{signature}\n    {sentence}\n")));
        }
    }
    found.sort_by_key(|(rank, _)| *rank);
    found.into_iter().map(|(_, lines)| lines).collect()
}

fn standard_sources() -> impl Iterator<Item = (&'static str, &'static str)> {
    let modules = standard::NAMES.iter().filter_map(|&name| Some((name, standard::source(name)?)));
    [("prelude", standard::PRELUDE)].into_iter().chain(modules)
}

/// The prelude and all the standard modules on one page.
pub fn library() -> String {
    let names = || ["prelude"].iter().chain(standard::NAMES);
    let links: Vec<_> = names().map(|name| format!("[{name}](#{name})")).collect();
    let modules: Vec<_> = names().filter_map(|name| standard_module(name, 2)).collect();
    format!(
        "# Standard modules\n\n\
         `ctsc doc` writes this page from the modules' source, and `ctsc doc list` one part of it.\n\n{}\n\n{}",
        links.join(" · "),
        modules.join("\n")
    )
}

/// The root file of a program, with the types that were inferred for it.
pub fn root_module(analysis: &mut Analysis) -> String {
    let sources = analysis.sources.clone();
    let module = analysis.program[analysis.root].clone();
    let mut outline = outline(&sources, module.file, false);
    for entry in outline.entries.iter_mut().filter(|entry| entry.inferred) {
        let global =
            analysis.program.names.find(sources.text(entry.name)).and_then(|name| module.values.get(&name));
        if let Some(ty) = global.and_then(|global| analysis.checked.type_of(*global)) {
            entry.signature = with_type(entry, &analysis.show(ty));
        }
    }
    markdown(&analysis.program.names[module.name], 1, &sources, &outline)
}

/// The signature of a function or constant, completed with its inferred type.
pub fn with_type(entry: &Entry, ty: &str) -> String {
    match entry.sort {
        Sort::Constant => format!("{}: {ty}", entry.signature),
        _ => format!("{}\n// inferred: {ty}", entry.signature),
    }
}

/// Shows what is `pub`, or everything if nothing is.
fn markdown(title: &str, level: usize, sources: &Sources, outline: &Outline) -> String {
    let heading = "#".repeat(level);
    let has_public = outline.entries.iter().any(|entry| entry.public);
    // The branches of a `multi fn` share one heading, and one `pub`.
    let mut groups: Vec<(&str, Vec<&Entry>)> = Vec::new();
    let mut positions = rustc_hash::FxHashMap::default();
    for entry in outline.entries.iter().filter(|entry| entry.sort != Sort::Test) {
        let name = sources.text(entry.name);
        let position = *positions.entry(name).or_insert_with(|| {
            groups.push((name, Vec::new()));
            groups.len() - 1
        });
        groups[position].1.push(entry);
    }
    groups
        .retain(|(name, entries)| *name != "_" && (!has_public || entries.iter().any(|entry| entry.public)));

    let mut paragraphs = vec![format!("{heading} {title}"), outline.introduction.clone()];
    for (name, entries) in groups {
        paragraphs.push(format!("{heading}# `{name}`"));
        for entry in entries {
            paragraphs.extend([format!("```text\n{}\n```", entry.signature), entry.documentation.clone()]);
            let documented = entry.constructors.iter().filter(|constructor| {
                constructor.public == entry.public && !constructor.documentation.is_empty()
            });
            let item = |each: &Entry| {
                format!("- `{}`: {}", each.signature, each.documentation.replace('\n', "\n  "))
            };
            paragraphs.push(documented.map(item).collect::<Vec<_>>().join("\n"));
        }
    }
    paragraphs.retain(|paragraph| !paragraph.is_empty());
    paragraphs.join("\n\n") + "\n"
}
