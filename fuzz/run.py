#!/usr/bin/env python3
"""Builds a fuzz target, seeds it from tests/cases, and runs it for some minutes."""

import argparse
import hashlib
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

HERE = Path(__file__).resolve().parent
CASES = HERE.parent / "tests" / "cases"
COVERAGE = [
    "-Cpasses=sancov-module",
    "-Cllvm-args=-sanitizer-coverage-level=3",
    "-Cllvm-args=-sanitizer-coverage-inline-8bit-counters",
    "-Cllvm-args=-sanitizer-coverage-pc-table",
]
SOURCE_WORDS = """as assert case else exists fn forall if import in is let pub refute type data codata test total
corec multi Any Never Int Float String Bool List[ Option[ Nil Cons( Some( => -> <: ..= .. |> ++ && || == ${ /* */
// ^i ^(i+1) @n [a] f[_] type[x]=> fn(x)=> 4611686018427387903 -4611686018427387904 1e308 \\u{""".split()
DOCUMENT_WORDS = """true false null -0 1e999 \\u0000 \\ud83d \\ude00 <?xml version="1.0" encoding="UTF-16" ?>
standalone="yes" "ISO-8859-1" "shift_jis" <!DOCTYPE <!ENTITY <!ATTLIST <!ELEMENT <!NOTATION SYSTEM PUBLIC CDATA
NMTOKENS NOTATION #FIXED #IMPLIED #REQUIRED <![CDATA[ ]]> <!-- --> &amp; &lt; &#13; &#x20; &e; %e; </a> <a/>""".split()
ESCAPES = {"n": "\n", "r": "\r", "t": "\t", "0": "\0"}


def programs() -> Iterator[bytes]:
    """Each case as a program of its own, without the declarations that it does not mention."""
    for path in sorted(CASES.rglob("*.cts")):
        text = path.read_text(encoding="utf-8")
        code = re.sub(r"(?m)^//.*\n", "", text)
        declarations = re.split(r"\n(?=[a-z])", code)
        yield text.encode()
        cases = [f"fn main() = {body}" for body in re.findall(r"(?m)^//! (?:eval|fail \S+) (.*)", text)]
        cases += [added.replace("//|", "") for added in re.findall(r"(?m)(?:^//\|.*\n)+", text)]
        for case in cases + declarations:
            yield "\n".join(needed_by(case, declarations)).encode()


def needed_by(case: str, declarations: list[str]) -> list[str]:
    def declared(declaration: str) -> set[str]:
        if re.match(r"(pub )?(co)?data ", declaration):
            return set(re.findall(r"[=|a] ([A-Z]\w*)", declaration))
        return set(re.findall(r"^(?:\w+ )*?(?:fn|type|let|import) (\w+)", declaration))

    needed = [case]
    for user in needed:
        words = set(re.findall(r"\w+", user))
        needed += [other for other in declarations if other not in needed and declared(other) & words]
    return needed


def documents() -> Iterator[bytes]:
    """The string literals of the cases on documents, as several editors would save them."""

    def unescape(escape: re.Match[str]) -> str:
        return chr(int(escape[1], 16)) if escape[1] else ESCAPES.get(escape[2], escape[2])

    for path in sorted((CASES / "documents").glob("*.cts")):
        for literal in re.findall(r'"((?:[^"\\\n]|\\.)*)"', path.read_text(encoding="utf-8")):
            text = re.sub(r"\\u\{(\w+)\}|\\(.)", unescape, literal)
            for encoding in ["utf-8", "utf-16", "utf-32"]:
                yield text.encode(encoding, errors="replace")


def build(target: str) -> Path:
    # Naming the platform keeps the flags away from build scripts and macros.
    platform = subprocess.check_output(["rustc", "--print", "host-tuple"], text=True).strip()
    command = ["cargo", "build", "--release", "--target", platform, "--bin", target]
    subprocess.run(command, cwd=HERE, env=os.environ | {"RUSTFLAGS": " ".join(COVERAGE)}, check=True)
    return HERE / "target" / platform / "release" / target


def seed(target: str) -> Path:
    corpus = HERE / "corpus" / target
    corpus.mkdir(parents=True, exist_ok=True)
    for sample in documents() if target == "documents" else programs():
        (corpus / hashlib.sha1(sample).hexdigest()).write_bytes(sample)
    return corpus


def fuzz(target: str, seconds: int) -> bool:
    """Whether the time passed without a finding."""
    executable, corpus, findings = build(target), seed(target), HERE / "findings"
    findings.mkdir(exist_ok=True)

    with tempfile.TemporaryDirectory() as scratch:
        words = DOCUMENT_WORDS if target == "documents" else SOURCE_WORDS
        quoted = ("".join(f"\\x{byte:02x}" for byte in word.encode()) for word in words)
        dictionary = Path(scratch, "dictionary")
        dictionary.write_text("".join(f'"{word}"\n' for word in quoted))
        options = ["-max_len=2048", "-timeout=300", "-rss_limit_mb=2048", "-report_slow_units=300"]
        command = [str(executable), str(corpus), f"-dict={dictionary}", f"-artifact_prefix={findings}/{target}-"]
        options.append(f"-max_total_time={seconds}")
        return subprocess.run(command + options, env=os.environ | {"TMPDIR": scratch}).returncode == 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("target", choices=["parser", "checker", "documents"])
    parser.add_argument("--minutes", type=float, default=15)
    parser.add_argument("--replay", nargs="+", metavar="FILE", help="run these inputs once, instead")
    options = parser.parse_args()
    if options.replay:
        sys.exit(subprocess.run([str(build(options.target)), *options.replay]).returncode)
    if not fuzz(options.target, round(options.minutes * 60)):
        sys.exit(f"{options.target}: stopped early; the input is in {HERE / 'findings'}")
    print(f"{options.target}: nothing found in {options.minutes:g} minutes")


if __name__ == "__main__":
    main()
