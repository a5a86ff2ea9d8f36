//! The options and operands that several commands share.

use std::{
    fs::File,
    io,
    path::{Path, PathBuf},
    time::Duration,
};

use clap::builder::PossibleValue;

use super::report::{Failure, Outcome, warn};
use crate::{
    check::resolve::{Request, SourceFile},
    driver::{Analysis, AnyFile, EngineKind, Limits, RunOptions, read_source},
    source::decode,
    tools::{
        files,
        project::{self, Purpose},
    },
};

#[derive(clap::Args, Clone, Copy, Default)]
pub struct CheckFlags {
    /// Demand a proof that every function stops
    #[arg(long)]
    pub total: bool,
    #[arg(skip)]
    pub purpose: Purpose,
}

#[derive(clap::Args, Clone, Copy)]
pub struct LimitFlags {
    /// Stop after about this many calls and rounds of loops
    #[arg(long, value_name = "N")]
    fuel: Option<u64>,
    /// Stop when live values take more than this, such as 64M
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<usize>,
    /// Stop when unfinished calls take more than this
    #[arg(long, value_name = "SIZE", value_parser = parse_size, default_value = "1G")]
    max_stack: usize,
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
}

#[derive(clap::Args, Clone, Copy)]
pub struct CompileFlags {
    #[command(flatten)]
    pub check: CheckFlags,
    #[command(flatten)]
    limits: LimitFlags,
    /// Skip the optimiser
    #[arg(long)]
    no_opt: bool,
    /// Run the compiler's verifiers after every pass
    #[arg(long, hide_short_help = true)]
    verify: bool,
}

#[derive(clap::Args, Clone, Copy)]
pub struct ExecuteFlags {
    #[command(flatten)]
    pub compile: CompileFlags,
    /// Collect garbage at every allocation, and poison what is freed
    #[arg(long, hide_short_help = true)]
    gc_stress: bool,
    /// Write /tmp/perf-PID.map, so that perf can name the JIT's functions
    #[arg(long, hide_short_help = true)]
    perf_map: bool,
}

#[derive(clap::Args, Clone, Copy)]
pub struct RunFlags {
    /// What runs the program
    #[arg(long, value_enum, default_value_t)]
    engine: EngineKind,
    #[command(flatten)]
    execute: ExecuteFlags,
}

impl clap::ValueEnum for EngineKind {
    fn value_variants<'a>() -> &'a [Self] {
        &[EngineKind::Jit, EngineKind::PlainJit, EngineKind::Interp, EngineKind::Reduce]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(match self {
            EngineKind::Jit => PossibleValue::new("jit").help("Machine code, made by Cranelift"),
            EngineKind::PlainJit => {
                PossibleValue::new("plain-jit").help("The same, without the finisher's rewrites")
            }
            EngineKind::Interp => PossibleValue::new("interp").help("The bytecode interpreter"),
            EngineKind::Reduce => PossibleValue::new("reduce").help("The reference reducer, which is slow"),
        })
    }
}

impl LimitFlags {
    pub fn options(self, engine: EngineKind) -> RunOptions {
        let LimitFlags { fuel, max_memory: memory, max_stack: stack, timeout } = self;
        let limits = Limits(ctsc_runtime::Limits { fuel, memory, stack, timeout });
        RunOptions { engine, limits, ..RunOptions::default() }
    }
}

impl CompileFlags {
    pub fn options(self, engine: EngineKind) -> RunOptions {
        RunOptions { no_optimiser: self.no_opt, verify: self.verify, ..self.limits.options(engine) }
    }
}

impl ExecuteFlags {
    pub fn options(self, engine: EngineKind) -> RunOptions {
        RunOptions { gc_stress: self.gc_stress, perf_map: self.perf_map, ..self.compile.options(engine) }
    }
}

impl RunFlags {
    pub fn check(self) -> CheckFlags {
        self.execute.compile.check.for_running()
    }

    pub fn options(self) -> RunOptions {
        self.execute.options(self.engine)
    }
}

impl CheckFlags {
    /// Puts stand-ins in the place of a host's functions.
    pub fn for_running(self) -> CheckFlags {
        CheckFlags { purpose: Purpose::Running, ..self }
    }

    /// Checks a file, with an expression among its declarations if there is one.
    pub fn analyse_quietly(self, file: SourceFile, expression: Option<&str>) -> Outcome<Analysis> {
        let expression = expression.map(|text| SourceFile::unsaved("<expression>", text));
        let host = project::host_of(&file.identity, &AnyFile, self.purpose).map_err(Failure::Compile)?;
        let request = Request { io: true, host: host.as_ref(), expression, ..Request::new(file, &AnyFile) };
        Analysis::new(request, self.total).map_err(Failure::Compile)
    }

    /// Likewise, reading the file and printing its warnings. Without a file, the standard modules are imported.
    pub fn analyse(self, path: Option<&Path>, expression: Option<&str>) -> Outcome<Analysis> {
        let imports = || {
            let is_named =
                |module: &&&str| expression.is_some_and(|text| text.contains(&format!("{module}.")));
            let lines: String = crate::standard::NAMES
                .iter()
                .filter(is_named)
                .map(|module| format!("import {module}\n"))
                .collect();
            Ok(SourceFile::unsaved("<imports>", &lines))
        };
        let file = path.map_or_else(imports, read)?;
        self.analyse_quietly(file, expression).inspect(|analysis| _ = warn(analysis))
    }
}

/// Reads a source file, or for `-` standard input.
pub fn read(path: &Path) -> Outcome<SourceFile> {
    let (name, bytes) = match path.to_str() {
        Some("-") => ("<stdin>".to_owned(), read_source(io::stdin())),
        _ => (path.display().to_string(), File::open(path).and_then(read_source)),
    };
    let unreadable = |cause: &dyn std::fmt::Display| Failure::Usage(format!("cannot read {name}: {cause}"));
    let text = decode(&bytes.map_err(|error| unreadable(&error))?).map_err(|error| unreadable(&error))?.text;
    let identity = path.canonicalize().map_or_else(|_| name.clone(), |path| crate::driver::identity(&path));
    Ok(SourceFile { identity, name, text: text.into() })
}

/// These paths, with each folder replaced by the `.cts` files in and below it.
pub fn source_files(paths: &[PathBuf]) -> Outcome<Vec<PathBuf>> {
    let mut found = Vec::new();
    for path in paths {
        let files = if path.is_dir() { files::source_files(path) } else { Ok(vec![path.clone()]) };
        found.extend(files.map_err(Failure::Usage)?);
    }
    Ok(found)
}

fn parse_size(text: &str) -> Result<usize, String> {
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.to_ascii_uppercase().as_str() {
        "" | "B" => Some(0),
        "K" | "KB" | "KIB" => Some(10),
        "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        _ => None,
    };
    let (Ok(count), Some(shift)) = (digits.parse::<usize>(), shift) else {
        return Err(
            "expected a whole number of bytes, with K, M or G after it if need be, as in 64M".to_owned()
        );
    };
    count.checked_mul(1 << shift).ok_or_else(|| "that is more than a process can address".to_owned())
}

fn parse_seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "expected a number of seconds that is not negative, as in 0.5".to_owned())
}
