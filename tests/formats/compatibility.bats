#!/usr/bin/env bats
# The promise that stored streams stay readable. tests/fixtures/streams holds a folder for each
# released format version, made once by its `freeze` script and never changed.
load ../support/common
load ../support/pipe

VERSIONS=("$FIXTURES"/streams/v*)

@test "every frozen stream opens whole, with the values that it had" {
    for version in "${VERSIONS[@]}"; do
        cd "$version"
        stream-cat --verify rv64.recording
        for table in *.tsv; do
            stream-cat --verify "${table%.tsv}"
            # Later releases may add columns.
            stream-cat --tsv "${table%.tsv}" | cut -f "1-$(head -n 1 "$table" | wc -w)" | diff - "$table"
        done
    done
}

@test "each frozen stream still goes through the rest of the pipe" {
    for version in "${VERSIONS[@]}"; do
        cd "$version"
        for source in rv64 champsim; do
            instructions=$(total instructions $source.profile)
            measured=$(total instructions $source.points)
            ends() { estimate --format json | jq -e ".total_instructions == $instructions and ($1)"; }
            proj-cluster $source.profile | simpoint-pick | ckpt-make | detail-run | ends true
            simpoint-pick $source.clusterings | ckpt-make | detail-run | ends true
            ckpt-make $source.points | detail-run | ends ".machines[0].measured_instructions == $measured"
            detail-run $source.checkpoints | ends ".machines[0].measured_instructions == $measured"
        done
        ckpt-make linked.points | detail-run | estimate | has CPI
    done
}

@test "frozen checkpoints make the same memory accesses as when they were cut" {
    for version in "${VERSIONS[@]}"; do
        for checkpoints in "$version"/*.checkpoints; do
            [ "$(detail-run -m small "$checkpoints" | total l1d.accesses)" = \
                "$(total l1d.accesses "${checkpoints%.*}.results")" ]
        done
    done
}

@test "frozen results give the frozen estimates" {
    for version in "${VERSIONS[@]}"; do
        for results in "$version"/*.results; do
            near "$(estimate --format json "$results" | jq .machines[0].cpi.value)" "$(cat "$results.cpi")" 1e-12
        done
    done
}

# frame_types STREAM: one on each line.
frame_types() {
    local at=24 type stored
    while read -r type _ stored < <(od -An -t u4 -j $at -N 12 "$1"); do
        echo "$type"
        at=$((at + 24 + stored))
    done
}

@test "every frame type has a fixture" {
    for stream in "$FIXTURES"/streams/*/*.{profile,clusterings,points,checkpoints,results,recording}; do
        frame_types "$stream"
    done >held
    plain=$(sed -n '/FRAME_END = 1/,/FRAME_TYPE_END/p' "$ROOT/formats/stream/frame.h" | grep -c '^ *FRAME_.*,')
    optional=$(grep -rhoE 'FRAME_OPTIONAL \| (0x)?[0-9a-f]+' "$ROOT/formats" | sed 's/FRAME_OPTIONAL/0x80000000/')
    ((plain >= 15)) && [ -n "$optional" ]
    while read -r type; do
        grep -qx $((type)) held || { echo "no fixture has frame type $type" && false; }
    done < <(seq "$plain" && echo "$optional")
}

# The first release cut it from a trace that loads 70,000 lines in turn, and then the first 100 again.
@test "the older lines of a frozen checkpoint warm a large cache" {
    checkpoints=$FIXTURES/streams/frames/older-lines.checkpoints
    stream-cat --verify "$checkpoints"
    [ "$(detail-run -m big,l2.size=8MiB,l2.prefetcher=none,l1d.prefetcher=none "$checkpoints" | total l2.misses)" = 0 ]
    [ "$(detail-run -m big,l2.size=1MiB,l2.prefetcher=none,l1d.prefetcher=none "$checkpoints" | total l2.misses)" = 100 ]
}

@test "a frozen calibrated sample gives the value that it gave" {
    awk 'BEGIN { print "interval,instructions,cycles"
        for (i = 0; i < 40; i++) print i ",1000," 2 * (1000 + 300 * (i % 3) + i * 53 % 400) + i * 71 % 90 }' >table
    estimate --format json "$FIXTURES/streams/frames/calibrated.points" table >report
    near "$(jq '.machines[0].cpi.value' report)" 3.01098277857176 1e-9
}
