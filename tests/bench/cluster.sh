#!/usr/bin/env bash
# proj-cluster and simpoint-pick beside SimPoint 3.2, parsing included, and at a million intervals.
# SIMPOINT names SimPoint 3.2's executable; without it, that comparison is skipped.
# PROFILE names a plain .bb file to use in place of the made-up one.
# MAX_KS lists the searches to time, and SCALES the numbers of intervals.
# shellcheck source=tests/bench/lib.sh
source "$(dirname "$0")/lib.sh"
synthetic=$BUILD/tests/synthetic-profile

pick() { proj-cluster --max-k "$1" "$2" | simpoint-pick -o "$SCRATCH/points"; }

peer() {
    "$SIMPOINT" -loadFVFile "$profile" -maxK "$1" -saveSimpoints "$SCRATCH/simpoints"
}

profile=${PROFILE:-$SCRATCH/profile.bb}
[ -n "${PROFILE:-}" ] || "$synthetic" 24000 10000 172 >"$profile"
for max_k in ${MAX_KS-30 300}; do
    ours=$(seconds pick "$max_k" "$profile")
    memory=$(peak_mib proj-cluster --max-k "$max_k" "$profile")
    goal="at least $((max_k < 300 ? 25 : 50))"
    if [ -z "${SIMPOINT:-}" ]; then
        row proj-cluster "--max-k $max_k" "$ours s, $memory MiB" "skipped: set SIMPOINT" - "$goal"
        continue
    fi
    theirs=$(REPEATS=1 seconds peer "$max_k")
    row proj-cluster "--max-k $max_k" "$ours s, $memory MiB" "SimPoint $theirs s" \
        "$(ratio "$theirs" "$ours")" "$goal"
done

for intervals in ${SCALES-100k 1M}; do
    "$synthetic" "$intervals" 100k 100 >"$SCRATCH/large.bb"
    taken=$(REPEATS=1 seconds /usr/bin/time -f %M -o "$SCRATCH/peak" \
        proj-cluster --max-k 100 "$SCRATCH/large.bb")
    row proj-cluster "$intervals intervals" "$taken s, $(($(<"$SCRATCH/peak") / 1024)) MiB" - - \
        "1M in 60 s and 1 GiB"
done
