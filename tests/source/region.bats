#!/usr/bin/env bats
# Regions of interest, by markers and by the names of functions, alike on every instruction set.
load ../support/common
load ../support/native

setup_file() { exec </dev/null; }

# programs [FLAG]: sets `programs` to the builds of region.c, static unless the flag says otherwise.
programs() {
    local compiler
    programs=()
    for compiler in {riscv64,aarch64}-linux-gnu-gcc cc; do
        command -v "$compiler" >/dev/null || continue
        [[ $compiler != cc || -x $BUILD/libexec/phasekit/phasekit-valgrind ]] || continue
        $compiler -O1 "${1:--static}" -I"$ROOT/pipelines/include" "$FIXTURES/region.c" -o "by-$compiler"
        programs+=("./by-$compiler")
    done
}

count() { counted --stdout /dev/null "$@"; }

@test "markers and functions count the same work, however hot the code" {
    programs
    for program in "${programs[@]}"; do
        once=$(count --roi-from solve --roi-to tidy -- "$program")
        [ "$once" -gt 300 ]
        [ "$once" -lt 800 ]
        near "$(count --roi -- "$program")" "$once" 0.03
        [ "$(count --roi-from solve --roi-to tidy -i 777 -- "$program" 3000)" = $((3000 * once)) ]
    done
}

@test "the parts before and from a function make up the run, also where it is a library's" {
    programs -pie
    for program in "${programs[@]}"; do
        whole=$(count -- "$program")
        for function in solve puts; do
            [ $(($(count --roi-to $function -- "$program") + $(count --roi-from $function -- "$program"))) = "$whole" ]
        done
    done
}

@test "the checkpoints of a region hold its records, with --skip and --limit" {
    programs
    region=(--roi-from solve --roi-to tidy --skip 1001 --limit 90k --stdout /dev/null)
    for program in "${programs[@]}"; do
        bbv-profile -i 20k "${region[@]}" -- "$program" 400 | simpoint-pick --method all |
            ckpt-make --warmup 5k -o checkpoints
        "$BUILD/tests/replay_check" "${region[@]}" checkpoints -- "$program" 400
        stream-cat checkpoints | has -e '--roi-from solve --roi-to tidy'
    done
}

@test "a function that is missing or never entered is named" {
    programs
    for program in "${programs[@]}"; do
        refused 1 'has no function solver' bbv-profile --roi-from solver -- "$program"
        refused 1 'has no function tid,' bbv-profile --roi-from solve --roi-to tid -- "$program"
        refused 1 'never enters unused' bbv-profile --roi-from unused -- "$program"
        refused 1 'marks no region' bbv-profile --roi -- "$program" 0
        bbv-profile --roi-from solve --roi-to main -- "$program" | stream-cat | has 'never enters main within'
        bbv-profile --roi-to tid --limit 1k -- "$program" | stream-cat | has 'no function tid when'
    done
    refused 2 'both name solve' bbv-profile --roi-from solve --roi-to solve -- "$program"
    refused 2 'either --roi' bbv-profile --roi --roi-to solve -- "$program"
}
