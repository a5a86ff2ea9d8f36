// Files, programs, standard input and error, the environment and the clock. A host that embeds CTS has to grant
// this module, whole or in parts. An error is a sentence that names the file and the cause.

import bytes
import stream
import time

/// The text of a file, decoded by its byte-order mark or its XML declaration, or else as UTF-8.
pub fn read_file(path: String) -> Result[String, String] = builtin

/// The text of a file in a given encoding, such as `"windows-1252"` or `"shift_jis"`.
pub fn read_file_as(path: String, encoding: String) -> Result[String, String] = builtin

/// The bytes of a file.
pub fn read_bytes(path: String) -> Result[bytes.Bytes, String] = builtin

/// The lines of a file without their endings, decoded as by `read_file`, and read only as they are needed. A fault
/// in the first 64 KiB is an `Err`; a later one panics, and names its line.
pub fn lines(path: String) -> Result[stream.Stream[String], String] = opened(path, None)

/// Like `lines`, in a given encoding.
pub fn lines_as(path: String, encoding: String) -> Result[stream.Stream[String], String] = opened(path, Some(encoding))

// Where a reading has got to; the runtime knows what the parts mean.
type Cursor = (Int, Int, Int, Int, String)

// A block has at least one line, unless it is the last.
type Block = (List[String], Option[Cursor])

fn first_lines(path: String, encoding: Option[String]) -> Result[Block, String] = builtin

fn next_lines(path: String, cursor: Cursor) -> Result[Block, String] = builtin

fn opened(path: String, encoding: Option[String]) -> Result[stream.Stream[String], String] =
  case first_lines(path, encoding) {
    Ok((block, cursor)) => Ok(lines_from(path, block, cursor)),
    Err(problem) => Err(problem),
  }

corec fn lines_from(path: String, block: List[String], cursor: Option[Cursor]) -> stream.Stream[String] =
  case (block, cursor) {
    ([line, ..rest], _) => More(line, lines_from(path, rest, cursor)),
    ([], None) => Ended,
    ([], Some(place)) => case next_lines(path, place) {
      Ok(([line, ..rest], next)) => More(line, lines_from(path, rest, next)),
      Ok(([], _)) => Ended,
      Err(problem) => panic(problem),
    },
  }

/// The lines of standard input without their endings, read only as they are needed. A fault panics, and names its
/// line.
pub corec fn stdin_lines() -> stream.Stream[String] = case read_line() {
  Ok(Some(line)) => More(line, stdin_lines()),
  Ok(None) => Ended,
  Err(problem) => panic(problem),
}

/// All that is left of standard input, decoded as by `read_file`.
pub fn read_stdin() -> Result[String, String] = builtin

/// The next line of standard input without its ending, or `None` when there is no more.
pub fn read_line() -> Result[Option[String], String] = builtin

/// Makes `text`, in UTF-8, the contents of a file. If that fails, the file stays as it was.
pub fn write_file(path: String, text: String) -> Result[(), String] = builtin

/// Like `write_file`, for bytes.
pub fn write_bytes(path: String, contents: bytes.Bytes) -> Result[(), String] = builtin

/// Adds `text`, in UTF-8, to the end of a file, which is created if need be.
pub fn append_file(path: String, text: String) -> Result[(), String] = builtin

/// Deletes a file.
pub fn remove_file(path: String) -> Result[(), String] = builtin

/// Copies a file to the path `to`, in place of any file there.
pub fn copy(from: String, to: String) -> Result[(), String] = builtin

/// Moves a file or a directory to the path `to`, in place of any file there.
pub fn rename(from: String, to: String) -> Result[(), String] = builtin

/// What is known about a file. `size` is in bytes. For a link, all but `is_link` describe what it leads to.
pub type Metadata = {
  size: 0..,
  modified: time.Instant,
  is_file: Bool,
  is_directory: Bool,
  is_link: Bool,
  is_read_only: Bool,
}

/// The size, the age and the kind of what is at `path`.
pub fn metadata(path: String) -> Result[Metadata, String] = builtin

/// The absolute path of a file or a directory that exists, with every link followed.
pub fn real_path(path: String) -> Result[String, String] = builtin

/// Whether there is a file or a directory at `path`.
pub fn path_exists(path: String) -> Bool = builtin

/// Whether there is a directory at `path`.
pub fn is_directory(path: String) -> Bool = builtin

/// The names in a directory, sorted.
pub fn list_directory(path: String) -> Result[List[String], String] = builtin

/// Creates a directory, and any that are missing above it.
pub fn create_directory(path: String) -> Result[(), String] = builtin

/// The paths of the files at any depth below a directory, sorted, each starting with `path`. A link is listed as a
/// file, and not followed.
pub fn walk(path: String) -> Result[List[String], String] = builtin

/// Deletes a directory that is empty.
pub fn remove_directory(path: String) -> Result[(), String] = builtin

/// Deletes a directory and all that is in it. Links are deleted, and not followed.
pub fn remove_tree(path: String) -> Result[(), String] = builtin

/// The directory that relative paths start from.
pub fn current_directory() -> Result[String, String] = builtin

/// The system's directory for temporary files.
pub fn temporary_directory() -> Result[String, String] = builtin

/// What a program left behind. If a signal ended it, `status` is 128 and the signal's number.
pub type Finished = {status: Int, stdout: String, stderr: String}

/// Runs a program to its end, with no shell in between and nothing on its standard input. A status other than 0 is
/// still `Ok`.
pub fn run(program: String, arguments: List[String]) -> Result[Finished, String] = run_with(program, arguments, {})

/// What `run_with` can be told. `environment` adds to the variables that the program inherits, `timeout` is in
/// seconds, and `encoding` is that of its output.
pub type RunOptions = {
  input?: String,
  folder?: String,
  environment?: List[(String, String)],
  clear_environment?: Bool,
  timeout?: Int | Float,
  encoding?: String,
}

/// Like `run`, with options. At the time-out it ends the program and those that it started, and gives `Err`.
pub fn run_with(program: String, arguments: List[String], options: RunOptions) -> Result[Finished, String] = builtin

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

/// The present moment.
pub fn instant() -> time.Instant = builtin

/// Seconds on a clock that is never set back. Only the difference of two readings means anything.
pub fn monotonic() -> Float = builtin

/// A seed for `random.new` that differs from run to run. It is not meant for keys or passwords.
pub fn random_seed() -> Int = builtin

/// Waits for this many seconds.
pub fn sleep(seconds: Float) -> () = builtin

/// Ends the program with a status from 0 to 255. Any other status panics.
pub fn exit(status: Int) -> Never = builtin

/// The value of an `Ok`. For an `Err`, it prints the error on standard error and exits with 1.
pub fn or_exit[a](result: Result[a, Any]) -> a = case result {
  Ok(value) => value,
  Err(problem) => { eprintln(problem); exit(1) },
}
