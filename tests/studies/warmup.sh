#!/bin/bash
# How far each warm-up mode moves the CPI of 60 stratified points from their cost in a full run, and
# what it costs. MODES narrows the modes, which are parted by semicolons.
# shellcheck source=tests/studies/truth.bash
. "$(dirname "$0")/truth.bash"
MODES=${MODES:-cold;stale;stale --detailed-warmup 100k;detailed;adaptive;functional;continuous;recency}
mapfile -t machines < <(sized_machines)
IFS=';' read -r -a modes <<<"$MODES"
cd "$SCRATCH"

# try WORKLOAD LENGTH MODE: a row for each machine.
try() {
    local input=checkpoints options machine cost
    read -r -a options <<<"--warm $3"
    [ "$3" != continuous ] || input=points
    /usr/bin/time -f '%U %S' -o time detail-run "${options[@]}" --model "$MODEL" \
        "${machines[@]/#/--machine=}" -o results "$input"
    cost=$(estimate --format json results 2>/dev/null |
        jq '.machines[0] | .detailed_instructions / .measured_instructions')
    for machine in "${machines[@]}"; do
        in_full "$(truth "$1" "$machine")" "$2" results >same.tsv
        join <(cpi_of results | sort) <(cpi_of points same.tsv) |
            awk -v OFS='\t' -v head="$2\t$3\t$1" -v cost="$cost" -v time="$(cat time)" '{
                split(time, t, " "); print head, $1, 100 * ($2 / $3 - 1), cost, t[1] + t[2] }'
    done
}

for workload in $WORKLOADS; do
    for length in 100000 1000000; do
        profile "$workload" --memory -i $length | proj-cluster | simpoint-pick -n 60 -o points
        ckpt-make ${WARMUP:+--warmup "$WARMUP"} -o checkpoints points
        echo "$length $workload $(stat -c %s checkpoints)" >>sizes
        for mode in "${modes[@]}"; do
            if [ $length = 100000 ] || [ "$mode" = recency ]; then try "$workload" $length "$mode"; fi
        done
    done
done | tee rows >&2

awk -F '\t' 'BEGIN { printf "%-8s %-30s %7s %7s %9s %8s\n", "region", "mode", "mean %", "worst %", "detailed", "CPU s" }
    { key = sprintf("%-8s %-30s", $1, $2); if (!n[key]++) order[++keys] = key
      error = $5 < 0 ? -$5 : $5; sum[key] += error; if (error > worst[key]) worst[key] = error
      cost[key] += $6; time[key] += $7 }
    END { for (i = 1; i <= keys; i++) { k = order[i]
        printf "%s %7.2f %7.2f %8.2fx %8.2f\n", k, sum[k] / n[k], worst[k], cost[k] / n[k], time[k] / n[k] } }' rows
awk '{ mib = $3 / 60 / 1048576; sum[$1] += mib; n[$1]++; if (mib > most[$1]) most[$1] = mib }
    END { for (length_ in sum) printf "checkpoints of %s: %.2f MiB on average, %.2f in the largest workload\n",
        length_, sum[length_] / n[length_], most[length_] }' sizes
