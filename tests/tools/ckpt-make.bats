#!/usr/bin/env bats
# ckpt-make on RV64 programs: checkpoints repeat the run exactly, and need nothing else.
load ../support/common
load ../support/pipe

PROGRAM=("$GUESTS/busy_kernel" input /dev/null)

# points OPTION...: every interval of the program, profiled with these options.
points() {
    seq 5000 >input
    bbv-profile "$@" -- "${PROGRAM[@]}" | simpoint-pick --method all
}

column() {
    stream-cat --tsv "$2" | awk -v name="$1" '
        NR == 1 { for (i = 1; i <= NF; i++) if ($i == name) at = i; next } { print $at }'
}

@test "overlapping checkpoints execute exactly the instructions of the live run" {
    points -i 4k | ckpt-make --warmup 9k -o checkpoints
    "$BUILD/tests/replay_check" checkpoints -- "${PROGRAM[@]}"
    "$BUILD/tests/replay_check" --engine interp checkpoints -- "${PROGRAM[@]}"
    [ "$(column warmup checkpoints | head -5 | xargs)" = '0 4000 8000 9000 9000' ]
    seq 2 5001 >input
    refused 1 'differs from the live run' "$BUILD/tests/replay_check" checkpoints -- "${PROGRAM[@]}"
}

@test "so do hundreds of neighbours, with no warm-up" {
    points -i 150 --limit 30k | ckpt-make --warmup 0 --recency 0 -o checkpoints
    run -0 "$BUILD/tests/replay_check" checkpoints -- "${PROGRAM[@]}"
    [ "$output" = '200 checkpoints match the live run' ]
}

@test "so do checkpoints that span the gaps between regions of interest" {
    points -i 3k --roi --skip 1k | ckpt-make --warmup 2k -o checkpoints
    "$BUILD/tests/replay_check" --roi --skip 1k checkpoints -- "${PROGRAM[@]}"
}

@test "a long recency order is stored in parts, and as many are read as the caches need" {
    bbv-profile -i 100k -o profile -- "$GUESTS/sparse_sweeps"
    simpoint-pick --method all profile | ckpt-make --warmup 0 -o checkpoints
    stream-cat --verify checkpoints
    detail-run --full -m small -m big,l2.size=256KiB -m big,l2.size=16MiB profile | stream-cat --tsv >full
    for machine in small big,l2.size=256KiB big,l2.size=16MiB; do
        detail-run -m $machine -o results checkpoints
        [ "$(total l2.unwarmed results)" = 0 ]
        [ "$(total l1i.unwarmed results)" = 0 ]
        near "$(total l2.misses results)" "$(awk -v machine=$machine '
            NR == 1 { while ($(++at) != "l2.misses") continue } $1 == machine { sum += $at } END { print sum }' full)" 0.002
    done
}

@test "both engines cut the same bytes" {
    seq 5000 >input
    bbv-profile -i 3k -- "${PROGRAM[@]}" | simpoint-pick --method systematic -n 6 -o points
    ckpt-make --warmup 1k points -o checkpoints
    ckpt-make --warmup 1k --engine interp points | cmp - checkpoints
    "$BUILD/tests/replay_check" checkpoints -- "${PROGRAM[@]}"
}

@test "pass 2 needs neither the program nor its input, and repeats no side effect" {
    cp "$GUESTS/busy_kernel" program
    seq 5000 >input
    bbv-profile -i 20k -- ./program input journal | simpoint-pick --method all -o points
    [ "$(wc -l <journal)" = 1 ]
    rm program input journal
    ckpt-make points | detail-run -m small -o results
    [ "$(column instructions results | xargs)" = "$(column instructions points | xargs)" ]
    [ "$(echo *)" = 'points results' ]
}

@test "a replay makes no host call on the program's files" {
    strace -o /dev/null true || skip 'strace cannot run here'
    # The leak checker does not work under strace.
    traced() { ASAN_OPTIONS=detect_leaks=0 strace -f -A -o calls -e trace=%file "$@"; }
    seq 5000 >guest-input
    traced bbv-profile -o profile -- "$GUESTS/busy_kernel" guest-input guest-journal
    grep -q 'open.*guest-journal' calls
    rm calls
    simpoint-pick --method all profile | traced ckpt-make -o checkpoints
    traced detail-run -m small checkpoints -o results
    run -1 grep -E 'guest-|busy_kernel' calls
}

@test "a side file gives the same checkpoints, and is checked" {
    points -i 20k | ckpt-make -o inline
    points -i 20k --record side >linked
    ckpt-make linked | cmp - inline
    refused 2 'and an input' ckpt-make linked -o side
    mkdir moved
    mv side moved
    refused 1 'is missing' ckpt-make linked
    (cd moved && ckpt-make ../linked | cmp - ../inline)
    points -i 20k --limit 30k --record side >/dev/null
    refused 1 'not the recording that' ckpt-make linked
}

@test "the wrong, an empty or a cut stream is refused, and leaves no output" {
    bbv-profile -i 100 -o profile -- "$GUESTS/counted_loop"
    simpoint-pick --method all profile -o points
    head -c -9 points >short
    : >empty
    refused 1 simpoint-pick ckpt-make profile -o checkpoints
    refused 1 'cut short' ckpt-make short -o checkpoints
    refused 1 empty ckpt-make empty -o checkpoints
    [ ! -e checkpoints ]
    refused 2 'and an input' ckpt-make points -o points
}

@test "points made from text have nothing to replay" {
    bbv-profile -i 100 --format bb -- "$GUESTS/counted_loop" | proj-cluster | simpoint-pick -o points
    refused 1 'no recording' ckpt-make points
}

@test "a ChampSim export that fails or is interrupted leaves nothing" {
    mkdir empty
    limited() { (ulimit -f 1 && ckpt-make --format champsim --warmup 0 -j 2 "$@"); }
    bbv-profile -i 20 -- "$GUESTS/counted_loop" | simpoint-pick --method all -o points
    for folder in empty new; do # the traces fit, and their table does not
        refused 1 'weights.tsv: cannot write' limited -o $folder points
    done
    bbv-profile -i 10k -- "$GUESTS/seasons" | simpoint-pick --method all -o points
    ckpt-make --format champsim -o new points &
    until compgen -G 'new/*.xz' >/dev/null || ! kill -0 $!; do sleep 0.01; done
    kill $!
    wait $! || [ $? = 143 ]
    [ "$(find . -mindepth 1 | sort | xargs)" = './empty ./points' ]
}

@test "--format champsim writes each point's warm-up and region, and then the weights" {
    bbv-profile -i 400 -- "$GUESTS/counted_loop" | simpoint-pick --method all -o points
    ckpt-make --format champsim --warmup 500 -j 2 -o traces points
    [ "$(cut -f 2,4- traces/weights.tsv | xargs)" = \
        'interval start warmup instructions 0 0 0 400 1 400 400 400 2 800 500 205' ]
    read -r trace _ weight _ < <(tail -1 traces/weights.tsv)
    near "$weight" 0.20398 0.0001
    [ "$(xz -dc "traces/$trace" | wc -c)" = $((705 * 64)) ]
    refused 1 'not empty' ckpt-make --format champsim -o traces points
    refused 2 'name their folder' ckpt-make --format champsim points
}
