#!/bin/bash
# detail-run on two threads against one, beside what two independent processes reach.
# shellcheck source=tests/bench/lib.sh
. "$(dirname "$0")/lib.sh"
cd "$SCRATCH"
bbv-profile --stdout /dev/null -- "$WORKLOAD_DIR/rv64/text" "$(scale_for text 1000)" |
    simpoint-pick --method sections -n 60 | ckpt-make -o checkpoints

one_thread() { detail-run -j 1 checkpoints; }
two_threads() { detail-run -j 2 checkpoints; }
two_processes() {
    one_thread &
    one_thread
    wait $!
}

times=$(seconds_in_turn one_thread two_threads two_processes)
read -r one two apart <<<"$times"
row "detail-run -j 2" "60 checkpoints" "$two s" "-j 1 $one s" "$(ratio "$one" "$two")" "at least 1.8"
row "two processes" "60 checkpoints each" "$apart s" "-j 1 $one s" \
    "$(ratio "$one" "$(awk -v apart="$apart" 'BEGIN { print apart / 2 }')")" -
