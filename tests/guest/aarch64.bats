#!/usr/bin/env bats
# AArch64 programs against qemu and binutils, and through every tool. ENGINE_SEEDS asks for more
# random programs.
load ../support/common
load ../support/export

PATH=$BUILD/tests:$PATH
ARM=$GUESTS/aarch64
# shellcheck disable=SC2034 # for export_and_check
ARCHITECTURE=aarch64

emulate() { qemu-aarch64 -cpu neoverse-n1 -L /usr/aarch64-linux-gnu "$@"; }
disassemble() { aarch64-linux-gnu-objdump -d -z -M no-aliases "$@"; }

# like_qemu PROGRAM ARG...: the same output, and the same profile in both engines.
like_qemu() {
    rm -rf folder && mkdir folder && (cd folder && emulate "$@" >../expected)
    for engine in jit interp; do
        rm -rf folder && mkdir folder
        (cd folder && bbv-profile -i 20k --engine $engine --stdout ../got -o ../$engine -- "$@")
        [ -s got ]
        diff expected got
        rm got
    done
    cmp jit interp
}

@test "every instruction gives qemu's results on corner operands, in both engines" {
    for seed in $(seq "${ENGINE_SEEDS:-1}"); do
        aarch64_differential elf "$seed" >program
        chmod +x program
        emulate program | aarch64_differential check "$seed"
    done
}

@test "the differential test notices a wrong result, and a missing one" {
    aarch64_differential elf 1 >program
    chmod +x program
    { emulate program || true; } | head -c 100000 >expected
    printf x | dd of=expected bs=1 seek=1900 conv=notrunc status=none
    run -1 aarch64_differential check 1 <expected
    [[ $output == interpreter:*JIT:*"1 wrong, and the rest missing" ]]
}

@test "the decoder agrees with binutils around every row, and lacks nothing of ARMv8.2-A" {
    aarch64_decode_check 100 | aarch64-linux-gnu-as -o all.o
    disassemble all.o | aarch64_decode_check >unknown
    grep -Ev '^(mrs|msr|sysl?|hlt|hvc|smc|udf|dcps.|eret|drps)\b' unknown >later.s
    [ -s later.s ]
    run -1 aarch64-linux-gnu-as -march=armv8.2-a+fp16+dotprod+rcpc later.s -o later.o
    [ "$(grep -c Error: <<<"$output")" = "$(wc -l <later.s)" ]
}

@test "the decoder agrees with binutils on the C, maths and C++ libraries" {
    disassemble /usr/aarch64-linux-gnu/lib/lib{c,m,stdc++}.so.6 | aarch64_decode_check >unknown 2>said
    [ "$(cut -d ' ' -f 1 said)" -gt 500000 ]
    # Memory tagging is not offered.
    run -1 grep -Ev '^(udf|irg|gmi|ldg|stz?2?g|sys #3, C7, C4, #[34],) ' unknown
}

@test "files, mappings, threads, signals and events behave as under qemu" {
    for program in files memory threads signals events; do
        like_qemu "$ARM/linux-$program"
    done
}

@test "a dynamically linked C++ program with branch protection runs" {
    like_qemu "$ARM/linux-runtime"
}

@test "signal frames, restorers, flushing to zero and exclusive pairs behave as under qemu" {
    like_qemu "$ARM/cases" frame restorer flush exclusive rename
}

@test "a store that faults in its second page writes nothing" {
    [ "$(run-guest -- "$ARM/cases" straddle)" = "3 faults, 0" ]
}

@test "what is offered is what runs, and the rest is named" {
    [ "$(run-guest -- "$ARM/cases" features pointers)" = $'119f83 0 100010210000 110011\n4498500' ]
    refused 1 "the SVE extension is not supported; build the program with -march=armv8.2-a" \
        run-guest -- "$ARM/cases" sve
    refused 1 "the cryptography extension is not supported" run-guest -- "$ARM/cases" aes
    refused 1 "alternative half-precision extension" run-guest -- "$ARM/cases" halves
    refused 1 "jump or atomic access to misaligned address" run-guest -- "$ARM/cases" misaligned
}

@test "a marked region is counted alone" {
    detail-run --full --roi -m small -- "$ARM/cases" region | estimate --format json >report
    jq -e '.total_instructions >= 1001 and .total_instructions < 1012' report
}

@test "checkpoints replay exactly, and run as executables" {
    for command in "$ARM/cases frame restorer flush exclusive pointers" "$ARM/linux-runtime" "$ARM/linux-threads"; do
        read -ra words <<<"$command"
        bbv-profile -i 50k -- "${words[@]}" | simpoint-pick --method systematic -n 4 -o points
        ckpt-make --warmup 20k -o checkpoints points
        replay_check checkpoints -- "${words[@]}"
        export_and_check points --warmup 20k
    done
}

@test "both timing models, and ChampSim traces, give estimates near the full run's" {
    cpi() { estimate --format json | jq '.machines[0].cpi.value'; }
    bbv-profile -i 100k -- "$ARM/seasons" 1 | simpoint-pick --method all -o points
    for machine in small big; do
        near "$(ckpt-make points | detail-run -m $machine | cpi)" \
            "$(detail-run --full -m $machine -- "$ARM/seasons" 1 | cpi)" 0.02
    done
    ckpt-make --format champsim -o traces points
    traces=(traces/*.xz)
    detail-run --full -m small --trace "${traces[0]}" | cpi | has '^[0-9]'
}

@test "threads run on several cores" {
    detail-run --full --cores 3 -m small --stdout got -- "$ARM/linux-threads" | estimate >report
    emulate "$ARM/linux-threads" | diff - got
}

@test "streams that hold an AArch64 hart still open" {
    detail-run -m small "$FIXTURES/streams/frames/aarch64.checkpoints" | estimate --format json |
        jq -e '.machines[0].measured_instructions > 0'
}
