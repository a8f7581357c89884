#!/usr/bin/env bats
# The RV64 engine against qemu and binutils. ENGINE_SEEDS asks for more random programs.
load ../support/common

disassemble() { riscv64-linux-gnu-objdump -d -M no-aliases,numeric "$@"; }

@test "every instruction gives qemu's results on corner operands, in every engine" {
    for seed in $(seq "${ENGINE_SEEDS:-2}"); do
        "$BUILD/tests/rv64_differential" elf "$seed" >program
        chmod +x program
        qemu-riscv64 program >expected
        "$BUILD/tests/rv64_differential" check "$seed" <expected
    done
}

@test "the differential test notices a wrong result" {
    "$BUILD/tests/rv64_differential" elf 1 >program
    chmod +x program
    qemu-riscv64 program >expected
    printf x | dd of=expected bs=1 seek=80 conv=notrunc status=none
    run -1 "$BUILD/tests/rv64_differential" check 1 <expected
    [[ $output == *"case 0 (addi), state 0, word 10"* ]]
}

@test "the decoder agrees with binutils on every compressed encoding, and around every other" {
    "$BUILD/tests/rv64_decode_check" list >all.s
    riscv64-linux-gnu-as -march=rv64gcv_zba_zbb_zbs all.s -o all.o
    disassemble -z all.o >listing
    run -0 "$BUILD/tests/rv64_decode_check" <listing
    [ "$output" = "$(wc -l <all.s) checked, 0 wrong" ]
}

@test "the decoder agrees with binutils on the C and maths libraries" {
    disassemble "$(riscv64-linux-gnu-gcc -print-file-name=libc.so.6)" \
        "$(riscv64-linux-gnu-gcc -print-file-name=libm.so.6)" >listing
    run -0 "$BUILD/tests/rv64_decode_check" <listing
    [ "${output%% *}" -gt 200000 ]
}

@test "under a limit on addresses the interpreter takes over, and says so" {
    [[ $BUILD == "$ROOT/build" && $(uname -m) == x86_64 ]] || skip "needs a plain x86-64 build"
    bbv-profile -i 100k -o free -- "$GUESTS/seasons" 2>/dev/null
    (ulimit -v 4000000 && bbv-profile -i 100k -o capped -- "$GUESTS/seasons" 2>said)
    grep -q 'slow interpreter' said
    cmp free capped
}
