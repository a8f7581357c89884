#!/usr/bin/env bash
# bbv-profile beside qemu-riscv64 merely running each workload, and beside its native build.
# shellcheck source=tests/bench/lib.sh
source "$(dirname "$0")/lib.sh"

faster=() slower=()
for name in $WORKLOADS; do
    scale=$(scale_for "$name" "${MILLIONS:-1000}")
    guest=$WORKLOAD_DIR/rv64/$name
    ours=$(seconds bbv-profile -i 1M -- "$guest" "$scale")
    qemu=$(seconds qemu-riscv64 "$guest" "$scale")
    native=$(seconds "$WORKLOAD_DIR/host/$name" "$scale")
    faster+=("$(ratio "$qemu" "$ours")")
    slower+=("$(ratio "$ours" "$native")")
    row bbv-profile "$name $scale" "$ours s" "qemu $qemu s" "${faster[-1]}x faster" "1.3x or more"
    row bbv-profile "$name $scale" "$ours s" "native $native s" "${slower[-1]}x slower" ""
done
row bbv-profile "geometric mean" "" qemu "$(geometric_mean "${faster[@]}")x faster" "2.5x or more"
row bbv-profile "geometric mean" "" native "$(geometric_mean "${slower[@]}")x slower" "2x or less"
