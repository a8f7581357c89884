#!/usr/bin/env bash
# bbv-profile on host programs, beside valgrind's exp-bbv and valgrind doing nothing, and with --memory.
# shellcheck source=tests/bench/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=tests/bench/native-programs.bash
source "$ROOT/tests/bench/native-programs.bash"

if [ ! -x "$BUILD/libexec/phasekit/phasekit-valgrind" ]; then
    row bbv-profile "host programs" "not built in" "" skipped ""
    exit
fi

SIZE=${SIZE:-2}
faster=() to_limit=() dearer=()
for name in $HOST_PROGRAMS; do
    use_host_program "$name"
    ours=$(seconds bbv-profile -i 10M --stdout /dev/null -- "${program[@]}")
    peer=$(seconds valgrind --tool=exp-bbv --interval-size=10000000 \
        --bb-out-file="$SCRATCH/peer.bb" "${program[@]}")
    limit=$(seconds valgrind --tool=none "${program[@]}")
    memory=$(seconds bbv-profile -i 10M --memory --stdout /dev/null -- "${program[@]}")
    dearer+=("$(ratio "$memory" "$ours")")
    faster+=("$(ratio "$peer" "$ours")")
    to_limit+=("$(ratio "$limit" "$ours")")
    row bbv-profile "host $name" "$ours s" "exp-bbv $peer s" "${faster[-1]}x faster" ""
    row bbv-profile "host $name" "$ours s" "--tool=none $limit s" "${to_limit[-1]}x faster" ""
    row "bbv-profile --memory" "host $name" "$memory s" "plain $ours s" "${dearer[-1]}x as long" "2x or less"
done
row bbv-profile "host geometric mean" "" exp-bbv "$(geometric_mean "${faster[@]}")x faster" "3x or more"
row bbv-profile "host geometric mean" "" --tool=none "$(geometric_mean "${to_limit[@]}")x faster" ""
row "bbv-profile --memory" "host geometric mean" "" plain "$(geometric_mean "${dearer[@]}")x as long" "2x or less"
