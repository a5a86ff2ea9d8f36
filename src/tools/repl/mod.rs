//! What the REPL remembers, and what it answers. `cli::repl` has the terminal.

mod session;

use std::collections::BTreeSet;

use self::session::Session;
use crate::{
    check::resolve::{HostInterface, Request, SourceFile},
    driver::{Analysis, AnyFile, Error, RunOptions, Warning},
    source::Sources,
    syntax::{Kind, Token, are_statements, lex},
    term::{Global, ModuleId, Origin, Program},
};

/// A value that takes more characters than this is not echoed when it is defined.
const LONGEST_ECHO: usize = 400;

pub struct Repl {
    options: RunOptions,
    total: bool,
    host: Option<HostInterface>,
    /// The declarations that were accepted, oldest first.
    entries: Vec<SourceFile>,
    /// The identities of the entries that are statements.
    statements: Vec<String>,
    inputs: usize,
    session: Session,
    names: BTreeSet<String>,
}

#[derive(Default)]
pub struct Answer {
    pub lines: Vec<String>,
    pub warnings: Vec<Warning>,
}

impl Repl {
    pub fn new(options: RunOptions, total: bool, host: Option<HostInterface>) -> Repl {
        let mut repl = Repl {
            options,
            total,
            host,
            entries: Vec::new(),
            statements: Vec::new(),
            inputs: 0,
            session: Session::default(),
            names: BTreeSet::new(),
        };
        if let Ok(analysis) = repl.analyse(SourceFile::unsaved("<empty>", ""), None) {
            repl.names = names_in_scope(&analysis.program, analysis.root);
        }
        repl
    }

    /// What could be completed to, such as `list.map`.
    pub fn names(&self) -> &BTreeSet<String> {
        &self.names
    }

    /// Gives typed text a name for errors to use.
    pub fn input(&mut self, text: &str) -> SourceFile {
        self.inputs += 1;
        SourceFile::unsaved(&format!("<input {}>", self.inputs), text)
    }

    /// Adds declarations, and evaluates the constants among them. After an error, none is added.
    pub fn declare(&mut self, file: SourceFile) -> Result<Answer, Error> {
        let mut analysis = self.analyse(file.clone(), None)?;
        let warnings = new_warnings(&analysis, &file);
        let defined = definitions(&mut analysis);
        let names = names_in_scope(&analysis.program, analysis.root);
        let ty = analysis.expression_type();
        let result = self
            .session
            .step(analysis, &self.options)
            .inspect_err(|_| self.session.retain(|name| name != file.name))?;
        let echo = |(name, ty): (String, String)| {
            let value = self.session.value(&file.name, &name).map(ToString::to_string);
            match value.filter(|value| value.len() <= LONGEST_ECHO) {
                Some(value) => format!("{name} = {value} : {ty}"),
                None => format!("{name} : {ty}"),
            }
        };
        let lines =
            defined.into_iter().map(echo).chain(result.map(|value| format!("{value} : {ty}"))).collect();
        self.names = names;
        self.entries.push(file);
        Ok(Answer { lines, warnings })
    }

    /// Runs statements, and keeps what they bind and change. After an error, nothing has changed.
    pub fn execute(&mut self, file: SourceFile) -> Result<Answer, Error> {
        self.statements.push(file.identity.clone());
        self.declare(file)
    }

    /// Whether an entry that reads as an expression or a `let` has to run as statements.
    pub fn may_assign(&self, text: &str) -> bool {
        let tokens = lex(Sources::default().add("", ""), text).tokens;
        let own_equals = usize::from(tokens[0].kind == Kind::Let);
        let assigns = |token: &&Token| token.kind.assigns() || token.kind == Kind::Ampersand;
        !self.statements.is_empty()
            && tokens.iter().filter(assigns).count() > own_equals
            && are_statements(text)
    }

    /// Declares what a file declares. Loading one again hides what it declared before, which stays for those
    /// definitions that use it.
    pub fn load(&mut self, mut file: SourceFile) -> Result<Answer, Error> {
        let earlier = self.entries.iter().filter(|entry| entry.identity.starts_with(&file.identity)).count();
        if earlier > 0 {
            let version = format!(" ({})", earlier + 1);
            file.identity += &version;
            file.name += &version;
        }
        self.declare(file)
    }

    /// Declares the last entry again, with one more line.
    pub fn extend(&mut self, line: &str) -> Result<Answer, Error> {
        let last = self.entries.pop();
        let input = self.input(&format!("{}\n{line}", last.as_ref().map_or("", |last| last.text.trim_end())));
        self.declare(input).inspect_err(|_| self.entries.extend(last))
    }

    pub fn evaluate(&mut self, expression: SourceFile) -> Result<Answer, Error> {
        let mut analysis = self.analyse(SourceFile::unsaved("<empty>", ""), Some(expression.clone()))?;
        let (warnings, ty) = (new_warnings(&analysis, &expression), analysis.expression_type());
        let shown = self.session.step(analysis, &self.options)?;
        Ok(Answer { lines: shown.map(|value| format!("{value} : {ty}")).into_iter().collect(), warnings })
    }

    pub fn type_of(&self, expression: SourceFile) -> Result<Answer, Error> {
        let mut analysis = self.analyse(SourceFile::unsaved("<empty>", ""), Some(expression))?;
        Ok(Answer { lines: vec![analysis.expression_type()], warnings: Vec::new() })
    }

    fn analyse(&self, root: SourceFile, expression: Option<SourceFile>) -> Result<Analysis, Error> {
        let (earlier, statements) = (self.entries.clone(), self.statements.clone());
        Analysis::new(
            Request {
                io: true,
                host: self.host.as_ref(),
                earlier,
                statements,
                expression,
                ..Request::new(root, &AnyFile)
            },
            self.total,
        )
    }
}

fn new_warnings(analysis: &Analysis, file: &SourceFile) -> Vec<Warning> {
    let is_new = |warning: &Warning| warning.place().is_some_and(|place| place.file == file.name);
    analysis.warnings().into_iter().filter(is_new).collect()
}

/// The name and type of each function and constant that is written in the root file, in source order.
fn definitions(analysis: &mut Analysis) -> Vec<(String, String)> {
    let program = &analysis.program;
    let root = &program[analysis.root];
    let mut defined = Vec::new();
    for (&name, &global) in &root.values {
        let span = match global {
            Global::Function(function) => program[function].span,
            Global::Constant(constant) => program[constant].span,
        };
        if let Some(ty) = analysis.checked.type_of(global).filter(|_| span.file == root.file && span.end > 0)
        {
            defined.push((span, program.names[name].to_owned(), ty));
        }
    }
    defined.sort();
    defined.into_iter().map(|(_, name, ty)| (name, analysis.show(ty))).collect()
}

fn names_in_scope(program: &Program, root: ModuleId) -> BTreeSet<String> {
    let declared = |module: ModuleId| {
        let is_public = |global| match global {
            Global::Function(function) => program[function].public,
            Global::Constant(constant) => program[constant].public,
        };
        let values =
            program[module].values.iter().filter(move |&(_, &global)| module == root || is_public(global));
        let types =
            program[module].types.iter().filter(move |&(_, &id)| module == root || program[id].public);
        values.map(|(name, _)| name).chain(types.map(|(name, _)| name)).map(|&name| &program.names[name])
    };
    let prelude =
        program.modules.iter().find(|(_, module)| module.origin == Origin::Standard).map(|(id, _)| id);
    let host = program.modules.iter().find(|(_, module)| module.origin == Origin::Host).map(|(id, _)| id);
    let constructors =
        program[root].constructors.keys().map(|&constructor| &program.names[program[constructor].name]);
    let mut names: BTreeSet<_> = prelude
        .into_iter()
        .chain(host)
        .chain([root])
        .flat_map(declared)
        .chain(constructors)
        .map(str::to_owned)
        .collect();
    for (&alias, &module) in &program[root].imports {
        names.extend(declared(module).map(|name| format!("{}.{name}", &program.names[alias])));
    }
    names
}
