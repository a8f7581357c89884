#!/usr/bin/env bash
# Perelman et al., section 6: does one set of points rank 19 cache configurations as full runs do?
# The paper gives their ranges but not the list. A design misses if it swaps CPIs 1% apart. Classic
# SimPoint does on graph, whose phases differ in data alone, so only the stratified design can fail.
# shellcheck source=tests/bench/lib.sh
source "$(dirname "$0")/../bench/lib.sh"
PROGRAMS=${PROGRAMS:-js image graph}
MILLIONS=${MILLIONS:-30}

machines=()
while read -r l1_size l1_ways l1_latency l2_size l2_ways l2_latency; do
    file=$SCRATCH/$l1_size-$l1_ways-$l2_size-$l2_ways.ini
    {
        awk '/^\[/ { keep = $1 !~ /^\[(l1i|l1d|l2)\]/ } keep' "$ROOT/pipelines/machines/perelman.ini"
        printf '[%s]\nsize = %dKiB\nways = %d\nlatency = %d\n' \
            l1i "$l1_size" "$l1_ways" "$l1_latency" l1d "$l1_size" "$l1_ways" "$l1_latency" \
            l2 "$l2_size" "$l2_ways" $((l1_latency + l2_latency))
    } >"$file"
    machines+=(-m "$file")
done <<'END'
4 1 1 512 4 10
4 2 1 512 8 12
4 4 2 1024 4 20
4 1 1 2048 8 40
8 1 1 512 4 10
8 2 1 1024 4 20
8 4 2 1024 8 24
8 2 1 2048 4 32
16 1 1 512 8 12
16 2 2 512 4 10
16 4 2 1024 4 20
16 4 2 2048 8 40
32 1 2 512 4 10
32 2 2 1024 8 24
32 4 3 2048 4 32
64 1 2 512 8 12
64 2 3 1024 4 20
64 4 3 1024 8 24
64 4 3 2048 8 40
END

# figures: from a results stream, a line for each machine with its CPI and its two miss rates.
figures() {
    estimate --format json | jq -er '.machines[] |
        [.cpi.value, .tables.l1d.miss_rate.value, .tables.l2.miss_rate.value] | @tsv'
}

# judge CASE: compares the ranking in a results stream with the full run's.
judge() {
    figures | paste "$SCRATCH/full" - | awk -v name="$1" '
        function abs(x) { return x < 0 ? -x : x }
        { for (m = 1; m <= 3; m++) { full[m, NR] = $m; sampled[m, NR] = $(m + 3) } }
        END {
            split("CPI,L1 miss rate,L2 miss rate", metric, ",")
            for (m = 1; m <= 3; m++) {
                error = swapped = widest = 0
                for (i = 1; i <= NR; i++) {
                    error += abs(sampled[m, i] / full[m, i] - 1) / NR
                    for (j = 1; j <= NR; j++) {
                        if (full[m, i] <= full[m, j] || sampled[m, i] > sampled[m, j]) continue
                        swapped++
                        gap = full[m, i] / full[m, j] - 1
                        if (gap > widest) widest = gap
                    }
                }
                printf "%-18s %-14s %10.2f%% %7d of %d %12.2f%%\n", name, metric[m], 100 * error,
                    swapped, NR * (NR - 1) / 2, 100 * widest
                if (m == 1 && widest > 0.01) missed = 1
            }
            exit missed
        }'
}

# The paper's warm-up is perfect, so both designs warm continuously.
printf '%-18s %-14s %11s %14s %13s\n' case metric "mean error" "swapped pairs" "widest swap"
status=0
for name in $PROGRAMS; do
    command=(--stdout /dev/null -- "$WORKLOAD_DIR/rv64/$name" "$(scale_for "$name" "$MILLIONS")")
    detail-run "${machines[@]}" --full "${command[@]}" | figures >"$SCRATCH/full"
    bbv-profile -i 100k "${command[@]}" | proj-cluster --max-k 60 | simpoint-pick --method simpoint |
        detail-run "${machines[@]}" --warm continuous | judge "$name, simpoint" ||
        echo "$name, simpoint: missed"
    bbv-profile -i 100k --memory "${command[@]}" | proj-cluster |
        simpoint-pick --method stratified -n 60 |
        detail-run "${machines[@]}" --warm continuous | judge "$name, stratified" || status=1
done
exit "$status"
