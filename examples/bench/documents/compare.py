#!/usr/bin/env python3
"""Times ctsc parsing and validating large JSON and XML files, beside Python only parsing them."""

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
from xml.sax.saxutils import escape

HERE = Path(__file__).resolve().parent
WORDS = ["alder", "birch", "cedar", "elm", "fir", "hazel", "larch", "maple", "érable", "oak & ash"]


def phrase(chance: random.Random, words: int) -> str:
    return " ".join(chance.choices(WORDS, k=words))


def json_user(chance: random.Random, number: int) -> str:
    user: dict[str, object] = {
        "id": number,
        "name": phrase(chance, 2),
        "email": f"user{number}@example.org" if chance.random() < 0.8 else None,
        "active": chance.random() < 0.5,
        "score": round(chance.uniform(0, 100), 2),
        "tags": chance.choices(WORDS, k=chance.randrange(5)),
        "address": {
            "street": f"{number % 200} {phrase(chance, 2)}",
            "city": phrase(chance, 1),
            "position": [round(chance.uniform(-90, 90), 5) for _ in range(2)],
        },
    }
    if chance.random() < 0.3:
        user["note"] = f'"{phrase(chance, 8)}"\n'
    return json.dumps(user, ensure_ascii=False)


def xml_user(chance: random.Random, number: int) -> str:
    def text(tag: str, words: int) -> str:
        return f"<{tag}>{escape(phrase(chance, words))}</{tag}>"

    place = f'x="{chance.uniform(-90, 90):.5f}" y="{chance.uniform(-90, 90):.5f}"'
    children = [
        text("name", 2),
        *([f"<email>user{number}@example.org</email>"] if chance.random() < 0.8 else []),
        *(text("tag", 1) for _ in range(chance.randrange(5))),
        f"<address {place}>{text('street', 3)}{text('city', 1)}</address>",
        *([text("note", 8)] if chance.random() < 0.3 else []),
    ]
    inside = "".join(f"\n  {child}" for child in children)
    return f'<user id="{number}" active="{chance.choice(["yes", "no"])}">{inside}\n</user>'


@dataclass(frozen=True)
class Format:
    name: str
    user: Callable[[random.Random, int], str]
    opening: str
    separator: str
    closing: str
    # Leaves at once, so that Python is not charged for freeing the document.
    python: str


FORMATS = [
    Format(
        "json",
        json_user,
        "[",
        ",\n",
        "]",
        "import json, os, sys; d = json.load(open(sys.argv[1], encoding='utf-8')); "
        "print(len(d), flush=True); os._exit(0)",
    ),
    Format(
        "xml",
        xml_user,
        "<users>",
        "\n",
        "</users>",
        "import os, sys, xml.etree.ElementTree as E; d = E.parse(sys.argv[1]).getroot(); "
        "print(len(d), flush=True); os._exit(0)",
    ),
]


def generate(path: Path, form: Format, size: int) -> int:
    """Writes about `size` bytes, and returns the number of users."""
    chance = random.Random(1)
    count = 0
    with path.open("wb") as file:
        written = file.write(form.opening.encode())
        while written < size:
            separator = form.separator if count else ""
            written += file.write((separator + form.user(chance, count)).encode())
            count += 1
        file.write(form.closing.encode())
    return count


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


def measure(command: list[str], expected: int) -> Cost:
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status != 0 or output.strip() != str(expected):
        sys.exit(f"{command[0]} printed {output!r} with status {status}, instead of {expected}")
    peak_unit = 1 if sys.platform == "darwin" else 1024
    return Cost(seconds, usage.ru_maxrss * peak_unit / 1e6)


def best(costs: list[Cost]) -> Cost:
    return Cost(min(cost.seconds for cost in costs), min(cost.megabytes for cost in costs))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ctsc", default="target/release/ctsc")
    parser.add_argument("--megabytes", type=int, nargs="+", default=[5, 50])
    parser.add_argument("--runs", type=int, default=3, help="the best run counts")
    options = parser.parse_args()
    print("| input | ctsc | Python | time ratio | ctsc peak | Python peak | memory ratio |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for form in FORMATS:
            for megabytes in options.megabytes:
                path = Path(folder, f"users.{form.name}")
                users = generate(path, form, megabytes * 10**6)
                commands = [
                    [options.ctsc, "run", str(HERE / f"validate_{form.name}.cts"), str(path)],
                    [sys.executable, "-c", form.python, str(path)],
                ]
                runs = [[measure(command, users) for command in commands] for _ in range(options.runs)]
                ours, theirs = (best([run[side] for run in runs]) for side in range(2))
                print(
                    f"| {megabytes} MB of {form.name.upper()} | {ours.seconds:.3f} s | {theirs.seconds:.3f} s "
                    f"| {ours.seconds / theirs.seconds:.2f} | {ours.megabytes:.0f} MB "
                    f"| {theirs.megabytes:.0f} MB | {ours.megabytes / theirs.megabytes:.2f} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
