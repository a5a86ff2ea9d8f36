//! What a host offers to its scripts.

use std::{
    any::{Any, TypeId},
    fmt,
    io::{self, Write},
    path::PathBuf,
    sync::Arc,
};

use super::{
    Analysis, AsyncHostFunction, Backend, CompileLimits, Context, Data, Error, Grants, HostFunction, Program,
    convert::TypeRef, dispatch::Registered, imports::Imports, interface::Interface, timer::Timer,
};
use crate::{
    check::resolve::{Request, SourceFile},
    diagnostic::Code,
    driver::normalised,
};

/// Compiles scripts against what the host has registered.
///
/// A new engine offers nothing: its scripts can use the standard modules except `io`, can import no file, and
/// what they print is discarded. Changing an engine does not affect the programs that it has compiled.
///
/// ```
/// let mut engine = ctsc::Engine::new();
/// engine.register("tax", |cents: i64| cents / 10)?;
/// let program = engine.compile("price.cts", "pub fn gross(net: Int) = net + tax(net)")?;
/// let gross = program.function::<(i64,), i64>("gross")?;
/// let mut instance = program.instantiate(ctsc::Limits::default())?;
/// assert_eq!(gross.call(&mut instance, (200,))?, 220);
/// # Ok::<(), ctsc::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Engine {
    pub(super) interface: Arc<Interface>,
    pub(super) backend: Backend,
    pub(super) printer: Printer,
    pub(super) io: bool,
    /// `None` is all of `io`.
    pub(super) grants: Option<Arc<ctsc_runtime::Grants>>,
    pub(super) timer: Timer,
    imports: Imports,
    total: bool,
}

impl Engine {
    /// An engine that offers nothing yet.
    pub fn new() -> Engine {
        Engine::default()
    }

    /// Lets scripts name the type `T`, its constructors, and every struct and enum that it holds.
    /// For a generic type, any instance declares all of them.
    pub fn declare<T: Data>(&mut self) -> Result<(), Error> {
        Arc::make_mut(&mut self.interface).add_types(&[TypeRef::of::<T>()])
    }

    /// Lets scripts hold an [`Object<T>`](crate::Object), as an opaque type of this name.
    pub fn declare_object<T: Any + Send + Sync>(&mut self, name: &str) -> Result<(), Error> {
        Arc::make_mut(&mut self.interface).add_object(TypeId::of::<T>(), name)
    }

    /// Lets scripts call `function` by this name, and declares the types in its signature. A name such as
    /// `geo.distance` puts it in the module `geo`, which a script gets with `import geo`.
    ///
    /// Its parameters are [`Data`], `&str` or `&[u8]`, and its result is a [`HostResult`](crate::HostResult). If it
    /// panics, the script stops with the error `host`. A proof of totality trusts it to return.
    ///
    /// ```
    /// use ctsc::Error;
    ///
    /// let mut engine = ctsc::Engine::new();
    /// engine.register("port", |text: String| text.parse::<u16>().map_err(Error::host))?;
    /// let program = engine.compile("port.cts", r#"pub fn main() = port("eighty")"#)?;
    /// let error = program.instantiate(ctsc::Limits::default())?.call("main", vec![]).unwrap_err();
    /// assert_eq!((error.code(), error.message()), ("host", "invalid digit found in string"));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn register<A>(&mut self, name: &str, function: impl HostFunction<(), A>) -> Result<(), Error> {
        self.add_function(name, Registered::new(function))
    }

    /// As [`register`](Engine::register), for a function whose first parameter borrows the state that
    /// [`Function::call_with`](crate::Function::call_with) lends. Scripts pass only the others.
    ///
    /// ```
    /// let mut engine = ctsc::Engine::new();
    /// engine.register_with_state("log", |lines: &mut Vec<String>, line: String| lines.push(line))?;
    /// let program = engine.compile("greet.cts", r#"pub fn greet() = log("hello")"#)?;
    /// let mut instance = program.instantiate(ctsc::Limits::default())?;
    /// let mut lines = Vec::<String>::new();
    /// program.function::<(), ()>("greet")?.call_with(&mut instance, &mut lines, ())?;
    /// assert_eq!(lines, ["hello"]);
    /// # Ok::<(), ctsc::Error>(())
    /// ```
    pub fn register_with_state<S: Any, A>(
        &mut self,
        name: &str,
        function: impl HostFunction<(S,), A>,
    ) -> Result<(), Error> {
        self.add_function(name, Registered::new(function))
    }

    /// As [`register`](Engine::register), for a function whose first parameter is a [`Context`], with which
    /// it can call back a script's closure. Scripts pass only the others.
    ///
    /// ```
    /// use ctsc::{Context, Function};
    ///
    /// let mut engine = ctsc::Engine::new();
    /// engine.register_with_context("twice", |context: &mut Context, f: Function<(i64,), i64>, n: i64| {
    ///     let once = f.call(context, (n,))?;
    ///     f.call(context, (once,))
    /// })?;
    /// let program = engine.compile("twice.cts", "pub fn main() = twice(fn(n) => n * n, 3)")?;
    /// let mut instance = program.instantiate(ctsc::Limits::default())?;
    /// assert_eq!(program.function::<(), i64>("main")?.call(&mut instance, ())?, 81);
    /// # Ok::<(), ctsc::Error>(())
    /// ```
    pub fn register_with_context<A>(
        &mut self,
        name: &str,
        function: impl HostFunction<Context<'static>, A>,
    ) -> Result<(), Error> {
        self.add_function(name, Registered::new(function))
    }

    /// As [`register`](Engine::register), for a function that returns a future. To scripts it is an ordinary
    /// function, but only a call made with [`Function::call_async`](crate::Function::call_async) can reach it.
    ///
    /// ```
    /// # async fn look_up(id: i64) -> String { format!("user {id}") }
    /// # async fn serve() -> Result<(), ctsc::Error> {
    /// let mut engine = ctsc::Engine::new();
    /// engine.register_async("name_of", |id: i64| async move { look_up(id).await })?;
    /// let program = engine.compile("greet.cts", r#"pub fn greet(id: Int) = "hello, ${name_of(id)}""#)?;
    /// let greet = program.function::<(i64,), String>("greet")?;
    /// let mut instance = program.instantiate(ctsc::Limits::default())?;
    /// assert_eq!(greet.call_async(&mut instance, (7,)).await?, "hello, user 7");
    /// # Ok(()) }
    /// # let polled = std::pin::pin!(serve()).poll(&mut std::task::Context::from_waker(std::task::Waker::noop()));
    /// # assert!(matches!(polled, std::task::Poll::Ready(Ok(()))));
    /// ```
    pub fn register_async<A>(
        &mut self,
        name: &str,
        function: impl AsyncHostFunction<(), A>,
    ) -> Result<(), Error> {
        self.add_function(name, Registered::asynchronous(function))
    }

    /// As [`register_async`](Engine::register_async), for a function whose first parameter borrows the state
    /// that [`Function::call_async_with`](crate::Function::call_async_with) lends. Its future cannot keep that
    /// borrow, so it clones what it needs first.
    pub fn register_async_with_state<S: Any, A>(
        &mut self,
        name: &str,
        function: impl AsyncHostFunction<(S,), A>,
    ) -> Result<(), Error> {
        self.add_function(name, Registered::asynchronous(function))
    }

    fn add_function(&mut self, name: &str, function: Registered) -> Result<(), Error> {
        Arc::make_mut(&mut self.interface).add_function(name, function)
    }

    /// Gives a function or a type its documentation in [the interface](Engine::interface). `parameters` has a
    /// name for each of a function's parameters, or is empty.
    pub fn document(&mut self, name: &str, parameters: &[&str], text: &str) -> Result<(), Error> {
        Arc::make_mut(&mut self.interface).document(name, parameters, text)
    }

    /// The host's types and functions as a CTS file. Once `ctsc.toml` names that file, the `ctsc` command and
    /// editors know them.
    ///
    /// ```
    /// let mut engine = ctsc::Engine::new();
    /// engine.register("tax", |cents: i64| cents / 10)?;
    /// engine.document("tax", &["cents"], "The tax on an amount.")?;
    /// assert!(engine.interface().ends_with("/// The tax on an amount.\npub fn tax(cents: Int) -> Int = builtin\n"));
    /// # Ok::<(), ctsc::Error>(())
    /// ```
    pub fn interface(&self) -> String {
        "// What the host offers to its scripts. The host writes this file.\n\n".to_owned()
            + &self.interface.text()
    }

    /// Makes `import "path"` find this source. Paths use `/`, and an import is relative to the name of the
    /// script that it is in. Adding a path again replaces its source.
    ///
    /// ```
    /// let mut engine = ctsc::Engine::new();
    /// engine.add_source("lib/units.cts", "pub let dozen = 12");
    /// engine.compile("main.cts", "import \"lib/units.cts\" as units\nlet gross = units.dozen * 12")?;
    /// # Ok::<(), ctsc::Error>(())
    /// ```
    pub fn add_source(&mut self, path: &str, source: &str) -> &mut Engine {
        self.imports.sources.insert(normalised(path), source.into());
        self
    }

    /// Makes `import "path"` find the files in `directory` and below, after the sources that were added.
    /// Neither `..` nor a link leads out of it.
    pub fn import_from(&mut self, directory: impl Into<PathBuf>) -> &mut Engine {
        self.imports.directory = Some(directory.into());
        self
    }

    /// Sends what scripts print to `print`, in pieces that need not be lines. All of it has arrived before
    /// a host function runs and before a call returns.
    pub fn on_print(&mut self, print: impl Fn(&str) + Send + Sync + 'static) -> &mut Engine {
        self.printer = Printer(Some(Arc::new(print)));
        self
    }

    /// Whether scripts may import `io`, which reaches every file, stream and environment variable that the
    /// process can.
    pub fn allow_io(&mut self, allowed: bool) -> &mut Engine {
        (self.io, self.grants) = (allowed, None);
        self
    }

    /// Lets scripts import `io`, but use only these parts of it. Any other stops the script with the error `host`.
    pub fn grant_io(&mut self, grants: Grants) -> &mut Engine {
        (self.io, self.grants) = (true, Some(Arc::new(grants.0)));
        self
    }

    /// Whether a script compiles only if all of it is proved to stop.
    ///
    /// ```
    /// let refused = ctsc::Engine::new().require_total(true).compile("spin.cts", "fn spin() -> Int = spin()");
    /// assert_eq!(refused.unwrap_err().code(), "not-total");
    /// ```
    pub fn require_total(&mut self, required: bool) -> &mut Engine {
        self.total = required;
        self
    }

    /// Chooses what runs the programs compiled from now on.
    pub fn backend(&mut self, backend: Backend) -> &mut Engine {
        self.backend = backend;
        self
    }

    /// Checks and compiles a script. Errors call it `name`. Nothing in it runs yet.
    pub fn compile(&self, name: &str, source: &str) -> Result<Program, Error> {
        self.compile_file(SourceFile {
            identity: normalised(name),
            name: name.to_owned(),
            text: source.into(),
        })
    }

    /// As [`compile`](Engine::compile), within limits. A script with a very large function then runs on the
    /// interpreter, since making machine code for one function cannot be cut short.
    pub fn compile_within(&self, name: &str, source: &str, limits: &CompileLimits) -> Result<Program, Error> {
        limits.enforce(|| self.compile(name, source))
    }

    /// As [`load`](Engine::load), within limits.
    pub fn load_within(&self, path: &str, limits: &CompileLimits) -> Result<Program, Error> {
        limits.enforce(|| self.load(path))
    }

    /// Compiles the script that an import of `path` would find.
    pub fn load(&self, path: &str) -> Result<Program, Error> {
        let unreadable = |cause| Error::new(Code::Import, format!("cannot load `{path}`: {cause}"));
        self.compile_file(self.imports.find(normalised(path)).map_err(unreadable)?)
    }

    fn compile_file(&self, file: SourceFile) -> Result<Program, Error> {
        let host = self.interface.declarations();
        let request = Request { io: self.io, host: host.as_ref(), ..Request::new(file, &self.imports) };
        let compile = || Program::new(self, Analysis::new(request, self.total)?);
        crate::stack::catch(|| crate::stack::with_room(compile))
            .map_err(crate::stack::OutOfMemory::into_error)?
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut engine = formatter.debug_struct("Engine");
        engine
            .field("functions", &self.interface.function_names)
            .field("backend", &self.backend)
            .finish_non_exhaustive()
    }
}

type Print = dyn Fn(&str) + Send + Sync;

#[derive(Clone, Default)]
pub(super) struct Printer(Option<Arc<Print>>);

impl Write for Printer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Some(print) = &self.0 {
            print(&String::from_utf8_lossy(bytes));
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
