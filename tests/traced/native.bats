#!/usr/bin/env bats
# Host x86-64 programs: exact counts, and their records.
load ../support/common
load ../support/native

setup_file() { build_host_programs counted subject outside; }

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
    [ "$(counted --limit 1234567 -- "$SUBJECT" forever)" = 1234567 ]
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
    near "$(counted --stdout /dev/null -- gzip -c input)" \
        "$(awk '/Total instructions/ { print $NF }' peer.log)" 0.005
}

@test "an installed program goes through the whole pipe, and its checkpoints match a live run" {
    seq 8000 >input
    bbv-profile -i 100k --memory --stdout packed -o profile -- gzip -c input
    gzip -dc packed | cmp - input
    bbv-profile -i 100k -- gzip -c input 2>/dev/null | stream-cat | grep -E '^(blocks|instr)' |
        diff - <(stream-cat profile | grep -E '^(blocks|instr)')
    proj-cluster profile | simpoint-pick --method stratified -n 12 -o points
    [ -z "$(ckpt-make -o checkpoints points 2>&1)" ]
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

@test "memory features agree with those of the same run as a trace" {
    seq 8000 >input
    # A ChampSim record cannot hold the REP instructions with which gzip starts.
    bbv-profile -i 500k --skip 1M --limit 500k --memory --stdout /dev/null -o profile -- gzip -c input
    simpoint-pick --method all profile | ckpt-make --format champsim --warmup 0 -o traces
    bbv-profile -i 500k --memory --trace traces/*.xz -o traced
    feature() { stream-cat --tsv "$1" | awk -v name="$2" 'NR == 1 { while ($++at != name) continue } END { print $at }'; }
    for name in load-8KiB load-32KiB store-32KiB fetch-32KiB new-lines; do
        near "$(feature profile $name)" "$(feature traced $name)" 0.05
    done
}

@test "the program gets a few of our variables, and those of --env" {
    # shellcheck disable=SC2016 # for the profiled shell to expand
    TOKEN=hunter2 PASSED=swordfish TZ=UTC bbv-profile --env GIVEN=1 --env PASSED -o profile -- \
        sh -c 'echo "${TOKEN-unset} $GIVEN $PASSED $TZ" >log' 2>said
    [ "$(cat log)" = "unset 1 swordfish UTC" ]
    grep -q 'recording holds .* the value of PASSED' said
    "$BUILD/tests/inflate_frames" profile >contents
    grep -aq GIVEN=1 contents
    run -1 grep -a hunter2 contents
}

@test "a pipe that the program does not read is left alone" {
    [ "$(echo untouched | { bbv-profile -o profile -- "$COUNTED" && cat; })" = untouched ]
}

@test "a program that repairs a fault goes on with the registers that it had" {
    bbv-profile --limit 10M --stdout said -o profile -- "$SUBJECT" resume
    "$SUBJECT" resume | cmp - said
}

@test "a program that fails leaves no profile" {
    refused 1 'exited with status 3' bbv-profile -o profile -- sh -c 'exit 3'
    refused 1 'killed by signal 6' bbv-profile -o profile -- "$SUBJECT"
    refused 1 'uses the instruction vpaddd (AVX-512)' bbv-profile -o profile -- "$OUTSIDE" avx512
    refused 1 'uses the instruction vpaddd' bbv-profile -o profile -- sh -c "$OUTSIDE avx512; :"
    run -1 bbv-profile -o profile -- sh -c 'kill -ILL $$'
    [[ $output == *'signal 4'* && $output != *AVX* ]]
    [ ! -e profile ]
}

@test "an installation without the Valgrind tool says so" {
    mkdir bin && cp "$BUILD/bin/bbv-profile" bin
    refused 1 'is needed to run a host program' bin/bbv-profile -- "$COUNTED"
}
