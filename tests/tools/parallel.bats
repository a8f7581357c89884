#!/usr/bin/env bats
# detail-run --full --parallel.
load ../support/common
load ../support/pipe

setup_file() {
    make_streams
    export STRETCHES="--full --parallel --warmup 100k -m small -m big"
    # shellcheck disable=SC2086 # a list of options
    detail-run $STRETCHES -j 1 -o "$STREAMS/stretches" "$STREAMS/profile"
}

# shellcheck disable=SC2086
in_stretches() { detail-run $STRETCHES "$@"; }

@test "stretches give the serial run's intervals, and bound its CPI closely" {
    detail-run --full -m small -m big -o serial "$STREAMS/profile"
    cmp <(stream-cat --tsv serial | cut -f 1-3) <(stream-cat --tsv "$STREAMS/stretches" | cut -f 1-3)
    run ! cmp -s <(stream-cat --tsv serial) <(stream-cat --tsv "$STREAMS/stretches")
    estimate --format json "$STREAMS/stretches" >report
    for machine in 0 1; do
        truth=$(estimate --format json serial | jq ".machines[$machine].cpi.value")
        near "$(jq ".machines[$machine].cpi.value" report)" "$truth" 0.002
        jq -e ".machines[$machine].cpi | .low <= $truth and $truth <= .high" report
    done
}

@test "neither threads nor shards change the results, and a missing shard is named" {
    in_stretches -j 3 "$STREAMS/profile" | cmp - "$STREAMS/stretches"
    for shard in 1 2 3; do in_stretches -j 1 --shard $shard/3 -o part$shard "$STREAMS/profile"; done
    stream-cat --join -o joined part1 part2 part3
    cmp <(stream-cat --tsv joined) <(stream-cat --tsv "$STREAMS/stretches")
    refused 1 'a shard is missing' stream-cat --join -o whole part1 part3
}

@test "a program runs once, and a short one is a single stretch" {
    detail-run --full --parallel --model interval -o stretches -- "$SEASONS" 1 2>said
    detail-run --full --model interval -o serial -- "$SEASONS" 1 2>said-serially
    cmp said said-serially
    cmp <(stream-cat --tsv serial) <(stream-cat --tsv stretches)
}

@test "phasekit-dispatch shares a whole run out, with more jobs than stretches" {
    mkdir bin
    # shellcheck disable=SC2016 # the body of a script
    printf '#!/bin/bash\nfor task in $(tr , " " <<<"${*: -2:1}"); do SLURM_ARRAY_TASK_ID=$task sh job; done\n' >bin/sbatch
    cp bin/sbatch bin/scancel && chmod +x bin/*
    # shellcheck disable=SC2086
    PATH=$PWD/bin:$PATH phasekit-dispatch --on slurm --shards 11 $STRETCHES -o results "$STREAMS/profile"
    cmp <(stream-cat --tsv results) <(stream-cat --tsv "$STREAMS/stretches")
    cmp <(estimate --format json results) <(estimate --format json "$STREAMS/stretches")
    refused 2 'needs --parallel' phasekit-dispatch --on slurm --full -o results "$STREAMS/profile"
}

@test "options that do not go with stretches are refused" {
    refused 2 'goes with --full' detail-run --parallel "$STREAMS/checkpoints"
    refused 2 'takes only --warmup' in_stretches --warm cold "$STREAMS/profile"
    refused 2 'goes with --full --parallel' detail-run --full --shard 1/2 "$STREAMS/profile"
    refused 2 'give --shard a profile' in_stretches --shard 1/2 -- "$SEASONS"
    for shard in 0/2 3/2 1 1/ /2 1/2/3 ''; do
        refused 2 'expected I/N' in_stretches --shard "$shard" "$STREAMS/profile"
    done
}
