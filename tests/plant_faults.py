#!/usr/bin/env python3
"""Shows that the generators find faults: plants each in the source, runs the test, and takes it out.

Usage: tests/plant_faults.py [STAGE...]
"""

import os
import re
import signal
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


@dataclass(frozen=True)
class Search:
    """A test, with what it prints when it finds a fault and when it ends without one."""

    command: str
    seeds: str
    failure: str
    end: str


DIFFERENTIAL = Search(
    "cargo test --release --lib differential::engines_agree -- --nocapture",
    "0..20000",
    r"^FAILED at seed \d+, (.*)",
    "done in",
)
TOTALITY = Search(
    "cargo test --lib that_are_accepted_stop -- --nocapture",
    "0..300",
    r"^(.* is accepted, but does not stop):",
    "test result:",
)


@dataclass(frozen=True)
class Fault:
    stage: str
    description: str
    file: str
    right: str
    wrong: str

    @property
    def search(self) -> Search:
        return TOTALITY if self.stage == "totality" else DIFFERENTIAL


FAULTS = [
    Fault(
        "lowering",
        "an optional field is taken to be always there",
        "src/ir/lower/typed.rs",
        ".filter(|field| !field.optional)",
        "",
    ),
    Fault(
        "optimiser",
        "a negative Int is divided by a power of two with a shift",
        "src/ir/optimise/arithmetic.rs",
        "c > 0 && a >= 0 &&",
        "c > 0 &&",
    ),
    Fault(
        "optimiser",
        "`x <= y` is taken to put `x` below the highest `y`",
        "src/ir/optimise/facts.rs",
        "(MIN_INT, high - strict)",
        "(MIN_INT, high - 1)",
    ),
    Fault(
        "writes",
        "a value that gets a second name at the end of a block is not marked as shared",
        "src/ir/ownership/rewrite.rs",
        ".map(Some).chain([None])",
        ".map(Some)",
    ),
    Fault(
        "writes",
        "the JIT stores into an element or a field without the write barrier",
        "src/jit/translate/write.rs",
        "self.barrier(object, address, value);",
        "",
    ),
    Fault(
        "writes",
        "the JIT lets an index equal an array's length",
        "src/jit/translate/write.rs",
        "icmp(IntCC::UnsignedGreaterThanOrEqual, index, length)",
        "icmp(IntCC::UnsignedGreaterThan, index, length)",
    ),
    Fault(
        "stack-maps",
        "the JIT leaves out a root whose last use is just after the call",
        "src/jit/translate/locations.rs",
        "variable.last_use > position && variable.location.spilled",
        "variable.last_use > position + 1 && variable.location.spilled",
    ),
    Fault(
        "subtyping",
        "a record that may lack a field fits a type that needs it",
        "src/types/subtype/product.rs",
        "Ok(!column.absent && self.is_empty_set(column.set)?)",
        "self.is_empty_set(column.set)",
    ),
    Fault(
        "subtyping",
        "a function fits a type whose parameters are wider than its own",
        "src/types/subtype/arrow.rs",
        "if !self.is_subset(goal.domain, domain)? {",
        "if !self.is_subset(goal.domain, domain)? && !self.is_subset(domain, goal.domain)? {",
    ),
    Fault(
        "totality",
        "a constructor adds nothing to a size",
        "src/totality/size/mod.rs",
        "self.number(0, matched, mode)).plus(1)",
        "self.number(0, matched, mode))",
    ),
    Fault(
        "totality",
        "an or-pattern shows as much as its deepest alternative",
        "src/totality/size/mod.rs",
        ".min().unwrap_or(0)",
        ".max().unwrap_or(0)",
    ),
    Fault(
        "totality",
        "a stated size is used though no parameter has its variable",
        "src/totality/size/stated.rs",
        "!hypotheses.is_empty()",
        "true",
    ),
    Fault(
        "totality",
        "a test bounds a counter in its other branch too",
        "src/totality/termination/counter.rs",
        "(low, high, is_strict) } else { (high, low, !is_strict)",
        "(low, high, is_strict) } else { (low, high, is_strict)",
    ),
    Fault(
        "totality",
        "a helper that is not `corec` waits until a cell is asked for",
        "src/totality/termination/demand.rs",
        "demand.when(asked, self.flow[callee].corec)",
        "demand.when(asked, true)",
    ),
]


def run_with(fault: Fault) -> str:
    """What the test prints while the fault is in the source."""
    path = ROOT / fault.file
    source = path.read_text()
    if source.count(fault.right) != 1:
        sys.exit(f"{fault.file} must hold `{fault.right}` exactly once")
    environment = os.environ | {"CTSC_SEEDS": fault.search.seeds, "CARGO_INCREMENTAL": "1"}
    try:
        path.write_text(source.replace(fault.right, fault.wrong))
        command = fault.search.command.split()
        done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
        return done.stdout + done.stderr
    finally:
        path.write_text(source)


def is_caught(fault: Fault) -> bool:
    log = run_with(fault)
    failure = re.search(fault.search.failure, log, re.MULTILINE)
    if not failure and fault.search.end not in log:
        sys.exit(f"the test did not run:\n{log}")
    outcome = f"caught {failure[1]}" if failure else f"MISSED in seeds {fault.search.seeds}"
    print(f"{fault.stage}: {fault.description}\n  {outcome}", flush=True)
    return failure is not None


def main() -> None:
    # Leaving by an exception puts the source back.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    stages = {fault.stage for fault in FAULTS}
    wanted = set(sys.argv[1:]) or stages
    if not wanted <= stages:
        sys.exit(f"the stages are {', '.join(sorted(stages))}")
    caught = [is_caught(fault) for fault in FAULTS if fault.stage in wanted]
    sys.exit(0 if all(caught) else 1)


if __name__ == "__main__":
    main()
