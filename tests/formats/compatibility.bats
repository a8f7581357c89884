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
