#!/usr/bin/env bash
# A full run of big in stretches on two threads, beside the serial run, from one profile.
# MILLIONS sets the length of the runs, and MODEL the core.
# shellcheck source=tests/bench/lib.sh
source "$(dirname "$0")/lib.sh"
cd "$SCRATCH"

serial() { detail-run --full -j 1 --model "${MODEL:-ooo}" -o serial profile; }
stretches() { detail-run --full --parallel -j 2 --model "${MODEL:-ooo}" -o stretches profile; }
cpi() { estimate --quiet --format json "$1" | jq .machines[0].cpi.value; }

ratios=()
for name in $WORKLOADS; do
    bbv-profile -i 1M --stdout /dev/null -o profile -- "$WORKLOAD_DIR/rv64/$name" \
        "$(scale_for "$name" "${MILLIONS:-300}")"
    times=$(REPEATS=${REPEATS:-1} seconds_in_turn serial stretches)
    read -r one two <<<"$times"
    ratios+=("$(ratio "$one" "$two")")
    error=$(awk "BEGIN { printf \"%+.3f\", 100 * ($(cpi stretches) / $(cpi serial) - 1) }")
    row "--parallel -j 2" "$name, CPI $error%" "$two s" "serial $one s" "${ratios[-1]}" "at least 1.7"
done
row "--parallel -j 2" "geometric mean" - - "$(geometric_mean "${ratios[@]}")" "at least 1.7"
