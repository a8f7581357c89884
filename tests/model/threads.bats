#!/usr/bin/env bats
# bbv-profile --cores, and its checkpoints, against detail-run --full --cores.
load ../support/common
T=$ROOT/build/workloads/threaded
OUTSIDE=$ROOT/build/guests/threads-outside
PHASES=$ROOT/build/guests/threads-phases

# cut_sample POINTS CORES LAUNCH...: into `profile`, `points` and `checkpoints`.
cut_sample() {
    bbv-profile --memory -o profile --cores "${@:2}" 2>said
    proj-cluster -k 1 profile | simpoint-pick --method stratified -n "$1" -o points
    ckpt-make --warmup 100k -o checkpoints points
}

# agrees MODEL TOLERANCE CORES LAUNCH...: the checkpoints' interval holds the full run's time.
agrees() {
    detail-run --model "$1" checkpoints | estimate --format json >sampled
    detail-run --model "$1" --full --cores "${@:3}" 2>/dev/null | estimate --format json >full
    truth=$(jq -e '.machines[0].execution_cycles.value' full)
    near "$(jq '.machines[0].execution_cycles.value' sampled)" "$truth" "$2"
    jq -e --argjson truth "$truth" '.machines[0].execution_cycles | .low < $truth and $truth < .high' sampled
}

work_of() { bbv-profile --cores "$@" 2>/dev/null | stream-cat | awk '$1 ~ /^instructions/ { print $2; exit }'; }

make_input() { seq 100000 >input; }

@test "a hand-written spin barrier is not work" {
    near "$(work_of 4 -- "$T/smooth" 1 4)" "$(work_of 1 -- "$T/smooth" 1 1)" 0.005
    cut_sample 40 4 -- "$T/smooth" 1 4
    [ "$(cat said)" = "$(qemu-riscv64 "$T/smooth" 1 1)" ]
    agrees ooo 0.04 4 -- "$T/smooth" 1 4
    jq -es '.[1].total_instructions > 1.02 * .[0].total_instructions' sampled full
}

@test "a spin that gives up after a fixed count is not work" {
    near "$(work_of 4 -- "$PHASES" 4)" "$(work_of 1 -- "$PHASES" 1)" 0.005
    cut_sample 30 4 -- "$PHASES" 4
    agrees interval 0.03 4 -- "$PHASES" 4
}

@test "AArch64 threads are sampled likewise" {
    cut_sample 30 4 -- "$GUESTS/aarch64/threads-phases" 4
    agrees ooo 0.03 4 -- "$GUESTS/aarch64/threads-phases" 4
}

@test "regions meet store sets of every age, as the full run does" {
    conflicts() { estimate --format json | jq '.machines[0].tables.store_sets.mpki.value * .total_instructions'; }
    bbv-profile --cores 2 -i 100k -- "$T/bank" 2 2 | simpoint-pick --method all -o points
    near "$(ckpt-make --warmup 200k points | detail-run --model interval | conflicts)" \
        "$(detail-run --model interval --full --cores 2 -- "$T/bank" 2 2 | conflicts)" 0.2
}

@test "a serial phase and a parallel one of the same code share no stratum" {
    bbv-profile --cores 4 -o profile -- "$PHASES" 4
    proj-cluster -k 1 profile | simpoint-pick --method stratified -n 200 | stream-cat --tsv >points
    stream-cat --tsv profile | awk -F '\t' '
        FNR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; next }
        NR == FNR { serial[$1] = $at["serial"]; next }
        serial[$1] > 0 { alone[$at["stratum"]]++ }
        serial[$1] == 0 { together[$at["stratum"]]++ }
        END {
            for (stratum in alone) { strata++; mixed += stratum in together }
            exit mixed || strata < 10 || length(together) < 10
        }' - points
}

@test "OpenMP: a dynamic schedule with active waits, and a static one with passive waits" {
    launch=(--env OMP_WAIT_POLICY=active -- "$T/fractal" 2 3 dynamic)
    cut_sample 30 3 "${launch[@]}"
    agrees interval 0.04 3 "${launch[@]}"
    launch=(--skip 1M --env OMP_WAIT_POLICY=passive -- "$T/fractal" 2 2)
    cut_sample 30 2 "${launch[@]}"
    agrees interval 0.04 2 "${launch[@]}"
}

@test "checkpoints hold files, pipes and more threads than cores, and need no input" {
    make_input
    cut_sample 1000 2 -i 100k --roi -- "$OUTSIDE" input
    [ "$(cat said)" = "done" ]
    agrees interval 0.02 2 --roi -- "$OUTSIDE" input
    rm input
    ckpt-make --warmup 100k points | cmp - checkpoints
    detail-run --model interval checkpoints 2>said | estimate --format json | cmp - sampled
    [ ! -s said ]
}

@test "threads that are steadily slower widen the interval, and are reported" {
    cut_sample 40 2 -- "$T/smooth" 1 2 slow
    agrees interval 0.5 2 -- "$T/smooth" 1 2 slow
    jq -e '.warnings | any(test("steadily slower"))' sampled
}

@test "a region that cannot reach its end is an error" {
    make_input
    slow=(--model interval -m "big,core.frequency_mhz=10" -o results checkpoints)
    cut_sample 2 2 -i 200k -- "$OUTSIDE" input ends
    refused 1 "ends before the region does" detail-run "${slow[@]}"
    cut_sample 2 2 -i 200k --roi -- "$OUTSIDE" input hangs
    refused 1 "has not reached its end" detail-run "${slow[@]}"
    [ ! -e results ]
}

@test "a region that needs a page which was left out says how to keep it" {
    make_input
    slow=(--model interval -m "big,core.frequency_mhz=10" -o results checkpoints)
    cut_sample 2 2 -i 200k --roi -- "$OUTSIDE" input strays
    refused 1 "ckpt-make --all-memory" detail-run "${slow[@]}"
    ckpt-make --warmup 100k --all-memory -o checkpoints points
    detail-run "${slow[@]}"
    estimate --format json results | jq -e '.machines[0].execution_cycles.value > 0'
}

@test "the same bytes from either engine, any number of jobs, and shards" {
    make_input
    cut_sample 4 2 -i 50k --roi -- "$OUTSIDE" input
    bbv-profile --memory --cores 2 -i 50k --roi --engine interp -- "$OUTSIDE" input | cmp - profile
    detail-run -m small -m big -j 1 -o results checkpoints
    detail-run -m small -m big -j 2 --engine interp checkpoints | cmp - results
    stream-cat --split shards --shards 2 checkpoints
    for shard in shards/*; do detail-run -m small -m big -o "$shard.results" "$shard"; done
    stream-cat --join shards/*.results | cmp - results
}

@test "a flow takes --cores, and compares machines by time" {
    phasekit-stratified --cores 2 -n 6 --warmup 20k --model interval --format json \
        -m big -m big,core.frequency_mhz=1000 -- "$T/relax" 1 2 cyclic >figures
    near "$(jq '.speedups[0].value' figures)" 0.5 0.001
    jq -e '.machines[0].execution_cycles | .low < .value' figures
}

@test "the recipe and dispatch give the pipe's bytes" {
    unset MAKEFLAGS MAKELEVEL MFLAGS
    cat >Makefile <<END
WORKLOADS = one
one_COMMAND = $PHASES 2
one_OPTIONS = --cores 2
POINTS = 6
CKPT_OPTIONS = --warmup 100k
include \$(shell phasekit-recipe)
END
    make
    cut_sample 6 2 -- "$PHASES" 2
    detail-run -m big checkpoints | cmp - out/one/big.results
    mkdir stand-ins
    printf '#!/bin/sh\nsh job 0000\n' >stand-ins/sbatch
    printf '#!/bin/sh\n' >stand-ins/scancel
    chmod +x stand-ins/*
    PATH=$PWD/stand-ins:$PATH phasekit-dispatch --on slurm --shards 1 -m big -o results checkpoints
    cmp results out/one/big.results
}

@test "checkpoints of an earlier version still run" {
    detail-run --model interval "$ROOT/tests/fixtures/streams/frames/cores.checkpoints" | estimate --format json |
        jq -e '.machines[0].execution_cycles.value > 0'
}

@test "what cannot go on several cores is refused by name" {
    cut_sample 2 2 -- "$T/relax" 1 2
    refused 2 "give --roi" bbv-profile --cores 2 --limit 1M -o out -- "$T/relax"
    refused 2 "leave out" bbv-profile --cores 2 --format bb -o out -- "$T/relax"
    refused 1 "one recorded order" bbv-profile --cores 2 -o out --trace /dev/null
    refused 1 "profiled on 2 cores" detail-run --cores 4 -o out checkpoints
    refused 1 "always warmed by recency" detail-run --warm cold -o out checkpoints
    refused 1 "profiled with --cores" detail-run --cores 2 --mix -o out checkpoints
    refused 1 "profiled with --cores" detail-run --full -o out profile
    refused 1 "profiled with --cores" ckpt-make --format elf -o out points
}
