#!/usr/bin/env bats
# The make recipe for experiments.
load ../support/common
load ../support/pipe

setup() {
    set -o pipefail
    unset MAKEFLAGS MAKELEVEL MFLAGS
    mkdir "$BATS_TEST_TMPDIR/my study" && cd "$BATS_TEST_TMPDIR/my study" || return
    cp "$SEASONS" 'the program'
    cp "$ROOT/pipelines/machines/big.ini" mine.ini
    cat >Makefile <<'END'
WORKLOADS = one two
one_COMMAND = './the program' 1
two_COMMAND = './the program' 2
MACHINES = small mine.ini
INTERVAL = 20k
POINTS = 6
CKPT_OPTIONS = --warmup 50k
include $(shell phasekit-recipe)
END
}

# The first word of each command that make runs.
steps() { make "$@" | grep -oE '^(bbv-profile|proj-cluster|detail-run|estimate) ' | tr -d ' ' | xargs; }

@test "the table holds what the pipe gives by hand" {
    make -j 2 all html
    bbv-profile --memory -i 20k -- './the program' 2 | proj-cluster | simpoint-pick -n 6 |
        ckpt-make --warmup 50k | detail-run -m mine.ini | cmp - out/two/mine.results
    grep -qi 'geometric' out/table.txt
    grep -q '<svg' out/one/report.html
}

@test "only what has changed runs again" {
    make -j 2
    [ -z "$(steps)" ]
    touch mine.ini
    [ -z "$(steps RUN_ON=slurm)" ]
    sed -i 's/^rob = .*/rob = 64/' mine.ini
    [ "$(steps)" = 'detail-run detail-run estimate estimate estimate' ]
    [ "$(steps POINTS=7 out/one/checkpoints)" = proj-cluster ]
    printf x >>'the program'
    [ "$(steps out/one/profile)" = bbv-profile ]
}

@test "after kills at many moments it resumes to the same table" {
    make -j 2 OUT=whole
    for delay in 0.05 0.08 0.1 0.12 0.15 0.2; do
        timeout -s KILL $delay make -j 2 || true
    done
    make -j 2
    cmp whole/table.json out/table.json
}

@test "a sweep names each variant" {
    make -j 2 WORKLOADS=one MACHINES=big SWEEP_KEY=l1d.size SWEEP_VALUES='8KiB 1MiB'
    [ "$(total cycles out/one/big@8KiB.results)" -gt "$(total cycles out/one/big@1MiB.results)" ]
    grep -q 'big,l1d.size=1MiB' out/table.txt
}

@test "names stay text in commands" {
    # shellcheck disable=SC2016 # meant to stay as it is
    name='a`id>made`&b'\''s'
    cp mine.ini "$name.ini"
    make WORKLOADS=one MACHINES="$name.ini"
    grep -qF "$name" out/table.txt
    [ ! -e made ]
    refused 2 'cannot have ";"' make MACHINES='a;b.ini'
}

@test "a failing workload or a missing variable gives no table" {
    refused 2 'status 3' make one_COMMAND="'./the program' 1 3"
    refused 2 'set three_COMMAND' make WORKLOADS=three
    [ ! -e out/table.txt ]
}
