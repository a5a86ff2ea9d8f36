//! The `array` module.

use super::{
    Machine,
    values::{Outcome, Values},
};

/// Copying an element costs as much fuel as copying a word.
fn charge<M: Machine>(machine: &mut M, count: usize) -> Outcome<M, ()> {
    machine.scan(count.saturating_mul(size_of::<u64>()))
}

pub fn from_list<M: Machine>(machine: &mut M, list: &M::Value) -> Outcome<M> {
    let mut elements = Vec::new();
    for element in M::elements(list) {
        machine.work(1)?;
        machine.push(&mut elements, element.clone())?;
    }
    machine.array(&elements)
}

pub fn repeat<M: Machine>(machine: &mut M, element: &M::Value, count: i64) -> Outcome<M> {
    /// Filling a block at a time notices a timeout.
    const BLOCK: usize = 1 << 16;
    let count = count.max(0) as usize;
    let mut elements = Vec::new();
    machine.reserve(&mut elements, count)?;
    while elements.len() < count {
        let more = BLOCK.min(count - elements.len());
        charge(machine, more)?;
        elements.resize(elements.len() + more, element.clone());
    }
    machine.array(&elements)
}

fn checked_index<M: Machine>(machine: &mut M, index: i64, length: usize) -> Outcome<M, usize> {
    usize::try_from(index).ok().filter(|&index| index < length).ok_or_else(|| {
        machine.panic(format!("the index {index} is out of range for an array of length {length}"))
    })
}

pub fn element<M: Machine>(machine: &mut M, array: &M::Value, index: i64) -> Outcome<M> {
    let elements = M::fields(array);
    Ok(elements[checked_index(machine, index, elements.len())?].clone())
}

pub fn set<M: Machine>(machine: &mut M, array: &M::Value, index: i64, element: &M::Value) -> Outcome<M> {
    let elements = M::fields(array);
    let index = checked_index(machine, index, elements.len())?;
    joined(machine, &[&elements[..index], std::slice::from_ref(element), &elements[index + 1..]])
}

pub fn slice<M: Machine>(machine: &mut M, array: &M::Value, from: i64, up_to: i64) -> Outcome<M> {
    let elements = M::fields(array);
    let end = up_to.clamp(0, elements.len() as i64);
    let part = &elements[from.clamp(0, end) as usize..end as usize];
    charge(machine, part.len())?;
    machine.array(part)
}

pub fn joined<M: Machine>(machine: &mut M, parts: &[&[M::Value]]) -> Outcome<M> {
    let count = parts.iter().map(|part| part.len()).sum();
    let mut elements = Vec::new();
    machine.reserve(&mut elements, count)?;
    charge(machine, count)?;
    for part in parts {
        elements.extend_from_slice(part);
    }
    machine.array(&elements)
}
