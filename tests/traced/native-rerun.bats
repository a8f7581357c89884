#!/usr/bin/env bats
# Streams of the first release hold a command, which is run again and checked for drift.
load ../support/common
load ../support/native

# The release made it in FOLDER, with `rounds 1000000 1000000` and two reads from a pipe:
#     bbv-profile -i 100k -- ./rerun | simpoint-pick --method all
POINTS=$FIXTURES/streams/frames/rerun.points
FOLDER=/tmp/phasekit-fixtures

setup_file() { build_host_programs rerun; }

# The streams name their folder, so every run of these tests shares it, in turns.
setup() {
    set -o pipefail
    mkdir -p $FOLDER
    exec {turn}<$FOLDER
    flock "$turn"
    cd $FOLDER || return
    rm -f cache checkpoints
    cp "$BATS_FILE_TMPDIR/rerun" /bin/true .
    truncate -s 16384 rerun && touch -d @1 rerun
    rounds 1000000 1000000
}

teardown() { rm -f $FOLDER/{rerun,true,input,cache,checkpoints}; }

@test "running the command is announced, and it gets its standard input read for read" {
    run -0 ckpt-make -o checkpoints "$POINTS"
    [ "$output" = "ckpt-make: running the program again, for real, in $FOLDER: ./rerun" ]
    detail-run --full -m small "$POINTS" | estimate --format json | jq -e '.warnings == []'
    refused 1 'for real on every thread' detail-run --full --parallel -o checkpoints "$POINTS"
    run ckpt-make -o checkpoints "$FIXTURES/streams/v1/native.points"
    # Another C library starts differently.
    [[ $output == *'for real'* && ($status == 0 || $output == *diverged*) ]]
}

@test "small drift reaches the report, and a region at the end keeps its length" {
    rounds 999000 1000000
    ckpt-make "$POINTS" | detail-run -m small | estimate --format json | jq -r '.warnings[]' |
        has 'drifted slightly.*profile the program again'
}

@test "a run that diverges is refused, with the likely cause" {
    rounds 1500000 1000000
    refused 1 'diverged' ckpt-make -o checkpoints "$POINTS"
    rounds 640000 1360000 # as long as before, with 18% in other blocks
    refused 1 'depends on the time, random numbers' ckpt-make -o checkpoints "$POINTS"
    [ ! -e checkpoints ]
    touch rerun
    refused 1 "$FOLDER/rerun has changed since the profile" ckpt-make "$POINTS"
    rm rerun
    refused 1 "$FOLDER/rerun is gone" ckpt-make "$POINTS"
}

@test "a file that the first run did not read is named" {
    echo compiled >cache
    run ckpt-make -o checkpoints "$POINTS"
    [[ $output == *"it now reads $FOLDER/cache, which the profiled run did not"* ]]
}
