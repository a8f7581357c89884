#!/usr/bin/env bats
# Host x86-64 programs: exact counts, their records, and runs that do or do not repeat.
load ../support/common

COUNTED=$BATS_FILE_TMPDIR/counted
SUBJECT=$BATS_FILE_TMPDIR/subject

setup_file() {
    [ -x "$BUILD/libexec/phasekit/phasekit-valgrind" ] || skip "host programs are not built in"
    cc -nostdlib -static -Wl,-Tdata=0x500000,-z,noexecstack "$FIXTURES/native/counted.S" -o "$COUNTED"
    cc -O1 -static -pthread "$FIXTURES/native/subject.c" -o "$SUBJECT"
    exec </dev/null
}

total() { tr ' ' '\n' | awk -F: '{ sum += $3 } END { print sum }'; }

# points ARGUMENT...: profiles a run, and leaves every interval in the file `points`.
points() { bbv-profile -i 100k "$@" | simpoint-pick --method all -o points; }

# rounds ADD DIVIDE: sets what `subject hidden input` does.
rounds() { truncate -s "$1" input && touch -d "@$2" input; }

@test "counts are exact, a block is split at a boundary, and REP counts once" {
    run -0 bbv-profile -i 400 --format bb -- "$COUNTED"
    [ "${lines[0]}" = 'T:1:5 :2:395 ' ]
    [ "${lines[1]}" = 'T:2:400 ' ]
    [ "${lines[2]}" = 'T:2:201 :3:2 :4:1 :5:1 :6:4 :7:1 :8:1 :9:1 :10:2 :11:3 ' ]
    [ "$(bbv-profile -i 1 --format bb -- "$COUNTED" | wc -l)" = 1017 ]
}

@test "--skip and --limit count exactly, and the limit stops a program that never ends" {
    run -0 bbv-profile -i 100 --skip 903 --limit 101 --format bb -- "$COUNTED"
    [ "$output" = $'T:1:98 :2:2 \nT:3:1 ' ]
    [ "$(bbv-profile --limit 1234567 --format bb -- "$SUBJECT" forever | total)" = 1234567 ]
    refused 1 'lower --skip' bbv-profile --skip 1017 -- "$COUNTED"
    points --skip 70001 --limit 250003 -- "$SUBJECT" forever
    ckpt-make --warmup 30k -o checkpoints points
    "$BUILD/tests/replay_check" --skip 70001 --limit 250003 checkpoints -- "$SUBJECT" forever
}

@test "records split loads, work and stores, and give REP one access a line" {
    "$BUILD/tests/list_records" -- "$COUNTED" >records
    [ "$(grep -c 'branch .* 1$' records)" = 249 ]
    [ "$(grep -c 'branch .* 0$' records)" = 1 ]
    awk '$4 ~ /^500/ { print $1, $3, $4, $5 }' records | diff - <(printf '%s\n' \
        '1004 store 500000 64' '1004 store 500040 64' '1004 store 500080 64' '1004 store 5000c0 64' \
        '1010 load 500040 64' '1010 store 500240 64' '1010 load 500000 64' '1010 store 500200 64' \
        '1011 load 500400 8' '1012 atomic 500000 4' '1013 load 500004 4' '1013 store 500004 4')
    [ "$(awk '$1 > 1010 { printf "%s ", $3 }' records)" = \
        'load store call-indirect atomic load work store load return work work serialize ' ]
    # Every transfer of control names the pc that follows it.
    awk 'target && $2 != target { exit 1 } { target = $3 ~ /branch|call|return/ ? $4 : "" }' records
}

@test "the total agrees with exp-bbv's" {
    seq 30000 >input
    valgrind --tool=exp-bbv --bb-out-file=peer.bb gzip -c input 2>peer.log >/dev/null
    near "$(bbv-profile --stdout /dev/null --format bb -- gzip -c input | total)" \
        "$(awk '/Total instructions/ { print $NF }' peer.log)" 0.005
}

@test "an installed program goes through the whole pipe, and its checkpoints match a live run" {
    seq 8000 >input
    bbv-profile -i 100k --memory --stdout packed -o profile -- gzip -c input
    gzip -dc packed | cmp - input
    bbv-profile -i 100k -- gzip -c input 2>/dev/null | stream-cat | grep -E '^(blocks|instr)' |
        diff - <(stream-cat profile | grep -E '^(blocks|instr)')
    proj-cluster profile | simpoint-pick --method stratified -n 12 -o points
    ckpt-make -o checkpoints points 2>said
    [ "$(cat said)" = "ckpt-make: running the program again, for real, in $PWD: $(command -v gzip) -c input" ]
    "$BUILD/tests/replay_check" --stdout /dev/null checkpoints -- gzip -c input
    detail-run --full -i 100k -m small --stdout /dev/null -- gzip -c input | stream-cat --tsv >full.tsv
    rm input
    near "$(detail-run -m small checkpoints | estimate --format json | jq '.machines[0].cpi.value')" \
        "$(estimate --format json points full.tsv | jq '.machines[0].cpi.value')" 0.02
}

@test "binary output goes to standard error, but never to a terminal" {
    seq 1000 >input
    bbv-profile -o profile -- gzip -c input 2>errors
    gzip -dc <errors | cmp - input
    script -qec 'bbv-profile -o profile -- xz -0 -c input' /dev/null >screen </dev/null
    [ "$(wc -l <screen)" = 1 ]
    grep -q 'output is binary, and is not shown' screen
}

@test "pass 2 has the first pass's folder and environment, and no secret is stored" {
    mkdir elsewhere
    # shellcheck disable=SC2016 # for the profiled shell to expand
    script='echo "$PWD ${TOKEN-unset} $GIVEN $PASSED $TZ" >>log'
    TOKEN=hunter2 PASSED=swordfish TZ=UTC bbv-profile --env GIVEN=1 --env PASSED -- sh -c "$script" |
        simpoint-pick --method all -o points
    "$BUILD/tests/inflate_frames" points >contents
    grep -aq GIVEN=1 contents
    run -1 grep -aE 'hunter2|swordfish' contents
    (cd elsewhere && PASSED=tunafish1 TZ=EST ckpt-make -o checkpoints ../points)
    diff log <(echo "$PWD unset 1 swordfish UTC" && echo "$PWD unset 1 tunafish1 UTC")
    refused 1 'takes PASSED from the environment' ckpt-make points
}

@test "standard input is the same in pass 2, read for read, from a pipe or a file" {
    seq 3000 >input
    { echo a && sleep 0.3 && cat input; } | points -- "$SUBJECT" read
    run -0 ckpt-make -o checkpoints points
    [[ $output != *drift* ]]
    { read -r _ && points -- "$SUBJECT" read; } <input
    run -0 ckpt-make -o checkpoints points
    [[ $output != *drift* ]]
    # shellcheck disable=SC2094 # the open file is to lose its name
    { rm input && points -- "$SUBJECT" read; } <input
    run -0 ckpt-make -o checkpoints points
    [[ $output != *drift* ]]
}

@test "a pipe that the program does not read is left alone" {
    [ "$(echo untouched | { bbv-profile -o profile -- "$COUNTED" && cat; })" = untouched ]
}

@test "small drift is reported, and a region at the end keeps its length" {
    rounds 100000 100000
    points -- "$SUBJECT" hidden input
    rounds 99900 100000
    run -0 ckpt-make -o checkpoints points
    [[ $output == *'drifted slightly'* ]]
    detail-run -m small checkpoints | estimate
}

@test "a run that diverges is refused, with the likely cause" {
    rounds 100000 100000
    points -- "$SUBJECT" hidden input
    rounds 150000 100000
    refused 1 'diverged' ckpt-make -o checkpoints points
    rounds 1 175000 # as long as before, in other blocks
    refused 1 'depends on the time, random numbers' ckpt-make -o checkpoints points
    [ ! -e checkpoints ]

    seq 5000 >text
    points --stdout /dev/null -- gzip -c text
    seq 5000 | tr 1 2 >text
    refused 1 "$PWD/text has changed since the profile" ckpt-make points
    points -- gzip text
    refused 1 "$PWD/text is gone" ckpt-make points
}

@test "exec is followed, children are not counted, and threads are" {
    shell=$(bbv-profile --format bb -- sh -c 'exec true' | total)
    printf '#!/bin/sh\nexec "%s" hidden input\n' "$SUBJECT" >wrapper
    chmod +x wrapper
    rounds 1000000 1
    alone=$(bbv-profile --format bb -- "$SUBJECT" hidden input | total)
    wrapped=$(bbv-profile --format bb -- ./wrapper | total)
    [ "$wrapped" -gt $((alone + 50000)) ]
    [ "$wrapped" -lt $((alone + shell)) ]
    bbv-profile -i 100k -- env "$SUBJECT" hidden input | simpoint-pick --method systematic -n 9 |
        ckpt-make -o checkpoints
    "$BUILD/tests/replay_check" checkpoints -- env "$SUBJECT" hidden input

    bbv-profile --format bb -o parent -- sh -c "$SUBJECT hidden input; :" 2>said
    grep -q 'started 1 child process,' said
    [ "$(total <parent)" -lt $((alone / 10)) ]

    bbv-profile -o profile -- "$SUBJECT" threads
    stream-cat profile | grep -E '^threads +2$'
    near "$(bbv-profile --format bb -- "$SUBJECT" threads | total)" $((alone / 5)) 0.05
}

@test "a program that handles its faults is repeated exactly" {
    points -- "$SUBJECT" faults
    run -0 ckpt-make -o checkpoints points
    [[ $output != *drift* ]]
    detail-run -m small checkpoints | estimate
}

@test "a program that repairs a fault goes on with the registers that it had" {
    bbv-profile --limit 10M --stdout said -o profile -- "$SUBJECT" resume
    "$SUBJECT" resume | cmp - said
}

@test "a program that fails leaves no profile" {
    refused 1 'exited with status 3' bbv-profile -o profile -- sh -c 'exit 3'
    refused 1 'killed by signal 6' bbv-profile -o profile -- "$SUBJECT"
    refused 1 '--roi is for RV64' bbv-profile --roi -o profile -- "$COUNTED"
    [ ! -e profile ]
}

@test "an installation without the Valgrind tool says so" {
    mkdir bin && cp "$BUILD/bin/bbv-profile" bin
    refused 1 'is needed to run a host program' bin/bbv-profile -- "$COUNTED"
}
