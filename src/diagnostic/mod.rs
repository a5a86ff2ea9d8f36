//! Errors and warnings, with their places in the source.

mod render;
mod suggest;
#[cfg(test)]
mod tests;

pub use self::{
    render::printable,
    suggest::{is_one_slip, look_alike, nearest},
};
use crate::source::Span;

macro_rules! codes {
    ($($code:ident $text:literal)*) => {
        /// The stable name of a kind of error or warning.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Code { $($code),* }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$code),*];

            pub fn parse(text: &str) -> Option<Code> {
                Code::ALL.iter().copied().find(|code| code.as_str() == text)
            }

            pub fn as_str(self) -> &'static str {
                match self { $(Code::$code => $text),* }
            }
        }
    };
}

codes! {
    Syntax "syntax"
    UnknownName "unknown-name"
    Duplicate "duplicate"
    Import "import"
    Cyclic "cyclic"
    Arity "arity"
    TypeMismatch "type-mismatch"
    NotAssignable "not-assignable"
    NotExhaustive "not-exhaustive"
    NeedsAnnotation "needs-annotation"
    KindMismatch "kind-mismatch"
    BadType "bad-type"
    StrictOverloading "strict-overloading"
    Assertion "assertion"
    Untestable "untestable"
    NotTotal "not-total"
    SizeMismatch "size-mismatch"
    AmbiguousOverload "ambiguous-overload"
    OverloadCovariance "overload-covariance"
    Limit "limit"
    Unreachable "unreachable"
    Unused "unused"
    DroppedValue "dropped-value"
    NeverEqual "never-equal"
    MisspeltField "misspelt-field"
    MixedNumbers "mixed-numbers"
    Unprintable "unprintable"
    MisleadingPattern "misleading-pattern"
    UncheckedBranch "unchecked-branch"
    CopyInLoop "copy-in-loop"
    Overflow "overflow"
    DivideByZero "divide-by-zero"
    Index "index"
    Incomparable "incomparable"
    Undecided "undecided"
    Panic "panic"
    Host "host"
    Fuel "fuel"
    Memory "memory"
    Stack "stack"
    Timeout "timeout"
    Interrupt "interrupt"
    Exit "exit"
}

impl Code {
    pub fn is_warning(self) -> bool {
        use Code::*;
        matches!(
            self,
            Unreachable
                | Unused
                | DroppedValue
                | NeverEqual
                | MisspeltField
                | MixedNumbers
                | Unprintable
                | MisleadingPattern
                | UncheckedBranch
                | CopyInLoop
        )
    }
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub code: Code,
    pub message: String,
    /// The main place comes first. A label's text may be empty.
    pub labels: Vec<(Span, String)>,
    pub notes: Vec<String>,
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self::unplaced(code, message).label(span, "")
    }

    pub fn unplaced(code: Code, message: impl Into<String>) -> Self {
        Diagnostic { code, message: message.into(), labels: Vec::new(), notes: Vec::new(), help: None }
    }

    /// Writes `text` under the main place.
    pub fn here(mut self, text: impl Into<String>) -> Self {
        if let Some((_, label)) = self.labels.first_mut() {
            *label = text.into();
        }
        self
    }

    pub fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push((span, text.into()));
        self
    }

    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.notes.push(text.into());
        self
    }

    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.help = Some(text.into());
        self
    }

    pub fn span(&self) -> Option<Span> {
        self.labels.first().map(|(span, _)| *span)
    }

    pub fn is_warning(&self) -> bool {
        self.code.is_warning()
    }
}
