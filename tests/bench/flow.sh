#!/bin/bash
# The recommended flow to a bound of 2% on 20 billion instructions, against simulating them all.
# shellcheck source=tests/bench/lib.sh
. "$(dirname "$0")/lib.sh"
cd "$SCRATCH"
REPEATS=1

further_machine() {
    for checkpoints in kept/*.checkpoints; do detail-run -m big "$checkpoints" || return; done
}

first_ratios=() further_ratios=()
for name in ${FLOW_WORKLOADS:-text}; do
    program=("$WORKLOAD_DIR/rv64/$name" "$(scale_for "$name" "${MILLIONS:-20000}")")
    rm -rf kept
    first=$(seconds phasekit-target --target-error 2% -m big --keep kept --format json -o sampled \
        -- "${program[@]}")
    further=$(seconds further_machine)
    full=$(seconds detail-run --full -m big -o full -- "${program[@]}")
    first_ratios+=("$(ratio "$full" "$first")")
    further_ratios+=("$(ratio "$full" "$further")")
    row "first answer" "$name" "$first s" "--full $full s" "${first_ratios[-1]}" "at least 8"
    row "further machine" "$name" "$further s" "--full $full s" "${further_ratios[-1]}" "at least 100"
    row CPI "$name, $(jq .points sampled) points" \
        "$(jq -r '.machines[0].cpi | "\(.low) \(.high)"' sampled | xargs printf '%.4f to %.4f')" \
        "--full $(estimate --format json full | jq .machines[0].cpi.value | xargs printf %.4f)" - -
done
row "first answer" "geometric mean" - - "$(geometric_mean "${first_ratios[@]}")" "at least 25"
row "further machine" "geometric mean" - - "$(geometric_mean "${further_ratios[@]}")" "at least 100"
