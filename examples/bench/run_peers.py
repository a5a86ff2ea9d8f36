#!/usr/bin/env python3
"""Build the peers' versions of the workloads, check their output and time them beside any other commands."""

import argparse
import csv
import hashlib
import json
import os
import random
import resource
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import asdict, dataclass
from pathlib import Path

FOLDER = Path(__file__).resolve().parent
BASELINE = "ocamlopt"
STACK_BYTES = 1 << 30
CHEZ_BUILD = """echo '(compile-program "main.ss")' | chezscheme -q --optimize-level 3"""
# name: (source, build command, run command); {dir} is the build directory.
PEERS = {
    "ocamlopt": ("main.ml", "ocamlopt -inline 200 main.ml -o main", "{dir}/main"),
    "ocamlc": ("main.ml", "ocamlc main.ml -o main", "{dir}/main"),
    "ghc": ("main.hs", "ghc -O2 main.hs -o main", "{dir}/main"),
    "chez": ("main.ss", CHEZ_BUILD + " && test -f main.so", "chezscheme --program {dir}/main.so"),
    "node": ("main.js", "true", "node --stack-size=900000 {dir}/main.js"),
    "luajit": ("main.lua", "true", "luajit {dir}/main.lua"),
    "rust": ("main.rs", "rustc --edition 2021 -C opt-level=3 main.rs -o main", "{dir}/main"),
    "lua": ("main.lua", "true", "lua5.4 {dir}/main.lua"),
}


class Failure(Exception):
    """A contestant could not be built or gave a wrong answer."""


@dataclass(frozen=True)
class Workload:
    name: str
    n: str
    expected: str
    group: str


@dataclass(frozen=True)
class Result:
    seconds: float
    mib: float


Row = dict[str, Result]


def workloads(small: bool = False) -> list[Workload]:
    prefix = "small_" if small else ""
    with (FOLDER / "workloads.tsv").open() as table:
        rows = csv.DictReader(table, delimiter="\t")
        return [Workload(row["name"], row[prefix + "n"], row[prefix + "expected"], row["group"]) for row in rows]


def allow_deep_recursion() -> None:
    """Give every child the 1 GiB of stack that ctsc allows by default."""
    _, hard = resource.getrlimit(resource.RLIMIT_STACK)
    soft = STACK_BYTES if hard == resource.RLIM_INFINITY else min(STACK_BYTES, hard)
    resource.setrlimit(resource.RLIMIT_STACK, (soft, hard))
    os.environ["OCAMLRUNPARAM"] = "l=128M"  # The bytecode stack's limit, in words.


def build(peer: str, folder: Path) -> list[str]:
    """Return the command that runs a workload, building it in the cache if needed."""
    source, compile_command, run_command = PEERS[peer]
    key = hashlib.sha256(compile_command.encode() + (folder / source).read_bytes()).hexdigest()
    out = Path(tempfile.gettempdir(), f"run-peers-{os.getuid()}", f"{peer}-{key[:16]}")
    if not (out / "built").exists():
        out.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(folder / source, out / source)
        done = subprocess.run(compile_command, shell=True, cwd=out, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            raise Failure(f"{peer} cannot build {folder.name}: {(done.stdout + done.stderr)[-400:]}")
        (out / "built").touch()
    return [word.format(dir=out) for word in run_command.split()]


def peer_commands(workload: Workload, peers: list[str]) -> dict[str, list[str]]:
    """The command of each peer that has a version of the workload."""
    folder = FOLDER / workload.name
    return {peer: [*build(peer, folder), workload.n] for peer in peers if (folder / PEERS[peer][0]).exists()}


def measure(command: list[str], expected: str | None) -> Result:
    """Run once. GNU time reports the memory, as a direct child would inherit Python's own peak."""
    start = time.perf_counter()
    done = subprocess.run(["time", "-f", "\n%M", *command], capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - start
    errors, _, kib = done.stderr.rstrip().rpartition("\n")
    output = done.stdout.strip()
    if done.returncode != 0 or expected not in (None, output):
        problem = f"exit {done.returncode}, expected {expected}, got {output[:80]!r} {errors[:400]}"
        raise Failure(f"{shlex.join(command)}: {problem}")
    return Result(seconds, int(kib) / 1024)


def contest(commands: dict[str, list[str]], expected: str | None, runs: int) -> Row:
    """The median time and the peak memory of each command. They take turns, so that noise hits all alike."""
    samples: dict[str, list[Result]] = {label: [] for label in commands}
    # A command starts faster on memory that the one before it has just touched, so the order changes.
    chance = random.Random(0)
    for _ in range(runs):
        for label in chance.sample(list(commands), len(commands)):
            samples[label].append(measure(commands[label], expected))
    return {
        label: Result(statistics.median(run.seconds for run in results), max(run.mib for run in results))
        for label, results in samples.items()
    }


def ratios(rows: dict[str, Row], label: str, baseline: str) -> dict[str, float]:
    """The ratio of times on each workload that both have run."""
    both = {name: row for name, row in rows.items() if label in row and baseline in row}
    return {name: row[label].seconds / row[baseline].seconds for name, row in both.items()}


def print_table(rows: dict[str, Row], labels: list[str], means: dict[str, float]) -> None:
    def show(result: Result | None) -> str:
        return f"{result.seconds:.3f}s {result.mib:4.0f}M" if result else "-"

    lines = [["workload", *labels]]
    lines += [[name, *(show(row.get(label)) for label in labels)] for name, row in rows.items()]
    lines.append(["geomean", *(f"{means[label]:.2f}x" if label in means else "-" for label in labels)])
    for first, *rest in lines:
        print(f"{first:<20}" + "".join(f"{text:>15}" for text in rest))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", default=",".join(PEERS), type=lambda s: [p for p in s.split(",") if p])
    parser.add_argument("--only", action="append", metavar="NAME", help="a workload or a group; repeatable")
    parser.add_argument("--extra", action="append", default=[], metavar="'LABEL=COMMAND {name} {n}'")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--small", action="store_true", help="use the small sizes")
    parser.add_argument("--json", action="store_true")
    args = parser.parse_args()

    known = workloads(args.small)
    wanted = set(args.only or ["core"])
    extras = dict(extra.partition("=")[::2] for extra in args.extra)
    labels = [*args.peers, *extras]
    if unknown := (set(args.peers) - set(PEERS)) | (wanted - {w.name for w in known} - {w.group for w in known}):
        parser.error(f"unknown peer or workload: {', '.join(sorted(unknown))}")
    if len(set(labels)) < len(args.peers) + len(args.extra) or not all(extras.values()):
        parser.error("each --extra must be LABEL=COMMAND, and labels must be distinct")
    if args.runs < 1 or not shutil.which("time"):
        parser.error("needs --runs of at least 1, and GNU time on PATH")

    allow_deep_recursion()
    rows: dict[str, Row] = {}
    status = 0
    for workload in (w for w in known if wanted & {w.name, w.group}):
        try:
            commands = peer_commands(workload, args.peers)
            for label, template in extras.items():
                words = shlex.split(template)
                commands[label] = [w.replace("{name}", workload.name).replace("{n}", workload.n) for w in words]
            rows[workload.name] = contest(commands, workload.expected, args.runs)
        except Failure as failure:
            print(failure, file=sys.stderr)
            status = 1

    compared = {label: ratios(rows, label, BASELINE) for label in labels}
    means = {label: statistics.geometric_mean(each.values()) for label, each in compared.items() if each}
    if args.json:
        report = {"runs": args.runs, "results": rows, "geomean_vs_ocamlopt": means}
        print(json.dumps(report, indent=2, default=asdict))
    else:
        print_table(rows, labels, means)
    return status


if __name__ == "__main__":
    sys.exit(main())
