#!/usr/bin/env python3
"""Shows that differential testing finds faults: plants each in the source, runs the test, and takes it out.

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
SEEDS = "0..20000"
COMMAND = "cargo test --release --lib differential::engines_agree -- --nocapture"


@dataclass(frozen=True)
class Fault:
    stage: str
    description: str
    file: str
    right: str
    wrong: str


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
        "stack-maps",
        "the JIT leaves out a root whose last use is just after the call",
        "src/jit/translate/homes.rs",
        "variable.last_use > position && variable.home.saved",
        "variable.last_use > position + 1 && variable.home.saved",
    ),
    Fault(
        "subtyping",
        "a record that may lack a field fits a type that needs it",
        "src/types/product.rs",
        "Ok(!column.absent && self.is_empty_set(column.set)?)",
        "self.is_empty_set(column.set)",
    ),
    Fault(
        "subtyping",
        "a function fits a type whose parameters are wider than its own",
        "src/types/arrow.rs",
        "if !self.is_subset(goal.domain, domain)? {",
        "if !self.is_subset(goal.domain, domain)? && !self.is_subset(domain, goal.domain)? {",
    ),
]


def run_with(fault: Fault) -> str:
    """What the test prints while the fault is in the source."""
    path = ROOT / fault.file
    source = path.read_text()
    if source.count(fault.right) != 1:
        sys.exit(f"{fault.file} must hold `{fault.right}` exactly once")
    environment = os.environ | {"CTSC_SEEDS": SEEDS, "CARGO_INCREMENTAL": "1"}
    try:
        path.write_text(source.replace(fault.right, fault.wrong))
        return subprocess.run(
            COMMAND.split(), cwd=ROOT, env=environment, capture_output=True, text=True
        ).stderr
    finally:
        path.write_text(source)


def is_caught(fault: Fault) -> bool:
    log = run_with(fault)
    failure = re.search(r"^FAILED at seed \d+, (.*)", log, re.MULTILINE)
    if not failure and "done in" not in log:
        sys.exit(f"the test did not run:\n{log}")
    outcome = f"caught {failure[1]}" if failure else f"MISSED in seeds {SEEDS}"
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
