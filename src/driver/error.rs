//! What goes wrong, at compile time or at run time, as the host sees it.

use std::{fmt, sync::Arc};

use ctsc_runtime::{Site, Trap, TrapCode};

use crate::{
    diagnostic::{Code, Diagnostic, printable},
    source::{Sources, Span},
};

/// The most lines of a trace that are printed.
const SHOWN_CALLS: usize = 16;

type Cause = Box<dyn std::error::Error + Send + Sync>;

/// A compile error, a run-time error, or a misuse of the API.
///
/// It displays as the `ctsc` command would print it, with the source underlined.
///
/// ```
/// let error = ctsc::Engine::new().compile("sum.cts", "let sum = 1 + tow").unwrap_err();
/// assert_eq!(error.code(), "unknown-name");
/// assert_eq!(error.place().unwrap().to_string(), "sum.cts:1:15");
/// assert!(error.to_string().starts_with("error[unknown-name]"));
/// ```
pub struct Error(Box<Details>);

struct Details {
    /// Never empty, and the first is not a warning.
    diagnostics: Vec<Diagnostic>,
    sources: Arc<Sources>,
    trace: Vec<Frame>,
    /// Calls that a script has reported and whose places have not been looked up yet.
    sites: Vec<Site>,
    omitted_calls: usize,
    stop: Option<TrapCode>,
    cause: Option<Cause>,
}

/// A place in a script.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The name under which the file was compiled or imported.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// Counted from 1, in characters.
    pub column: usize,
}

/// A call that had not returned when a script stopped.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// The name of the function.
    pub function: String,
    /// Where in the function it was.
    pub place: Place,
}

/// Something suspect that does not stop a script from compiling. It displays with its source.
pub struct Warning(pub(super) Error);

/// Where a run-time error happened, for [`Error::locate`].
pub(crate) struct Call<'a> {
    pub span: Span,
    pub function: &'a str,
    pub in_library: bool,
}

impl Place {
    fn of(span: Span, sources: &Sources) -> Place {
        let position = sources.position(span);
        Place { file: sources[span.file].name.clone(), line: position.line, column: position.column }
    }
}

impl Error {
    /// An error with the code `host`, with which a host function stops the script that called it.
    /// `cause` is a message or any other error.
    pub fn host(cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Error {
        let cause = cause.into();
        let mut error = Error::new(Code::Host, cause.to_string());
        error.0.cause = Some(cause);
        error
    }

    /// The stable name of this kind of error, such as `type-mismatch` or `fuel`. `ctsc explain` lists them.
    pub fn code(&self) -> &'static str {
        self.0.diagnostics[0].code.as_str()
    }

    /// What went wrong, in one sentence.
    pub fn message(&self) -> &str {
        &self.0.diagnostics[0].message
    }

    /// Where in the script it went wrong.
    pub fn place(&self) -> Option<Place> {
        self.0.diagnostics[0].span().map(|span| Place::of(span, &self.0.sources))
    }

    /// The calls that a run-time error cut short, innermost first. Tail calls leave no frame, and
    /// of a deep recursion only the inner frames are kept.
    pub fn trace(&self) -> &[Frame] {
        &self.0.trace
    }

    /// The further errors that the same compilation found.
    pub fn others(&self) -> Vec<Error> {
        let alone =
            |diagnostic: &Diagnostic| Error::reported(vec![diagnostic.clone()], self.0.sources.clone());
        self.0.diagnostics[1..].iter().map(alone).collect()
    }

    /// The status that the script gave to `io.exit`, if that is how it stopped. The code is then `exit`.
    pub fn exit_status(&self) -> Option<i32> {
        match self.0.stop {
            Some(TrapCode::Exit(status)) => Some(status),
            _ => None,
        }
    }

    #[cold]
    pub(crate) fn new(code: Code, message: impl Into<String>) -> Error {
        Diagnostic::unplaced(code, message).into_error(&Arc::default())
    }

    pub(crate) fn reported(diagnostics: Vec<Diagnostic>, sources: Arc<Sources>) -> Error {
        let (trace, sites) = Default::default();
        Error(Box::new(Details {
            diagnostics,
            sources,
            trace,
            sites,
            omitted_calls: 0,
            stop: None,
            cause: None,
        }))
    }

    /// Adds calls to the outer end of the trace. The error's place is the first that is not in a library.
    pub(crate) fn locate<'a>(
        mut self,
        calls: impl Iterator<Item = Call<'a>>,
        sources: &Arc<Sources>,
    ) -> Error {
        let details = &mut *self.0;
        for call in calls {
            if details.diagnostics[0].labels.is_empty() && !call.in_library {
                details.diagnostics[0].labels.push((call.span, String::new()));
                details.sources = sources.clone();
            }
            details
                .trace
                .push(Frame { function: call.function.to_owned(), place: Place::of(call.span, sources) });
        }
        self
    }

    pub(super) fn take_sites(&mut self) -> Vec<Site> {
        std::mem::take(&mut self.0.sites)
    }

    pub(crate) fn omit_calls(&mut self, count: usize) {
        self.0.omitted_calls += count;
    }

    /// Carries the error through the frames of a script, to become itself again on the other side.
    #[cold]
    pub(crate) fn into_trap(self) -> Trap {
        let mut trap = Trap::new(TrapCode::Host, "");
        trap.cause = Some(Box::new(self));
        trap
    }

    pub(crate) fn render(&self, colour: bool) -> String {
        let rendered = self.0.diagnostics.iter().map(|diagnostic| diagnostic.render(&self.0.sources, colour));
        let text = rendered.map(|text| text.trim_end().to_owned()).collect::<Vec<_>>().join("\n\n");
        text + &self.render_trace()
    }

    fn render_trace(&self) -> String {
        let mut runs = self.0.trace.chunk_by(|inner, outer| inner == outer);
        let mut text = String::new();
        for run in runs.by_ref().take(SHOWN_CALLS) {
            text += &format!(
                "\n  in {} at {}",
                printable(&run[0].function),
                printable(&run[0].place.to_string())
            );
            if run.len() > 1 {
                text += &format!(" ({} times)", run.len());
            }
        }
        match runs.flatten().count() + self.0.omitted_calls {
            0 => text,
            omitted => format!("{text}\n  and {omitted} more"),
        }
    }
}

#[cfg(feature = "cli")]
impl Error {
    pub(crate) fn diagnostics(&self) -> (&[Diagnostic], &Sources) {
        (&self.0.diagnostics, &self.0.sources)
    }

    pub(crate) fn unwritable(cause: &std::io::Error) -> Error {
        match cause.kind() {
            std::io::ErrorKind::BrokenPipe => Trap::from(TrapCode::OutputClosed).into(),
            _ => Error::new(Code::Host, format!("the output could not be written: {cause}")),
        }
    }

    pub(crate) fn is_run_time(&self) -> bool {
        self.0.stop.is_some()
    }

    /// Whether nobody reads the script's output any more.
    pub(crate) fn is_closed_output(&self) -> bool {
        self.0.stop == Some(TrapCode::OutputClosed)
    }
}

impl Diagnostic {
    pub(crate) fn into_error(self, sources: &Arc<Sources>) -> Error {
        Error::reported(vec![self], sources.clone())
    }
}

impl crate::stack::OutOfMemory {
    pub(crate) fn into_error(self) -> Error {
        Error::new(Code::Memory, "the system has no more memory to give")
    }
}

#[doc(hidden)]
impl From<Trap> for Error {
    #[cold]
    fn from(trap: Trap) -> Error {
        let trap = trap.into_details();
        let mut error = match trap.cause.map(|cause| cause.downcast::<Error>()) {
            Some(Ok(carried)) => *carried,
            cause => {
                let mut error = Error::new(Code::parse(trap.code.name()).unwrap_or(Code::Host), trap.message);
                error.0.stop = Some(trap.code);
                error.0.cause = cause.and_then(Result::err);
                error
            }
        };
        error.0.sites.extend(trap.trace);
        error.omit_calls(trap.omitted);
        error
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.cause.as_deref().map(|cause| cause as _)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.render(false))
    }
}

/// The same as `Display`, so that `unwrap` and a failing `main` show the source.
impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}:{}", self.file, self.line, self.column)
    }
}

impl Warning {
    /// The stable name of this kind of warning, such as `unreachable`.
    pub fn code(&self) -> &'static str {
        self.0.code()
    }

    /// What is suspect, in one sentence.
    pub fn message(&self) -> &str {
        self.0.message()
    }

    /// Where in the script it is.
    pub fn place(&self) -> Option<Place> {
        self.0.place()
    }

    #[cfg(feature = "cli")]
    pub(crate) fn as_error(&self) -> &Error {
        &self.0
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl fmt::Debug for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
