#!/usr/bin/env python3
"""Time the language server's answer to one edit of a large file, against `ctsc check` on that file."""

import argparse
import json
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import IO, Any

import large_program

Json = dict[str, Any]


def send(stream: IO[bytes], message: Json) -> None:
    body = json.dumps({"jsonrpc": "2.0", **message}).encode()
    stream.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
    stream.flush()


def receive(stream: IO[bytes]) -> Json:
    length = int(stream.readline().split(b":")[1])
    stream.readline()
    message: Json = json.loads(stream.read(length))
    return message


def measure(ctsc: str, path: Path, rounds: int) -> tuple[float, float]:
    """The median seconds of a check and of an edit, taken in turns."""
    checks: list[float] = []
    edits: list[float] = []
    text, uri = path.read_text(), path.as_uri()
    with subprocess.Popen([ctsc, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        assert server.stdin and server.stdout
        send(server.stdin, {"id": 1, "method": "initialize", "params": {"capabilities": {}}})
        receive(server.stdout)
        send(server.stdin, {"method": "initialized", "params": {}})
        opened = {"uri": uri, "languageId": "cts", "version": 0, "text": text}
        send(server.stdin, {"method": "textDocument/didOpen", "params": {"textDocument": opened}})
        receive(server.stdout)
        for version in range(1, rounds + 1):
            start = time.perf_counter()
            subprocess.run([ctsc, "check", path], check=True)
            checks.append(time.perf_counter() - start)

            # Each edit adds one type error, so an answer shows that the new text was checked.
            top = {"line": 0, "character": 0}
            change = {"range": {"start": top, "end": top}, "text": f"let wrong{version}: String = 1\n"}
            edit = {"textDocument": {"uri": uri, "version": version}, "contentChanges": [change]}
            start = time.perf_counter()
            send(server.stdin, {"method": "textDocument/didChange", "params": edit})
            answer = receive(server.stdout)
            edits.append(time.perf_counter() - start)
            assert len(answer["params"]["diagnostics"]) == version
    return statistics.median(checks), statistics.median(edits)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ctsc", default="target/release/ctsc")
    parser.add_argument("--lines", type=int, default=2000)
    parser.add_argument("--rounds", type=int, default=21)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        large_program.write(options.lines, Path(folder))
        check, edit = measure(options.ctsc, Path(folder) / "large.cts", options.rounds)
    print(f"ctsc check {check * 1000:.1f} ms, an edit {edit * 1000:.1f} ms: {edit / check:.2f} times as long")


if __name__ == "__main__":
    main()
