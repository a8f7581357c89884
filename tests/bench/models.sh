#!/usr/bin/env bash
# Each timing model simulating a whole run of big on one thread, beside qemu merely running it; and the
# interval model beside ooo, and ooo beside the detail-run that OLD names. MILLIONS sets the runs' length.
# shellcheck source=tests/bench/lib.sh
source "$(dirname "$0")/lib.sh"

simulate() { "$1" --full -m big -j 1 --model "$2" -o "$SCRATCH/$3" -- "${program[@]}"; }
ooo() { simulate detail-run ooo ooo; }
interval() { simulate detail-run interval interval; }
old() { simulate "$OLD" ooo old; }
emulate() { qemu-riscv64 "${program[@]}"; }
figure() { estimate --quiet --format json "$SCRATCH/$1" | jq "$2"; }

declare -A goals=([ooo]="at most 50" [interval]="at most 12" [gain]="at least 2.5" [old]="at least 1")
declare -A stages=([ooo]="ooo model" [interval]="interval model" [gain]="interval beside ooo" [old]="ooo beside OLD")
declare -A ratios=() taken=()

# report KEY OURS PEER RATIO
report() {
    ratios[$1]+=" $4"
    row "${stages[$1]}" "$name" "$2" "$3" "$4" "${goals[$1]}"
}

for name in $WORKLOADS; do
    program=("$WORKLOAD_DIR/rv64/$name" "$(scale_for "$name" "${MILLIONS:-100}")")
    times=$(seconds_in_turn ooo interval emulate ${OLD:+old})
    read -r "taken[ooo]" "taken[interval]" peer before <<<"$times"
    for model in ooo interval; do
        rate=$(figure $model ".total_instructions / ${taken[$model]} / 1e6 | round")
        report $model "${taken[$model]} s, $rate M/s" "qemu $peer s" "$(ratio "${taken[$model]}" "$peer")"
    done
    error=$(figure interval "100 * (.machines[0].cpi.value / $(figure ooo .machines[0].cpi.value) - 1)")
    report gain "$(printf 'CPI %+.1f%%' "$error")" "ooo ${taken[ooo]} s" "$(ratio "${taken[ooo]}" "${taken[interval]}")"
    [ -z "$before" ] || report old "${taken[ooo]} s" "OLD $before s" "$(ratio "$before" "${taken[ooo]}")"
done
for key in ooo interval gain ${OLD:+old}; do
    # shellcheck disable=SC2086 # a list of numbers
    row "${stages[$key]}" "geometric mean" - - "$(geometric_mean ${ratios[$key]})" "${goals[$key]}"
done
