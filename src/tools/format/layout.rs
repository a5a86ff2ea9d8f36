//! Documents in the manner of Wadler's "A prettier printer", which also know how wide they are.

use std::ops::Add;

use pretty::{Arena, Doc, DocAllocator, DocBuilder, RefDoc};

/// The columns that a line should fit in.
const WIDTH: usize = 100;
const INDENT: usize = 2;

/// Code that is nested deeper is not indented further, so that the text stays in proportion.
const MAX_INDENT: usize = 80;

/// The width of what cannot stand on one line.
const ENDLESS: usize = usize::MAX;

#[derive(Clone, Copy)]
pub struct Layout<'d>(&'d Arena<'d>);

#[derive(Clone, Copy)]
pub struct Piece<'d> {
    layout: Layout<'d>,
    doc: RefDoc<'d>,
    /// On one line.
    width: usize,
    /// If it can start on one line and run on below, as `case x {` does, the width of that start.
    pub opening: Option<usize>,
}

impl<'d> Layout<'d> {
    pub fn new(arena: &'d Arena<'d>) -> Self {
        Layout(arena)
    }

    fn piece(self, doc: DocBuilder<'d, Arena<'d>>, width: usize) -> Piece<'d> {
        Piece { layout: self, doc: doc.into_doc(), width, opening: None }
    }

    pub fn nothing(self) -> Piece<'d> {
        self.piece(self.0.nil(), 0)
    }

    pub fn text(self, text: &'d str) -> Piece<'d> {
        // Of a string or comment of several lines, what follows shares only the last.
        match text.rsplit_once('\n') {
            Some((_, last)) => {
                let opening = text.lines().next().map(|first| first.chars().count());
                Piece { opening, ..self.sized(text, last.chars().count(), ENDLESS) }
            }
            None => self.sized(text, text.chars().count(), text.chars().count()),
        }
    }

    /// A comment that ends its line. It may stick out, and it makes everything around it break.
    pub fn overhang(self, text: &'d str) -> Piece<'d> {
        self.sized(" ", 0, ENDLESS) + self.sized(text, 0, ENDLESS)
    }

    fn sized(self, text: &'d str, columns: usize, width: usize) -> Piece<'d> {
        let text = self.0.alloc(Doc::BorrowedText(text));
        self.piece(DocBuilder(self.0, Doc::RenderLen(columns, text).into()), width)
    }

    /// A space, or a line end if the group breaks.
    pub fn line(self) -> Piece<'d> {
        self.piece(self.0.line(), 1)
    }

    /// Nothing, or a line end if the group breaks.
    pub fn soft_line(self) -> Piece<'d> {
        self.piece(self.0.line_(), 0)
    }

    pub fn hard_line(self) -> Piece<'d> {
        self.piece(self.0.hardline(), ENDLESS)
    }

    /// Ends the line, and leaves the next one empty and unindented.
    pub fn blank_line(self) -> Piece<'d> {
        self.piece(self.0.hardline().append(self.0.hardline()).nest(-(4 * MAX_INDENT as isize)), ENDLESS)
    }

    pub fn if_broken(self, text: &'d str) -> Piece<'d> {
        self.piece(self.0.text(text).flat_alt(self.0.nil()), 0)
    }
}

impl<'d> Piece<'d> {
    fn with(self, doc: DocBuilder<'d, Arena<'d>>) -> Piece<'d> {
        Piece { doc: doc.into_doc(), ..self }
    }

    fn builder(self) -> DocBuilder<'d, Arena<'d>> {
        DocBuilder(self.layout.0, self.doc.into())
    }

    pub fn width(self) -> Option<usize> {
        Some(self.width).filter(|width| *width <= WIDTH)
    }

    /// On one line if that fits; otherwise each of its own lines breaks.
    pub fn group(self) -> Piece<'d> {
        if self.width > WIDTH { self } else { self.with(self.builder().group()) }
    }

    /// Never on one line.
    pub fn broken(self) -> Piece<'d> {
        Piece { width: ENDLESS, ..self }
    }

    /// Always on one line; one that cannot be is too wide to be chosen.
    pub fn flat(self) -> Piece<'d> {
        let text = self.width().map(|_| self.builder().group().1.pretty(2 * WIDTH).to_string());
        self.with(self.layout.0.text(text.unwrap_or_default()))
    }

    pub fn indented(self) -> Piece<'d> {
        let (plain, deeper) = (self.doc, self.builder().nest(INDENT as isize).into_doc());
        self.with(self.layout.0.nesting(move |indent| if indent < MAX_INDENT { deeper } else { plain }))
    }

    /// Marks it as one whose first line can end after `start`, which is a piece of it.
    pub fn opening_with(self, start: Piece<'d>) -> Piece<'d> {
        Piece { opening: start.width(), ..self }
    }

    pub fn closed(self) -> Piece<'d> {
        Piece { opening: None, ..self }
    }

    /// `self` if its opening fits on the line, else `otherwise`. On one line the two must be alike.
    pub fn if_it_opens(self, otherwise: Piece<'d>) -> Piece<'d> {
        let Some(opening) = self.opening else { return otherwise };
        let (fitting, other) = (self.doc, otherwise.doc);
        self.with(self.layout.0.column(move |column| if column + opening <= WIDTH { fitting } else { other }))
    }

    /// A space and then `self`, on the same line if it fits or opens there, else indented on the next.
    /// With `keep_whole`, a line of its own is better than breaking it.
    pub fn hanging(self, keep_whole: bool) -> Piece<'d> {
        let below = (self.layout.line() + self).indented().group().closed();
        let beside = (self.layout.text(" ") + self).if_it_opens(below);
        let Some(width) = self.width().filter(|_| keep_whole) else { return beside };
        let (whole, broken) = (below.doc, beside.doc);
        beside.with(
            self.layout.0.nesting(move |indent| if indent + INDENT + width < WIDTH { whole } else { broken }),
        )
    }

    pub fn render(self) -> String {
        self.doc.pretty(WIDTH).to_string()
    }
}

impl<'d> Add for Piece<'d> {
    type Output = Piece<'d>;

    /// The opening is that of the right side, if the left can stay on one line.
    fn add(self, next: Piece<'d>) -> Piece<'d> {
        let opening =
            if next.width == 0 { self.opening } else { self.width().zip(next.opening).map(|(a, b)| a + b) };
        Piece {
            width: self.width.saturating_add(next.width),
            opening,
            ..self.with(self.builder().append(next.doc))
        }
    }
}

impl<'d> Add<&'d str> for Piece<'d> {
    type Output = Piece<'d>;

    /// Punctuation, which leaves the opening as it is.
    fn add(self, text: &'d str) -> Piece<'d> {
        Piece { opening: self.opening, ..self + self.layout.text(text) }
    }
}
