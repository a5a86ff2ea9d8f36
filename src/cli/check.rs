//! `ctsc check` and `ctsc type`.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::{
    options::{CheckFlags, read},
    report::{Failure, Outcome, print, warn},
};
use crate::{
    diagnostic::Diagnostic,
    driver::{Analysis, Error},
    source::{Sources, Span},
};

/// Check programs without running them
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ctsc check --total rules.cts")]
pub struct Check {
    #[command(flatten)]
    flags: CheckFlags,
    /// Print the errors and warnings as a JSON array, on standard output
    #[arg(long)]
    json: bool,
    /// End with status 1 if there is a warning
    #[arg(long)]
    deny_warnings: bool,
    /// The programs (`-` for standard input)
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
}

/// Print the type of an expression among a file's declarations
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ctsc type 'fn(n: Int) => [n, n]'")]
pub struct TypeOf {
    /// The expression
    #[arg(value_name = "EXPR", allow_hyphen_values = true)]
    expression: String,
    /// The declarations (`-` for standard input)
    file: Option<PathBuf>,
}

impl Check {
    pub fn execute(self) -> Outcome {
        let mut reports = Vec::new();
        let mut status = 0;
        for (index, file) in self.files.iter().enumerate() {
            status = status.max(match self.json {
                true => self.describe(file, &mut reports),
                false => self.analyse(file).map_or_else(Failure::report, |analysis| {
                    let status = self.status(warn(&analysis));
                    // Freeing the last program would only delay the exit.
                    if index + 1 == self.files.len() {
                        std::mem::forget(analysis);
                    }
                    status
                }),
            });
        }
        if self.json {
            print(&format!("{:#}\n", Value::Array(reports)))?;
        }
        if status == 0 { Ok(()) } else { Err(Failure::Status(status)) }
    }

    fn analyse(&self, file: &Path) -> Outcome<Analysis> {
        let mut analysis = self.flags.analyse_quietly(read(file)?, None)?;
        analysis.warn_thoroughly();
        Ok(analysis)
    }

    fn status(&self, warnings: usize) -> u8 {
        u8::from(self.deny_warnings && warnings > 0)
    }

    fn describe(&self, file: &Path, reports: &mut Vec<Value>) -> u8 {
        let mut add = |error: &Error| {
            let (diagnostics, sources) = error.diagnostics();
            reports.extend(diagnostics.iter().map(|diagnostic| diagnostic_json(diagnostic, sources)));
        };
        match self.analyse(file) {
            Ok(analysis) => {
                let warnings = analysis.warnings();
                warnings.iter().for_each(|warning| add(warning.as_error()));
                self.status(warnings.len())
            }
            Err(failure) => {
                match &failure {
                    Failure::Compile(error) => add(error),
                    Failure::Usage(message) => reports.push(json!({
                        "severity": "error",
                        "code": null,
                        "message": message,
                        "file": file.display().to_string(),
                    })),
                    Failure::Run(_) | Failure::Status(_) => {}
                }
                failure.status()
            }
        }
    }
}

fn diagnostic_json(diagnostic: &Diagnostic, sources: &Sources) -> Value {
    let place = |span: Span| {
        let (start, end) = (sources.position(span), sources.position(Span { start: span.end, ..span }));
        json!({
            "file": sources[span.file].name,
            "line": start.line,
            "column": start.column,
            "end_line": end.line,
            "end_column": end.column,
        })
    };
    let label = |(span, text): &(Span, String)| {
        let mut label = place(*span);
        label["message"] = json!(text);
        label
    };
    let mut report = diagnostic.span().map_or_else(|| json!({}), place);
    report["severity"] = json!(if diagnostic.is_warning() { "warning" } else { "error" });
    report["code"] = json!(diagnostic.code.as_str());
    report["message"] = json!(diagnostic.message);
    report["labels"] = diagnostic.labels.iter().map(label).collect();
    report["notes"] = json!(diagnostic.notes);
    report["help"] = json!(diagnostic.help);
    report["rendered"] = json!(diagnostic.render(sources, false));
    report
}

impl TypeOf {
    pub fn execute(self) -> Outcome {
        let mut analysis = CheckFlags::default().analyse(self.file.as_deref(), Some(&self.expression))?;
        print(&(analysis.expression_type() + "\n"))
    }
}
