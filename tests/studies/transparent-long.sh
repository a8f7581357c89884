#!/bin/bash
# Transparent Sampling at --budget 1 on runs as long as the shortest of Khan et al. (2010), on their
# machine. A full run would take a quarter of an hour or more, so each is held against POINTS
# stratified points, whose own interval is shown. POINTS=all makes the full run.
WORKLOADS=${WORKLOADS:-pack image linalg}
# shellcheck source=tests/bench/lib.sh
. "$(dirname "$0")/../bench/lib.sh"
cd "$SCRATCH"

# The instructions, units, percent in detail, and CPI with its interval, of the results piped in.
figures() {
    estimate --quiet --format json | jq -r '.total_instructions as $total | [$total, .points,
        (.machines[0] | 100 * .detailed_instructions / $total, .cpi.value, .cpi.low, .cpi.high)] | join(" ")'
}

reference() {
    if [ "${POINTS:=300}" = all ]; then
        detail-run --full -m khan profile
    else
        proj-cluster -k 1 profile | simpoint-pick --method stratified -n "$POINTS" |
            ckpt-make --recency 0 | detail-run -m khan --warm functional
    fi
}

for name in $WORKLOADS; do
    bbv-profile -i 1M --stdout /dev/null -o profile -- "$WORKLOAD_DIR/rv64/$name" \
        "$(scale_for "$name" "${MILLIONS:-41000}")"
    truth=$(reference | figures)
    for seed in $(seq "${SEEDS:-2}"); do
        sample=$(detail-run --budget 1 --warm adaptive --seed "$seed" -m khan profile | figures)
        echo "$name $truth $sample" | awk '{
            printf "%-8s %.1fG, %d units, %.2f%% in detail: CPI %.4f (%.4f to %.4f) against %.4f (%.4f to %.4f), error %+.2f%%\n",
                $1, $2 / 1e9, $9, $10, $11, $12, $13, $5, $6, $7, 100 * ($11 / $5 - 1) }'
    done
done | tee rows
awk '{ error = $NF + 0; sum += error < 0 ? -error : error }
    END { printf "mean error %.2f%% (paper: 1.47%%)\n", sum / NR }' rows
