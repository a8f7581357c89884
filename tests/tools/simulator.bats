# detail-run --simulator. gem5 and ChampSim are stand-ins that print what the real ones once did;
# tests/tools/real-simulators.bats has the real ones.
# shellcheck disable=SC2016 # the bodies of scripts are quoted
load ../support/common
load ../support/pipe

setup_file() { make_streams; }

setup() {
    set -o pipefail
    cd "$BATS_TEST_TMPDIR" || return
    export XDG_CACHE_HOME=$PWD/cache
    unset GEM5
    cp "$STREAMS/checkpoints" .
}

# script NAME: its body is standard input.
script() { { echo '#!/bin/bash' && cat; } >"$1" && chmod +x "$1"; }
cpi() { estimate --format json "${1:--}" | jq ".machines[${2:-0}].cpi.value"; }

# Machine N takes N cycles an instruction. Each run leaves a line in `runs`.
steady() {
    script steady <<END
echo "\$@" >>runs
$1
echo "instructions \$5"; echo "cycles \$((\$1 * \$5))"
END
}

# Eight whole regions without a system call, so that each is as long as the recorded outputs say.
plain_checkpoints() {
    seq 0 7 | awk '{ print $1 + 11, $1 >"chosen"; print 0.125, $1 >"weights" }'
    simpoint-pick --import-simpoints chosen --import-weights weights "$STREAMS/profile" |
        ckpt-make --warmup 20k -o checkpoints
}

@test "a script gives the CPIs and the speedup, and the report names it" {
    steady 'echo "simulator steady 2.1" >>"$6/notes"; echo "warning the board is hot" >>"$6/notes"
        echo "flushes $(($5 / 100))"'
    detail-run --simulator ./steady -m 4 -m 2 -o results checkpoints
    estimate --format json --stat flushes/instructions results >report
    jq -e '[.machines[].cpi.value] == [4, 2] and .speedups[0].value == 2' report
    jq -e '[.warnings[] | select(test("the board is hot"))] | length == 1' report
    estimate results | has 'steady 2.1.*200k'
    estimate --stat flushes/instructions results | has '0\.01'
    [ "$(wc -l <runs)" = 16 ]
    [ -z "$(ls cache/phasekit)" ]
}

@test "the executables hold the regions, and their prelude warms the caches" {
    ours=$FIXTURES/simulators/ours
    # Store sets learn from rare events, which no prelude holds.
    machine=big,core.disambiguation=perfect
    truth=$(detail-run -m $machine checkpoints | cpi)
    near "$(detail-run --simulator "$ours" -m $machine --warmup 20k checkpoints | cpi)" "$truth" 0.02
    bare=$(detail-run --simulator "$ours" -m $machine --warm detailed --warmup 20k checkpoints | cpi)
    run ! near "$bare" "$truth" 0.02
}

@test "results depend on neither -j nor shards, even where statistics come and go" {
    steady 'case $6 in *interval-*[02468]-*) echo "even 7" ;; *) echo "odd 3" ;; esac'
    detail-run --simulator ./steady -m 1 -j 1 -o one checkpoints
    detail-run --simulator ./steady -m 1 -j 5 checkpoints | cmp - one
    stream-cat --split shards checkpoints
    for shard in shards/*; do detail-run --simulator ./steady -m 1 -o "${shard##*/}.part" "$shard"; done
    stream-cat --join ./*.part | cmp - one
    [ $(($(total even one) / 7 + $(total odd one) / 3)) = 8 ]
}

@test "a crash is named with its log, and a rerun does only the rest" {
    steady '[ -e mended ] || [ "$(wc -l <runs)" -lt 6 ] || { echo "out of bits" >&2; kill -SEGV $$; }'
    run -1 detail-run --simulator ./steady -m 3 -j 1 -o results checkpoints
    [[ $output =~ detail-run:\ ([^:]*/log):\ steady\ was\ killed.*interval\ [0-9]+\ of\ machine\ 3 ]]
    has 'out of bits' "${BASH_REMATCH[1]}"
    [ ! -e results ]
    touch mended && rm runs
    run -0 detail-run --simulator ./steady -m 3 -o results checkpoints
    [[ $output == *"5 of 8 runs"* ]]
    [ "$(wc -l <runs)" = 3 ]
    [ "$(cpi results)" = 3 ]
}

@test "a kept result is not used once anything behind it has changed" {
    steady 'echo "uses $PWD/library" >>"$6/notes"'
    runs_of() { : >runs && detail-run --simulator ./steady --keep kept -m 1 -o results "$@" && wc -l <runs; }
    touch library 1
    [ "$(runs_of checkpoints)" = 8 ]
    [ "$(runs_of checkpoints)" = 0 ]
    for file in library steady 1; do
        echo >>$file
        [ "$(runs_of checkpoints)" = 8 ]
    done
    [ "$(runs_of --warmup 1k checkpoints)" = 8 ]
    ckpt-make --warmup 200k --recency 4KiB -o other "$STREAMS/points"
    [ "$(runs_of other)" -gt 0 ]
}

@test "a simulator that hangs is stopped, with all that it started" {
    script hang <<<'sleep 300 & echo $! >child; wait'
    refused 1 "--timeout" detail-run --simulator ./hang --timeout 1 -j 1 checkpoints
    ended() { [ ! -e "/proc/$(<child)" ] || has zombie "/proc/$(<child)/status"; }
    for _ in {1..50}; do ended || sleep 0.1; done
    ended
    rm child
    detail-run --simulator ./hang -j 1 -o results checkpoints &
    until [ -s child ]; do sleep 0.05; done
    kill $! && { wait $! || true; }
    for _ in {1..50}; do ended || sleep 0.1; done
    ended
}

@test "a wrong or missing answer is no result" {
    try() { script bad <<<"$2" && refused 1 "$1" detail-run --simulator ./bad checkpoints; }
    try "instructions instead of" 'echo "instructions $(($4 + $5 + 999))"; echo cycles 5'
    try "log: bad printed no statistics" true
    try "log: bad exited with status 3" 'echo "instructions $5"; echo cycles 5; exit 3'
    try "cycles" 'echo "instructions $5"'
    try "output:1: expected a name and a number" 'echo "Welcome to the board"'
    try "comes twice" 'echo cycles 5; echo cycles 6'
    try "notes:1" 'echo "warnign x" >"$6/notes"; echo "instructions $5"; echo cycles 5'
}

@test "--check-warmup runs a few points again with all the warm-up that they hold" {
    script slow <<<'echo "$4" >>warmups; echo "instructions $5"; echo "cycles $(($4 > 40000 ? $5 : 2 * $5))"'
    detail-run --simulator ./slow --check-warmup 2 -o results checkpoints
    [ "$(grep -c '^200[0-9][0-9][0-9]$' warmups)" = 2 ]
    [ "$(wc -l <warmups)" = 10 ]
    [ "$(total warmup_check.before results)" = $((2 * $(total warmup_check.after results))) ]
    refused 2 "--warmup 1000000" detail-run --simulator ./slow --check-warmup 2 --warmup 200k checkpoints
    ckpt-make --warmup 1000000 "$STREAMS/points" |
        detail-run --simulator ./slow --check-warmup 2 --warmup 200k -o results
}

@test "gem5's statistics all reach estimate" {
    plain_checkpoints
    script gem5.opt <<END
[[ \$3 == *probe.py ]] || gzip -dc "$FIXTURES/simulators/gem5-stats.txt.gz" >"\$2/stats.txt"
END
    stat() { gzip -dc "$FIXTURES/simulators/gem5-stats.txt.gz" | awk -v name="$1" '$1 == name { print $2 }'; }
    PATH=$PWD:$PATH detail-run --simulator gem5 -m big -o results checkpoints
    near "$(cpi results)" "$(stat system.cpu.cpi)" 0.0001
    near "$(total system.cpu.rename.renamedinsts results)" $((8 * $(stat system.cpu.rename.renamedInsts))) 0.01
    estimate --stat system.cpu.rename.renamedInsts results | has -i renamedinsts
    stream-cat --tsv results | { ! has hostseconds; }
}

@test "old and new ChampSim each get the options that they know" {
    plain_checkpoints
    script new <<END
[ "\$1 \$3" = "--warmup-instructions --simulation-instructions" ] && xz -t "\$5" &&
    cat "$FIXTURES/simulators/champsim-2025.txt"
END
    script old <<END
[[ "\$*" == "--config=x --warmup_instructions="*" --simulation_instructions="*" -traces "*.xz ]] &&
    cat "$FIXTURES/simulators/champsim-2021.txt"
END
    detail-run --simulator champsim -m ./new -m "old --config=x" -o results checkpoints
    for year in 0:2025 1:2021; do
        ipc=$(sed -n 's/^CPU 0 cumulative IPC: \([0-9.]*\).*/\1/p' "$FIXTURES/simulators/champsim-${year#*:}.txt" | tail -n 1)
        near "$(cpi results "${year%:*}")" "$(jq -n "1 / $ipc")" 0.001
    done
}

@test "what cannot work is refused before anything runs" {
    steady ''
    refused 1 "gem5 is not on PATH" detail-run --simulator gem5 --check
    GEM5=nowhere/gem5.opt refused 1 "no executable" detail-run --simulator gem5 --check
    export GEM5=$PWD/steady
    refused 1 "mine.py: cannot read" detail-run --simulator gem5 -m "mine.py --caches" --check
    touch mine.py
    refused 2 "--set changes" detail-run --simulator gem5 -m mine.py --set core.rob=9 --check
    refused 1 "ChampSim executable" detail-run --simulator champsim -m big --check
    refused 1 "chmod +x" detail-run --simulator ./mine.py --check
    refused 2 "expected gem5, champsim" detail-run --simulator gem6 --check
    refused 2 "go with --simulator" detail-run --keep here --check
    refused 2 "runs checkpoints" detail-run --simulator gem5 --full -- "$SEASONS"
    refused 2 "given twice" detail-run --simulator ./steady -m 1 -m 1 --check
    refused 1 "only traces" detail-run --simulator gem5 "$FIXTURES/streams/v1/champsim.checkpoints"
    [ ! -e runs ]
}
