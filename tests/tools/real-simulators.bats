# detail-run --simulator with the real ones. GEM5 names a build for RISC-V, GEM5_SOURCE its source
# folder, and CHAMPSIMS some ChampSim executables, a recent one first;
# a test is skipped without them.
load ../support/common
load ../support/foreign
load ../support/pipe

setup_file() {
    [ -z "${GEM5:-}${CHAMPSIMS:-}" ] || make_streams
    export XDG_CACHE_HOME=$BATS_FILE_TMPDIR/cache
}

needs() { [ -n "${!1:-}" ] || skip "$1 is not set"; }
simulate() { detail-run --warmup 20k --simulator "$@" "$STREAMS/checkpoints" | estimate --format json; }

# In the median region, since one rare event decides whether store sets serialise this program's walk.
@test "gem5 runs our machine, to within 10% of our own model" {
    needs GEM5
    cycles() {
        detail-run --warmup 20k --simulator "$1" -m small "$STREAMS/checkpoints" | stream-cat --tsv |
            tail -n +2 | cut -f 4
    }
    ratio=$(paste <(cycles gem5) <(cycles "$FIXTURES/simulators/ours") | awk '{ print $1 / $2 }' | sort -g | sed -n 4p)
    near "$ratio" 1 0.1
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

@test "se.py runs as it is, and is refused if it switches CPUs" {
    needs GEM5 && needs GEM5_SOURCE
    se="$GEM5_SOURCE/configs/deprecated/example/se.py --cmd {} --cpu-type RiscvO3CPU --caches"
    simulate gem5 -m "$se" -m "$se --l2cache" | jq -e '.speedups[0].value > 1'
    run -1 detail-run --simulator gem5 -m "$se --standard-switch 100" -o results "$STREAMS/checkpoints"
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

@test "the recipes with gem5's own checkpoints measure the intervals that they name" {
    needs GEM5 && needs GEM5_SOURCE
    gem5.opt() { "$GEM5" "$@" --mem-size 32MB >>log 2>&1; }
    ln -s "$SEASONS" prog && ln -s "$GEM5_SOURCE/configs" .
    length=20000 warmup=45000 follow GEM5
    cat report
    stream-cat --tsv points | has '^[012]\s'
    [ "$(grep -Ec '^gem5 +[0-9.]+ ' report)" -ge 2 ]
}

@test "the recipe for ChampSim runs" {
    needs CHAMPSIMS
    champsim() { "${CHAMPSIMS%% *}" "$@"; }
    ln -s "$SEASONS" prog
    length=100000 warmup=5000 follow CHAMPSIM
    grep -Eq '^ChampSim +[0-9.]+ +[0-9.]+ to ' report
}
