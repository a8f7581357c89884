#!/bin/bash
# The example of gshare as a plug-in, beside the built-in one.
# shellcheck source=tests/bench/lib.sh
. "$(dirname "$0")/lib.sh"
cc -O2 -shared -fPIC -I "$BUILD/include" "$ROOT/pipelines/examples/plugins/my-gshare.c" -o "$SCRATCH/plugin.so"

simulate() { detail-run --full -j 1 "$@" --limit "${MILLIONS:-40}M" -- "$WORKLOAD_DIR/rv64/$name" "$(scale_for "$name" 100)"; }
built_in() { simulate -m big,branch.predictor=gshare; }
plugged() { simulate -m big,branch.predictor=my-gshare --plugin "$SCRATCH/plugin.so"; }

ratios=()
for name in $WORKLOADS; do
    times=$(REPEATS=${REPEATS:-3} seconds_in_turn plugged built_in)
    read -r ours theirs <<<"$times"
    ratios+=("$(ratio "$ours" "$theirs")")
    row "detail-run --plugin" "$name" "$ours s" "built in $theirs s" "${ratios[-1]}" ""
done
row "detail-run --plugin" "geometric mean" - - "$(geometric_mean "${ratios[@]}")" "at most 1.05"
