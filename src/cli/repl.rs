//! `ctsc repl`: reading lines, from a terminal or a pipe.

use std::{
    collections::BTreeSet,
    io::{self, BufRead, BufReader, IsTerminal, Stdin},
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use ctsc_runtime::Interrupt;
use rustyline::{
    CompletionType, Config, Editor,
    completion::{Completer, FilenameCompleter},
    error::ReadlineError,
    history::FileHistory,
};
use signal_hook::consts::SIGINT;

use super::{
    options::{RunFlags, read},
    report::{Failure, Outcome, colour, print, say},
};
use crate::{
    driver::{AnyFile, EngineKind, Error, RunOptions, identity},
    standard,
    syntax::{Entry, classify},
    tools::project::{Purpose, host_of},
    tools::repl::{self, Answer},
};

const COMMANDS: [&str; 4] = [":help", ":load", ":quit", ":type"];
/// The words that go on with the line before.
const CONTINUATIONS: [&str; 3] = ["|", "|>", "else"];
const LOOK_AHEAD_BYTES: usize = 1 << 20;
const HELP: &str = "\
Type an expression, statements or declarations. An unfinished one goes on over the next lines.
  :type EXPR   the type of an expression, without running it
  :load FILE   add a file's declarations
  :{ … :}      lines that belong together, such as mutually recursive declarations
  :help        this text
  :quit        leave, as Ctrl-D does
Tab completes a name. Ctrl-C stops what is running, and keeps the definitions.
";

/// Try declarations and expressions interactively
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ctsc repl shapes.cts")]
pub struct Repl {
    #[command(flatten)]
    flags: RunFlags,
    /// Declarations to start with
    file: Option<PathBuf>,
}

struct Prompt {
    repl: repl::Repl,
    /// There is none when the input is not a terminal.
    editor: Option<Editor<Names, FileHistory>>,
    pipe: BufReader<Stdin>,
    interrupt: Interrupt,
    /// While this is set, Ctrl-C has its usual effect.
    waiting: Arc<AtomicBool>,
    /// Whether the last entry was a type or a function, which a line that starts with `|` or `else` goes on.
    extensible: bool,
}

enum Line {
    Text(String),
    Cancelled,
    End,
}

impl Repl {
    pub fn execute(self) -> Outcome {
        let interrupt = Interrupt::default();
        let options = RunOptions { interrupt: Some(interrupt.clone()), ..self.flags.options() };
        if options.engine == EngineKind::Reduce {
            return Err(Failure::Usage(
                "the REPL runs on `jit` or `interp`; `ctsc step` shows the reducer".to_owned(),
            ));
        }
        // The editor replaces whatever handles Ctrl-C, so it has to come first.
        let editor = io::stdin().is_terminal().then(editor).transpose()?;
        let waiting = Arc::new(AtomicBool::new(false));
        signal_hook::flag::register_conditional_default(SIGINT, waiting.clone()).map_err(no_terminal)?;
        signal_hook::flag::register(SIGINT, interrupt.flag()).map_err(no_terminal)?;
        if editor.is_some() {
            print(&format!("ctsc {}. Type :help for help.\n", env!("CARGO_PKG_VERSION")))?;
        }
        let file = self.file.as_ref().and_then(|file| file.canonicalize().ok()).unwrap_or_default();
        let host = host_of(&identity(&file), &AnyFile, Purpose::Running).map_err(Failure::Compile)?;
        let repl = repl::Repl::new(options, self.flags.check().total, host);
        let pipe = BufReader::with_capacity(LOOK_AHEAD_BYTES, io::stdin());
        let mut prompt = Prompt { repl, editor, pipe, interrupt, waiting, extensible: false };
        let mut status = 0;
        let mut outcome = self.file.map_or(Ok(()), |file| prompt.load(&file));
        loop {
            match outcome {
                Err(Failure::Run(error)) if error.exit_status().is_some() || error.is_closed_output() => {
                    return Err(Failure::Run(error));
                }
                Err(failure) => status = failure.report(),
                Ok(()) => {}
            }
            match prompt.next_entry()? {
                Some(entry) if !matches!(entry.trim(), ":quit" | ":q") => outcome = prompt.obey(&entry),
                // Someone at a terminal has seen the errors; a program at a pipe wants to know of them.
                _ if status == 0 || prompt.editor.is_some() => return Ok(()),
                _ => return Err(Failure::Status(status)),
            }
        }
    }
}

impl Prompt {
    fn obey(&mut self, entry: &str) -> Outcome {
        self.interrupt.withdraw();
        let extensible = std::mem::take(&mut self.extensible);
        let (word, rest) = entry.trim().split_once(char::is_whitespace).unwrap_or((entry.trim(), ""));
        match word {
            ":help" | ":h" | ":?" => print(HELP),
            ":load" | ":l" if !matches!(rest.trim(), "" | "-") => {
                self.load(Path::new(rest.trim().trim_matches('"')))
            }
            ":load" | ":l" => Err(Failure::Usage("`:load` needs a file".to_owned())),
            ":type" | ":t" => {
                let input = self.repl.input(rest);
                answer(self.repl.type_of(input))
            }
            _ if word.starts_with(':') => {
                Err(Failure::Usage(format!("there is no command `{word}`; try :help")))
            }
            "test" if rest.trim_start().starts_with('"') => Err(Failure::Usage(
                "the REPL runs no tests: type the expression itself, or use `ctsc test FILE`".to_owned(),
            )),
            _ if extensible && CONTINUATIONS.contains(&word) => {
                answer(self.repl.extend(entry)).map(|()| self.extensible = true)
            }
            _ => {
                let input = self.repl.input(entry);
                let declares =
                    matches!(word, "data" | "codata" | "type" | "fn" | "let" | "pub" | "total" | "import");
                match classify(entry) {
                    Entry::Empty => Ok(()),
                    Entry::Statements => answer(self.repl.execute(input)),
                    _ if self.repl.may_assign(entry) => answer(self.repl.execute(input)),
                    Entry::Unfinished if word == "var" => answer(self.repl.execute(input)),
                    Entry::Expression => answer(self.repl.evaluate(input)),
                    Entry::Unfinished if !declares => answer(self.repl.evaluate(input)),
                    Entry::Declarations | Entry::Unfinished => {
                        answer(self.repl.declare(input))?;
                        self.extensible = matches!(word, "data" | "codata" | "type" | "fn" | "total");
                        Ok(())
                    }
                }
            }
        }
    }

    fn load(&mut self, path: &Path) -> Outcome {
        answer(self.repl.load(read(path)?))
    }

    /// As many lines as make one entry. `None` at the end of the input.
    fn next_entry(&mut self) -> Outcome<Option<String>> {
        let mut text = String::new();
        loop {
            match self.next_line(if text.is_empty() { "> " } else { ". " })? {
                Line::Text(line) => text += &format!("{}\n", line.trim_end_matches(['\n', '\r'])),
                Line::Cancelled => text.clear(),
                Line::End if text.is_empty() => return Ok(None),
                Line::End => break,
            }
            let finished = match text.trim_start().split_once(char::is_whitespace) {
                Some((":{", rest)) => rest.trim_end().ends_with(":}"),
                Some((":type" | ":t", rest)) => classify(rest) != Entry::Unfinished,
                _ => !text.is_empty() && classify(&text) != Entry::Unfinished,
            };
            if finished && !self.continuation_is_waiting() {
                break;
            }
        }
        if let Some(editor) = &mut self.editor
            && editor.add_history_entry(text.trim_end()).unwrap_or(false)
            && let Some(path) = history_file()
        {
            // The session is useful without a history.
            editor.append_history(&path).ok();
        }
        let block = text.trim().strip_prefix(":{").map(|block| block.trim_end_matches(":}").to_owned());
        Ok(Some(block.unwrap_or(text)))
    }

    /// Looks only at what has arrived, since a program at the other end may be waiting for the answer.
    fn continuation_is_waiting(&self) -> bool {
        let word = self.pipe.buffer().trim_ascii_start().split(u8::is_ascii_whitespace).next();
        CONTINUATIONS.iter().any(|continuation| word == Some(continuation.as_bytes()))
    }

    fn next_line(&mut self, prompt: &str) -> Outcome<Line> {
        if let Some(editor) = &mut self.editor {
            editor.set_helper(Some(Names(self.repl.names().clone())));
            return match editor.readline(prompt) {
                Ok(line) => Ok(Line::Text(line)),
                Err(ReadlineError::Interrupted) => Ok(Line::Cancelled),
                Err(ReadlineError::Eof) => Ok(Line::End),
                Err(error) => Err(no_terminal(error)),
            };
        }
        let mut line = String::new();
        self.waiting.store(true, Ordering::Relaxed);
        let read = self.pipe.read_line(&mut line);
        self.waiting.store(false, Ordering::Relaxed);
        match read {
            Ok(0) => Ok(Line::End),
            Ok(_) => Ok(Line::Text(line.trim_start_matches('\u{feff}').to_owned())),
            Err(error) => Err(Failure::Usage(format!("cannot read standard input: {error}"))),
        }
    }
}

fn answer(result: Result<Answer, Error>) -> Outcome {
    let answer = result
        .map_err(|error| if error.is_run_time() { Failure::Run(error) } else { Failure::Compile(error) })?;
    answer.warnings.iter().for_each(|warning| say(&warning.as_error().render(colour(&io::stderr()))));
    answer.lines.iter().try_for_each(|line| print(&format!("{line}\n")))
}

fn no_terminal(cause: impl std::fmt::Display) -> Failure {
    Failure::Usage(format!("cannot use the terminal: {cause}"))
}

fn editor() -> Outcome<Editor<Names, FileHistory>> {
    let config = Config::builder().completion_type(CompletionType::List).build();
    let mut editor = Editor::with_config(config).map_err(no_terminal)?;
    if let Some(path) = history_file() {
        // There is none the first time.
        editor.load_history(&path).ok();
    }
    Ok(editor)
}

fn history_file() -> Option<PathBuf> {
    std::env::home_dir().map(|home| home.join(".ctsc_history"))
}

/// Completes commands, the files after `:load`, the modules after `import`, and the names in scope.
struct Names(BTreeSet<String>);

impl Completer for Names {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        context: &rustyline::Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        if line.starts_with(":load ") {
            let (start, files) = FilenameCompleter::new().complete(line, cursor, context)?;
            return Ok((start, files.into_iter().map(|file| file.replacement).collect()));
        }
        let before = line[..cursor].trim_end_matches(|c: char| c.is_alphanumeric() || matches!(c, '_' | '.'));
        let (start, known): (_, Vec<&str>) = match before.trim() {
            ":" if before == ":" => (0, COMMANDS.to_vec()),
            "import" => (before.len(), standard::NAMES.to_vec()),
            _ => (before.len(), self.0.iter().map(String::as_str).collect()),
        };
        let matching = known.into_iter().filter(|name| name.starts_with(&line[start..cursor]));
        Ok((start, matching.map(str::to_owned).collect()))
    }
}

impl rustyline::hint::Hinter for Names {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Names {}

impl rustyline::validate::Validator for Names {}

impl rustyline::Helper for Names {}
