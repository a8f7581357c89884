#!/usr/bin/env bats
# The Linux kernel for RV64 guests: against qemu-riscv64, and on what qemu does not promise.
load ../support/common

PATH=$BUILD/tests:$PATH
CASES=$GUESTS/linux-cases

# like_qemu PROGRAM [OPTION]...: the same output, and the same files left behind.
like_qemu() {
    local program=$1
    shift
    rm -rf theirs ours && mkdir theirs ours
    (cd theirs && qemu-riscv64 -L /usr/riscv64-linux-gnu "$program" >output)
    (cd ours && run-guest "$@" -- "$program" >output 2>../warnings)
    [ -s ours/output ]
    diff -r --no-dereference theirs ours
    diff /dev/null warnings
}

pc_of() {
    riscv64-linux-gnu-nm "$CASES" | sed -n "s/^0*\(.*\) T $1\$/0x\1/p"
}

@test "files, links and directories behave as under qemu" {
    like_qemu "$GUESTS/linux-files"
}

@test "mappings and generated code behave as under qemu" {
    like_qemu "$GUESTS/linux-memory"
}

@test "files, mappings and times agree as under the host's kernel, live and in replay" {
    cc -w -o native "$ROOT/tests/fixtures/guests/linux-agreement.c"
    mkdir host && (cd host && ../native >../expected)
    for options in '--engine jit' '--engine interp --slice 97' '--cores 2'; do
        rm -rf ours && mkdir ours
        # shellcheck disable=SC2086 # several words
        (cd ours && run-guest $options -- "$GUESTS/linux-agreement") | diff expected -
    done
    bbv-profile -i 20k -- "$GUESTS/linux-agreement" >profile
    simpoint-pick --method all profile | ckpt-make | detail-run -m small >results
    estimate --format json results | jq -e '.machines[0].measured_instructions == .total_instructions'
}

@test "threads behave as under qemu, on one core and on several" {
    like_qemu "$GUESTS/linux-threads"
    like_qemu "$GUESTS/linux-threads" --cores 3 --slice 7
    run-guest -- "$GUESTS/linux-threads" robust
}

@test "signals and timers behave as under qemu" {
    like_qemu "$GUESTS/linux-signals"
}

@test "pipes, poll, select and epoll behave as under qemu" {
    like_qemu "$GUESTS/linux-events"
    like_qemu "$GUESTS/linux-events" --cores 2
}

@test "a C++ program runs whether it is linked statically or dynamically" {
    like_qemu "$GUESTS/linux-runtime"
    like_qemu "$GUESTS/linux-runtime-dynamic"
}

@test "a sysroot keeps its absolute links inside itself" {
    mkdir -p root/usr && ln -s /usr/lib root/lib && mkdir root/usr/lib
    refused 1 "ld-linux-riscv64-lp64d.so.1 is not under" \
        run-guest --sysroot root -- "$GUESTS/linux-runtime-dynamic"
    cp -L /usr/riscv64-linux-gnu/lib/{ld-linux*,lib{c,m,stdc++}.so.6,libgcc_s.so.1} root/usr/lib
    like_qemu "$GUESTS/linux-runtime-dynamic" --sysroot "$PWD/root"
    refused 1 "cannot open the sysroot" run-guest --sysroot absent -- "$CASES"
}

@test "slicing a run, or changing the engine, changes no instruction" {
    for guest in threads signals events; do
        run-guest --report -- "$GUESTS/linux-$guest" >whole 2>&1
        grep -q '^instructions [1-9]' whole
        run-guest --report --slice 997 -- "$GUESTS/linux-$guest" 2>&1 | cmp - whole
        run-guest --report --slice 1 --engine interp -- "$GUESTS/linux-$guest" 2>&1 | cmp - whole
    done
}

@test "nothing of the host's shows through" {
    printf 'abcdef' | run-guest --report --env A=b -- "$CASES" look >first 2>&1
    rm link
    (printf 'abc' && sleep 0.1 && printf 'def') |
        SECRET=1 run-guest --report --env A=b -- "$CASES" look 2>&1 | cmp - first
    grep -qx 'input 6' first
    grep -q '^time 1704070800\.' first # an hour after the start
    grep -qx 'pid 1000 cpus 1' first
    [ "$(grep '^variable' first)" = 'variable A=b' ]
}

@test "the guest cannot write into the tool's standard output" {
    bbv-profile --stdout said -- "$CASES" look </dev/null >profile
    stream-cat --verify profile
    grep -qx 'through a link' said
}

@test "four threads finish four times sooner on four cores" {
    for cores in 1 4; do
        run-guest --report --cores $cores --slice 100 -- "$CASES" parallel 2>&1 |
            cut -d ' ' -f 4 >time$cores
    done
    near "$(cat time1)" $((4 * $(cat time4))) 0.03
    run-guest --cores 4 -- "$CASES" look </dev/null | grep -x 'pid 1000 cpus 4'
}

@test "region markers fall on exact instructions, and are harmless elsewhere" {
    # The loop's 1,001 instructions, and the six of the second marker.
    [ "$(run-guest -- "$CASES" region 2>&1 | awk '/^end/ { print $2 - begin } { begin = $2 }')" = 1007 ]
    run-guest --report --cores 2 --roi -- "$CASES" region 2>&1 | grep '^instructions 1007 '
    [ "$(qemu-riscv64 "$CASES" region)" = 'errno 0' ]
    echo 'int main(void) { phasekit_roi_begin(); phasekit_roi_end(); return 0; }' |
        cc -std=c89 -Wall -Wextra -Werror -include "$ROOT/pipelines/include/phasekit_roi.h" -xc -
    ./a.out
}

@test "a stack overflow names the limit, and its remedy works" {
    refused 1 "overflows its stack of 1024 MiB; unless it recurses without end, give --stack unlimited" \
        bbv-profile -- "$CASES" deep
    refused 1 "stack of 1536 MiB" bbv-profile --stack 1536MiB -- "$CASES" deep
    bbv-profile --stack unlimited -o profile -- "$CASES" deep
    simpoint-pick --method all profile | ckpt-make | detail-run | estimate | grep CPI
    refused 1 "thread 1001 overflows its stack" bbv-profile -- "$CASES" deep-thread
    bbv-profile --stack 256MiB -o profile -- "$CASES" deep-thread
    refused 2 "or unlimited" bbv-profile --stack 8192 -- "$CASES" deep
}

@test "the guest is told of the extensions that it can use" {
    run -0 run-guest -- "$CASES" extensions
    # The bits of Linux's asm/hwcap.h and asm/hwprobe.h.
    [ "${lines[0]}" = 'hwcap 20112f hwprobe 38dbff9fc0b02ff unknown -1' ]
}

@test "a variable that would steer the program is named when it is not passed" {
    cp "$GUESTS/counted_loop" sh2
    for program in ./sh2 /bin/true; do
        run -0 env -i PATH="$PATH" SHELL=x OMP_NUM_THREADS=3 GOGC=1 bbv-profile --env GOGC -o profile -- $program
        [[ $output == *"program: OMP_NUM_THREADS; "*"give --env OMP_NUM_THREADS"* ]]
    done
    SH2_LEVEL=9 bbv-profile -o with -- ./sh2 2>&1 | grep -e '--env SH2_LEVEL'
    bbv-profile -- ./sh2 | cmp - with
    cp sh2 bash
    env -i PATH="$PATH" 'BASH_FUNC_f%%=() { :; }' bbv-profile -o profile -- ./bash 2>&1 | { ! has BASH; }
    MALLOC_ARENA_MAX=1 detail-run --full -o results -- ./sh2 2>&1 | grep -e '--env MALLOC_ARENA_MAX'
}

@test "a sparse heap does not cost a huge page for each page that it touches" {
    [ -x /usr/bin/time ] || skip "needs GNU time"
    /usr/bin/time -f %M -o kibibytes bbv-profile -o profile -- "$CASES" sparse
    [ "$(cat kibibytes)" -lt $((256 * 2048 / 4)) ]
}

@test "addresses beyond 8 GiB are distinct" {
    [ "$(run-guest -- "$CASES" large)" = 'sum = 66' ]
}

@test "code written through one mapping runs through another" {
    [ "$(run-guest -- "$CASES" alias 2>warning)" = 123 ]
    grep -q 'slow to emulate' warning
}

@test "a fault names its pc and its cause" {
    refused 1 "guest fault at pc $(pc_of wild_store): store to unmapped address 0xfffffffffffff000" \
        run-guest -- "$CASES" store
    refused 1 "guest fault at pc $(pc_of wild_store)" run-guest -- "$CASES" nested-faults
    refused 1 "jump to unmapped address 0x123456780" run-guest -- "$CASES" jump
    refused 1 "at pc $(pc_of vector): the Zvbc extension is not supported; build the program with -march=rv64gc" \
        run-guest -- "$CASES" vector
    refused 1 "killed by signal 6 (SIGABRT)" run-guest -- "$CASES" abort
    refused 1 "exited with status 3" run-guest --cores 2 -- "$CASES" no-such-case
}

@test "a deadlock is reported, even while a timer runs" {
    refused 1 "deadlock: every thread waits" run-guest -- "$CASES" deadlock
    refused 1 "thread 1001 in futex at pc 0x" run-guest --cores 4 -- "$CASES" deadlock
}

@test "fork, exec, sockets, unknown calls and bad pointers fail with one warning each" {
    refused 1 "give --no-children" run-guest -- "$CASES" refused
    bbv-profile --no-children --stdout said -o profile -- "$CASES" refused 2>warnings
    [ "$(sed 's/.*: //' said | head -5 | xargs)" = 'ENOSYS ENOSYS EAFNOSUPPORT ENOSYS EFAULT' ]
    for subject in fork exec socket 'unknown system call 499' 'guest fault'; do
        [ "$(grep -c "$subject at pc 0x" warnings)" = 1 ]
    done
}

@test "random calls with wild arguments do not crash the tool" {
    bbv-profile --no-children -o profile -- "$CASES" wild </dev/null 2>warnings
    grep -q EFAULT warnings
}

@test "what is not an RV64 executable is named for what it is" {
    printf '#!/bin/sh\n' >script
    : >empty
    head -c 5000 "$CASES" >short
    refused 1 "script: is a script" run-guest -- script
    refused 1 "empty: is empty, not an ELF executable" run-guest -- empty
    refused 1 "short: damaged ELF file: a segment is cut short" run-guest -- short
    refused 1 "is a directory" run-guest -- .
    refused 1 "absent: cannot open the program" run-guest -- absent
    refused 1 "not for 64-bit RISC-V" run-guest -- /bin/true
    refused 1 "is an object file" run-guest -- /usr/riscv64-linux-gnu/lib/crt1.o
    refused 1 "is a shared library" run-guest -- /usr/riscv64-linux-gnu/lib/libm.so.6
}
