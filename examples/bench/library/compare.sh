#!/bin/sh
# Times the standard modules beside OCaml's, as native code. Needs ocamlopt and hyperfine.
# Usage: compare.sh [CTSC]
set -eu
ctsc=${1:-target/release/ctsc}
here=$(dirname "$0")
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
cp "$here/workloads.ml" "$scratch"
ocamlopt -O3 -o "$scratch/workloads" "$scratch/workloads.ml"

echo '| workload | ctsc | ocamlopt | ratio |'
echo '|---|---|---|---|'
for workload in 'lists 1000' 'sorting 10' 'dicts 3' 'sets 5' 'words 8' 'arrays 2000'; do
    ours="$ctsc run $here/workloads.cts $workload"
    theirs="$scratch/workloads $workload"
    if [ "$($ours)" != "$($theirs)" ]; then
        echo "the results of $workload differ" >&2
        exit 1
    fi
    hyperfine --shell none --runs 3 --export-csv "$scratch/times.csv" "$ours" "$theirs" >/dev/null 2>&1
    awk -F, -v name="${workload% *}" 'NR > 1 { best[NR] = $7 }
        END { printf "| %s | %.3f s | %.3f s | %.2f |\n", name, best[2], best[3], best[2] / best[3] }' "$scratch/times.csv"
done
