# detail-run --simulator with the real ones. GEM5 names a build for RISC-V, GEM5_SOURCE its source
# folder, and CHAMPSIMS some ChampSim executables; a test is skipped without them.
load ../support/common
load ../support/pipe

setup_file() {
    [ -z "${GEM5:-}${CHAMPSIMS:-}" ] || make_streams
    export XDG_CACHE_HOME=$BATS_FILE_TMPDIR/cache
}

needs() { [ -n "${!1:-}" ] || skip "$1 is not set"; }
simulate() { detail-run --warmup 20k --simulator "$@" "$STREAMS/checkpoints" | estimate --format json; }

@test "gem5 runs our machines, to within 10% of our own model" {
    needs GEM5
    detail-run --simulator gem5 -m small -m big "$STREAMS/checkpoints" | estimate --format json >theirs
    estimate --format json "$STREAMS/results" >ours
    for machine in 0 1; do
        near "$(jq ".machines[$machine].cpi.value" theirs)" "$(jq ".machines[$machine].cpi.value" ours)" 0.1
    done
    jq -e '[.warnings[] | select(test("no match"))] == []' theirs
}

@test "each key that gem5 has no match for is warned of, and no other" {
    needs GEM5
    simulate gem5 -m server,branch.btb_ways=1,l3.size=8MiB >report
    jq -r '.warnings[]' report | sed -n 's/.*no match for \([^ ]*\).*/\1/p' | xargs >keys
    [ "$(<keys)" = "core.forward_latency core.redirect_latency dtlb.entries dtlb.ways itlb.entries \
itlb.ways l2tlb.entries l2tlb.ways memory.walk_latency" ]
}

@test "a configuration of the standard library runs as it is" {
    needs GEM5
    simulate gem5 -m "$FIXTURES/simulators/board.py {}" | jq -e '.machines[0].cpi.high > 0.2'
}

@test "se.py runs as it is, and is refused if it fast-forwards" {
    needs GEM5 && needs GEM5_SOURCE
    se="$GEM5_SOURCE/configs/deprecated/example/se.py --cmd {} --cpu-type RiscvO3CPU --caches"
    simulate gem5 -m "$se" -m "$se --l2cache" | jq -e '.speedups[0].value > 1'
    run -1 detail-run --simulator gem5 -m "$se --fast-forward 100" -o results "$STREAMS/checkpoints"
    [[ $output =~ ([^ ]*/log): ]]
    has "it switches CPUs" "${BASH_REMATCH[1]}"
}

@test "ChampSim measures each region without wrapping around" {
    needs CHAMPSIMS
    for champsim in $CHAMPSIMS; do
        simulate champsim -m "$champsim" >report
        jq -e '.machines[0].cpi.high > 0.2 and ([.warnings[] | select(test("wrapped"))] == [])' report
    done
}
