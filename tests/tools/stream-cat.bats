#!/usr/bin/env bats
# stream-cat: showing, splitting and joining.
load ../support/common
load ../support/pipe

setup_file() { make_streams; }

simulate_shards() {
    stream-cat --split shards --shards 3 "$STREAMS/checkpoints"
    for shard in shards/*.ckpt; do detail-run -m small -m big -o "${shard%.ckpt}.results" "$shard"; done
}

@test "each kind shows what it is and what made it" {
    for kind in profile clusterings points checkpoints results; do
        stream-cat --verify "$STREAMS/$kind" >said
        [ ! -s said ]
        stream-cat <"$STREAMS/$kind" >said
        grep -qx "kind  *$kind" said
        grep -qx 'interval  *50000' said
        grep -q 'made by  *bbv-profile' said
    done
}

@test "tables have their promised columns, and weights add up to one" {
    [ "$(stream-cat --tsv "$STREAMS/points" | cut -f 1,2 | sed -n 1p)" = $'interval\tweight' ]
    [ "$(stream-cat --tsv "$STREAMS/results" | cut -f 1-4 | sed -n 1p)" = $'machine\tinterval\tinstructions\tcycles' ]
    near "$(stream-cat --tsv "$STREAMS/points" | awk '{ sum += $2 } END { print sum }')" 1 1e-9
}

@test "split and joined in any order, a stream has its old bytes" {
    stream-cat --split shards "$STREAMS/checkpoints"
    stream-cat --join shards/000[4-7].ckpt shards/000[0-3].ckpt | cmp - "$STREAMS/checkpoints"
    stream-cat --split machines "$STREAMS/results"
    stream-cat --join machines/* | cmp - "$STREAMS/results"
}

@test "the results of shards join to those of one run" {
    simulate_shards
    stream-cat --join shards/000{2,0,1}.results | cmp - "$STREAMS/results"
}

@test "a lost, doubled or foreign shard is noticed" {
    simulate_shards
    for kind in ckpt results; do
        refused 1 missing stream-cat --join -o whole shards/000{0,2}.$kind
        refused 1 doubled stream-cat --join -o whole shards/000{0,1,1,2}.$kind
    done
    simpoint-pick -n 8 --seed 5 "$STREAMS/clusterings" | ckpt-make | detail-run -m small -o other
    refused 1 'not from the same run and sample' stream-cat --join -o whole shards/0000.results other
    detail-run -m small -m big --set core.rob=16 -o changed shards/0002.ckpt
    refused 1 'other settings' stream-cat --join -o whole shards/000{0,1}.results changed
    refused 1 'this is a shard' detail-run --warm stale shards/0000.ckpt
    [ ! -e whole ]
}

@test "a split replaces nothing, and leaves nothing when it fails" {
    mkdir taken && echo mine >taken/0003.ckpt
    refused 1 'exists already' stream-cat --split taken "$STREAMS/checkpoints"
    [ "$(cat taken/*)" = mine ]
    head -c -40 "$STREAMS/checkpoints" >short
    refused 1 'cut short' stream-cat --split shards short
    [ ! -e shards ]
}
