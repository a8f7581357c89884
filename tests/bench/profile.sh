#!/usr/bin/env bash
# bbv-profile beside qemu-riscv64 merely running each workload, and beside its native build.
# shellcheck source=tests/bench/lib.sh
source "$(dirname "$0")/lib.sh"

profile() { bbv-profile -i 1M -- "$WORKLOAD_DIR/rv64/$name" "$scale"; }
emulate() { qemu-riscv64 "$WORKLOAD_DIR/rv64/$name" "$scale"; }
run_natively() { "$WORKLOAD_DIR/host/$name" "$scale"; }

faster=() slower=()
for name in $WORKLOADS; do
    scale=$(scale_for "$name" "${MILLIONS:-1000}")
    times=$(seconds_in_turn profile emulate run_natively)
    read -r ours qemu native <<<"$times"
    faster+=("$(ratio "$qemu" "$ours")")
    slower+=("$(ratio "$ours" "$native")")
    row bbv-profile "$name $scale" "$ours s" "qemu $qemu s" "${faster[-1]}x faster" "1.3x or more"
    row bbv-profile "$name $scale" "$ours s" "native $native s" "${slower[-1]}x slower" ""
done
row bbv-profile "geometric mean" "" qemu "$(geometric_mean "${faster[@]}")x faster" "2.5x or more"
row bbv-profile "geometric mean" "" native "$(geometric_mean "${slower[@]}")x slower" "2x or less"
