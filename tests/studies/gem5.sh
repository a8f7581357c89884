#!/bin/bash
# The ooo model against gem5's O3 on whole programs. SHARED names a folder that holds
# reference/programs (sources and a Makefile) and reference/gem5 (a results table for each).
# shellcheck source=tests/bench/lib.sh
. "$(dirname "$0")/../bench/lib.sh"
# shellcheck source=tests/studies/timing.bash
. "$ROOT/tests/studies/timing.bash"

reference=${SHARED:?set SHARED to the folder that holds the results of gem5}/reference
programs=$BUILD/reference
make -s -C "$reference/programs" OUT="$programs"

# compare OPTION...: "program machine our-CPI gem5's-CPI" lines.
compare() {
    local run name scale
    for run in "js 3" "image 3" "linalg 2" "graph 2" "text 2"; do
        read -r name scale <<<"$run"
        join <(full_cpis -m small -m big "$@" -- "$programs/$name" "$scale" | sort) \
            <(table_cpis <"$reference/gem5/$name.tsv" | sort) | sed "s/^/$name /"
    done
}

speedups() {
    awk '$2 == "big" { ours = $3; theirs = $4; next } { print $1, $3 / ours, $4 / theirs }' "$1"
}

compare >"$SCRATCH/shipped"
judge "CPI, as shipped" 10 20 <"$SCRATCH/shipped"
speedups "$SCRATCH/shipped" | judge "Speedup of big over small, as shipped" 10 20

compare --set branch.gem5_compressed_bug=yes >"$SCRATCH/faulty"
judge "CPI, with the fault of gem5's predictor" 10 20 <"$SCRATCH/faulty"
speedups "$SCRATCH/faulty" | judge "Speedup, with that fault" 10 10
