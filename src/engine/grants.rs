//! The module `io`, granted in parts.

use std::path::PathBuf;

use ctsc_runtime::Folders;

/// The parts of `io` that scripts may use, for [`Engine::grant_io`](crate::Engine::grant_io). The default is none.
///
/// ```
/// let mut engine = ctsc::Engine::new();
/// engine.grant_io(ctsc::Grants::default().read("levels").clock());
/// let program = engine.compile("spy.cts", "import io\npub fn main() = io.env(\"HOME\")")?;
/// assert_eq!(program.instantiate(Default::default())?.call("main", vec![]).unwrap_err().code(), "host");
/// # Ok::<(), ctsc::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Grants(pub(super) ctsc_runtime::Grants);

impl Grants {
    /// Reading and listing this folder and all below it. Neither `..` nor a link leads out of it.
    pub fn read(mut self, folder: impl Into<PathBuf>) -> Grants {
        add(&mut self.0.read, folder.into());
        self
    }

    /// Creating, changing and removing files there.
    pub fn write(mut self, folder: impl Into<PathBuf>) -> Grants {
        add(&mut self.0.write, folder.into());
        self
    }

    /// Running programs, which can do all that the process can.
    pub fn processes(mut self) -> Grants {
        self.0.processes = true;
        self
    }

    /// Environment variables, and the names of the current and the temporary folder.
    pub fn environment(mut self) -> Grants {
        self.0.environment = true;
        self
    }

    /// Reading the time, sleeping, and fresh random seeds.
    pub fn clock(mut self) -> Grants {
        self.0.clock = true;
        self
    }

    /// Standard input and error, and `io.exit`.
    pub fn console(mut self) -> Grants {
        self.0.console = true;
        self
    }
}

fn add(folders: &mut Folders, folder: PathBuf) {
    if let Folders::Only(folders) = folders {
        // So that a later change of the working directory does not move the grant.
        folders.push(std::path::absolute(&folder).unwrap_or(folder));
    }
}
