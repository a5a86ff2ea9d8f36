//! What `import "path"` finds.

use std::{path::PathBuf, sync::Arc};

use rustc_hash::FxHashMap;

use crate::{
    check::resolve::{Loader, SourceFile},
    driver::{normalised, read_import},
};

/// The sources and the directory that a host allows.
#[derive(Clone, Default)]
pub(super) struct Imports {
    pub sources: FxHashMap<String, Arc<str>>,
    pub directory: Option<PathBuf>,
}

impl Imports {
    pub fn find(&self, name: String) -> Result<SourceFile, String> {
        if let Some(text) = self.sources.get(&name) {
            return Ok(SourceFile { identity: name.clone(), name, text: text.clone() });
        }
        let directory = self.directory.as_ref().ok_or("the host offers no such file")?;
        // One answer for both, so that a script cannot learn what exists outside.
        let absent = || "there is no such file among those that the host offers".to_owned();
        let directory = directory.canonicalize().map_err(|_| absent())?;
        let path = directory.join(&name).canonicalize().map_err(|_| absent())?;
        let inside = path.strip_prefix(&directory).map_err(|_| absent())?;
        Ok(SourceFile { identity: normalised(&inside.to_string_lossy()), name, text: read_import(&path)? })
    }
}

impl Loader for Imports {
    fn load(&self, importer: &SourceFile, path: &str) -> Result<SourceFile, String> {
        self.find(normalised(&format!("{}/../{path}", importer.identity)))
    }
}
