#!/usr/bin/env python3
"""Write one program of about LINES lines as FOLDER/large.cts and FOLDER/large.ml, and print its result."""

import argparse
from pathlib import Path

# In both templates, # stands for the number of the part.
CTS_PART = """
data Shape# = Circle#(Int) | Box#(Int, Int) | Group#(List[Shape#])
type Item# = {name#: String, count#: Int}

fn area#(shape: Shape#) -> Int = case shape {
  Circle#(r) => 3 * r * r,
  Box#(w, h) => w * h + #,
  Group#(parts) => list.fold(parts, 0, fn(sum, part) => sum + area#(part)),
}

fn stock#(items: List[Item#], least: Int) -> Option[Int] = case items {
  [] => None,
  [item, ..rest] =>
    if item.count# >= least && item.name# != "" { Some(item.count#) }
    else { stock#(rest, least) },
}

fn part#(n: Int) -> Int = {
  let shapes = list.map(list.range(0, n), fn(i) => Box#(i, n));
  let items = [{name#: "a", count#: n}, {name#: "b", count#: #}];
  let found = case stock#(items, 5) { Some(count) => count, None => 0 };
  area#(Group#([Circle#(n), ..shapes])) + found
}
"""
OCAML_PART = """
type shape# = Circle# of int | Box# of int * int | Group# of shape# list
type item# = { name# : string; count# : int }

let rec area# = function
  | Circle# r -> 3 * r * r
  | Box# (w, h) -> w * h + #
  | Group# parts -> List.fold_left (fun sum part -> sum + area# part) 0 parts

let rec stock# items least = match items with
  | [] -> None
  | item :: rest ->
    if item.count# >= least && item.name# <> "" then Some item.count#
    else stock# rest least

let part# n =
  let shapes = List.map (fun i -> Box# (i, n)) (List.init n Fun.id) in
  let items = [{ name# = "a"; count# = n }; { name# = "b"; count# = # }] in
  let found = match stock# items 5 with Some count -> count | None -> 0 in
  area# (Group# (Circle# n :: shapes)) + found
"""


def write(lines: int, folder: Path) -> int:
    """Write both programs, and return what each prints."""
    numbers = range(1, max(1, lines // CTS_PART.count("\n")) + 1)
    parts = [f"part{k}" for k in numbers]
    cts_main = f"fn main() -> Int = list.fold([{', '.join(parts)}], 0, fn(sum, part) => sum + part(3))"
    ocaml_main = f"let () = print_int (List.fold_left (fun sum part -> sum + part 3) 0 [{'; '.join(parts)}])"

    def body(template: str) -> str:
        return "".join(template.replace("#", str(k)) for k in numbers)

    folder.mkdir(parents=True, exist_ok=True)
    (folder / "large.cts").write_text(f"import list\n{body(CTS_PART)}\n{cts_main}\n")
    (folder / "large.ml").write_text(f"{body(OCAML_PART)}\n{ocaml_main}\n")
    return sum(36 + 3 * k + (k if k >= 5 else 0) for k in numbers)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lines", type=int, metavar="LINES")
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    args = parser.parse_args()
    print(write(args.lines, args.folder))


if __name__ == "__main__":
    main()
