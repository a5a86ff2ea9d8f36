// Cleans up a folder of logs: compresses with gzip those that are a week old, and deletes compressed ones after 90
// days. Without --apply it only says what it would do.
//
//     ctsc run examples/tidy_logs.cts /var/log/myapp
//     ctsc run examples/tidy_logs.cts /var/log/myapp --apply

import int
import io
import regex
import string
import time

type Action = "compress" | "delete"

fn action_for(file: String, age: time.Duration) -> Option[Action] = {
  fn is_older(days: Int) = compare(age, time.days(days)) == Greater;
  case regex.captures(file, re"\.log(\.[0-9]+)?(?<compressed>\.gz)?$")? {
    {compressed: _} => if is_older(90) { Some("delete") } else { None },
    _ => if is_older(7) { Some("compress") } else { None },
  }
}

fn carry_out(action: Action, file: String) -> Result[(), String] = {
  if action == "delete" { return io.remove_file(file) }
  let gzip = io.run("gzip", ["--", file])?;
  if gzip.status == 0 { Ok(()) } else { Err(string.trim(gzip.stderr)) }
}

/// Gives the number of files that it failed on.
fn tidy(folder: String, applies: Bool) -> Result[Int, String] = {
  let now = io.instant();
  var failures = 0;
  for file in io.walk(folder)? {
    let Ok(about) = io.metadata(file) else { continue };
    if about.is_link || !about.is_file { continue }
    let Some(action) = action_for(file, time.between(about.modified, now)) else { continue };
    println("${if applies { "" } else { "would " }}${action:8} ${int.to_float(about.size) / 1e6:>8.1} MB  ${file}");
    if !applies { continue }
    case carry_out(action, file) {
      Ok(_) => (),
      Err(problem) => { io.eprintln(problem); failures += 1 },
    }
  }
  Ok(failures)
}

fn main(args: List[String]) = {
  let failures = io.or_exit(case args {
    [folder] => tidy(folder, False),
    [folder, "--apply"] => tidy(folder, True),
    _ => Err("usage: tidy_logs.cts FOLDER [--apply]"),
  });
  if failures > 0 { io.exit(1) }
}

//! eval [action_for("a.log", time.days(6)), action_for("a.log.1", time.days(8)), action_for("a.log.gz", time.days(8)), action_for("a.log.2.gz", time.days(91)), action_for("a.txt", time.days(91))]
//> [None, Some("compress"), None, Some("delete"), None]
