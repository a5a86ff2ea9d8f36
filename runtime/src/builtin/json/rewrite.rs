//! Printing a value in the layout of an earlier text, so that only what has changed differs.
//!
//! The value is printed plainly, and the two texts are then walked side by side.

use std::collections::{HashMap, VecDeque};

use super::{
    layout::{Content, Document, Node},
    write::to_text,
};
use crate::builtin::{
    Machine,
    document::{Layout, without_byte_order_mark},
    text_buffer::TextBuffer,
    values::{Outcome, Values},
};

pub fn rewrite<M: Machine>(machine: &mut M, text: &str, value: &M::Value) -> Outcome<M> {
    let body = without_byte_order_mark(text);
    let old = match Document::read(machine, body)? {
        Ok(old) => old,
        Err(cause) => return machine.result(Err(cause)),
    };
    let printed = to_text(machine, value, Layout::Compact)?;
    let new = match Document::read(machine, printed.as_str())? {
        Ok(new) => new,
        Err(cause) => return machine.result(Err(format!("the value cannot be written: {cause}"))),
    };
    let (root, style) = (old.root(), Style::of(&old));
    let indent = Indentation { line: style.line_end.map(|end| (end, "", 0)) };
    let tasks = vec![
        Task::Text(&body[root.span.end..]),
        Task::Merge(root, new.root(), indent),
        Task::Text(&text[..text.len() - body.len() + root.span.start]),
    ];
    let mut writer = Writer { machine, old: &old, new: &new, style, tasks };
    let output = writer.run()?;
    machine.text_result(Ok(output.as_str()))
}

/// The habits of a text, for writing what it does not have.
struct Style<'d> {
    /// `None` if its root is on one line.
    line_end: Option<&'d str>,
    indent: &'d str,
    colon: &'d str,
    comma: &'d str,
}

impl<'d> Style<'d> {
    fn of(document: &'d Document) -> Self {
        let root = document.root();
        let lines = if document.members(root).is_empty() { None } else { line_of(document.gap(root, 0)) };
        let first_members = || document.containers().rev().map(|container| &document.members(container)[0]);
        let colon = first_members().map(|member| document.colon(member)).find(|colon| !colon.is_empty());
        let pairs = document.containers().rev().filter(|container| document.members(container).len() > 1);
        let comma = pairs.map(|container| document.gap(container, 1)).find(|gap| line_of(gap).is_none());
        let is_tight = colon == Some(":") || colon.is_none() && comma == Some(",");
        let colon = colon.unwrap_or(if is_tight { ":" } else { ": " });
        let comma = comma.unwrap_or(if is_tight { "," } else { ", " });
        Style {
            line_end: lines.map(|(end, _)| end),
            indent: lines.map_or("  ", |(_, indent)| indent),
            colon,
            comma,
        }
    }
}

/// The last line end in a gap, and the indentation after it.
fn line_of(gap: &str) -> Option<(&str, &str)> {
    let end = gap.rfind(['\n', '\r'])? + 1;
    let start = if gap[..end].ends_with("\r\n") { end - 2 } else { end - 1 };
    Some((&gap[start..end], gap[end..].split(',').next().unwrap_or_default()))
}

/// Where a value stands.
#[derive(Clone, Copy)]
struct Indentation<'d> {
    /// If it has a line of its own: the line end, the old text's indentation, and how many levels more.
    line: Option<(&'d str, &'d str, usize)>,
}

enum Task<'d> {
    Text(&'d str),
    /// A line end and an indentation, if the place has them.
    Break(Indentation<'d>),
    /// The second value, in the layout of the first.
    Merge(&'d Node<'d>, &'d Node<'d>, Indentation<'d>),
    Fresh(&'d Node<'d>, Indentation<'d>),
}

/// A member of a container that is being written.
enum Member<'d> {
    /// The position of an old member, and its new value.
    Kept(usize, &'d Node<'d>),
    Added(&'d Node<'d>),
}

struct Writer<'m, 'd, M> {
    machine: &'m mut M,
    old: &'d Document<'d>,
    new: &'d Document<'d>,
    style: Style<'d>,
    /// The next is last.
    tasks: Vec<Task<'d>>,
}

impl<'d, M: Machine> Writer<'_, 'd, M> {
    fn run(&mut self) -> Outcome<M, TextBuffer> {
        let mut output = TextBuffer::default();
        while let Some(task) = self.tasks.pop() {
            let first = self.tasks.len();
            match task {
                Task::Text(text) => output.push(self.machine, text)?,
                Task::Break(Indentation { line: None }) => {}
                Task::Break(Indentation { line: Some((end, indentation, levels)) }) => {
                    for piece in
                        [end, indentation].into_iter().chain(std::iter::repeat_n(self.style.indent, levels))
                    {
                        output.push(self.machine, piece)?;
                    }
                }
                Task::Merge(old, new, indent) => self.merge(old, new, indent)?,
                Task::Fresh(new, indent) => self.fresh(new, indent)?,
            }
            self.tasks[first..].reverse();
        }
        Ok(output)
    }

    fn then<const N: usize>(&mut self, tasks: [Task<'d>; N]) -> Outcome<M, ()> {
        self.machine.work(1)?;
        self.machine.reserve(&mut self.tasks, N)?;
        self.tasks.extend(tasks);
        Ok(())
    }

    fn fresh(&mut self, node: &'d Node<'d>, indent: Indentation<'d>) -> Outcome<M, ()> {
        let (source, members) = (self.new.source(node), self.new.members(node));
        if members.is_empty() {
            return self.then([Task::Text(source)]);
        }
        let inner = Indentation {
            line: indent.line.map(|(end, indentation, levels)| (end, indentation, levels + 1)),
        };
        let comma = if indent.line.is_some() { "," } else { self.style.comma };
        for (index, member) in members.iter().enumerate() {
            let key = &self.new.text[member.key_span.clone()];
            self.then([
                Task::Text(if index == 0 { &source[..1] } else { comma }),
                Task::Break(inner),
                Task::Text(key),
                Task::Text(if key.is_empty() { "" } else { self.style.colon }),
                Task::Fresh(member, inner),
            ])?;
        }
        self.then([Task::Break(indent), Task::Text(&source[source.len() - 1..])])
    }

    fn merge(&mut self, old: &'d Node<'d>, new: &'d Node<'d>, indent: Indentation<'d>) -> Outcome<M, ()> {
        let (olds, news) = (self.old.members(old), self.new.members(new));
        let has_both = !olds.is_empty() && !news.is_empty();
        let is_unchanged = match (&old.content, &new.content) {
            (Content::Object(_), Content::Object(_)) if has_both => {
                return self.pair_fields(olds, news).and_then(|members| self.container(old, &members));
            }
            (Content::Array(_), Content::Array(_)) if has_both => {
                return self.pair_elements(olds, news).and_then(|members| self.container(old, &members));
            }
            (Content::Object(_), Content::Object(_)) | (Content::Array(_), Content::Array(_)) => {
                olds.len() == news.len()
            }
            // `decode` may have read it as a Float.
            (Content::Whole(digits), &Content::Float(number)) => digits.parse() == Ok(number),
            (Content::Float(before), Content::Float(after)) => before.to_bits() == after.to_bits(),
            (before, after) => before == after,
        };
        self.then([if is_unchanged { Task::Text(self.old.source(old)) } else { Task::Fresh(new, indent) }])
    }

    /// Writes `members` between the brackets of `old`, with its gaps.
    fn container(&mut self, old: &'d Node<'d>, members: &[Member<'d>]) -> Outcome<M, ()> {
        let document = self.old;
        let (source, olds) = (document.source(old), document.members(old));
        let (opening, last) = (document.gap(old, 0), olds.len() - 1);
        for (position, member) in members.iter().enumerate() {
            let (mark, gap) = match *member {
                _ if position == 0 => (&source[..1], opening),
                Member::Kept(index @ 1.., _) => ("", document.gap(old, index)),
                _ if last > 0 => ("", document.gap(old, last)),
                _ if line_of(opening).is_some() => (",", opening),
                _ => ("", self.style.comma),
            };
            let indent = Indentation { line: line_of(gap).map(|(end, indentation)| (end, indentation, 0)) };
            let (key, colon, value) = match *member {
                Member::Kept(index, new) => {
                    let kept = &olds[index];
                    let value = match std::ptr::eq(kept, new) {
                        true => Task::Text(document.source(kept)),
                        false => Task::Merge(kept, new, indent),
                    };
                    (&document.text[kept.key_span.clone()], document.colon(kept), value)
                }
                // A new element looks like the last one.
                Member::Added(new) if new.key_span.is_empty() && !self.new.members(new).is_empty() => {
                    ("", "", Task::Merge(&olds[last], new, indent))
                }
                Member::Added(new) => (
                    &self.new.text[new.key_span.clone()],
                    document.colon(&olds[last]),
                    Task::Fresh(new, indent),
                ),
            };
            self.then([Task::Text(mark), Task::Text(gap), Task::Text(key), Task::Text(colon), value])?;
        }
        self.then([Task::Text(document.gap(old, olds.len())), Task::Text(&source[source.len() - 1..])])
    }

    /// Room for `count` members, and for the tables that pair them.
    fn room_for_members(&mut self, count: usize) -> Outcome<M, Vec<Member<'d>>> {
        self.machine.work(count as u64)?;
        self.machine.check_room(count * size_of::<Node>())?;
        let mut members = Vec::new();
        self.machine.reserve(&mut members, count).map(|()| members)
    }

    /// Old keys keep their order, and new ones go last. A field that a later one hides is left as it is.
    fn pair_fields(&mut self, olds: &'d [Node<'d>], news: &'d [Node<'d>]) -> Outcome<M, Vec<Member<'d>>> {
        let mut members = self.room_for_members(olds.len() + news.len())?;
        let mut unpaired: HashMap<&str, Option<&Node>> =
            news.iter().map(|new| (&*new.key, Some(new))).collect();
        for (index, old) in olds.iter().enumerate().rev() {
            members.extend(
                unpaired.get_mut(&*old.key).map(|new| Member::Kept(index, new.take().unwrap_or(old))),
            );
        }
        members.reverse();
        members.extend(news.iter().filter(|new| unpaired[&*new.key].is_some()).map(Member::Added));
        Ok(members)
    }

    /// An element is paired with an equal one wherever that was, or else with the next that is left over.
    fn pair_elements(&mut self, olds: &'d [Node<'d>], news: &'d [Node<'d>]) -> Outcome<M, Vec<Member<'d>>> {
        let mut members = self.room_for_members(olds.len() + news.len())?;
        let is_in_place = |index: usize| {
            olds.get(index).zip(news.get(index)).is_some_and(|(old, new)| old.fingerprint == new.fingerprint)
        };
        let mut is_taken: Vec<bool> = (0..olds.len()).map(is_in_place).collect();
        let mut alike: HashMap<u64, VecDeque<usize>> = HashMap::new();
        for (index, old) in olds.iter().enumerate().filter(|&(index, _)| !is_taken[index]) {
            alike.entry(old.fingerprint).or_default().push_back(index);
        }
        for (position, new) in news.iter().enumerate() {
            let moved = || alike.get_mut(&new.fingerprint)?.pop_front();
            let equal = is_in_place(position).then_some(position).or_else(moved);
            if let Some(index) = equal {
                is_taken[index] = true;
            }
            members.push(equal.map_or(Member::Added(new), |index| Member::Kept(index, new)));
        }
        let mut next = 0;
        for member in &mut members {
            match *member {
                Member::Kept(index, _) => next = index + 1,
                Member::Added(new) if is_taken.get(next) == Some(&false) => {
                    (*member, is_taken[next]) = (Member::Kept(next, new), true);
                    next += 1;
                }
                Member::Added(_) => {}
            }
        }
        Ok(members)
    }
}
