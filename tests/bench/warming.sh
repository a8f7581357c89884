#!/usr/bin/env bash
# Functional warming of big's caches and predictors, beside qemu merely running the program.
# The budget is so small that nearly all the time is warming. MILLIONS sets the length of the runs.
# shellcheck source=tests/bench/lib.sh
source "$(dirname "$0")/lib.sh"

ratios=()
for name in $WORKLOADS; do
    program=("$WORKLOAD_DIR/rv64/$name" "$(scale_for "$name" "${MILLIONS:-300}")")
    ours=$(seconds detail-run -m big -j 1 --budget 0.1 --warm continuous -- "${program[@]}")
    peer=$(seconds qemu-riscv64 "${program[@]}")
    ratios+=("$(ratio "$ours" "$peer")")
    row "functional warming" "$name" "$ours s" "qemu $peer s" "${ratios[-1]}" "at most 5"
done
row "functional warming" "geometric mean" - - "$(geometric_mean "${ratios[@]}")" "at most 5"
