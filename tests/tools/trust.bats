#!/usr/bin/env bats
# Damage, full disks, closed pipes and signals: no tool gives an answer or leaves a file.
load ../support/common
load ../support/pipe

setup_file() { make_streams; }

# Each tool with a kind that it reads.
READERS=(proj-cluster:profile "simpoint-pick --method random:profile" simpoint-pick:clusterings
    ckpt-make:points detail-run:checkpoints "detail-run --full:points" estimate:results
    stream-cat:{profile,clusterings,points,checkpoints,results})

flip_bit() {
    local byte
    cp "$1" flipped
    byte=$(od -An -tu1 -j "$2" -N 1 "$1")
    printf '%b' "\\0$(printf %o $((byte ^ 1 << $2 % 8)))" |
        dd of=flipped bs=1 seek="$2" conv=notrunc status=none
}

@test "every reader refuses a stream that is cut or has a flipped bit" {
    mkdir out
    for reader in "${READERS[@]}"; do
        read -r -a command <<<"${reader%:*}"
        stream=$STREAMS/${reader#*:}
        size=$(stat -c %s "$stream")
        for at in 3 13 $((size / 2)) $((size - 1)); do
            flip_bit "$stream" "$at"
            refused 1 'flipped: the stream is damaged' "${command[@]}" -o out/file flipped
            head -c "$at" "$stream" >short
            refused 1 'short: the stream is cut short' "${command[@]}" -o out/file short
        done
        refused 1 empty "${command[@]}" -o out/file </dev/null
    done
    [ -z "$(ls -A out)" ]
}

@test "a full disk is a failure, and the old file stays" {
    mkdir out && echo old >out/file
    limited() { (ulimit -f 0 && "$1" -o out/file "${@:2}"); }
    for reader in "${READERS[@]}"; do
        read -r -a command <<<"${reader%:*} $STREAMS/${reader#*:}"
        refused 1 'No space left' "${command[@]}" -o /dev/full
        refused 1 'File too large' limited "${command[@]}"
    done
    refused 1 'File too large' limited bbv-profile -- "$SEASONS"
    [ "$(ls -A out)" = file ]
    [ "$(cat out/file)" = old ]
}

@test "no tool writes over its input" {
    for reader in "${READERS[@]}"; do
        read -r -a command <<<"${reader%:*}"
        cp "$STREAMS/${reader#*:}" input
        refused 2 'both an output and' "${command[@]}" -o ./input input
        cmp input "$STREAMS/${reader#*:}"
    done
    cp "$SEASONS" prog
    refused 2 'both an output and' detail-run --full -o prog -- ./prog
}

@test "a signal leaves no output and no temporary file" {
    mkdir out
    for signal in INT TERM KILL; do
        run env TMPDIR="$PWD/out" timeout --foreground --preserve-status -s $signal 0.3 \
            bbv-profile --record out/side -o out/file -- "$SEASONS" 1000000
        [ "$status" = $((128 + $(kill -l $signal))) ]
    done
    [ -z "$(ls -A out)" ]
}

@test "a closed pipe ends the writer, and leaves no side file" {
    mkdir out
    run bash -c 'set -o pipefail; bbv-profile -i 1k --record out/side -- "$1" 100000 | true' - "$SEASONS"
    [ "$status" = 141 ] || [ "$status" = 1 ]
    [ -z "$(ls -A out)" ]
}

@test "when the first stage fails, the last prints no estimate" {
    # shellcheck disable=SC2016 # the inner shell expands it
    run --separate-stderr bash -c \
        'bbv-profile -i 50k -- "$1" 2 7 | proj-cluster | simpoint-pick | ckpt-make | detail-run | estimate' \
        - "$SEASONS"
    [ "$status" = 1 ]
    [ -z "$output" ]
}

@test "no tool writes binary to a terminal" {
    for command in "bbv-profile -- $SEASONS" "proj-cluster $STREAMS/profile" \
        "simpoint-pick $STREAMS/clusterings" "ckpt-make $STREAMS/points" \
        "detail-run $STREAMS/checkpoints" "stream-cat --join $STREAMS/results"; do
        run script -qec "$command" /dev/null
        [ "$status" = 2 ]
        [[ $output == *terminal* ]]
    done
}
