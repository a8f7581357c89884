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

@test "long results, which wait in a scratch file, keep every row in its place" {
    bbv-profile -i 100 --limit 600050 --stdout /dev/null -o profile -- "$SEASONS"
    detail-run --full -m small -i 100 -o fine profile
    detail-run --full -m small -i 1M -o coarse profile
    [ "$(stream-cat --tsv fine | wc -l)" = 6002 ]
    [ "$(total cycles fine)" = "$(total cycles coarse)" ]
    [ "$(total l1d.misses fine)" = "$(total l1d.misses coarse)" ]
    stream-cat --join fine | cmp - fine
    figures() { estimate --format json "$@" | jq -c '.machines[0] | [.cpi.value, .measured_instructions]'; }
    stream-cat --tsv fine >table
    [ "$(figures fine)" = "$(figures table)" ]
    TMPDIR=absent refused 1 'cannot make a scratch file' estimate fine
    TMPDIR=absent estimate coarse
}

@test "a text table over the limit is refused at that line" {
    refused 1 ':2000001: the table is over the limit' estimate <(echo interval,instructions,cycles && yes 1,1,1)
}
