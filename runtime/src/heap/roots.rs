//! What keeps objects alive, and what they keep alive outside the heap.

use std::{
    any::Any,
    panic::{self, AssertUnwindSafe},
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
};

use crate::{
    value::Value,
    vm::{Context, Executable, Tasks},
};

/// What each host object counts as against the memory limit, since its real size is not known.
const HOST_OBJECT_BYTES: usize = 128;

pub type HostObject = Arc<dyn Any + Send + Sync>;

/// Keeps a value alive until the last clone is dropped, which may happen on any thread.
#[derive(Clone, Debug)]
pub struct Handle(Arc<Kept>);

#[derive(Debug)]
struct Kept {
    value: AtomicU64,
    owner: Arc<()>,
}

pub(crate) struct Roots {
    pub executable: Arc<Executable>,
    pub globals: Vec<Value>,
    pub globals_changed: bool,
    /// Arguments that Rust code holds across a collection.
    pub arguments: Vec<Value>,
    pub tasks: Tasks,
    /// Tells this instance's handles from those of others.
    identity: Option<Arc<()>>,
    handles: Vec<Arc<Kept>>,
    /// How many of `handles` have been through a collection.
    old_handles: usize,
    /// Weak: each with the heap object that owns it.
    host_objects: Vec<(Value, Box<HostObject>)>,
    old_host_objects: usize,
    dead_host_objects: Vec<HostObject>,
}

impl Roots {
    pub fn new(executable: Arc<Executable>) -> Roots {
        Roots {
            globals: vec![Value::UNIT; executable.image.globals as usize],
            executable,
            globals_changed: false,
            arguments: Vec::new(),
            tasks: Tasks::default(),
            identity: None,
            handles: Vec::new(),
            old_handles: 0,
            host_objects: Vec::new(),
            old_host_objects: 0,
            dead_host_objects: Vec::new(),
        }
    }

    pub fn keep(&mut self, value: Value) -> Handle {
        // Handles that come and go between collections must not pile up.
        if self.handles.len() == self.handles.capacity() {
            self.forget_dropped_handles(0);
            self.old_handles = 0;
            self.handles.reserve(self.handles.len());
        }
        let owner = self.identity.get_or_insert_default().clone();
        let kept = Arc::new(Kept { value: AtomicU64::new(value.bits()), owner });
        self.handles.push(kept.clone());
        Handle(kept)
    }

    pub fn kept(&self, handle: &Handle) -> Option<Value> {
        let ours = Arc::ptr_eq(self.identity.as_ref()?, &handle.0.owner);
        ours.then(|| Value::raw(handle.0.value.load(Relaxed)))
    }

    fn forget_dropped_handles(&mut self, from: usize) {
        self.handles.extract_if(from.., |kept| Arc::strong_count(kept) == 1).for_each(drop);
    }

    /// Makes `owner` keep `object` alive. Returns the bytes to count for it.
    pub fn adopt(&mut self, owner: Value, object: Box<HostObject>) -> usize {
        self.host_objects.push((owner, object));
        HOST_OBJECT_BYTES
    }

    /// Visits each root once, or with `skip_old` at least those that may point to young objects.
    /// Returns the size of the stack.
    pub(super) fn visit(
        &mut self,
        context: &Context,
        skip_old: bool,
        visit: &mut dyn FnMut(&mut Value),
    ) -> usize {
        if std::mem::take(&mut self.globals_changed) || !skip_old {
            self.globals.iter_mut().for_each(&mut *visit);
        }
        self.arguments.iter_mut().for_each(&mut *visit);
        let from = if skip_old { self.old_handles } else { 0 };
        self.forget_dropped_handles(from);
        for kept in &self.handles[from..] {
            let mut value = Value::raw(kept.value.load(Relaxed));
            visit(&mut value);
            kept.value.store(value.bits(), Relaxed);
        }
        self.old_handles = self.handles.len();
        let deepest_paused = self.tasks.visit(&*self.executable.code, skip_old, visit);
        // SAFETY: collections happen only at safepoints, where the engine has described its frames.
        deepest_paused.max(unsafe { self.executable.code.visit_roots(context, visit) })
    }

    /// Looks at every root, at a safepoint, without collecting.
    pub fn for_each(&mut self, context: &Context, mut look: impl FnMut(Value)) {
        let handles = self.handles.iter().filter(|kept| Arc::strong_count(kept) > 1);
        handles.for_each(|kept| look(Value::raw(kept.value.load(Relaxed))));
        self.globals.iter().chain(&self.arguments).for_each(|root| look(*root));
        self.tasks.visit_all(&*self.executable.code, &mut |root| look(*root));
        // SAFETY: the engine has described its frames.
        unsafe { self.executable.code.visit_roots(context, &mut |root| look(*root)) };
    }

    /// `survivor` gives the new place of an owner that is still live. Returns the bytes no longer counted.
    pub(super) fn sweep_host_objects(
        &mut self,
        skip_old: bool,
        survivor: impl Fn(Value) -> Option<Value>,
    ) -> usize {
        let before = self.host_objects.len();
        let from = if skip_old { self.old_host_objects } else { 0 };
        let dead = |(owner, _): &mut (Value, _)| survivor(*owner).map(|moved| *owner = moved).is_none();
        self.dead_host_objects.extend(self.host_objects.extract_if(from.., dead).map(|(_, object)| *object));
        self.old_host_objects = self.host_objects.len();
        (before - self.host_objects.len()) * HOST_OBJECT_BYTES
    }

    pub(super) fn drop_dead_host_objects(&mut self) {
        for object in self.dead_host_objects.drain(..) {
            // The panic hook has reported a failing destructor, and no script is to blame for it.
            let _ = panic::catch_unwind(AssertUnwindSafe(|| drop(object)));
        }
    }
}
