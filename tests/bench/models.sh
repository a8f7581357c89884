#!/usr/bin/env bash
# Each timing model simulating a whole run of big on one thread, beside qemu merely running it.
# MILLIONS sets the length of the runs.
# shellcheck source=tests/bench/lib.sh
source "$(dirname "$0")/lib.sh"

simulate() { detail-run --full -m big -j 1 --model "$model" -o "$SCRATCH/results" -- "${program[@]}"; }
emulate() { qemu-riscv64 "${program[@]}"; }

declare -A goals=([ooo]="at most 50" [interval]="at most 12") ratios=()
for name in $WORKLOADS; do
    program=("$WORKLOAD_DIR/rv64/$name" "$(scale_for "$name" "${MILLIONS:-100}")")
    for model in ooo interval; do
        times=$(seconds_in_turn simulate emulate)
        read -r ours peer <<<"$times"
        rate=$(stream-cat --tsv "$SCRATCH/results" | awk -F '\t' -v seconds="$ours" '
            NR == 1 { while ($(++column) != "instructions") continue; next }
            { total += $column } END { printf "%.0f", total / seconds / 1e6 }')
        slower=$(ratio "$ours" "$peer")
        ratios[$model]+=" $slower"
        row "$model model" "$name" "$ours s, $rate M/s" "qemu $peer s" "$slower" "${goals[$model]}"
    done
done
for model in ooo interval; do
    # shellcheck disable=SC2086 # a list of numbers
    row "$model model" "geometric mean" - - "$(geometric_mean ${ratios[$model]})" "${goals[$model]}"
done
