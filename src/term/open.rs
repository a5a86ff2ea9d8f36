//! Open functions: `multi fn`s to which other files add branches (Castagna and Chen §2.2).
//!
//! Each is one function, whose [`Body::Multi`] has the branches of all files. A branch's `module` is the file
//! that it is written in.

use rustc_hash::{FxHashMap, FxHashSet};

use super::*;

#[derive(Clone, Default)]
pub struct Open {
    pub functions: FxHashSet<FunctionId>,
    /// For each module, the files with branches of open functions among itself and what it imports, directly
    /// or not. Sorted.
    pub seen: FxHashMap<ModuleId, Vec<ModuleId>>,
    /// Each file that adds a branch, with the owner of the function.
    pub extensions: FxHashSet<(ModuleId, ModuleId)>,
    /// A component with an open function is typed in smaller groups, callee first, since that function's type
    /// is declared. These items each start one.
    pub group_starts: FxHashSet<Item>,
    /// Functions that reach themselves only through an open function.
    pub indirectly_recursive: FxHashSet<FunctionId>,
}

impl Open {
    pub fn seen_by(&self, module: ModuleId) -> &[ModuleId] {
        self.seen.get(&module).map_or(&[], Vec::as_slice)
    }
}

impl Program {
    /// Whether the function's type is needed to check its own body.
    pub fn needs_own_type(&self, function: FunctionId) -> bool {
        self[function].recursive && !self.open.indirectly_recursive.contains(&function)
    }

    /// Whether code in `module` knows of this branch of an open function.
    pub fn sees_branch(&self, module: ModuleId, branch: FunctionId) -> bool {
        self.open.seen_by(module).binary_search(&self[branch].module).is_ok()
    }
}
