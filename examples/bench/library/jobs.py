"""The jobs of jobs.cts, in Python."""

import csv
import json
import os
import re
import sys
from collections import Counter, defaultdict
from operator import itemgetter
from typing import TextIO

REQUEST = re.compile(r'^(?P<host>\S+) \S+ \S+ \[[^\]]+\] "(?P<method>[A-Z]+) (?P<path>\S+) [^"]*" (?P<status>\d{3})')


def finish(*results: object) -> None:
    """Leaves at once, so that Python is not charged for freeing the data."""
    print(*results, flush=True)
    os._exit(0)


def sales(file: TextIO) -> None:
    rows = [
        (int(row["id"]), row["date"], row["region"], row["item"], int(row["count"]), float(row["price"]))
        for row in csv.DictReader(file)
    ]
    totals: defaultdict[str, float] = defaultdict(float)
    for _, _, region, _, count, price in rows:
        totals[region] += count * price
    finish(len(totals), int(totals["north"]))


def log(file: TextIO) -> None:
    counts: Counter[tuple[str, str]] = Counter()
    for line in file:
        if found := REQUEST.match(line):
            counts[found["method"], found["status"]] += 1
    finish(len(counts), counts["GET", "404"])


def users(file: TextIO) -> None:
    document = json.load(file)
    finish(len(document))


def floats(file: TextIO) -> None:
    ordered = sorted(map(float, file.read().splitlines()))
    finish(int(ordered[len(ordered) // 2]))


def strings(file: TextIO) -> None:
    ordered = sorted(file.read().splitlines())
    finish(ordered[len(ordered) // 2])


def records(file: TextIO) -> None:
    unordered = [{"id": index, "rank": int(line)} for index, line in enumerate(file.read().splitlines())]
    ordered = sorted(unordered, key=itemgetter("rank"))
    finish(ordered[len(ordered) // 2]["id"])


if __name__ == "__main__":
    jobs = {"csv": sales, "log": log, "json": users, "floats": floats, "strings": strings, "records": records}
    with open(sys.argv[2], encoding="utf-8", newline="") as source:
        jobs[sys.argv[1]](source)
