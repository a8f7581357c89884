#!/usr/bin/env bash
# Eight sizes of big's L2 from one set of checkpoints, beside one size, on one thread.
# MILLIONS sets the length of the runs, and POINTS the checkpoints, of a million instructions each.
# shellcheck source=tests/bench/lib.sh
source "$(dirname "$0")/lib.sh"
cd "$SCRATCH"

sizes=("--machine=big,l2.size="{128KiB,256KiB,512KiB,1MiB,2MiB,4MiB,8MiB,16MiB})
one() { detail-run -j 1 -m big -o results checkpoints; }
eight() { detail-run -j 1 "${sizes[@]}" -o results checkpoints; }

ratios=()
for name in $WORKLOADS; do
    bbv-profile -i 1M --stdout /dev/null -- "$WORKLOAD_DIR/rv64/$name" "$(scale_for "$name" "${MILLIONS:-300}")" |
        simpoint-pick --method sections -n "${POINTS:-10}" | ckpt-make -o checkpoints
    times=$(REPEATS=${REPEATS:-2} seconds_in_turn eight one)
    read -r all single <<<"$times"
    ratios+=("$(ratio "$all" "$single")")
    row "eight cache sizes" "$name" "$all s" "one $single s" "${ratios[-1]}" "at most 6"
done
row "eight cache sizes" "geometric mean" - - "$(geometric_mean "${ratios[@]}")" "at most 6"
