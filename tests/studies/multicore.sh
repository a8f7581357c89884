#!/usr/bin/env bash
# The interval model against the ooo model on 2, 4 and 8 cores: STP and ANTT of mixes, and the
# execution time of threaded programs. Fails if a mean error is above the 4.6% of Genbrugge et al.
# shellcheck source=tests/bench/lib.sh
source "$(dirname "$0")/../bench/lib.sh"
MACHINE=${MACHINE:-genbrugge}
LIMIT=${LIMIT:-2M} # instructions of each program in a mix, from the middle of a run of 100M
MIX_L2=${MIX_L2:-256KiB} # so short a run would not fill the paper's 4 MiB, and nothing would compete
MIXES=${MIXES:-graph text js image linalg graph+js text+linalg}
THREADED=${THREADED:-bank bank:striped tally tally:padded relax relax:cyclic lookup}

# compare CASE CORES FIGURES ARGUMENT...: a row for each figure, with both models' values.
compare() {
    local name=$1 cores=$2 figures=$3 model figure
    shift 3
    for model in ooo interval; do
        detail-run -m "$MACHINE" --model "$model" --full --cores "$cores" "$@" 2>"$SCRATCH/said" |
            estimate --format json >"$SCRATCH/$model" || { cat "$SCRATCH/said" >&2 && exit 1; }
    done
    for figure in $figures; do
        echo "$name $cores $figure" \
            "$(jq -e ".machines[0].$figure.value" "$SCRATCH/ooo" "$SCRATCH/interval" | xargs)"
    done
}

rows() {
    local cores mix name command variant
    for cores in 2 4 8; do
        for mix in $MIXES; do
            command=()
            for name in ${mix//+/ }; do
                command+=(::: "$WORKLOAD_DIR/rv64/$name" "$(scale_for "$name" 100)")
            done
            compare "$mix" "$cores" "stp antt" --set "l2.size=$MIX_L2" \
                --mix --skip 40M --limit "$LIMIT" -- "${command[@]:1}"
        done
        for name in $THREADED; do
            IFS=: read -r mix variant <<<"$name"
            compare "$name" "$cores" execution_cycles \
                -- "$WORKLOAD_DIR/threaded/$mix" 1 "$cores" ${variant:+"$variant"}
        done
    done
}

rows | awk '
    BEGIN { printf "%-14s %5s %-17s %12s %12s %7s\n", "case", "cores", "figure", "ooo", "interval", "error" }
    {
        error = 100 * ($5 / $4 - 1)
        printf "%-14s %5d %-17s %12.8g %12.8g %6.1f%%\n", $1, $2, $3, $4, $5, error
        if (error < 0) error = -error
        sum[$3] += error; count[$3]++
        if (error > worst[$3]) worst[$3] = error
    }
    END {
        for (figure in sum) {
            mean = sum[figure] / count[figure]
            printf "%s: mean error %.1f%%, worst %.1f%%\n", figure, mean, worst[figure]
            missed += mean > 4.6
        }
        exit missed > 0
    }'
