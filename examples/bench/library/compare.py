#!/usr/bin/env python3
"""Times the standard modules on everyday jobs, beside Python and its standard library on the same files."""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
WORDS = ["alder", "birch", "cedar", "elm", "fir", "hazel", "larch", "maple", "érable", "oak, ash"]


def sale(chance: random.Random, number: int) -> str:
    item = " ".join(chance.choices(WORDS, k=2))
    cells = [
        str(number),
        f"2024-{chance.randint(1, 12):02}-{chance.randint(1, 28):02}",
        chance.choice(["north", "south", "east", "west"]),
        f'"{item}"' if "," in item else item,
        str(chance.randint(1, 20)),
        f"{chance.uniform(1, 500):.2f}",
    ]
    return ("" if number else "id,date,region,item,count,price\n") + ",".join(cells) + "\n"


def request(chance: random.Random, number: int) -> str:
    host = ".".join(str(chance.randrange(256)) for _ in range(4))
    moment = f"10/Oct/2024:{number // 3600 % 24:02}:{number // 60 % 60:02}:{number % 60:02} +0000"
    line = f"{chance.choice(['GET', 'GET', 'POST'])} /{chance.choice(WORDS[:9])}/{chance.randrange(1000)} HTTP/1.1"
    status = chance.choice([200, 200, 200, 301, 404, 500])
    return f'{host} - - [{moment}] "{line}" {status} {chance.randrange(99999)} "Mozilla/5.0"\n'


def user(chance: random.Random, number: int) -> str:
    fields = {
        "id": number,
        "name": " ".join(chance.choices(WORDS, k=2)),
        "email": f"user{number}@example.org" if chance.random() < 0.8 else None,
        "active": chance.random() < 0.5,
        # Some are whole numbers, which `decode` has to turn into Floats.
        "score": round(chance.uniform(0, 100), 2) if number % 10 else chance.randrange(100),
        "tags": chance.choices(WORDS, k=chance.randrange(5)),
        "address": {"city": chance.choice(WORDS), "position": [round(chance.uniform(-90, 90), 5) for _ in range(2)]},
    }
    return (",\n" if number else "[") + json.dumps(fields, ensure_ascii=False)


@dataclass(frozen=True)
class Job:
    """`name` is an argument of both jobs.cts and jobs.py. `size` is in bytes, or else in lines."""

    name: str
    title: str
    line: Callable[[random.Random, int], str]
    size: int
    is_in_bytes: bool = True
    closing: str = ""


JOBS = [
    Job("csv", "decode CSV into records and group it", sale, 50 * 10**6),
    Job("log", "count by a pattern's groups over a log", request, 200 * 10**6),
    Job("json", "`json.decode[T]`", user, 50 * 10**6, closing="]"),
    Job("floats", "sort Floats", lambda chance, _: f"{chance.uniform(0, 1e6):.4f}\n", 10**6, False),
    Job("strings", "sort Strings", lambda chance, _: f"{chance.choice(WORDS)}-{chance.getrandbits(32):x}\n", 10**6, False),
    Job("records", "sort records by a key", lambda chance, _: f"{chance.getrandbits(32)}\n", 10**6, False),
]


def generate(path: Path, job: Job, scale: float) -> str:
    """Writes the job's input, and returns its size in words."""
    chance = random.Random(1)
    lines = written = 0
    with path.open("wb") as file:
        while (written if job.is_in_bytes else lines) < job.size * scale:
            written += file.write(job.line(chance, lines).encode())
            lines += 1
        file.write(job.closing.encode())
    return f"{written / 1e6:.0f} MB" if job.is_in_bytes else f"{lines:,}"


@dataclass(frozen=True)
class Run:
    seconds: float
    mebibytes: float
    output: str


def measure(command: list[str]) -> Run:
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status != 0:
        sys.exit(f"{command} ended with status {status}")
    return Run(seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), output)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ctsc", default="target/release/ctsc")
    parser.add_argument("--scale", type=float, default=1, help="multiplies the size of every input")
    parser.add_argument("--runs", type=int, default=3, help="the best run counts")
    parser.add_argument("--only", nargs="+", choices=[job.name for job in JOBS])
    parser.add_argument("--keep", type=Path, help="a folder to leave the inputs in")
    options = parser.parse_args()
    print("| job | size | ctsc | Python | ratio | ctsc peak | Python peak |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for job in JOBS:
            if options.only and job.name not in options.only:
                continue
            path = Path(options.keep or folder, job.name)
            size = generate(path, job, options.scale)
            commands = [[options.ctsc, "run", str(HERE / "jobs.cts")], [sys.executable, str(HERE / "jobs.py")]]
            runs = [[measure([*command, job.name, str(path)]) for command in commands] for _ in range(options.runs)]
            ours, theirs = (min((run[side] for run in runs), key=lambda run: run.seconds) for side in range(2))
            if ours.output != theirs.output:
                sys.exit(f"{job.name}: ctsc printed {ours.output!r}, and Python {theirs.output!r}")
            print(
                f"| {job.title} | {size} | {ours.seconds:.2f} s | {theirs.seconds:.2f} s "
                f"| {ours.seconds / theirs.seconds:.2f} | {ours.mebibytes:.0f} MiB | {theirs.mebibytes:.0f} MiB |",
                flush=True,
            )


if __name__ == "__main__":
    main()
