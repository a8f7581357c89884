#!/bin/bash
# Each tool on ten times the input: its time as a ratio, and its peak memory.
# shellcheck source=tests/bench/lib.sh
. "$(dirname "$0")/lib.sh"
cd "$SCRATCH"
declare -A took peak
STAGES=(bbv-profile proj-cluster simpoint-pick ckpt-make detail-run "detail-run --full" estimate stream-cat)

# stage NAME ARGUMENT...
stage() {
    local command
    read -r -a command <<<"$1"
    took[$1,$size]=$(REPEATS=1 seconds /usr/bin/time -f %M -o kib "${command[@]}" "${@:2}")
    peak[$1,$size]=$(($(<kib) / 1024))
}

for size in 1 10; do
    stage bbv-profile --memory -i 20k --limit $((size * 200))M -o profile -- "$WORKLOAD_DIR/rv64/js" 1000
    stage proj-cluster -o clusterings profile
    stage simpoint-pick -n $((size * 30)) -o points clusterings
    stage ckpt-make -o checkpoints points
    stage detail-run checkpoints
    stage "detail-run --full" -i 1k --limit $((size * 20))M -o results -- "$WORKLOAD_DIR/rv64/js" 1000
    stage estimate results
    stage stream-cat --tsv results
done
for name in "${STAGES[@]}"; do
    row "$name" "ten times the input" "${took[$name,10]} s, ${peak[$name,10]} MiB" \
        "once ${took[$name,1]} s, ${peak[$name,1]} MiB" "$(ratio "${took[$name,10]}" "${took[$name,1]}")" "about 10"
done
