#!/usr/bin/env bash
# The sampled CPI of each AArch64 workload, by the stratified flow as it comes, beside the full run's.
# shellcheck source=tests/bench/lib.sh
source "$(dirname "$0")/../bench/lib.sh"

machine=${MACHINE:-big}
figures() { jq -r '[.machines[0].cpi | .value, .low, .high] + [.machines[0].measured_instructions / .total_instructions] | @tsv'; }

for name in $WORKLOADS; do
    program=(--stdout /dev/null -- "$WORKLOAD_DIR/aarch64/$name" "$(scale_for "$name" "${MILLIONS:-1000}")")
    sampled=$(phasekit-stratified -i "${INTERVAL:-1M}" -m "$machine" --format json "${program[@]}" | figures)
    full=$(detail-run --full -m "$machine" "${program[@]}" | estimate --format json | jq '.machines[0].cpi.value')
    echo "$name $full $sampled"
done | awk '{ error = 100 * ($3 / $2 - 1); sum += error < 0 ? -error : error
        printf "%-8s full %.4f, sampled %.4f (%.4f to %.4f) from %.1f%% of the run: %+.2f%%\n", $1, $2, $3, $4, $5, 100 * $6, error }
    END { printf "mean absolute error %.2f%%\n", sum / NR }'
