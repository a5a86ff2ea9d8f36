// Paths as text.
import list
import path

//! eval list.map([("a", "b"), ("a/", "b"), ("a", "/b"), ("", "b"), ("/", "b")], fn(pair) => path.join(pair.0, pair.1))
//> ["a/b", "a/b", "/b", "b", "/b"]
//! eval list.map(["a/b", "a/b/", "a", "/a", "/", "", "a/.."], path.parent)
//> [Some("a"), Some("a"), Some("."), Some("/"), None, None, None]
//! eval list.map(["a/b.txt", "a/b/", "a/.", "..", "/"], path.file_name)
//> [Some("b.txt"), Some("b"), Some("a"), None, None]
//! eval list.map(["é.tar.gz", ".profile", "a.b/c", "a."], fn(text) => (path.stem(text), path.extension(text)))
//> [(Some("é.tar"), Some("gz")), (Some(".profile"), None), (Some("c"), None), (Some("a"), Some(""))]
//! eval [path.with_extension("/a/b.txt", "md"), path.with_extension("b", ".md"), path.with_extension("b.txt", ""), path.with_extension("..", "x")]
//> ["/a/b.md", "b.md", "b", ".."]
//! eval list.map(["", "a/..", "../a/../../b", "/../a", "a//b/./", "/"], path.normalize)
//> [".", ".", "../../b", "/a", "a/b", "/"]
//! eval list.map([("/a/b", "/a/c/d"), ("a", "a"), ("a/b", "."), ("a", "/a"), ("a", "..")], fn(pair) => path.relative(pair.0, pair.1))
//> [Some("../../b"), Some("."), Some("a/b"), None, None]
