#!/usr/bin/env python3
"""Shows how each command's processor time and memory grow when a program of each shape grows tenfold."""

import argparse
import os
import re
import resource
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

COMMANDS = {
    "check": ["check"],
    "interp": ["run", "--engine", "interp"],
    "jit": ["run", "--engine", "jit"],
    "reduce": ["run", "--engine", "reduce"],
    "fmt": ["fmt", "--check"],
    "doc": ["doc"],
    "term": ["dump", "--stage", "term"],
    "ir": ["dump", "--stage", "ir"],
}
MAIN = "fn main(args: List[String]) = go(if args == [] { 1 } else { 2 })\n"


def shapes() -> dict[str, str]:
    parts = re.split(r"(?m)^== (\w+)\n", Path(__file__).with_name("shapes.txt").read_text(encoding="utf-8"))
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def write(template: str, size: int, folder: Path) -> Path:
    def repeat(part: re.Match[str]) -> str:
        return "".join(part[1].replace("$i", str(i)).replace("$j", str(i + 1)) for i in range(size))

    text = re.sub(r"(?s)<<(.*?>?)>>", repeat, template).replace("$n", str(size))
    parts = ["main.cts", *re.split(r"(?m)^-- (.*)\n", MAIN + text)]
    folder.mkdir(parents=True, exist_ok=True)
    for name, source in zip(parts[::2], parts[1::2], strict=True):
        (folder / name).write_text(source, encoding="utf-8")
    return folder / "main.cts"


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    # The error's code, or what else went wrong.
    failure: str


def measure(command: list[str], size: int, seconds: int, gigabytes: int) -> Cost:
    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
        resource.setrlimit(resource.RLIMIT_AS, (gigabytes << 30, gigabytes << 30))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        with subprocess.Popen(command, stdout=output, stderr=errors, preexec_fn=limit) as process:
            _, status, usage = os.wait4(process.pid, 0)
        output.seek(0)
        errors.seek(0)
        printed, code = output.read(100), re.search(rb"error\[(.*?)\]", errors.read(1 << 20))
    taken = usage.ru_utime + usage.ru_stime
    if os.WIFSIGNALED(status):
        failure = "TOO SLOW" if taken > seconds - 0.1 else f"SIGNAL {os.WTERMSIG(status)}"
    elif code:
        failure = code[1].decode()
    elif os.WEXITSTATUS(status) > 1 or ("run" in command and printed != f"{size}\n".encode()):
        failure = "WRONG"
    else:
        failure = ""
    return Cost(taken, usage.ru_maxrss / 1024, failure)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shapes", nargs="*", help="by default, all")
    parser.add_argument("--ctsc", default="target/release/ctsc")
    parser.add_argument("--size", type=int, default=10_000, help="the larger of the two sizes")
    parser.add_argument("--commands", nargs="+", choices=COMMANDS, default=list(COMMANDS))
    parser.add_argument("--seconds", type=int, default=10, help="the cap on processor time")
    parser.add_argument("--gigabytes", type=int, default=4, help="the cap on address space, as by ulimit -v")
    parser.add_argument("--keep", type=Path, help="leave the programs in this folder")
    options = parser.parse_args()
    templates, sizes = shapes(), [options.size // 10, options.size]
    print(f"At size {options.size}: seconds (growth from a tenth of that size), peak MB (growth)\n")
    print("| shape |", " | ".join(options.commands), "|\n|---|" + "---|" * len(options.commands))
    sound = True
    for shape in options.shapes or templates:
        with tempfile.TemporaryDirectory() as scratch:
            folder = options.keep or Path(scratch)
            paths = {size: write(templates[shape], size, folder / f"{shape}-{size}") for size in sizes}
            cells: list[str] = []
            for name in options.commands:
                if cells[:1] == ["TOO SLOW"] and name != "fmt":
                    cells.append("")
                    continue
                small, large = (
                    measure([options.ctsc, *COMMANDS[name], str(path)], size, options.seconds, options.gigabytes)
                    for size, path in paths.items()
                )
                sound &= {small.failure, large.failure} <= {"", "limit"}
                time = f"{large.seconds:.2f} ({large.seconds / small.seconds:.0f}×)"
                memory = f"{large.megabytes:.0f} ({large.megabytes / small.megabytes:.0f}×)"
                refusal = f"limit after {large.seconds:.2f}" if large.failure == "limit" else large.failure
                cells.append(refusal or small.failure or f"{time}, {memory}")
        print(f"| {shape} |", " | ".join(cells), "|", flush=True)
    sys.exit(0 if sound else 1)


if __name__ == "__main__":
    main()
