#!/usr/bin/env bats
# Another simulator behind the flows and the recipe. tests/pipelines/dispatch.bats has dispatch.
load ../support/common
load ../support/pipe

setup() {
    set -o pipefail
    unset MAKEFLAGS MAKELEVEL MFLAGS
    cd "$BATS_TEST_TMPDIR" || return
    export XDG_CACHE_HOME=$PWD/cache
    cat >steady <<'END'
#!/bin/sh
echo >>runs
echo "instructions $5"
echo "cycles $(($1 * $5))"
END
    chmod +x steady
}

@test "every flow that cuts checkpoints gives the simulator's speedup" {
    for flow in 'stratified -n 6' 'target -n 6' 'ratio -n 6' 'simpoint --max-k 3' 'early --max-k 3' \
        'variance --max-k 2 -n 2'; do
        # shellcheck disable=SC2086 # a flow and its options
        phasekit-$flow -i 20k --warmup 10k --simulator ./steady -m 6 -m 2 --format json -- "$SEASONS" 1 >report
        near "$(jq '.machines[0].cpi.value' report)" 6 1e-6
        near "$(jq '.speedups[0].value' report)" 3 1e-6
    done
}

@test "the recipe runs a simulator again only when it has changed" {
    cat >Makefile <<END
WORKLOADS = one
one_COMMAND = $SEASONS 1
SIMULATOR = ./steady
MACHINES = 6 2
INTERVAL = 20k
POINTS = 6
CKPT_OPTIONS = --warmup 10k
include \$(shell phasekit-recipe)
END
    runs() { : >runs && make >log && wc -l <runs; }
    [ "$(runs)" = 12 ]
    has -E '^one +2 +2\.0000' out/table.txt
    [ "$(runs)" = 0 ]
    echo >>steady
    [ "$(runs)" = 12 ]
}
