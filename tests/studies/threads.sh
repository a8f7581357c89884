#!/usr/bin/env bash
# Samples of threaded programs against their full runs, on two machines: the error in execution time
# and in speedup, and how often the interval holds the truth. Then mixes from checkpoints, likewise.
#
# THREADED_DIR may name a folder of others' static RISC-V builds: the NAS Parallel Benchmarks for
# OpenMP and GAP's kernels, named as in PROGRAMS. Those that it lacks are left out.
# shellcheck source=tests/bench/lib.sh
source "$(dirname "$0")/../bench/lib.sh"
CORES=${CORES:-2 4 8}
SEEDS=${SEEDS:-3}
MODEL=${MODEL:-ooo}
PROGRAMS=${PROGRAMS-bank relax smooth fractal fractal-dynamic crowded go
    bt.S cg.S ft.S is.W lu.S mg.S sp.S bc bfs cc pr sssp}
MIXES=${MIXES-graph+query text+linalg fluid+js image+pack graph+js fluid+text linalg+query}
machines=(-m small -m big --model "$MODEL")

# Sets $launch, or fails if the program is not here.
choose() {
    local own=$WORKLOAD_DIR/threaded others=${THREADED_DIR:-/nonexistent} cores=$2
    case $1 in
    bank) launch=(-- "$own/bank" 8 "$cores") ;;
    relax) launch=(-- "$own/relax" 12 "$cores") ;;
    smooth) launch=(-- "$own/smooth" 8 "$cores") ;;
    fractal) launch=(--env OMP_WAIT_POLICY=passive -- "$own/fractal" 16 "$cores") ;;
    fractal-dynamic) launch=(--env OMP_WAIT_POLICY=active -- "$own/fractal" 16 "$cores" dynamic) ;;
    crowded) launch=(-- "$own/relax" 12 $((2 * cores + 1)) cyclic) ;;
    go)
        launch=(-- "$SCRATCH/tree" 400)
        [ -e "$SCRATCH/tree" ] || GOARCH=riscv64 go build -o "$SCRATCH/tree" "$(dirname "$0")/threads-tree.go"
        ;;
    bc | bfs | cc | pr | sssp) launch=(-- "$others/$1" -u 12 -n 8) && [ -e "$others/$1" ] ;;
    *) launch=(-- "$others/$1") && [ -e "$others/$1" ] ;;
    esac
}

quietly() { "$@" 2>"$SCRATCH/said" || { cat "$SCRATCH/said" >&2 && exit 1; }; }

# compare CASE FIGURE...: a row for each, of the truth and the estimate. A figure is NAME=JQ-PATH.
compare() {
    local figure
    for figure in "${@:2}"; do
        jq -rs "[(.[0] | ${figure#*=} | .value), (.[1] | ${figure#*=} | .value, .low, .high),
            (.[1] | .machines[0].detailed_instructions / .total_instructions)] |
            \"$1 ${figure%%=*} \" + join(\" \")" "$SCRATCH/truth" "$SCRATCH/sampled"
    done
}

pick() { simpoint-pick --method stratified -n 60 --seed "$2" "$SCRATCH/$1.clusterings" | ckpt-make; }

threaded_rows() {
    local name=$1 cores=$2 seed
    quietly detail-run "${machines[@]}" --full --cores "$cores" "${launch[@]}" |
        estimate --format json >"$SCRATCH/truth"
    quietly bbv-profile --cores "$cores" --memory "${launch[@]}" | proj-cluster -k 1 >"$SCRATCH/one.clusterings"
    for ((seed = 1; seed <= SEEDS; seed++)); do
        pick one "$seed" | detail-run "${machines[@]}" | quietly estimate --format json >"$SCRATCH/sampled"
        compare "$name $cores" 'time=.machines[0].execution_cycles' 'time=.machines[1].execution_cycles' \
            'speedup=.speedups[0]'
    done
}

mix_rows() {
    local name program seed command=() files
    for name in ${1//+/ }; do
        program=("$WORKLOAD_DIR/rv64/$name" "$(scale_for "$name" 100)")
        command+=(::: "${program[@]}")
        quietly bbv-profile --memory -- "${program[@]}" | proj-cluster -k 1 >"$SCRATCH/$name.clusterings"
    done
    quietly detail-run --model "$MODEL" --full --cores 4 --mix -- "${command[@]:1}" |
        estimate --format json >"$SCRATCH/truth"
    for ((seed = 1; seed <= SEEDS; seed++)); do
        files=()
        for name in ${1//+/ }; do
            pick "$name" "$seed" >"$SCRATCH/$name.ckpt"
            files+=("$SCRATCH/$name.ckpt")
        done
        detail-run --model "$MODEL" --cores 4 --mix "${files[@]}" | estimate --format json >"$SCRATCH/sampled"
        compare "$1 4" 'stp=.machines[0].stp' 'antt=.machines[0].antt'
    done
}

rows() {
    local name cores
    for name in $PROGRAMS; do
        for cores in $CORES; do
            if choose "$name" "$cores"; then threaded_rows "$name" "$cores"; fi
        done
    done
    for name in $MIXES; do mix_rows "$name"; done
}

rows | awk '
    BEGIN {
        printf "%-16s %5s %-8s %7s %17s %7s\n", "case", "cores", "figure", "error", "interval", "detail"
        aim["time"] = aim["speedup"] = 2; aim["stp"] = aim["antt"] = 3
    }
    {
        error = 100 * ($5 / $4 - 1); held = $6 <= $4 && $4 <= $7
        printf "%-16s %5d %-8s %6.1f%% %6.1f%% to %5.1f%% %6.1f%%%s\n", $1, $2, $3, error,
            100 * ($6 / $4 - 1), 100 * ($7 / $4 - 1), 100 * $8, held ? "" : "  missed"
        fflush()
        if (error < 0) error = -error
        sum[$3] += error; count[$3]++; holds[$3] += held; tried[$1]++; covered[$1] += held
        if (error > worst[$3]) worst[$3] = error
    }
    END {
        for (figure in sum) {
            printf "%s: mean error %.1f%%, worst %.1f%%; %d of %d intervals hold the truth\n", figure,
                sum[figure] / count[figure], worst[figure], holds[figure], count[figure]
            missed += sum[figure] / count[figure] > aim[figure]
        }
        for (name in tried)
            if (covered[name] < 0.9 * tried[name]) {
                printf "%s: only %d of %d intervals hold the truth\n", name, covered[name], tried[name]
                missed++
            }
        exit missed > 0 || worst["time"] > 6
    }'
