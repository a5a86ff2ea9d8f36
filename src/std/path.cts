// Paths as text, with `/` between their parts. Nothing here looks at a file, so links are not followed.

import list
import string

/// Whether it starts at the root.
pub fn is_absolute(path: String) -> Bool = string.starts_with(path, "/")

/// `other` as seen from the directory `path`. If `other` is absolute, that is `other` itself.
pub fn join(path: String, other: String) -> String =
  if is_absolute(other) || path == "" {
    other
  } else if string.ends_with(path, "/") {
    path ++ other
  } else {
    "${path}/${other}"
  }

/// The names in it, from left to right, without any `.` and without the root.
pub fn parts(path: String) -> List[String] =
  list.filter(string.split(path, "/"), fn(part: String) => part != "" && part != ".")

// The path with these names, from where `like` starts.
fn assemble(names: List[String], like: String) -> String =
  if is_absolute(like) { "/" ++ string.join(names, "/") } else if names == [] { "." } else { string.join(names, "/") }

/// The directory that it is in: `"a"` for `"a/b"`, and `"."` for `"a"`. `None` for the root, `.` and a path that
/// ends in `..`.
pub fn parent(path: String) -> Option[String] = case list.reverse(parts(path)) {
  [] | ["..", .._] => None,
  [_, ..above] => Some(assemble(list.reverse(above), path)),
}

/// Its last name. `None` where `parent` is.
pub fn file_name(path: String) -> Option[String] = case list.last(parts(path)) { Some("..") => None, name => name }

// A name before and after its last point. A point at its start does not count.
fn split_name(name: String) -> (String, Option[String]) = case string.last_index_of(name, ".") {
  None | Some(0) => (name, None),
  Some(at) => (string.slice(name, 0, at), Some(string.slice(name, at + 1, string.length(name)))),
}

/// What follows the last point in its name: `"gz"` for `"a.tar.gz"`, and `None` for `".profile"`.
pub fn extension(path: String) -> Option[String] = case file_name(path) {
  Some(name) => { let (_, ending) = split_name(name); ending },
  None => None,
}

/// Its name without the extension.
pub fn stem(path: String) -> Option[String] = case file_name(path) {
  Some(name) => { let (start, _) = split_name(name); Some(start) },
  None => None,
}

/// The path with another extension, or with none for `""`. A path without a name stays as it is.
pub fn with_extension(path: String, extension: String) -> String = case (stem(path), list.reverse(parts(path))) {
  (Some(start), [_, ..above]) => {
    let name = if extension == "" || string.starts_with(extension, ".") { start ++ extension } else { "${start}.${extension}" };
    assemble(list.reverse([name, ..above]), path)
  },
  _ => path,
}

/// The shortest spelling: without `.`, doubled or final slashes, or a name that `..` undoes.
pub fn normalize(path: String) -> String = assemble(resolved(path), path)

fn resolved(path: String) -> List[String] =
  list.reverse(list.fold[String, List[String]](parts(path), [], fn(above, name) => case (name, above) {
    ("..", []) if is_absolute(path) => [],
    ("..", [last, ..rest]) if last != ".." => rest,
    _ => [name, ..above],
  }))

/// The path that leads from the directory `base` to `path`. `None` if that depends on the current directory.
pub fn relative(path: String, base: String) -> Option[String] =
  if is_absolute(path) == is_absolute(base) { leading(resolved(path), resolved(base)) } else { None }

fn leading(to: List[String], from: List[String]) -> Option[String] = case (to, from) {
  ([name, ..later], [same, ..below]) if name == same => leading(later, below),
  (_, ["..", .._]) => None,
  _ => Some(assemble(list.append(list.map(from, fn(_: String) => ".."), to), "")),
}
