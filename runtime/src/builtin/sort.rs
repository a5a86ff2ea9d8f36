//! Sorting a list by `compare` on a key for each element, stably.

use std::cmp::Ordering;

use super::{
    Kind, Machine,
    values::{Outcome, Values},
};

/// Up to this many items are sorted at one go, between two looks at the limits.
const ITEMS_AT_ONCE: usize = 1 << 21;

/// As much of a key as fits in a word that is ordered as the keys are, and the position of its element.
type Item = (u64, usize);

/// `keys` is a list as long as `list`; without it, the elements are their own keys.
pub fn sort<M: Machine>(machine: &mut M, list: &M::Value, keys: Option<&M::Value>) -> Outcome<M> {
    let elements = gather(machine, list)?;
    let own_keys = keys.map(|keys| gather(machine, keys)).transpose()?;
    let keys = own_keys.as_ref().unwrap_or(&elements);
    let mut items: Vec<Item> = Vec::new();
    machine.reserve(&mut items, elements.len())?;
    items.extend((0..elements.len().min(keys.len())).map(|position| (0, position)));
    let kind = keys
        .first()
        .map(|key| machine.kind(key))
        .filter(|&kind| keys.iter().all(|key| machine.kind(key) == kind));
    match kind {
        Some(Kind::Int) => {
            by_words(machine, &mut items, |position| (M::as_int(&keys[position]) ^ i64::MIN) as u64)?
        }
        Some(Kind::Float) => {
            by_words(machine, &mut items, |position| float_word(M::as_float(&keys[position])))?
        }
        Some(Kind::String) => by_text(machine, &mut items, keys)?,
        _ => by_merging(machine, &mut items, keys)?,
    }
    machine.list(items.into_iter(), |_, (_, position)| Ok(elements[position].clone()))
}

fn gather<M: Machine>(machine: &mut M, list: &M::Value) -> Outcome<M, Vec<M::Value>> {
    let mut elements = Vec::new();
    for element in M::elements(list) {
        machine.work(1)?;
        machine.push(&mut elements, element.clone())?;
    }
    Ok(elements)
}

/// The two zeros are equal, and NaN comes last.
fn float_word(number: f64) -> u64 {
    match (number + 0.0).to_bits() {
        _ if number.is_nan() => u64::MAX,
        bits if bits >> 63 == 0 => bits | 1 << 63,
        bits => !bits,
    }
}

fn by_words<M: Machine>(machine: &mut M, items: &mut [Item], word: impl Fn(usize) -> u64) -> Outcome<M, ()> {
    items.iter_mut().for_each(|item| item.0 = word(item.1));
    in_pieces(machine, items)
}

fn in_pieces<M: Machine>(machine: &mut M, items: &mut [Item]) -> Outcome<M, ()> {
    let as_number = |&(word, position): &Item| u128::from(word) << 64 | position as u128;
    if items.len() <= ITEMS_AT_ONCE {
        machine.work(items.len() as u64 * u64::from(items.len().max(2).ilog2()))?;
        items.sort_unstable_by_key(as_number);
        return Ok(());
    }
    machine.work(items.len() as u64)?;
    let (below, _, above) = items.select_nth_unstable_by_key(items.len() / 2, as_number);
    in_pieces(machine, below)?;
    in_pieces(machine, above)
}

/// Sorts by seven bytes and how many there are, and then each run of ties by the next seven.
fn by_text<M: Machine>(machine: &mut M, items: &mut [Item], keys: &[M::Value]) -> Outcome<M, ()> {
    const STRIDE: usize = 7;
    let mut pending = vec![(0..items.len(), 0)];
    while let Some((range, depth)) = pending.pop() {
        by_words(machine, &mut items[range.clone()], |position| {
            let rest = &M::as_str(&keys[position]).as_bytes()[depth..];
            match rest.first_chunk() {
                Some(&bytes) => u64::from_be_bytes(bytes) | 0xff,
                None => rest
                    .iter()
                    .enumerate()
                    .fold(rest.len() as u64, |word, (at, &byte)| word | u64::from(byte) << (56 - 8 * at)),
            }
        })?;
        let mut start = range.start;
        for ties in items[range].chunk_by(|a, b| a.0 == b.0) {
            if ties.len() > 1 && ties[0].0 as u8 == 0xff {
                machine.push(&mut pending, (start..start + ties.len(), depth + STRIDE))?;
            }
            start += ties.len();
        }
    }
    Ok(())
}

/// A comparison can stop the program, which the standard library's sorts do not allow for.
fn by_merging<M: Machine>(machine: &mut M, items: &mut [Item], keys: &[M::Value]) -> Outcome<M, ()> {
    fn merge_sort<M: Machine>(
        machine: &mut M,
        items: &mut [Item],
        keys: &[M::Value],
        spare: &mut Vec<Item>,
    ) -> Outcome<M, ()> {
        let middle = items.len() / 2;
        if middle == 0 {
            return Ok(());
        }
        merge_sort(machine, &mut items[..middle], keys, spare)?;
        merge_sort(machine, &mut items[middle..], keys, spare)?;
        machine.work(items.len() as u64)?;
        spare.clear();
        spare.extend_from_slice(&items[..middle]);
        let mut right = middle;
        for (taken, &left) in spare.iter().enumerate() {
            while right < items.len()
                && machine.compare(&keys[left.1], &keys[items[right].1])? == Ordering::Greater
            {
                items[taken + right - middle] = items[right];
                right += 1;
            }
            items[taken + right - middle] = left;
        }
        Ok(())
    }
    let mut spare = Vec::new();
    machine.reserve(&mut spare, items.len() / 2)?;
    merge_sort(machine, items, keys, &mut spare)
}
