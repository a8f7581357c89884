#!/usr/bin/env bash
# bbv-profile beside qemu-aarch64 merely running each workload, built at -O3.
# shellcheck source=tests/bench/lib.sh
source "$(dirname "$0")/lib.sh"

profile() { bbv-profile -i 1M -- "$WORKLOAD_DIR/aarch64/$name" "$scale"; }
emulate() { qemu-aarch64 "$WORKLOAD_DIR/aarch64/$name" "$scale"; }

faster=()
for name in $WORKLOADS; do
    scale=$(scale_for "$name" "${MILLIONS:-1000}")
    times=$(seconds_in_turn profile emulate)
    read -r ours qemu <<<"$times"
    faster+=("$(ratio "$qemu" "$ours")")
    row "bbv-profile AArch64" "$name $scale" "$ours s" "qemu $qemu s" "${faster[-1]}x faster" ""
done
row "bbv-profile AArch64" "geometric mean" "" qemu "$(geometric_mean "${faster[@]}")x faster" "2.2x or more"
