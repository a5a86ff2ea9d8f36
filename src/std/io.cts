// Files, standard input and error, the environment and the clock. A host that embeds CTS has to grant this
// module. An error is a sentence that names the file and the cause.

/// The text of a file, decoded by its byte-order mark or its XML declaration, or else as UTF-8.
pub fn read_file(path: String) -> Result[String, String] = builtin

/// The text of a file in a given encoding, such as `"windows-1252"` or `"shift_jis"`.
pub fn read_file_as(path: String, encoding: String) -> Result[String, String] = builtin

/// All that is left of standard input, decoded as by `read_file`.
pub fn read_stdin() -> Result[String, String] = builtin

/// The next line of standard input without its ending, or `None` when there is no more.
pub fn read_line() -> Result[Option[String], String] = builtin

/// Makes `text`, in UTF-8, the contents of a file.
pub fn write_file(path: String, text: String) -> Result[(), String] = builtin

/// Adds `text`, in UTF-8, to the end of a file, which is created if need be.
pub fn append_file(path: String, text: String) -> Result[(), String] = builtin

/// Deletes a file.
pub fn remove_file(path: String) -> Result[(), String] = builtin

/// Whether there is a file or a directory at `path`.
pub fn path_exists(path: String) -> Bool = builtin

/// Whether there is a directory at `path`.
pub fn is_directory(path: String) -> Bool = builtin

/// The names in a directory, sorted.
pub fn list_directory(path: String) -> Result[List[String], String] = builtin

/// Creates a directory, and any that are missing above it.
pub fn create_directory(path: String) -> Result[(), String] = builtin

/// Like `print`, to standard error.
pub fn eprint(value: Any) -> () = builtin

/// Like `println`, to standard error.
pub fn eprintln(value: Any) -> () = builtin

/// Sends on whatever has been printed so far.
pub fn flush() -> () = builtin

/// The value of an environment variable.
pub fn env(name: String) -> Option[String] = builtin

/// The seconds since the start of 1970, UTC.
pub fn now() -> Float = builtin

/// Waits for this many seconds.
pub fn sleep(seconds: Float) -> () = builtin

/// Ends the program with a status from 0 to 255. Any other status panics.
pub fn exit(status: Int) -> Never = builtin
