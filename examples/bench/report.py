#!/usr/bin/env python3
"""Measure the figures of docs/performance.md, and print the tables or write them into that page."""

import argparse
import os
import platform
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import large_program
from run_peers import (
    FOLDER,
    PEERS,
    Failure,
    Row,
    Workload,
    allow_deep_recursion,
    contest,
    peer_commands,
    ratios,
    workloads,
)

PROJECT = FOLDER.parent.parent
PAGE = PROJECT / "docs" / "performance.md"
OCAML = ["ocamlopt", "ocamlc"]
SCRIPT_PEERS = ["node", "luajit", "lua", "rust"]
LIMITS = ["--fuel", "1000000000000", "--timeout", "3600"]
ENGINES = {"jit": [], "interp": ["--engine", "interp"], "limited": LIMITS}
PARTS = ["loops", "more_loops", "core", "everyday", "multi", "peers"]
START_UP_RUNS = 200
GROWTH_RUNS = 25
LARGE_LINES = 10_000
VERSION_COMMANDS = {
    "OCaml": "ocamlopt -version",
    "GHC": "ghc --numeric-version",
    "Chez Scheme": "chezscheme --version",
    "Node": "node --version",
    "LuaJIT": "luajit -v",
    "Lua": "lua5.4 -v",
    "Rust": "rustc --version",
}

Rows = dict[str, Row]


def table(header: list[str], lines: list[list[str]], text_columns: int = 1) -> str:
    rule = ["---"] * text_columns + ["--:"] * (len(header) - text_columns)
    return "\n".join(f"| {' | '.join(cells)} |" for cells in [header, rule, *lines])


def mean(rows: Rows, label: str, baseline: str) -> float:
    return statistics.geometric_mean(ratios(rows, label, baseline).values())


def run_group(ctsc: str, group: list[Workload], engines: list[str], peers: list[str], runs: int) -> Rows:
    rows: Rows = {}
    for workload in group:
        print(f"{workload.name}: {', '.join(peers + engines)}", file=sys.stderr)
        commands = peer_commands(workload, peers)
        for engine in engines:
            commands[engine] = [ctsc, "run", *ENGINES[engine], str(FOLDER / workload.name / "main.cts"), workload.n]
        rows[workload.name] = contest(commands, workload.expected, runs)
    return rows


def against_ocaml(rows: Rows) -> str:
    pairs = [("jit", "ocamlopt"), ("interp", "ocamlc"), ("limited", "jit")]
    header = ["workload", "ocamlopt", "JIT", "ratio", "ocamlc", "interpreter", "ratio", "JIT with limits ÷ JIT"]
    lines = []
    for name, row in rows.items():
        cells = [name]
        for label, baseline in pairs:
            if label != "limited":
                cells += [f"{row[baseline].seconds:.3f} s", f"{row[label].seconds:.3f} s"]
            cells.append(f"{row[label].seconds / row[baseline].seconds:.2f}")
        lines.append([*cells, f"{row['ocamlopt'].mib:.0f} / {row['jit'].mib:.0f} / {row['interp'].mib:.0f}"])
    jit, interp, limited = (f"**{mean(rows, *pair):.2f}**" for pair in pairs)
    lines.append(["geometric mean", "", "", jit, "", "", interp, limited, ""])
    return table([*header, "MiB: ocamlopt / JIT / interpreter"], lines)


def against_peers(rows: Rows) -> str:
    labels = ["jit", "ghc", "chez", "node", "luajit", "interp", "ocamlc", "lua"]
    header = ["workload", "JIT", "GHC", "Chez Scheme", "Node", "LuaJIT", "interpreter", "ocamlc", "Lua"]
    columns = [ratios(rows, label, "ocamlopt") for label in labels]
    lines = [[name, *(f"{column[name]:.2f}" for column in columns)] for name in rows]
    lines.append(["geometric mean", *(f"**{mean(rows, label, 'ocamlopt'):.2f}**" for label in labels)])
    return table(header, lines)


def against_scripts(rows: Rows) -> str:
    def seconds(row: Row, label: str) -> float:
        return min(row["node"].seconds, row["luajit"].seconds) if label == "faster" else row[label].seconds

    pairs = {
        "JIT ÷ the faster of Node and LuaJIT": ("jit", "faster"),
        "JIT ÷ Rust": ("jit", "rust"),
        "interpreter ÷ Lua": ("interp", "lua"),
        "JIT with limits ÷ JIT": ("limited", "jit"),
    }
    columns = {
        title: [seconds(row, ours) / seconds(row, theirs) for row in rows.values()]
        for title, (ours, theirs) in pairs.items()
        if theirs == "faster" or all(theirs in row for row in rows.values())
    }
    columns["peak memory ÷ Node's"] = [row["jit"].mib / row["node"].mib for row in rows.values()]
    lines = [
        [name.removeprefix("loops/"), f"{row['jit'].seconds:.3f} s", *(f"{each[at]:.2f}" for each in columns.values())]
        for at, (name, row) in enumerate(rows.items())
    ]
    lines.append(["geometric mean", "", *(f"**{statistics.geometric_mean(each):.2f}**" for each in columns.values())])
    return table(["workload", "JIT", *columns], lines)


def multi_against_case(ctsc: str, known: list[Workload], runs: int) -> str:
    lines = []
    for workload in (w for w in known if w.group == "multi"):
        stem = workload.name.removesuffix("_multi")
        cells = [stem]
        for engine in ("jit", "interp"):
            sources = {style: str(FOLDER / f"{stem}_{style}" / "main.cts") for style in ("multi", "case")}
            commands = {style: [ctsc, "run", *ENGINES[engine], path, workload.n] for style, path in sources.items()}
            row = contest(commands, workload.expected, runs)
            cells.append(f"{row['multi'].seconds / row['case'].seconds:.2f}")
        lines.append(cells)
    return table(["workload", "JIT", "interpreter"], lines)


def start_up(ctsc: str, folder: Path) -> dict[str, float]:
    """Median seconds. A wrapper such as GNU time would take as long as what is measured."""
    (folder / "one.cts").write_text("fn main() = 1 + 2\n")
    (folder / "one.lua").write_text("print(1 + 2)\n")
    commands = {"ctsc": [ctsc, "run", str(folder / "one.cts")], "lua": ["lua5.4", str(folder / "one.lua")]}
    samples: dict[str, list[float]] = {label: [] for label in commands}
    for label in list(commands) * START_UP_RUNS:
        start = time.perf_counter()
        output = subprocess.check_output(commands[label])
        samples[label].append(time.perf_counter() - start)
        if output != b"3\n":
            raise Failure(f"{label} printed {output!r}")
    return {label: statistics.median(seconds) for label, seconds in samples.items()}


def large(ctsc: str, folder: Path, runs: int) -> Row:
    expected = large_program.write(LARGE_LINES, folder)
    large_program.write(10 * LARGE_LINES, folder / "larger")
    cts, ocaml = str(folder / "large.cts"), str(folder / "large.ml")
    compilers = {
        "check": [ctsc, "check", cts],
        "ocamlc": ["ocamlc", "-c", ocaml],
        "ocamlopt": ["ocamlopt", ocaml, "-o", str(folder / "large")],
    }
    sizes = {"smaller": compilers["check"], "larger": [ctsc, "check", str(folder / "larger" / "large.cts")]}
    run = contest({"run": [ctsc, "run", cts]}, str(expected), runs)
    return contest(compilers, None, runs) | contest(sizes, None, GROWTH_RUNS) | run


def targets(core: Rows, start: dict[str, float], big: Row) -> str:
    def line(what: str, limit: float, measured: float, detail: str = "") -> list[str]:
        verdict = "met" if measured <= limit else "**missed**"
        return [what, detail, f"{limit:g}", f"{measured:.2f}", verdict]

    def worst(what: str, limit: float, each: dict[str, float]) -> list[str]:
        name = max(each, key=lambda name: each[name])
        return line(what, limit, each[name], name)

    def timed(what: str, limit: float, ours: float, theirs: float) -> list[str]:
        return line(what, limit, ours / theirs, f"{1000 * ours:.1f} ms, {1000 * theirs:.1f} ms")

    memory = {name: max(r["jit"].mib, r["interp"].mib) / (1.5 * r["ocamlopt"].mib + 24) for name, r in core.items()}
    check, smaller, larger = big["check"], big["smaller"], big["larger"]
    lines = [
        line("JIT ÷ `ocamlopt`, geometric mean", 0.8, mean(core, "jit", "ocamlopt")),
        worst("JIT ÷ `ocamlopt`, worst", 1.25, ratios(core, "jit", "ocamlopt")),
        line("interpreter ÷ `ocamlc`, geometric mean", 0.7, mean(core, "interp", "ocamlc")),
        worst("interpreter ÷ `ocamlc`, worst", 1.1, ratios(core, "interp", "ocamlc")),
        line("JIT with `--fuel` and `--timeout` ÷ without, geometric mean", 1.15, mean(core, "limited", "jit")),
        worst("peak memory ÷ (1.5 × `ocamlopt`'s + 24 MiB), worst", 1, memory),
        timed("a one-line program ÷ `lua5.4`", 3, start["ctsc"], start["lua"]),
        timed("`ctsc check` ÷ `ocamlc -c`, 10,000 lines", 0.25, check.seconds, big["ocamlc"].seconds),
        timed("`ctsc check`, 100,000 ÷ 10,000 lines, time", 12, larger.seconds, smaller.seconds),
        line("the same, memory", 12, larger.mib / smaller.mib, f"{larger.mib:.0f} MiB, {smaller.mib:.0f} MiB"),
        timed("`ctsc run` ÷ building with `ocamlopt`, 10,000 lines", 0.5, big["run"].seconds, big["ocamlopt"].seconds),
    ]
    return table(["ratio", "from", "target", "measured", ""], lines, text_columns=2)


def machine() -> str:
    information = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", information.read_text() if information.exists() else "")
    versions = []
    for name, command in VERSION_COMMANDS.items():
        done = subprocess.run(command, shell=True, capture_output=True, text=True, check=False)
        if done.returncode == 0 and (number := re.search(r"\d+(\.\d+)+", done.stdout + done.stderr)):
            versions.append(f"{name} {number[0]}")
    processor = f"{model[1] if model else platform.processor()}, {os.cpu_count()} cores"
    system = f"{platform.machine()} {platform.system()}"
    return f"Measured on {processor}, {system}. Peers: {', '.join(versions)}."


def measure_part(part: str, ctsc: str, runs: int, small: bool) -> dict[str, str]:
    """The sections of the page that one part fills. All that a section compares is measured side by side."""
    known = workloads(small)
    core, everyday = ([w for w in known if w.group == group] for group in ("core", "everyday"))
    if part == "core":
        rows = run_group(ctsc, core, list(ENGINES), OCAML, runs)
        with tempfile.TemporaryDirectory() as folder:
            summary = targets(rows, start_up(ctsc, Path(folder)), large(ctsc, Path(folder), runs))
        sections = {"targets": summary, "core": against_ocaml(rows)}
    elif part == "everyday":
        sections = {part: against_ocaml(run_group(ctsc, everyday, list(ENGINES), OCAML, runs))}
    elif part.endswith("loops"):
        group = [w for w in known if w.group == part]
        sections = {part: against_scripts(run_group(ctsc, group, list(ENGINES), SCRIPT_PEERS, runs))}
    elif part == "multi":
        sections = {part: multi_against_case(ctsc, known, runs)}
    else:
        sections = {part: against_peers(run_group(ctsc, core, ["jit", "interp"], list(PEERS), runs))}
    method = "one run each" if runs == 1 else f"medians of {runs} runs"
    return {name: f"{text}\n\nFrom `report.py {part} --runs {runs}`: {method}." for name, text in sections.items()}


def write_page(sections: dict[str, str]) -> None:
    page = PAGE.read_text()
    for name, text in sections.items():
        before, start, rest = page.partition(f"<!-- {name} -->\n")
        _, end, after = rest.partition(f"<!-- /{name} -->")
        if not end:
            raise Failure(f"{PAGE} has no place for the section {name}")
        page = f"{before}{start}{text}\n{end}{after}"
    PAGE.write_text(page)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; by default all")
    parser.add_argument("--ctsc", type=Path, default=PROJECT / "target" / "release" / "ctsc")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--small", action="store_true", help="use the small sizes, to try this script")
    parser.add_argument("--write", action="store_true", help="put the tables in docs/performance.md")
    args = parser.parse_args()
    if not args.ctsc.is_file():
        parser.error(f"{args.ctsc} is not there; run `cargo build --release`")
    if args.runs < 1 or not set(args.parts) <= set(PARTS):
        parser.error(f"needs --runs of at least 1, and parts among {', '.join(PARTS)}")

    allow_deep_recursion()
    try:
        for part in args.parts or PARTS:
            sections = {"machine": machine()} | measure_part(part, str(args.ctsc.resolve()), args.runs, args.small)
            print("\n\n".join(f"## {name}\n\n{text}" for name, text in sections.items()))
            if args.write:
                write_page(sections)
    except (Failure, OSError, subprocess.CalledProcessError) as failure:
        print(failure, file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
