//! Sorting and binary heaps, by a comparison that can fail.
//!
//! Which comparisons are made decides whether a program meets `incomparable`, and the order of elements
//! that compare as equal, so every engine uses these.

use std::cmp::Ordering;

/// A stable merge sort.
pub fn sorted<T: Copy, E>(
    mut items: Vec<T>,
    mut compare: impl FnMut(T, T) -> Result<Ordering, E>,
) -> Result<Vec<T>, E> {
    let mut merged = Vec::with_capacity(items.len());
    let mut width = 1;
    while width < items.len() {
        for pair in items.chunks(2 * width) {
            let (mut left, mut right) = pair.split_at(width.min(pair.len()));
            while let ([first, ..], [second, ..]) = (left, right) {
                let from = if compare(*first, *second)?.is_gt() { &mut right } else { &mut left };
                merged.extend(from.split_off_first());
            }
            merged.extend(left.iter().chain(right));
        }
        std::mem::swap(&mut items, &mut merged);
        merged.clear();
        width *= 2;
    }
    Ok(items)
}

/// The elements of a binary heap whose least is first.
pub trait HeapSlots {
    type Element: Clone;
    type Error;

    fn get(&self, position: usize) -> Self::Element;
    fn set(&mut self, position: usize, element: Self::Element);
    fn is_less(&mut self, left: &Self::Element, right: &Self::Element) -> Result<bool, Self::Error>;

    /// Puts `element` in the gap at `position`, or as far above it as it belongs.
    #[inline(always)]
    fn sift_up(&mut self, mut position: usize, element: Self::Element) -> Result<(), Self::Error> {
        while position > 0 {
            let parent = self.get((position - 1) / 2);
            if !self.is_less(&element, &parent)? {
                break;
            }
            self.set(position, parent);
            position = (position - 1) / 2;
        }
        self.set(position, element);
        Ok(())
    }

    /// Puts `element` in place of the least of `length`. It most often belongs near the bottom, so the gap
    /// goes all the way down first (Floyd), which halves the comparisons.
    #[inline(always)]
    fn replace_least(&mut self, length: usize, element: Self::Element) -> Result<(), Self::Error> {
        let (mut gap, mut child) = (0, 1);
        while child < length {
            if child + 1 < length {
                child += usize::from(self.is_less(&self.get(child + 1), &self.get(child))?);
            }
            self.set(gap, self.get(child));
            (gap, child) = (child, 2 * child + 1);
        }
        self.sift_up(gap, element)
    }
}
