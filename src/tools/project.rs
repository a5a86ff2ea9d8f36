//! `ctsc.toml`, which tells the tools what host the scripts in its folder, and below, are written for.

use std::{
    ops::Range,
    path::{Path, PathBuf},
    sync::Arc,
};

use toml::de::{DeTable, DeValue};

use super::outline::{Entry, Sort, outline};
use crate::{
    check::resolve::{HostInterface, Loader, SourceFile},
    diagnostic::{Code, Diagnostic},
    driver::{self, Error, path_from_identity},
    source::{Sources, Span, normalize},
};

const FILE_NAME: &str = "ctsc.toml";
const INTERFACE: &str = "interface";
const STAND_INS: &str = "stand-ins";

/// What a program is analysed for.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Purpose {
    /// As the host would check it.
    #[default]
    Checking,
    /// With stand-ins for the host's functions.
    Running,
}

/// The host of the project that the file with this identity is in. Source that is in no file belongs to the
/// working directory.
pub fn host_of(
    identity: &str,
    loader: &dyn Loader,
    purpose: Purpose,
) -> Result<Option<HostInterface>, Error> {
    let Some(path) = find(&path_from_identity(identity)) else { return Ok(None) };
    let unreadable = |cause| Error::new(Code::Import, format!("cannot read {}: {cause}", path.display()));
    let project =
        loader.load(&SourceFile::unsaved(&driver::identity(&path), ""), FILE_NAME).map_err(unreadable)?;
    let error = |code, bytes: Range<usize>, message: String| {
        let mut sources = Sources::default();
        let file = sources.add(&*project.name, project.text.clone());
        Diagnostic::new(code, Span::new(file, bytes), message).into_error(&Arc::new(sources))
    };
    let table = DeTable::parse(&project.text)
        .map_err(|cause| error(Code::Syntax, cause.span().unwrap_or_default(), cause.message().to_owned()))?;
    let (mut interface, mut stand_ins) = (None, None);
    for (key, value) in table.get_ref() {
        let slot = match &**key.get_ref() {
            INTERFACE => &mut interface,
            STAND_INS => &mut stand_ins,
            other => {
                let message = format!("there is no setting `{other}`, only `{INTERFACE}` and `{STAND_INS}`");
                return Err(error(Code::UnknownName, key.span(), message));
            }
        };
        let DeValue::String(path) = value.get_ref() else {
            return Err(error(
                Code::TypeMismatch,
                value.span(),
                "expected the path of a file, in quotes".to_owned(),
            ));
        };
        let unreadable =
            |cause| error(Code::Import, value.span(), format!("cannot read \"{path}\": {cause}"));
        *slot = Some(loader.load(&project, path).map_err(unreadable));
    }
    let Some(file) = interface.transpose()? else {
        return match stand_ins {
            Some(_) => Err(error(Code::Import, 0..0, format!("`{STAND_INS}` needs an `{INTERFACE}`"))),
            None => Ok(None),
        };
    };
    let file = SourceFile { text: normalize(&file.text).into(), ..file };
    let mut host = HostInterface { file, functions: Vec::new(), objects: Vec::new(), stand_ins: None };
    let holds_stand_ins = matches!(&stand_ins, Some(Ok(file)) if file.identity == identity);
    if purpose == Purpose::Running || holds_stand_ins {
        let stand_ins = stand_ins.transpose()?.unwrap_or_else(|| SourceFile::unsaved("<stand-ins>", ""));
        host.file.text = with_types_of(&stand_ins, &host.file).into();
        host.stand_ins = Some(stand_ins);
    }
    list_names(&mut host);
    Ok(Some(host))
}

fn find(file: &Path) -> Option<PathBuf> {
    let file =
        if file.is_absolute() { file.to_owned() } else { std::env::current_dir().ok()?.join(FILE_NAME) };
    file.ancestors().skip(1).map(|folder| folder.join(FILE_NAME)).find(|path| path.is_file())
}

fn declarations(text: &str) -> Vec<Entry> {
    let mut sources = Sources::default();
    let file = sources.add("", text);
    outline(&sources, file, false).entries
}

fn list_names(host: &mut HostInterface) {
    let modules: Vec<_> = host.modules().map(str::to_owned).collect();
    for module in modules.iter().map(String::as_str).chain([""]) {
        let text = host.section(module);
        for entry in declarations(&text) {
            let name = &text[entry.name.range()];
            match entry.sort {
                Sort::Function if module.is_empty() => host.functions.push(name.to_owned()),
                Sort::Function => host.functions.push(format!("{module}.{name}")),
                Sort::Alias if text[entry.span.range()].ends_with("builtin") => {
                    host.objects.push(name.to_owned())
                }
                _ => {}
            }
        }
    }
}

/// Only a host can make its objects, so a stand-in's `type Name = …` takes the place of `type Name = builtin`.
fn with_types_of(stand_ins: &SourceFile, interface: &SourceFile) -> String {
    let own = normalize(&stand_ins.text);
    let aliases: Vec<_> = declarations(&own).into_iter().filter(|entry| entry.sort == Sort::Alias).collect();
    let mut text = interface.text.to_string();
    for entry in declarations(&interface.text).iter().rev() {
        let name = &interface.text[entry.name.range()];
        if entry.sort == Sort::Alias
            && interface.text[entry.span.range()].ends_with("builtin")
            && let Some(alias) = aliases.iter().find(|alias| own[alias.name.range()] == *name)
        {
            let definition = &own[alias.name.end as usize..alias.span.end as usize];
            text.replace_range(entry.name.end as usize..entry.span.end as usize, definition);
        }
    }
    text
}
