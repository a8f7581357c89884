#!/usr/bin/env bats
# phasekit-dispatch and the recipe, on a real sshd and a real Slurm.
load ../support/common
load ../support/pipe
load services

setup_file() {
    mkdir "$SITE"
    make_streams
    start_sshd
    start_slurm
}

teardown_file() { stop_services; }

SSH="ssh:2/ssh -F $SITE/ssh_config node"

# A copy of the tools, in which detail-run first runs the shell code $1 with the shard in $shard.
use_faulty_tools() {
    mkdir -p tools/bin
    cp "$BUILD"/bin/{phasekit-dispatch,stream-cat} tools/bin
    cat >tools/bin/detail-run <<END
#!/bin/bash
shard=\${*: -1}
shard=\${shard%.ckpt}
[[ \$shard == 0* ]] && echo "\$shard" >>"$PWD/started" && { $1; }
exec "$BUILD/bin/detail-run" "\$@"
END
    chmod +x tools/bin/detail-run
    PATH=$PWD/tools/bin:$PATH
}

dispatch() { phasekit-dispatch --shards 3 -m small -m big -o results "$STREAMS/checkpoints" "$@"; }

@test "the recipe gives a local run's bytes, wherever it runs" {
    unset MAKEFLAGS MAKELEVEL MFLAGS
    mkdir 'a folder' && cd 'a folder'
    cp "$ROOT/pipelines/machines/big.ini" "it's.ini"
    cat >Makefile <<END
WORKLOADS = one
one_COMMAND = "$SEASONS"
MACHINES = it's.ini
SWEEP_KEY = l2.size
SWEEP_VALUES = 256KiB 1MiB
INTERVAL = 50k
POINTS = 8
SHARDS = 2
include \$(shell phasekit-recipe)
END
    make -j 2 OUT=local
    make -j 2 OUT=ssh RUN_ON="$SSH"
    make -j 2 OUT=slurm RUN_ON=slurm:--time=5
    diff -r -x '*.key' local ssh
    diff -r -x '*.key' local slurm
}

@test "jobs that fail, lose or damage their results are tried again" {
    use_faulty_tools "mkdir '$PWD'/once\$shard 2>/dev/null && case \$shard in
        0000) exit 1 ;; 0001) exit 0 ;; *) echo junk >\$shard.results; exit 0 ;; esac"
    for where in "$SSH" slurm; do
        rm -rf once* results
        dispatch --on "$where"
        cmp results "$STREAMS/results"
        [ ! -e results.shards ]
    done
}

@test "a job that keeps failing gives no results, and the next run does only that job" {
    touch broken
    use_faulty_tools "[ \$shard = 0001 ] && [ -e '$PWD/broken' ] && echo out of order >&2 && exit 1"
    refused 1 'out of order' dispatch --on slurm --retries 1
    [ ! -e results ]
    rm broken started
    dispatch --on slurm
    cmp results "$STREAMS/results"
    [ "$(cat started)" = 0001 ]
}

@test "a job that returns another's results is noticed" {
    use_faulty_tools "[ \$shard = 0002 ] && cp 0001.ckpt 0002.ckpt"
    refused 1 doubled dispatch --on slurm
    [ ! -e results ]
}

queue_is_empty() { [ -z "$(squeue -h)" ]; }

@test "an interrupt cancels the jobs and leaves nothing" {
    use_faulty_tools "sleep 600"
    phasekit-dispatch --on slurm -o results "$STREAMS/checkpoints" 3>&- &
    wait_until test -e started
    kill $!
    wait $! || true
    wait_until queue_is_empty
    [ ! -e results ]
    [ ! -e results.shards ]
}
