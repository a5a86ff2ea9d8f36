#!/usr/bin/env python3
"""Runs every case that executes code under Valgrind's memcheck, on the interpreter and the JIT."""

import argparse
import os
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
REPORTED = 99
VALGRIND = ["valgrind", "-q", f"--error-exitcode={REPORTED}", f"--suppressions={HERE / 'valgrind.supp'}"]
CASE = re.compile(r"^//! (eval|run|fail \S+) ?(.*)((?:\n//[>+].*)*)", re.MULTILINE)


@dataclass(frozen=True)
class Batch:
    """One process. Valgrind is slow to start, so a file's expressions go through the REPL together."""

    arguments: list[str]
    expressions: list[str]


def batches(file: Path, engine: str) -> Iterator[Batch]:
    by_options: dict[str, list[str]] = defaultdict(list)
    for verb, operand, rest in CASE.findall(file.read_text(encoding="utf-8")):
        options = " ".join(["--engine", engine, *re.findall(r"//\+ (.*)", rest)])
        if verb == "run":
            yield Batch(["run", *options.split(), str(file), *operand.split()], [])
        else:
            by_options[options].append(operand)
    for options, expressions in by_options.items():
        yield Batch(["repl", *options.split(), str(file)], expressions)


def problem(ctsc: str, batch: Batch) -> str | None:
    """Valgrind's reports, or how the run differs from one without it."""
    command, lines = [ctsc, *batch.arguments], "".join(f"{expression}\n" for expression in batch.expressions)
    plain, watched = (
        subprocess.run(prefix + command, input=lines, capture_output=True, text=True) for prefix in ([], VALGRIND)
    )
    if not plain.stdout and not plain.stderr:
        return "nothing ran"
    if watched.returncode == REPORTED:
        return "\n".join(line for line in watched.stderr.splitlines() if line.startswith("=="))
    if (watched.returncode, watched.stdout) != (plain.returncode, plain.stdout):
        return f"exit {watched.returncode} and {watched.stdout!r}, not {plain.returncode} and {plain.stdout!r}"
    return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="by default, all of tests/cases")
    parser.add_argument("--ctsc", default="target/release/ctsc")
    options = parser.parse_args()
    files = options.files or sorted((HERE / "cases").rglob("*.cts"))
    engines = ("interp", "jit", "plain-jit")
    work = [batch for file in files for engine in engines for batch in batches(file, engine)]
    failures = 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for done, (batch, found) in enumerate(zip(work, pool.map(lambda batch: problem(options.ctsc, batch), work)), 1):
            if found:
                failures += 1
                print(f"ctsc {' '.join(batch.arguments)}\n{found}", flush=True)
            if done % 20 == 0:
                print(f"{done} of {len(work)} processes", file=sys.stderr)
    print(f"{sum(len(batch.expressions) or 1 for batch in work)} runs in {len(work)} processes; {failures} failed")
    sys.exit(1 if failures else 0)


if __name__ == "__main__":
    main()
