#!/usr/bin/env bats
# A host program runs once. Later passes give the records of that run, and touch nothing.
load ../support/common
load ../support/native

setup_file() { build_host_programs counted subject outside; }

exact() { "$BUILD/tests/first_pass_check" "$@"; }

@test "the processor's counters, the kernel's answers, signals, threads and new code are replayed" {
    for mode in processor kernel signals threads code; do
        cp "$OUTSIDE" program
        exact --then 'rm program' -- ./program $mode
    done
}

@test "faults that the program handles are replayed" {
    exact -- "$SUBJECT" faults
    exact --stdout /dev/null -- "$SUBJECT" resume
}

@test "mappings are replayed as they are moved, dropped, and written through their files" {
    head -c 8192 /dev/urandom >input
    exact --then 'rm input' -- "$OUTSIDE" mappings input
}

@test "an installed program is replayed through exec, with a piped input" {
    seq 3000 | exact --stdout /dev/null -- env gzip -1
}

@test "a program runs once in the whole pipe, and once in detail-run" {
    points -- sh -c 'echo ran >>log'
    ckpt-make points | detail-run | estimate
    detail-run --full points | estimate
    [ "$(cat log)" = ran ]
    detail-run --full -- sh -c 'echo full >>log' | estimate
    detail-run --budget 50% -i 1k --warm continuous -- sh -c 'echo budget >>log' | estimate
    [ "$(xargs <log)" = 'ran full budget' ]
}

@test "a replay opens none of the program's files, and creates none" {
    strace -o /dev/null true || skip "strace does not work here"
    seq 2000 >input
    cp "$(type -P gzip)" packer
    points -- ./packer -k input
    ASAN_OPTIONS=detect_leaks=0 strace -f -o calls -e trace=%file ckpt-make <points >checkpoints
    grep -q phasekit-blank calls
    run -1 grep -E 'packer|input' calls
    # Only ckpt-make's own scratch files, which have no name.
    grep -v O_TMPFILE calls >named
    run -1 grep -E 'O_CREAT|O_WRONLY|O_RDWR|unlink|rename' named
}

@test "a recording grows with what is read, and not with the instructions or the files mapped" {
    size() { bbv-profile --record recording --stdout /dev/null -o profile "$@" && stat -c %s recording; }
    rounds 1000 1
    short=$(size -- "$SUBJECT" hidden input)
    rounds 20000000 1
    [ "$(size -- "$SUBJECT" hidden input)" -lt $((short + 500)) ]
    head -c 1000000 /dev/urandom >input
    near $(($(size -- cat input input <&-) - $(size -- cat /dev/null))) 2000000 0.05
    [ "$(size -- "$OUTSIDE" mappings input)" -lt 200000 ]
}

@test "memory that another process changes is refused by name in the first pass" {
    refused 1 'changed from outside, through anonymous shared memory' \
        bbv-profile -o profile -- "$OUTSIDE" shared
    [ ! -e profile ]
}

@test "a stored recording replays to the checkpoints that it gave when it was made" {
    ckpt-make --warmup 1k "$FIXTURES/streams/frames/replayed.points" | detail-run -m small |
        estimate --format json | jq -e '.machines[0].measured_instructions == .total_instructions'
}
