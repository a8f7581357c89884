#!/usr/bin/env bats
# What phasekit-dispatch sends with a job. tests/cluster has real schedulers.
load ../support/common
load ../support/pipe

setup_file() { make_streams; }

stand_in() { printf '#!/bin/bash\n%s\n' "$2" >"$1" && chmod +x "$1"; }

# Its sbatch runs the shell code $1, as if on another host, and then one job. Its detail-run lists its
# arguments and the files that it finds, and then runs our own models.
use_stand_ins() {
    install -D -t tools/bin "$BUILD"/bin/{phasekit-dispatch,stream-cat}
    ln -s "$BUILD/share" tools/share
    stand_in tools/bin/scancel true
    stand_in tools/bin/sbatch "(cd '$PWD' && $1) && sh job 0000"
    stand_in tools/bin/detail-run "[[ \$1 == -j ]] || exit 0
        { echo \"\$*\" && cat base.py lib/caches.py \"\$GEM5\"; } >'$PWD/seen'
        exec '$BUILD/bin/detail-run' -m small \"\${@: -3}\""
    PATH=$PWD/tools/bin:$PATH
    mkdir lib && echo 'import lib.caches' >base.py && echo 'size = 1' >lib/caches.py
    stand_in gem5.opt 'build 1'
}

dispatch() {
    GEM5=./gem5.opt phasekit-dispatch --on slurm --shards 1 --retries 0 --simulator gem5 \
        -m 'base.py --cmd {}' -o results "$STREAMS/checkpoints" "$@"
}

@test "a job brings a configuration and its imports, and passes the simulator's options on" {
    use_stand_ins 'rm base.py lib/caches.py'
    dispatch --keep kept --timeout 9 --check-warmup 2
    grep -qF -- "--simulator gem5 -m base.py --cmd {} --keep $PWD/kept --check-warmup 2 --timeout 9" seen
    [ "$(sed 1d seen | xargs)" = 'import lib.caches size = 1 #!/bin/bash build 1' ]
}

@test "a worker with another gem5 says what it needs" {
    use_stand_ins 'echo 2 >>gem5.opt'
    refused 1 "lacks this build of gem5; copy $PWD/gem5.opt" dispatch
    [ ! -e seen ]
}

@test "the results never replace the checkpoints, and a wrong host file is named" {
    cp "$STREAMS/checkpoints" .
    refused 2 'is the checkpoints too' phasekit-dispatch --on slurm -o ./checkpoints checkpoints
    printf 'node1\nnode2 slots=4\n' >hosts
    refused 1 "hosts:2: 'node2 slots=4' is not" phasekit-dispatch --on hosts:hosts -o results checkpoints
}

@test "a job brings a plug-in and its headers" {
    install -D -t tools/bin "$BUILD"/bin/{phasekit-dispatch,stream-cat,detail-run}
    ln -s "$BUILD/share" "$BUILD/include" tools
    stand_in tools/bin/scancel true
    stand_in tools/bin/sbatch "rm -r '$PWD/mine' && sh job 0000"
    mkdir mine && echo '#include "the rest.h"' >mine/ship.c
    cp "$ROOT/pipelines/examples/plugins/ship.c" 'mine/the rest.h'
    options=(--plugin mine/ship.c -m "small,l1d.replacement=ship" --warmup 0)
    detail-run "${options[@]}" -o local "$STREAMS/checkpoints"
    tools/bin/phasekit-dispatch --on slurm --shards 1 --retries 0 "${options[@]}" -o results "$STREAMS/checkpoints"
    cmp local results
}
