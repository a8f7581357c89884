#!/usr/bin/env bash
# Genbrugge et al., section 5.4: two cores with a 4 MiB L2 and a 16-byte bus to memory, against four
# with no L2 and a 128-byte bus to stacked memory. Fails if the models choose differently.
# shellcheck source=tests/bench/lib.sh
source "$(dirname "$0")/../bench/lib.sh"
THREADED=${THREADED:-bank bank:striped tally tally:padded relax relax:cyclic lookup lookup:large}

# cycles MODEL PROGRAM VARIANT CORES OPTION...
cycles() {
    local model=$1 program=$2 variant=$3 cores=$4
    shift 4
    detail-run -m genbrugge "$@" --model "$model" --full --cores "$cores" --stdout /dev/null \
        -- "$WORKLOAD_DIR/threaded/$program" 1 "$cores" ${variant:+"$variant"} |
        estimate --format json | jq -e '.machines[0].execution_cycles.value'
}

# The paper's 150 and 125 cycles of DRAM come after the caches that were missed.
printf '%-14s %-9s %12s %12s %8s  %s\n' program model 2-cores-L2 4-stacked speedup verdict
disagreements=0
for name in $THREADED; do
    IFS=: read -r program variant <<<"$name"
    verdicts=()
    for model in ooo interval; do
        two=$(cycles "$model" "$program" "$variant" 2 --set memory.bytes_per_cycle=16)
        four=$(cycles "$model" "$program" "$variant" 4 --set memory.bytes_per_cycle=128 \
            --set l2.size=0 --set memory.latency=127)
        if ((four < two)); then verdicts+=(stacked); else verdicts+=(L2); fi
        printf '%-14s %-9s %12d %12d %8s  %s\n' "$name" "$model" "$two" "$four" \
            "$(ratio "$two" "$four")" "${verdicts[-1]}"
    done
    [ "${verdicts[0]}" = "${verdicts[1]}" ] || disagreements=$((disagreements + 1))
done
echo "the models disagree on $disagreements"
((disagreements == 0))
