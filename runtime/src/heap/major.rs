//! The major collection: mark, then compact in one pass, after Kermany and Petrank's *The Compressor*.
//!
//! Marking sets a bit for every word of every live object. An object's new place is then the number of
//! set bits before it, which a table of running totals makes cheap to count. With words `aaa..bb.cc`,
//! `c` has five live words before it, so it and all pointers to it change to word 5. No object needs a
//! forwarding address, and the tables take a thirty-second of the heap.

use super::{Heap, Roots, Space, poison};
use crate::{
    string::{VIEW_SOURCE, header_is_view},
    trap::Trap,
    value::{Value, header_holds_values, header_words},
    vm::Context,
};

/// Sixty-four words of the heap.
#[derive(Clone, Copy, Default)]
struct Block {
    live: u64,
    live_before: usize,
}

struct Marks {
    space: Space,
    /// Ends with a block in which nothing is live.
    blocks: Vec<Block>,
}

impl Marks {
    #[inline(always)]
    fn is_live(&self, index: usize) -> bool {
        self.blocks[index / 64].live >> (index % 64) & 1 != 0
    }

    #[inline(always)]
    fn set_live(&mut self, mut index: usize, mut words: usize) {
        while index % 64 + words > 64 {
            self.blocks[index / 64].live |= u64::MAX << (index % 64);
            words -= 64 - index % 64;
            index = (index | 63) + 1;
        }
        self.blocks[index / 64].live |= u64::MAX >> (64 - words) << (index % 64);
    }

    /// Marks everything that `root` reaches. `pending` is scratch space.
    fn mark(&mut self, root: Value, pending: &mut Vec<usize>) -> Result<(), Trap> {
        let mut next = self.space.index(root);
        while let Some(index) = next.take().or_else(|| pending.pop()) {
            if self.is_live(index) {
                continue;
            }
            let object = self.space.at(index);
            self.set_live(index, 1 + header_words(object.header()));
            if header_holds_values(object.header()) {
                // The last field waits longest, so a list needs no more room than one of its elements.
                for &field in object.words().iter().rev() {
                    if let Some(index) = self.space.index(field)
                        && let Some(waiting) = next.replace(index)
                    {
                        pending.try_reserve(1)?;
                        pending.push(waiting);
                    }
                }
            } else if header_is_view(object.header()) {
                next = self.space.index(object.word(VIEW_SOURCE));
            }
        }
        Ok(())
    }

    /// The first word from `index` on that is live, or dead if `flip` is all ones; else the end.
    fn find(&self, index: usize, flip: u64) -> usize {
        let mut block = index / 64;
        let mut bits = (self.blocks[block].live ^ flip) & u64::MAX << (index % 64);
        while bits == 0 {
            block += 1;
            match self.blocks.get(block) {
                Some(next) => bits = next.live ^ flip,
                None => return self.space.words as usize,
            }
        }
        block * 64 + bits.trailing_zeros() as usize
    }

    #[inline(always)]
    fn forwarded(&self, index: usize) -> Value {
        let block = self.blocks[index / 64];
        self.space.at(block.live_before + (block.live & !(u64::MAX << (index % 64))).count_ones() as usize)
    }
}

impl Heap {
    /// Needs an empty nursery. Fails only before it has changed anything.
    pub(super) fn major(&mut self, context: &Context, roots: &mut Roots) -> Result<(), Trap> {
        self.statistics.major_collections += 1;
        self.minors_since_major = 0;
        let words = self.old_bytes / 8;
        let mut marks = Marks { space: Space::new(self.old.start(), self.old_bytes), blocks: Vec::new() };
        marks.blocks.try_reserve_exact(words / 64 + 2)?;
        marks.blocks.resize(words / 64 + 2, Block::default());
        let mut pending = Vec::new();
        let mut marked = Ok(());
        roots.visit(context, false, &mut |root| {
            if marked.is_ok() {
                marked = marks.mark(*root, &mut pending);
            }
        });
        marked?;

        let mut live = 0;
        for block in &mut marks.blocks {
            block.live_before = live;
            live += block.live.count_ones() as usize;
        }
        if live == words {
            return Ok(());
        }
        roots.visit(context, false, &mut |root| {
            if let Some(index) = marks.space.index(*root) {
                *root = marks.forwarded(index);
            }
        });
        self.external_bytes -= roots.sweep_host_objects(false, |owner| {
            marks.space.index(owner).filter(|&index| marks.is_live(index)).map(|index| marks.forwarded(index))
        });
        self.slide(&marks);
        if self.stressed {
            poison(self.old.start() + live * 8, self.old.start() + self.old_bytes);
        }
        self.old_bytes = live * 8;
        Ok(())
    }

    fn slide(&mut self, marks: &Marks) {
        self.remembered.clear();
        let start = self.old.start() as *mut u64;
        let mut to = start;
        let mut index = marks.find(0, 0);
        while index < marks.space.words as usize {
            let run_end = marks.find(index, u64::MAX);
            // SAFETY: a run of live words is a sequence of whole objects, and `to` never passes `from`.
            unsafe {
                let mut from = start.add(index);
                while from < start.add(run_end) {
                    let header = from.read();
                    let words = header_words(header);
                    to.write(header);
                    (from, to) = (from.add(1), to.add(1));
                    if header_holds_values(header) {
                        for field in 0..words {
                            let mut value = Value::raw(from.add(field).read());
                            if let Some(index) = marks.space.index(value) {
                                value = marks.forwarded(index);
                            } else if value == Value::HOLE {
                                self.remember_old(to.add(field).cast());
                            }
                            to.add(field).write(value.bits());
                        }
                    } else {
                        if from != to {
                            from.copy_to(to, words);
                        }
                        let source = to.wrapping_add(VIEW_SOURCE).cast::<Value>();
                        if header_is_view(header)
                            && let Some(index) = marks.space.index(source.read())
                        {
                            source.write(marks.forwarded(index));
                        }
                    }
                    (from, to) = (from.add(words), to.add(words));
                }
            }
            index = marks.find(run_end, 0);
        }
    }
}
