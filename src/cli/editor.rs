//! `ctsc lsp`, `ctsc doc` and `ctsc explain`.

use std::path::PathBuf;

use super::{
    options::{CheckFlags, read},
    report::{Failure, Outcome, print, print_quoting},
};
use crate::{
    diagnostic::{Code, nearest},
    driver::{AnyFile, identity},
    standard,
    tools::{
        document, explain,
        project::{self, Purpose},
        server,
    },
};

/// Serve an editor over the Language Server Protocol, on standard input and output
#[derive(clap::Args)]
#[command(
    after_help = "Example, in Neovim 0.8 or later:\n  :lua vim.lsp.start({ name = 'ctsc', cmd = { 'ctsc', 'lsp' } })"
)]
pub struct Serve {
    /// Has no effect; some editors always pass it
    #[arg(long, hide = true)]
    stdio: bool,
}

/// Print a module's signatures and `///` comments as Markdown
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ctsc doc list\n  ctsc doc sort")]
pub struct Document {
    /// A standard module or one of its items, `prelude`, `host` in a project, a file (`-` for standard input), or words to search the standard modules for; without it, all standard modules
    #[arg(value_name = "MODULE_OR_FILE")]
    module: Option<PathBuf>,
}

/// Say what an error code means, with a wrong program and its fix
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ctsc explain not-exhaustive")]
pub struct Explain {
    /// The word in `error[…]`; without it, a list of all codes
    code: Option<String>,
}

impl Serve {
    pub fn execute(self) -> Outcome {
        match server::serve() {
            Ok(true) => Ok(()),
            // The protocol's status for an exit without a shutdown.
            Ok(false) => Err(Failure::Status(1)),
            Err(error) => Err(Failure::Usage(format!("the connection to the editor failed: {error}"))),
        }
    }
}

impl Document {
    pub fn execute(self) -> Outcome {
        let Some(path) = self.module else { return print(&document::library()) };
        let name = path.to_string_lossy();
        let identity = identity(&path.canonicalize().unwrap_or_default());
        if let Some(host) =
            project::host_of(&identity, &AnyFile, Purpose::Checking).map_err(Failure::Compile)?
        {
            if identity == host.file.identity || (identity.is_empty() && name == "host") {
                return print_quoting(&document::host(&host));
            }
            if host.modules().any(|module| module == name) {
                return print_quoting(&document::host_module(&host, &name));
            }
        }
        if let Some(page) = document::standard_module(&name, 1) {
            return print(&page);
        }
        if let Some((module, item)) = name.split_once('.').filter(|_| !path.exists())
            && let Some(section) = document::standard_item(module, item)
        {
            return print(&section);
        }
        let could_be_path = name == "-" || name.ends_with(".cts") || name.contains(std::path::is_separator);
        if !could_be_path && (path.is_dir() || !path.exists()) {
            if let Some(near) =
                nearest(&name, standard::NAMES.iter().copied()).filter(|near| name.starts_with(near))
            {
                return Err(Failure::Usage(format!(
                    "there is no standard module `{name}`; did you mean `{near}`?"
                )));
            }
            let (found, modules) = (document::search(&name), standard::NAMES.join(", "));
            return match found.is_empty() {
                false => print(&found),
                true => Err(Failure::Usage(format!(
                    "`{name}` is no file, and no standard module mentions it: those are prelude, {modules}"
                ))),
            };
        }
        let mut analysis = CheckFlags::default().analyse_quietly(read(&path)?, None)?;
        print_quoting(&document::root_module(&mut analysis))
    }
}

impl Explain {
    pub fn execute(self) -> Outcome {
        let Some(written) = self.code else { return print(&explain::summary()) };
        // The code may be pasted as a message shows it.
        let pasted = ["error[", "warning[", "["].iter().find_map(|start| written.strip_prefix(start));
        let name = pasted.unwrap_or(&written).trim_end_matches([']', ':']);
        let code = Code::parse(name).ok_or_else(|| {
            let advice = match nearest(name, Code::ALL.iter().map(|code| code.as_str())) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "`ctsc explain` lists them".to_owned(),
            };
            Failure::Usage(format!("there is no error code `{name}`; {advice}"))
        })?;
        print(&explain::explain(code))
    }
}
