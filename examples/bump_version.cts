// Raises the version in a package.json, and changes no other byte of the file.
//
//     ctsc run examples/bump_version.cts minor
//     ctsc run examples/bump_version.cts patch web/package.json

import int
import io
import json
import list
import regex

type Part = "major" | "minor" | "patch"

let semantic = re"^(?<major>[0-9]+)\.(?<minor>[0-9]+)\.(?<patch>[0-9]+)(?<prerelease>-[^+]+)?(\+.+)?$"

/// A prerelease comes before its version, so 1.3.0-rc.1 is followed by 1.3.0, whether as a minor or a patch release.
fn next(version: String, part: Part) -> Option[String] = {
  let found = regex.captures(version, semantic)?;
  let (major, minor, patch) = (int.parse(found.major)?, int.parse(found.minor)?, int.parse(found.patch)?);
  fn raised(number: Int, lower: List[Int]) = if found is {prerelease: String} && list.sum(lower) == 0 { number } else { number + 1 };
  Some(case part {
    "major" => "${raised(major, [minor, patch])}.0.0",
    "minor" => "${major}.${raised(minor, [patch])}.0",
    "patch" => "${major}.${minor}.${raised(patch, [])}",
  })
}

fn bump(text: String, part: Part) -> Result[(String, String), String] = {
  let package = json.decode[{version: String}](text)?;
  let Some(version) = next(package.version, part) else { return Err("`${package.version}` is not a version such as 1.2.3") };
  Ok((json.rewrite(text, {..package, version})?, "${package.version} -> ${version}"))
}

fn run(part: Part, path: String) -> Result[String, String] = {
  let (text, change) = bump(io.read_file(path)?, part)?;
  io.write_file(path, text)?;
  Ok("${path}: ${change}")
}

fn main(args: List[String]) = println(io.or_exit(case args {
  [part is Part] => run(part, "package.json"),
  [part is Part, path] => run(part, path),
  _ => Err("usage: bump_version.cts major|minor|patch [FILE]"),
}))

//! eval [next("1.2.3", "major"), next("1.2.3+5", "patch"), next("1.3.0-rc.1", "minor"), next("1.3.1-rc.1", "minor"), next("1.2", "patch")]
//> [Some("2.0.0"), Some("1.2.4"), Some("1.3.0"), Some("1.4.0"), None]
//! eval print(io.or_exit(bump("{\n    \"version\": \"1.2.3\",\n    \"files\": [ \"caf\\u00e9\" ]\n}\n", "minor")).0)
//> {
//>     "version": "1.3.0",
//>     "files": [ "caf\u00e9" ]
//> }
