#!/usr/bin/env bash
# bbv-profile beside qemu merely running the workloads as clang-19 vectorises them. QEMU names a
# qemu-riscv64 of version 10 or later.
# shellcheck source=tests/bench/lib.sh
source "$(dirname "$0")/lib.sh"
[ -n "${QEMU:-}" ] || { echo "rva23: skipped, as QEMU names no qemu 10" >&2 && exit 0; }
[ "$WORKLOAD_DIR" != "$ROOT/build/workloads" ] || make -s -C "$ROOT" rva23-workloads

profile() { bbv-profile -i 1M -- "$WORKLOAD_DIR/rva23/$name" "$scale"; }
emulate() { "$QEMU" -cpu rva23u64 "$WORKLOAD_DIR/rva23/$name" "$scale"; }

faster=()
for name in $WORKLOADS; do
    scale=$(scale_for "$name" "${MILLIONS:-1000}")
    times=$(seconds_in_turn profile emulate)
    read -r ours qemu <<<"$times"
    faster+=("$(ratio "$qemu" "$ours")")
    row "bbv-profile, RVA23" "$name $scale" "$ours s" "qemu $qemu s" "${faster[-1]}x faster" ""
done
row "bbv-profile, RVA23" "geometric mean" "" qemu "$(geometric_mean "${faster[@]}")x faster" ""
