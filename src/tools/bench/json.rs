//! A report for programs to read. Times are in seconds.

use serde_json::json;

use super::{EngineReport, Report, Spread, speed_up};

pub fn json(report: &Report) -> String {
    let slowest = report.slowest();
    let spread = |Spread { least, median, most }| {
        let [least, median, most] = [least, median, most].map(|time| time.as_secs_f64());
        json!({ "min": least, "median": median, "max": most })
    };
    let engine = |engine: &EngineReport| {
        json!({
            "engine": engine.name,
            "check": spread(engine.check),
            "compile": spread(engine.compile),
            "run": spread(engine.run),
            "total": spread(engine.total),
            "code_bytes": engine.code_bytes,
            "allocated_bytes": engine.heap.map(|heap| heap.bytes_allocated),
            "collections": engine.heap.map(|heap| heap.minor_collections),
            "major_collections": engine.heap.map(|heap| heap.major_collections),
            "longest_pause": engine.heap.map(|heap| heap.longest_pause.as_secs_f64()),
            "speed_up": speed_up(engine.run, slowest.run),
            "total_speed_up": speed_up(engine.total, slowest.total),
        })
    };
    let engines: Vec<_> = report.engines.iter().map(engine).collect();
    format!("{:#}\n", json!({ "runs": report.runs, "baseline": slowest.name, "engines": engines }))
}
