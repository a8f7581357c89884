#!/usr/bin/env bats
# Snapshots change how long cutting takes, and nothing that matters of what it gives.
load ../support/common
load ../support/pipe

setup_file() {
    cd "$STREAMS" || return
    bbv-profile --memory --snapshots snapshots -i 50k --skip 3M --stdout /dev/null -o profile \
        -- "$GUESTS/shifting_maps"
    simpoint-pick --method sections -n 12 -o points profile
}

@test "the profile is the same with snapshots and without" {
    bbv-profile --memory -i 50k --skip 3M --stdout /dev/null -o profile -- "$GUESTS/shifting_maps"
    cmp <(stream-cat --tsv profile) <(stream-cat --tsv "$STREAMS/profile")
    simpoint-pick --method sections -n 12 profile | cmp - "$STREAMS/points"
}

@test "checkpoints hold the same registers and memory, on any number of threads" {
    ckpt-make --warmup 30k --recency 0 -o replayed "$STREAMS/points"
    for jobs in 1 3; do
        ckpt-make --warmup 30k --recency 0 --snapshots "$STREAMS/snapshots" -j $jobs "$STREAMS/points" |
            cmp - replayed
    done
}

@test "their recency order warms caches as that of a whole replay does" {
    ckpt-make --warmup 0 -o replayed "$STREAMS/points"
    ckpt-make --warmup 0 --snapshots "$STREAMS/snapshots" -j 1 -o jumped "$STREAMS/points"
    ckpt-make --warmup 0 --snapshots "$STREAMS/snapshots" -j 3 "$STREAMS/points" | cmp - jumped
    for checkpoints in replayed jumped; do
        detail-run -m small -m big,l2.size=256KiB -m big -o $checkpoints.results $checkpoints
    done
    for column in l2.misses l1i.misses dtlb.misses cycles; do
        near "$(total $column jumped.results)" "$(total $column replayed.results)" 0.01
    done
}

@test "snapshots that are damaged, or of another run, are refused" {
    size=$(stat -c %s "$STREAMS/snapshots")
    head -c $((size - 1)) "$STREAMS/snapshots" >short
    refused 1 'short: the snapshots are damaged' ckpt-make --snapshots short "$STREAMS/points"
    cp "$STREAMS/snapshots" spoilt
    printf 'not what was here' | dd of=spoilt bs=1 seek=10000 conv=notrunc status=none
    refused 1 'spoilt: the snapshots are damaged' ckpt-make --snapshots spoilt "$STREAMS/points"
    refused 1 'not a file of snapshots' ckpt-make --snapshots "$STREAMS/profile" "$STREAMS/points"
    bbv-profile --memory --snapshots other --limit 1M -o profile -- "$GUESTS/shifting_maps"
    refused 1 'not of the profile' ckpt-make --snapshots other "$STREAMS/points"
    refused 2 'needs --memory' bbv-profile --snapshots other -- "$GUESTS/shifting_maps"
}

@test "a recency order larger than theirs comes from a whole replay" {
    ckpt-make --recency 64MiB --warmup 0 -o replayed "$STREAMS/points"
    ckpt-make --recency 64MiB --warmup 0 --snapshots "$STREAMS/snapshots" "$STREAMS/points" 2>said |
        cmp - replayed
    grep -q 'whole run is replayed' said
}
