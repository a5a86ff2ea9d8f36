// Sums up a web server's access log, in the common or the combined format. It takes constant memory.
//
//     ctsc run examples/log_report.cts access.log
//     zcat access.log.gz | ctsc run examples/log_report.cts

import int
import io
import list
import option
import regex
import stream
import table

let request = re#"^\S+ \S+ \S+ \[[^:]+:(?<hour>\d\d)[^\]]*\] "\S+ (?<path>[^ ?"]+)[^"]*" (?<status>\d{3}) (?<size>\S+)"#

fn count(&counts: table.Table[String, Int], key: String) = { counts[key] = table.get_or(counts, key, 0) + 1 }

fn show_top(title: String, counts: table.Table[String, Int]) = {
  println("\n${title}");
  for (key, times) in list.take(list.sort_by_key_descending(table.to_list(counts), fn(entry) => entry.1), 5) {
    println("${times:>9}  ${key}")
  }
}

fn report(lines: stream.Stream[String]) = {
  var (requests, skipped, sent) = (0, 0, 0);
  var (statuses, hours, failures) = (table.new(), table.new(), table.new());
  for line in lines {
    let Some({hour, path, status, size}) = regex.captures(line, request) else { skipped += 1; continue };
    requests += 1;
    sent += option.unwrap_or(int.parse(size), 0);
    count(&statuses, status);
    count(&hours, "${hour}:00");
    if status >= "400" { count(&failures, path) }
  }
  println("${requests} requests, ${int.to_float(sent) / 1e6:.1} MB sent, ${skipped} other lines");
  show_top("Statuses", statuses);
  show_top("Busiest hours", hours);
  show_top("Failing paths", failures)
}

fn main(args: List[String]) = report(case args {
  [] => io.stdin_lines(),
  [path] => io.or_exit(io.lines(path)),
  _ => io.or_exit(Err("usage: log_report.cts [FILE]")),
})

let sample = [
  r#"10.0.0.1 - - [10/Oct/2024:13:55:36 +0000] "GET /index.html HTTP/1.1" 200 2326000"#,
  r#"10.0.0.2 - - [10/Oct/2024:13:58:01 +0000] "GET /old?from=mail HTTP/1.1" 404 - "-" "curl/8.5""#,
  r#"10.0.0.2 - - [10/Oct/2024:14:02:12 +0000] "GET /old HTTP/1.1" 404 153"#,
  "restarting",
]
pub fn demonstrate() = report(stream.from_list(sample))

//! eval demonstrate()
//> 3 requests, 2.3 MB sent, 1 other lines
//>
//> Statuses
//>         2  404
//>         1  200
//>
//> Busiest hours
//>         2  13:00
//>         1  14:00
//>
//> Failing paths
//>         2  /old
