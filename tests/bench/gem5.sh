#!/bin/bash
# From a program to 60 checkpoints for gem5: our pipe, and gem5's own profile and checkpoint runs.
# Needs GEM5, and its source folder in GEM5_SOURCE.
# shellcheck source=tests/bench/lib.sh
. "$(dirname "$0")/lib.sh"
[ -n "${GEM5:-}" ] && [ -n "${GEM5_SOURCE:-}" ] || exit 0
cd "$SCRATCH"
program=$WORKLOAD_DIR/rv64/text scale=$(scale_for text "${MILLIONS:-100}")
se=("$GEM5_SOURCE/configs/deprecated/example/se.py" --cmd "$program" --options "$scale")

ours() {
    rm -rf executables
    bbv-profile -i 100k --memory -- "$program" "$scale" | proj-cluster |
        simpoint-pick --method stratified -n 60 | ckpt-make --warmup 200k --format elf -o executables
}

theirs() {
    "$GEM5" -d profile "${se[@]}" --cpu-type RiscvNonCachingSimpleCPU --simpoint-profile --simpoint-interval 100000
    proj-cluster profile/simpoint.bb.gz |
        simpoint-pick --method stratified -n 60 -o points --simpoints simpoints --weights weights
    "$GEM5" -d checkpoints "${se[@]}" --take-simpoint-checkpoints simpoints,weights,100000,200000
}

us=$(seconds ours) them=$(REPEATS=1 seconds theirs)
row "gem5 checkpoints" "text $scale" "$us s" "gem5 $them s" "$(ratio "$them" "$us")x" "at least 100x"
