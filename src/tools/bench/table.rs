//! A report for people to read: a column for each engine, then a bar for each.

use std::time::Duration;

use super::{EngineReport, Report, Spread, speed_up};

const BAR_COLUMNS: usize = 40;
/// From one eighth of a column up to a whole one.
const EIGHTHS: [char; 8] = ['▏', '▎', '▍', '▌', '▋', '▊', '▉', '█'];

type Cell = fn(&EngineReport) -> Option<String>;

const ROWS: [(&str, Cell); 9] = [
    ("", |engine| Some(engine.name.to_owned())),
    ("check", |engine| Some(spread(engine.check))),
    ("compile", |engine| Some(spread(engine.compile))),
    ("run", |engine| Some(spread(engine.run))),
    ("total", |engine| Some(spread(engine.total))),
    ("code size", |engine| engine.code_bytes.map(|size| bytes(size as u64))),
    ("allocated", |engine| engine.heap.map(|heap| bytes(heap.bytes_allocated))),
    ("collections", |engine| {
        engine.heap.map(|heap| format!("{} ({} major)", heap.minor_collections, heap.major_collections))
    }),
    ("longest pause", |engine| engine.heap.map(|heap| time(heap.longest_pause))),
];

pub fn table(report: &Report) -> String {
    let runs = if report.runs == 1 { "1 run".to_owned() } else { format!("{} runs", report.runs) };
    let mut text = format!("Median of {runs} after a warm-up, ± half the range\n\n");
    for (label, cell) in ROWS {
        text += &format!("{label:<13}");
        for engine in &report.engines {
            text += &format!("{:>20}", cell(engine).as_deref().unwrap_or("-"));
        }
        text.push('\n');
    }

    text.push('\n');
    let slowest = report.slowest();
    for engine in &report.engines {
        let factor = speed_up(engine.run, slowest.run);
        text +=
            &format!("{:<7}{:<BAR_COLUMNS$} {}\n", engine.name, bar(1.0 / factor), time(engine.run.median));
    }
    for engine in report.engines.iter().filter(|engine| engine.name != slowest.name) {
        let (run, total) = (speed_up(engine.run, slowest.run), speed_up(engine.total, slowest.total));
        let (name, baseline) = (engine.name, slowest.name);
        text +=
            &format!("{name} runs {run:.2}× as fast as {baseline}, or {total:.2}× with check and compile\n");
    }
    text
}

fn bar(fraction: f64) -> String {
    let eighths = ((fraction.min(1.0) * (8 * BAR_COLUMNS) as f64).round() as usize).max(1) - 1;
    std::iter::repeat_n(EIGHTHS[7], eighths / 8).chain([EIGHTHS[eighths % 8]]).collect()
}

fn spread(Spread { least, median, most }: Spread) -> String {
    let percent = 50.0 * (most - least).div_duration_f64(median.max(Duration::from_nanos(1)));
    format!("{} ±{percent:>3.0}%", time(median))
}

fn time(duration: Duration) -> String {
    scaled(duration.as_nanos() as f64, 1000.0, &["ns", "µs", "ms", "s"])
}

fn bytes(count: u64) -> String {
    scaled(count as f64, 1024.0, &["B", "KiB", "MiB", "GiB", "TiB"])
}

/// In the largest unit that leaves at least one, to about three digits.
fn scaled(mut amount: f64, step: f64, units: &[&str]) -> String {
    let mut unit = 0;
    while amount >= step && unit + 1 < units.len() {
        amount /= step;
        unit += 1;
    }
    let decimals = if unit == 0 { 0 } else { usize::from(amount < 100.0) + usize::from(amount < 10.0) };
    format!("{amount:.decimals$} {}", units[unit])
}
