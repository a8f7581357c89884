#!/bin/bash
# Our ooo model against gem5's O3 on whole programs. tests/studies/gem5-record.sh recorded gem5's side.
# shellcheck source=tests/studies/gem5.bash
. "$(dirname "$0")/gem5.bash"

for run in "${GEM5_RUNS[@]}"; do
    read -r name scale <<<"$run"
    join <(full_cpis -m small -m big -- "$WORKLOAD_DIR/rv64/$name" "$scale" | sort) \
        <(full_table "$name" | table_cpis | sort) | sed "s/^/$name /"
done >"$SCRATCH/cpis"
judge "CPI" 4 <"$SCRATCH/cpis"
awk '$2 == "big" { ours = $3; theirs = $4; next } { print $1, $3 / ours, $4 / theirs }' "$SCRATCH/cpis" |
    judge "Speedup of big over small"
