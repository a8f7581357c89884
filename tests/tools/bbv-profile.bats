#!/usr/bin/env bats
# bbv-profile on RV64 programs: exact counts, repeatable bytes, and bad input.
load ../support/common

LOOP=$GUESTS/counted_loop

total() { tr ' ' '\n' | awk -F: '{ sum += $3 } END { print sum }'; }

busy_kernel() {
    [ -e input ] || seq 5000 >input
    bbv-profile "$@" -- "$GUESTS/busy_kernel" input /dev/null
}

@test "a block that straddles a boundary is split, and the short last interval is kept" {
    run -0 bbv-profile -i 400 --format bb -- "$LOOP"
    [ "$output" = $'T:1:5 :2:395 \nT:2:400 \nT:2:201 :3:4 ' ]
}

@test "a program shorter than one interval has one, and none is empty" {
    [ "$(bbv-profile -i 1T --format bb -- "$LOOP")" = 'T:1:5 :2:996 :3:4 ' ]
    [ "$(bbv-profile -i 201 --format bb -- "$LOOP" | wc -l)" = 5 ]
    [ "$(bbv-profile -- "$LOOP" | stream-cat --tsv | tail -n +2)" = $'0\t1005' ]
}

@test "without -i the intervals fit the run" {
    for case in 29999999:10k 30M:50k 300010k:500k 602500k:1M 61234567:100k; do
        bbv-profile --limit "${case%:*}" -o fitted -- "$GUESTS/seasons" 1000000
        bbv-profile --limit "${case%:*}" -i "${case#*:}" -o given -- "$GUESTS/seasons" 1000000
        diff <(stream-cat --tsv fitted) <(stream-cat --tsv given)
    done
    diff <(proj-cluster -k 3 fitted | stream-cat --tsv) <(proj-cluster -k 3 given | stream-cat --tsv)
    [ "$(bbv-profile --format bb --limit 3M -- "$GUESTS/seasons" 1000000 | wc -l)" = 3 ]
}

@test "fitted intervals keep their features and their recording, and exports tell their length" {
    run=(--memory --stdout /dev/null --limit 31M -- "$GUESTS/seasons" 1000000)
    bbv-profile -o fitted "${run[@]}"
    bbv-profile -i 50k -o given "${run[@]}"
    paste <(stream-cat --tsv fitted) <(stream-cat --tsv given) | awk 'NR > 1 {
        for (i = 1; i <= NF / 2; i++) if (($i - $(i + NF / 2)) ^ 2 > 1e-10 * $i ^ 2) exit 1 }
        END { if (NR != 621) exit 1 }'
    for profile in fitted given; do
        simpoint-pick --method random -n 2 --simpoints $profile.txt $profile 2>$profile.said |
            ckpt-make | detail-run | stream-cat --tsv >$profile.tsv
    done
    cmp fitted.tsv given.tsv
    grep -q 'intervals of 50000 instructions' fitted.said
    [ ! -s given.said ]
}

@test "--skip and --limit count exactly, and blocks are numbered from the first counted" {
    run -0 bbv-profile -i 100 --skip 900 --format bb -- "$LOOP"
    [ "$output" = $'T:1:100 \nT:1:1 :2:4 ' ]
    [ "$(bbv-profile --skip 3 --limit 10 --format bb -- "$LOOP" fails later)" = 'T:1:2 :2:8 ' ]
    refused 1 'has only 1005 instructions' bbv-profile --skip 1005 -- "$LOOP"
}

@test "--roi counts every marked region and nothing else" {
    whole=$(busy_kernel --format bb | total)
    marked=$(busy_kernel --roi -i 5k --format bb | total)
    near "$marked" $((whole / 2)) 0.1
    [ "$(busy_kernel --roi --format bb | total)" = "$marked" ]
    refused 1 'marks no region' bbv-profile --roi -- "$LOOP"
}

@test "both engines give the same bytes, run after run" {
    busy_kernel -i 7k --memory -o first
    busy_kernel -i 7k --memory | cmp - first
    busy_kernel -i 7k --memory --engine interp | cmp - first
}

@test "the recording depends on neither the interval nor --memory" {
    busy_kernel -i 977 --record first >/dev/null
    busy_kernel --memory --record second >/dev/null
    cmp first second
}

@test "a program is found on PATH, then in the current folder" {
    [ "$(PATH=$GUESTS:$PATH bbv-profile --format bb -- counted_loop | total)" = 1005 ]
    cp "$LOOP" here
    [ "$(bbv-profile --format bb -- here | total)" = 1005 ]
    refused 1 'no such program' bbv-profile -- nowhere
}

@test "the last --env of a name wins" {
    A=3 bbv-profile --env A=1 --env AB=2 --env A --stdout said -o profile -- \
        "$GUESTS/linux-cases" look </dev/null
    [ "$(grep '^variable' said | xargs)" = 'variable AB=2 variable A=3' ]
}

@test "the program's streams never lead into the profile, or to a stray file" {
    bbv-profile --stdout - -o open -- "$GUESTS/linux-cases" look </dev/null >said
    grep -qx 'input 0' said
    [ ! -e ./- ]
    rm link
    bbv-profile -o closed -- "$GUESTS/linux-cases" look <&- 2>&-
    cmp open closed
}

@test "a failed run leaves no profile that a later stage would take" {
    echo old >profile
    refused 1 'exited with status 1' bbv-profile -o profile --record side -- "$LOOP" one
    [ "$(cat profile)" = old ]
    [ ! -e side ]
    run -1 --separate-stderr bbv-profile -i 10 --format bb -- "$LOOP" one
    [ -z "$output" ]
    bbv-profile -i 10 -- "$LOOP" one >partial || true
    run -1 stream-cat --verify partial
}

@test "files that are no RV64 program are named" {
    echo text >words
    head -c 100 "$LOOP" >short
    cp "$LOOP" foreign
    printf '\xb7' | dd of=foreign bs=1 seek=18 conv=notrunc status=none
    : >empty
    mkfifo pipe
    for file in words short foreign empty . missing pipe; do
        refused 1 "bbv-profile: ./$file: " bbv-profile -- "./$file"
    done
}

@test "no output replaces an input or another output" {
    cp "$LOOP" program
    echo data >data
    ln -s program link
    refused 2 'and an input' bbv-profile -o link -- ./program
    refused 2 'and an input' bbv-profile --stdout program -- ./program
    refused 2 'and an input' bbv-profile --record data -- ./program data
    refused 2 'and an input' bbv-profile -o data --trace ./data
    # shellcheck disable=SC2094 # that is the mistake under test
    refused 2 'and an input' bbv-profile -o data -- ./program <data
    refused 2 'another output' bbv-profile -o new --record ./new -- ./program
    refused 2 'another output' bbv-profile -o new --stdout new -- ./program
    cmp program "$LOOP"
    [ "$(cat data)" = data ]
}

@test "wrong usage is named" {
    refused 2 'nothing to profile' bbv-profile
    refused 2 'after --' bbv-profile "$LOOP"
    refused 2 'least allowed is 1' bbv-profile -i 0 -- "$LOOP"
    refused 2 'KEY=VALUE' bbv-profile --env NOT_SET_ANYWHERE -- "$LOOP"
    refused 2 'not both' bbv-profile --trace file -- "$LOOP"
    refused 2 'block counts alone' bbv-profile --format bb --memory -- "$LOOP"
}

@test "the profile lists what the run read or missed, and not what it made" {
    cp "$GUESTS/busy_kernel" program
    seq 5000 >numbers
    ln -s numbers link
    bbv-profile -o first -- ./program link made
    [ "$(stream-cat --inputs first | xargs)" = 'link numbers program' ]
    rm made
    bbv-profile -- ./program link made | cmp - first
    bbv-profile -- ./program link made | stream-cat --inputs | diff - <(stream-cat --inputs first)
    [ "$(stream-cat --inputs "$FIXTURES/streams/frames/inputs.profile" | xargs)" = counted_loop ]
    proj-cluster -o clusterings first
    refused 1 'only a profile' stream-cat --inputs clusterings
}
