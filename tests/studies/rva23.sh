#!/bin/bash
# RVA23 against qemu 10 or later, which QEMU names: every new encoding, and then the workloads as
# clang-19 vectorises them. Last, their sampled CPI against a full run's. MILLIONS sets their length.
# VECTOR_PROGRAMS lists others' static builds, which print no times, to check likewise.
# shellcheck source=tests/bench/lib.sh
. "$(dirname "$0")/../bench/lib.sh"
# shellcheck source=tests/studies/timing.bash
. "$ROOT/tests/studies/timing.bash"

reference() { "${QEMU:?name a qemu-riscv64 of version 10 or later}" -cpu "rva23u64,zfh=true,zvfh=true,zbc=true,vlen=$1" "${@:2}"; }

# prints_and_replays VLEN PROGRAM ARG...: leaves $SCRATCH/checkpoints.
prints_and_replays() {
    bbv-profile -i 100k --memory --vlen "$1" --stdout "$SCRATCH/got" -o "$SCRATCH/profile" -- "${@:2}"
    reference "$@" | cmp - "$SCRATCH/got" >&2
    proj-cluster "$SCRATCH/profile" | simpoint-pick | ckpt-make >"$SCRATCH/checkpoints"
    "$BUILD/tests/replay_check" --vlen "$1" --stdout "$SCRATCH/got" "$SCRATCH/checkpoints" -- "${@:2}" >/dev/null
}

for vlen in ${VLENS-128 512}; do
    sweep=("$ROOT/build/guests/rva23-sweep" "${SEED:-1}" 1)
    reference "$vlen" "${sweep[@]}" >"$SCRATCH/expected"
    for engine in jit interp; do
        "$BUILD/tests/run-guest" --vlen "$vlen" --engine $engine -- "${sweep[@]}" 2>/dev/null | diff - "$SCRATCH/expected"
    done
    echo "VLEN $vlen: $(wc -l <"$SCRATCH/expected") cases agree, of which $(grep -vc illegal "$SCRATCH/expected") are legal"
    for path in ${VECTOR_PROGRAMS-}; do
        prints_and_replays "$vlen" "$path"
        echo "VLEN $vlen: ${path##*/} agrees, and replays"
    done
done

for name in $WORKLOADS; do
    program=("$WORKLOAD_DIR/rva23/$name" "$(scale_for "$name" "${MILLIONS:-100}")")
    prints_and_replays 128 "${program[@]}"
    echo "$name $(detail-run -m big "$SCRATCH/checkpoints" | estimate --format json | jq '.machines[0].cpi.value')" \
        "$(full_cpis -m big -- "${program[@]}" | cut -d ' ' -f 2)"
done | judge "Sampled CPI against the full run" 1
