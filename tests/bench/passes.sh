#!/usr/bin/env bash
# What --memory, snapshots and ckpt-make cost beside a plain profile, and how large checkpoints are.
# MILLIONS sets the length of the runs.
# shellcheck source=tests/bench/lib.sh
source "$(dirname "$0")/lib.sh"
REPEATS=${REPEATS:-1}
POINTS=60

memory_ratios=() cut_ratios=() snapshot_ratios=() jump_ratios=() sizes=()
for name in $WORKLOADS; do
    program=("$WORKLOAD_DIR/rv64/$name" "$(scale_for "$name" "${MILLIONS:-3000}")")
    plain=$(seconds bbv-profile -o "$SCRATCH/profile" -- "${program[@]}")
    memory=$(seconds bbv-profile --memory -- "${program[@]}")
    snapshots=$(seconds bbv-profile --memory --snapshots "$SCRATCH/snapshots" -o "$SCRATCH/profile" -- "${program[@]}")
    simpoint-pick --method sections -n $POINTS -o "$SCRATCH/points" "$SCRATCH/profile"
    cut=$(seconds /usr/bin/time -f %M -o "$SCRATCH/cut-peak" \
        ckpt-make -o "$SCRATCH/checkpoints" "$SCRATCH/points")
    jump=$(seconds ckpt-make --snapshots "$SCRATCH/snapshots" -o "$SCRATCH/checkpoints" "$SCRATCH/points")

    snapshot_ratios+=("$(ratio "$snapshots" "$plain")")
    jump_ratios+=("$(ratio "$jump" "$plain")")
    memory_ratios+=("$(ratio "$memory" "$plain")")
    cut_ratios+=("$(ratio "$cut" "$plain")")
    sizes+=("$(ratio "$(stat -c %s "$SCRATCH/checkpoints")" $((POINTS << 20)))")
    row "bbv-profile --memory" "$name" "$memory s" "plain $plain s" "${memory_ratios[-1]}" "at most 3"
    row ckpt-make "$name" "$cut s, $(($(<"$SCRATCH/cut-peak") / 1024)) MiB" \
        "plain $plain s, $(peak_mib bbv-profile -- "${program[@]}") MiB" "${cut_ratios[-1]}" "at most 4"
    row "with --snapshots" "$name" "$snapshots s, $(($(stat -c %s "$SCRATCH/snapshots") >> 20)) MiB file" \
        "plain $plain s" "${snapshot_ratios[-1]}" "at most 3"
    row "cut from snapshots" "$name" "$jump s" "plain $plain s" "${jump_ratios[-1]}" "at most 1.2"
    row "checkpoint size" "$name" "${sizes[-1]} MiB" - - -
done
row "bbv-profile --memory" "geometric mean" - - "$(geometric_mean "${memory_ratios[@]}")" "at most 3"
row ckpt-make "geometric mean" - - "$(geometric_mean "${cut_ratios[@]}")" "at most 4"
row "with --snapshots" "geometric mean" - - "$(geometric_mean "${snapshot_ratios[@]}")" "at most 3"
row "cut from snapshots" "geometric mean" - - "$(geometric_mean "${jump_ratios[@]}")" "at most 1.2"
row "checkpoint size" mean \
    "$(printf '%s\n' "${sizes[@]}" | awk '{ sum += $1 } END { printf "%.2f MiB", sum / NR }')" - - "under 2 MiB"
