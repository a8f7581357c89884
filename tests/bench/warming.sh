#!/usr/bin/env bash
# Functional warming of big's caches and predictors, beside qemu merely running the program.
# The budget is so small that nearly all the time is warming. MILLIONS sets the length of the runs.
# shellcheck source=tests/bench/lib.sh
source "$(dirname "$0")/lib.sh"

warm() { detail-run -m big -j 1 --budget 0.1 --warm continuous -- "${program[@]}"; }
emulate() { qemu-riscv64 "${program[@]}"; }

ratios=()
for name in $WORKLOADS; do
    program=("$WORKLOAD_DIR/rv64/$name" "$(scale_for "$name" "${MILLIONS:-300}")")
    times=$(seconds_in_turn warm emulate)
    read -r ours peer <<<"$times"
    ratios+=("$(ratio "$ours" "$peer")")
    row "functional warming" "$name" "$ours s" "qemu $peer s" "${ratios[-1]}" "at most 5"
done
row "functional warming" "geometric mean" - - "$(geometric_mean "${ratios[@]}")" "at most 5"
