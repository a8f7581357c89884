#!/bin/bash
# The default --budget 1 against full runs of three billion instructions. Its units cost what they do in
# the full run, so beside one real pass, the error is averaged over 1,000 draws from that run's table.
MILLIONS=${MILLIONS:-3000} MACHINE=${MACHINE:-big}
# shellcheck source=tests/studies/truth.bash
. "$(dirname "$0")/truth.bash"
cd "$SCRATCH"

# drawn_error TRUTH: the mean error of one unit from every 150, in percent.
drawn_error() {
    awk 'NR > 1 { all += cycles[n + 0] = $4; length_of_all += instructions[n++] = $3 }
        END { for (draw = 0; draw < 1000; draw++) {
                  c = i = 0
                  for (first = 0; first < n; first += 150) {
                      unit = first + int(150 * rand())
                      if (unit < n) { c += cycles[unit]; i += instructions[unit] } }
                  error = c / i / (all / length_of_all) - 1; sum += error < 0 ? -error : error }
              print sum / 10 }' "$1"
}

for workload in $WORKLOADS; do
    file=$(truth "$workload" "$MACHINE")
    profile "$workload" -i 1G | detail-run --budget 1 --model "$MODEL" -m "$MACHINE" -o results
    in_full "$file" $UNIT results >same.tsv
    estimate --format json results | jq -r --arg name "$workload" --argjson drawn "$(drawn_error "$file")" \
        --argjson whole "$(awk 'NR > 1 { i += $3; c += $4 } END { print c / i }' "$file")" \
        --argjson same "$(awk 'NR > 1 { i += $3; c += $4 } END { print c / i }' same.tsv)" '
        [$name, .total_instructions / 1e9, .points, (.machines[0].cpi | 100 * (.value / $whole - 1),
            100 * (.high / .value - 1), 100 * (.value / $same - 1)), $drawn] | join(" ")' |
        awk '{ printf "%-8s %.1fG, %d units: error %+.2f%%, bound %.2f%%, from warm-up %+.3f%%; mean error %.2f%%\n",
            $1, $2, $3, $4, $5, $6, $7 }'
done | tee rows
awk '{ sum += $NF } END { printf "mean error %.2f%%\n", sum / NR }' rows
