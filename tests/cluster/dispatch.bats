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
    ln -s "$BUILD/share" tools/share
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
    diff -r -x '*.key' -x '*.state' local ssh
    diff -r -x '*.key' -x '*.state' local slurm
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

@test "a failing job runs once more for each retry" {
    use_faulty_tools "[ \$shard = 0001 ] && exit 1"
    for where in "$SSH" slurm; do
        rm -rf started results.shards
        refused 1 '1 jobs still fail' dispatch --on "$where" --retries 1
        [ "$(grep -c 0001 started)" = 2 ]
    done
}

@test "a host runs a job on each CPU, and one that does not answer is left out" {
    [ "$(nproc)" -gt 1 ] || skip "needs two CPUs"
    # Shard 0 ends only once shard 1 has begun.
    use_faulty_tools "[ \$shard != 0000 ] || timeout 20 sh -c 'until grep -q 0001 $PWD/started; do sleep 0.1; done' || exit"
    # A host without GNU parallel cannot answer its --number-of-cpus.
    printf '#!/bin/bash\n[[ $* != *dead* && $* != *number-of-* ]] && exec /usr/bin/ssh -F %q "$@"\n' "$SITE/ssh_config" >ssh
    chmod +x ssh
    printf '# two hosts\r\n%s dead\r\n\r\n%s node\r\n' "$PWD/ssh" "$PWD/ssh" | iconv -t UTF-16 >hosts
    dispatch --on hosts:hosts --retries 0 2>said
    cmp results "$STREAMS/results"
    grep -q 'leaving out .* dead' said
}

@test "sbatch gets quoted options whole" {
    use_faulty_tools "echo \"\$NOTE\" >'$PWD/note'"
    dispatch --on "slurm:--comment='two words' --export \"ALL,NOTE=a b\" --chdir /"
    [ "$(cat note)" = 'a b' ]
    refused 2 'not closed' dispatch --on "slurm:--comment='two"
}

@test "a worker that has other bytes at a file's path uses the copy that it was sent" {
    mkdir sub && cd sub
    cp "$ROOT"/pipelines/machines/small.ini ..
    cp "$ROOT"/pipelines/machines/big.ini .
    printf '#!/bin/bash\necho junk | tee %q >%q\nexec /usr/bin/ssh -F %q "$@"\n' \
        "$PWD/big.ini" "$PWD/../small.ini" "$SITE/ssh_config" >ssh
    chmod +x ssh
    phasekit-dispatch --on "ssh:$PWD/ssh node" --shards 2 -m ../small.ini -m "$PWD/big.ini" -o results "$STREAMS/checkpoints"
    cmp results "$STREAMS/results"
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
