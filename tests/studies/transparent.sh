#!/bin/bash
# Transparent Sampling at --budget 1 against full runs, over SEEDS seeds: the share simulated in
# detail, the cost of its units beside the same units in the full run, its CPI error, and how often
# its 95% interval holds the truth. MACHINES defaults to Khan's and three sizes of cache.
# shellcheck source=tests/studies/truth.bash
. "$(dirname "$0")/truth.bash"
MACHINES=${MACHINES:-khan $(sized_machines)}
cd "$SCRATCH"

# try WORKLOAD MACHINE TRUTH SEED
try() {
    detail-run --budget 1 --warm "${WARM:-adaptive}" --seed "$4" --model "$MODEL" -m "$2" -o results \
        recording 2>log || { cat log >&2 && exit 1; }
    in_full "$3" $UNIT results >same.tsv
    estimate --format json results 2>/dev/null | jq -r --arg head "$2 $1" \
        --argjson whole "$(awk 'NR > 1 { i += $3; c += $4 } END { print c / i }' "$3")" \
        --argjson same "$(awk 'NR > 1 { c += $4 } END { printf "%.0f", c }' same.tsv)" \
        --argjson own "$(stream-cat --tsv results | awk 'NR > 1 { c += $4 } END { printf "%.0f", c }')" '
        .total_instructions as $total | .machines[0] | [$head, 100 * .detailed_instructions / $total,
            .measured_instructions / 10000, 100 * ($own / $same - 1), 100 * (.cpi.value / $whole - 1),
            if .cpi.low == null then "none" else .cpi.low <= $whole and $whole <= .cpi.high end] | join(" ")'
}

for workload in $WORKLOADS; do
    profile "$workload" -i 1G -o recording
    for machine in $MACHINES; do
        file=$(truth "$workload" "$machine")
        for seed in $(seq "${SEEDS:-5}"); do try "$workload" "$machine" "$file" "$seed"; done
    done
done | tee rows >&2

awk 'function size(x) { return x < 0 ? -x : x }
    BEGIN { printf "%-13s %6s %15s %8s %9s  %s\n", "detailed %", "units", "unit cost %", "CPI %", "covered", "machine" }
    { m = $1; if (!n[m]++) { order[++machines] = m; least[m] = $3 }
      if ($3 < least[m]) least[m] = $3; if ($3 > most[m]) most[m] = $3
      units[m] += $4; shift[m] += size($5); if (size($5) > worst[m]) worst[m] = size($5)
      error[m] += size($6); bounded[m] += $7 != "none"; covered[m] += $7 == "true" }
    END { for (i = 1; i <= machines; i++) { m = order[i]
        printf "%.2f to %.2f  %6.0f %6.2f, max %4.2f %7.2f %5d/%-3d  %s\n", least[m], most[m], units[m] / n[m],
            shift[m] / n[m], worst[m], error[m] / n[m], covered[m], bounded[m], m } }' rows
