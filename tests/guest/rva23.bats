#!/usr/bin/env bats
# What RVA23 adds. Debian 12's qemu knows only part of it, so the sweep is held to checksums of what
# qemu 10.0 printed. `make study-rva23` compares all of it, line by line, with a qemu that is given.
load ../support/common

old_qemu() { qemu-riscv64 -cpu "rv64,v=true,vext_spec=v1.0,vlen=$1" "${@:2}"; }

@test "a sample of all new encodings gives what qemu gave, in both engines" {
    while read -r vlen engine seed one_in expected; do
        "$BUILD/tests/run-guest" --vlen "$vlen" --engine "$engine" -- "$GUESTS/rva23-sweep" "$seed" "$one_in" >got 2>/dev/null
        [ "$(cksum <got)" = "$expected" ]
    done < <(grep -v '^#' "$FIXTURES/rva23-sweep.txt")
    [ -s got ]
}

@test "signals, prctl and the edges of memory treat vectors as Linux does" {
    [ "$("$BUILD/tests/run-guest" -- "$GUESTS/vectors" linux)" = "VLEN 128" ]
    bbv-profile --vlen 1024 --stdout said -o profile -- "$GUESTS/vectors" linux
    [ "$(cat said)" = "VLEN 1024" ]
    stream-cat profile | has -e '--vlen 1024'
    refused 2 "expected 128, 256, 512 or 1024" bbv-profile --vlen 384 -- "$GUESTS/vectors"
}

@test "vector loops print what qemu prints, and replay from checkpoints and executables" {
    for vlen in 128 512; do
        program=(--vlen "$vlen" -- "$GUESTS/vectors" 4)
        bbv-profile -i 20k --memory --stdout got -o profile "${program[@]}"
        old_qemu "$vlen" "$GUESTS/vectors" 4 | cmp - got
        bbv-profile -i 20k --memory --engine interp --stdout got "${program[@]}" | cmp - profile
        proj-cluster -k 6 profile | simpoint-pick >points
        ckpt-make --warmup 5k points >checkpoints
        "$BUILD/tests/replay_check" --stdout got checkpoints "${program[@]}"
        ckpt-make --warmup 5k --format elf -o "elf$vlen" points
        "$BUILD/tests/export_check" --vlen "$vlen" checkpoints "elf$vlen"
        for file in "elf$vlen"/*.elf; do old_qemu "$vlen" "$file"; done
        refused 1 "needs a machine with VLEN=$vlen" old_qemu 256 "elf$vlen/$(tail -n 1 "elf$vlen/weights.tsv" | cut -f 1)"
    done
}
