//! The collector against a model of the heap.

use std::sync::Arc;

use crate::{Handle, Kind, Limits, Tag, TrapCode, Value, View, Vm, testing::idle_vm};

/// What a value should be. Parts are indices of earlier nodes, except for those filled in later.
enum Node {
    Int(i64),
    Float(f64),
    String(String),
    Tuple(Vec<usize>),
    /// A tuple of one hole, and what was stored in it.
    Hole(Option<usize>),
    /// What the suspension was forced to.
    Suspension(Option<usize>),
    Host(usize),
}

struct Model {
    vm: Vm,
    random: fastrand::Rng,
    nodes: Vec<Node>,
    roots: Vec<(usize, Handle)>,
    /// Every host object holds a clone.
    witness: Arc<()>,
}

impl Model {
    fn root(&mut self) -> (usize, Value) {
        let (node, handle) = &self.roots[self.random.usize(..self.roots.len())];
        (*node, self.vm.kept(handle).unwrap())
    }

    fn make(&mut self) -> (Node, Value) {
        match self.random.u32(..100) {
            choice if choice < 5 || self.roots.is_empty() => {
                let n = self.random.i64(Value::MIN_INT..=Value::MAX_INT);
                (Node::Int(n), Value::int(n))
            }
            5..12 => {
                let x = f64::from_bits(self.random.u64(..));
                (Node::Float(x), self.vm.float(x).unwrap())
            }
            12..24 => {
                let longest = if self.random.u32(..200) == 0 { 300_000 } else { 40 };
                let text = self.random.alphanumeric().to_string().repeat(self.random.usize(..longest));
                let string = self.vm.string(&text).unwrap();
                (Node::String(text), string)
            }
            24..32 => (Node::Hole(None), self.vm.tuple(&[Value::HOLE]).unwrap()),
            32..40 => {
                let body = self.vm.object(Tag::new(Kind::Closure, 0), &[]).unwrap();
                (Node::Suspension(None), self.vm.object(Tag::new(Kind::Suspension, 0), &[body]).unwrap())
            }
            40..45 => {
                let object = Arc::new((self.nodes.len(), self.witness.clone()));
                (Node::Host(self.nodes.len()), self.vm.host_object(0, object).unwrap())
            }
            _ => {
                let widest = if self.random.u32(..100) == 0 { 200 } else { 2 };
                let (parts, values): (_, Vec<_>) =
                    (0..self.random.usize(1..=widest)).map(|_| self.root()).unzip();
                (Node::Tuple(parts), self.vm.tuple(&values).unwrap())
            }
        }
    }

    fn step(&mut self) {
        let (node, value) = self.make();
        let index = self.nodes.len();
        let is_tuple = matches!(node, Node::Tuple(_));
        self.nodes.push(node);
        if !self.roots.is_empty() {
            let (older, object) = self.root();
            match &mut self.nodes[older] {
                Node::Hole(content @ None) => {
                    *content = Some(index);
                    // SAFETY: the field is a hole.
                    unsafe { object.slot(0).write(value) };
                    return;
                }
                Node::Suspension(content @ None) if is_tuple => {
                    *content = Some(index);
                    assert!(self.vm.force_begin(object).unwrap().has_kind(Kind::Closure));
                    assert_eq!(self.vm.force_finish(object, value).unwrap(), value);
                    return;
                }
                _ => {}
            }
        }
        if self.roots.len() == 60 {
            self.roots.swap_remove(self.random.usize(..60));
        }
        self.roots.push((index, self.vm.keep(value)));
    }

    /// Compares the heap with the model, sharing included, and counts the reachable host objects.
    fn verify(&self) -> usize {
        let mut seen = vec![None; self.nodes.len()];
        let mut pending: Vec<_> =
            self.roots.iter().map(|(node, kept)| (*node, self.vm.kept(kept).unwrap())).collect();
        let mut host_objects = 0;
        while let Some((index, value)) = pending.pop() {
            if let Some(before) = seen[index].replace(value) {
                assert_eq!(value, before);
                continue;
            }
            match (&self.nodes[index], value.view()) {
                (Node::Int(n), View::Int(m)) => assert_eq!(*n, m),
                (Node::Float(x), View::Float(y)) => assert_eq!(x.to_bits(), y.to_bits()),
                (Node::String(expected), View::String(text)) => assert_eq!(expected, text),
                (Node::Tuple(parts), View::Tuple(values)) => {
                    assert_eq!(parts.len(), values.len());
                    pending.extend(parts.iter().copied().zip(values.iter().copied()));
                }
                (Node::Hole(None), View::Tuple(fields)) => assert_eq!(fields, [Value::HOLE]),
                (Node::Suspension(None), View::Suspension(_)) => {
                    assert!(value.word(0).has_kind(Kind::Closure))
                }
                (Node::Hole(Some(content)), View::Tuple(_))
                | (Node::Suspension(Some(content)), View::Suspension(_)) => {
                    pending.push((*content, value.word(0)));
                }
                (Node::Host(name), View::Host(_)) => {
                    assert_eq!(value.as_host_object().downcast_ref::<(usize, Arc<()>)>().unwrap().0, *name);
                    host_objects += 1;
                }
                (_, view) => panic!("node {index} has become {view:?}"),
            }
        }
        host_objects
    }
}

fn run_model(seed: u64, steps: usize, stressed: bool) {
    let random = fastrand::Rng::with_seed(seed);
    let vm = idle_vm(Limits::default());
    let mut model = Model { vm, random, nodes: Vec::new(), roots: Vec::new(), witness: Arc::new(()) };
    if stressed {
        model.vm.stress_collector();
    }
    for step in 0..steps {
        model.step();
        // Long stretches without a safepoint overflow the nursery.
        if model.vm.heap.collection_due && (step / 5000 % 3 != 2 || stressed) {
            model.vm.heap.remembered_overflowed = model.random.u32(..20) == 0;
            model.vm.collect_for(0).unwrap();
        }
        if model.random.usize(..steps / 10) == 0 {
            model.verify();
        }
        if model.random.usize(..steps / 5) == 0 {
            model.roots.truncate(2);
        }
    }
    model.vm.collect().unwrap();
    assert_eq!(model.verify(), Arc::strong_count(&model.witness) - 1);
    assert!(model.vm.statistics().minor_collections > 3);
    drop(model.vm);
    assert_eq!(Arc::strong_count(&model.witness), 1);
}

#[test]
fn random_graphs_survive_collections() {
    (0..8).for_each(|seed| run_model(seed, 40_000, false));
}

#[test]
fn random_graphs_survive_stress() {
    (0..8).for_each(|seed| run_model(seed, 2_000, true));
}

/// Conses onto a list until the heap refuses. Gives the list's length.
fn hoard(vm: &mut Vm) -> (usize, TrapCode) {
    let mut list = vm.keep(Value::NIL);
    for length in 0.. {
        let grown = vm.collect_for_if_due().and_then(|()| vm.cons(Value::int(1), vm.kept(&list).unwrap()));
        match grown {
            Ok(grown) => list = vm.keep(grown),
            Err(trap) => return (length, trap.code),
        }
    }
    unreachable!()
}

impl Vm {
    fn collect_for_if_due(&mut self) -> Result<(), crate::Trap> {
        if self.heap.collection_due { self.collect_for(0) } else { Ok(()) }
    }
}

#[test]
fn the_limit_is_on_live_data_and_the_heap_works_on_after_it() {
    let limit = 4 << 20;
    let mut vm = idle_vm(Limits { memory: Some(limit), ..Limits::default() });
    for _ in 0..3 {
        let (cells, code) = hoard(&mut vm);
        assert_eq!(code, TrapCode::Memory);
        assert!((limit..limit + limit / 3).contains(&(cells * 24)), "{cells} cells");
    }
}

#[test]
fn garbage_does_not_count_against_a_large_string() {
    let mut vm = idle_vm(Limits { memory: Some(1 << 20), ..Limits::default() });
    let part = vm.string(&"x".repeat(200_000)).unwrap();
    let part = vm.keep(part);
    for _ in 0..50 {
        let parts = [vm.kept(&part).unwrap(); 3];
        let joined = vm.concatenate(&parts).unwrap();
        assert_eq!(joined.as_str().len(), 600_000);
        let joined = vm.keep(joined);
        vm.collect_for(0).unwrap();
        drop(joined);
    }
    let parts = [vm.kept(&part).unwrap(); 5];
    assert_eq!(vm.concatenate(&parts).unwrap_err().code, TrapCode::Memory);
}

#[test]
fn an_impossible_allocation_is_an_error() {
    let mut vm = idle_vm(Limits::default());
    assert_eq!(vm.array_from(usize::MAX / 16, std::iter::empty()).unwrap_err().code, TrapCode::Memory);
    assert_eq!(vm.string("still works").unwrap().as_str(), "still works");
}

#[test]
fn stress_poisons_what_it_frees() {
    let mut vm = idle_vm(Limits::default());
    vm.stress_collector();
    let stale = vm.tuple(&[Value::int(1), Value::int(2)]).unwrap();
    vm.collect_for(24).unwrap();
    assert_eq!(stale.word(0).bits(), super::POISON);
}

#[test]
fn a_handle_belongs_to_one_instance() {
    let (mut first, mut second) = (idle_vm(Limits::default()), idle_vm(Limits::default()));
    let (ours, theirs) = (first.keep(Value::TRUE), second.keep(Value::FALSE));
    assert_eq!((first.kept(&ours), first.kept(&theirs)), (Some(Value::TRUE), None));
}
