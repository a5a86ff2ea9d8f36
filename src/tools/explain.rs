//! What each error code means. The manual's page on errors is the only copy of the text.

use crate::diagnostic::Code;

const PAGE: &str = include_str!("../../docs/errors.md");

/// What follows the code's heading on the page.
fn section(code: Code) -> &'static str {
    let rest = PAGE.split_once(&format!("\n### {}\n", code.as_str())).unwrap_or_default().1;
    rest[..rest.find("\n##").unwrap_or(rest.len())].trim()
}

/// The section for a terminal: programs are indented instead of fenced.
pub fn explain(code: Code) -> String {
    let mut text = format!("{}[{}]\n\n", if code.is_warning() { "warning" } else { "error" }, code.as_str());
    let mut in_program = false;
    for line in section(code).lines() {
        if line.starts_with("```") {
            in_program = !in_program;
        } else {
            text.extend([if in_program && !line.is_empty() { "    " } else { "" }, line, "\n"]);
        }
    }
    text
}

/// Every code, with the first sentence of its section.
pub fn summary() -> String {
    let line = |code: &Code| {
        let paragraph = section(*code).split("\n\n").next().unwrap_or_default().replace('\n', " ");
        format!(
            "{:21}{}\n",
            code.as_str(),
            paragraph.split_inclusive(". ").next().unwrap_or_default().trim_end()
        )
    };
    Code::ALL.iter().map(line).collect()
}
