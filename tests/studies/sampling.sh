#!/bin/bash
# Every design, drawn SEEDS times from populations whose every interval is known: the sample
# workloads' full runs and, if SHARED names a folder that holds reference/gem5, gem5's.
# KEEP names a folder in which the full runs are kept for the next time.
# shellcheck source=tests/bench/lib.sh
. "$(dirname "$0")/../bench/lib.sh"
SEEDS=${SEEDS:-1000}
KEEP=${KEEP:-$SCRATCH}
missed=0

# project NAME PROFILE: the seeds are shared among several projections.
project() {
    for seed in 1 2 3 4 5 6 7 8 9 10; do
        proj-cluster --seed "$seed" -o "$SCRATCH/$1.$seed.clusterings" "$2"
    done
}

# study TITLE GOALS OPTION...: a row for each figure over $populations. GOALS is an awk condition on
# a row's name, error, worst_error, covers, least_covers, width and least_on_target.
study() {
    printf '\n%s\n' "$1"
    for name in $populations; do
        "$BUILD/tests/sampling" --seeds "$SEEDS" "${@:3}" "$tables/$name.tsv" "$SCRATCH/$name".*.clusterings
    done | awk '
        function low(list, value) { if (!($1 in list) || value < list[$1]) list[$1] = value }
        !count[$1]++ { order[++figures] = $1 }
        { errors[$1] += $2; cover[$1] += $4; widths[$1] += $5; points[$1] += $7
          each[$1] = each[$1] sprintf(" %.2f", $2); low(worst, -$2); low(least, $4); low(hits, $6) }
        END { for (i = 1; i <= figures; i++) {
            name = order[i]; n = count[name]; error = errors[name] / n; worst_error = -worst[name]
            covers = cover[name] / n; least_covers = least[name]; width = widths[name] / n
            least_on_target = hits[name]; met = '"$2"'; failed += !met
            printf "  %-14s error %5.2f%% (%s )", name, error, each[name]
            if (least_on_target) printf "  on target at least %.1f%%, %.0f points", least_on_target, points[name] / n
            else if (width) printf "  covers %.1f%%, at least %.1f%%  half-width %.2f%%", covers, least_covers, width
            print met ? "" : "  MISSED" }
            exit failed > 0 }' || missed=1
}

if [ -n "${SHARED-}" ]; then
    tables=$SHARED/reference/gem5 populations="js image linalg graph text"
    echo "gem5's results for: $populations"
    for name in $populations; do project "$name" "$tables/$name.bb.gz"; done
    for method in simpoint random sections systematic; do study "$method" 1 --method "$method"; done
    study stratified 'covers >= 94 && least_covers >= 89 && (name != "cpi:big" || error <= 1 && width <= 4.5)'
    study "stratified, guided by small" 'name !~ /^speedup/ || error <= 1' --guided
    for target in 1% 2%; do study "to a target of $target" 'least_on_target >= 93' --target-error $target; done
fi

tables=$KEEP populations=$WORKLOADS
printf '\nFull runs of: %s\n' "$populations"
for name in $populations; do
    if [ ! -e "$KEEP/$name.tsv" ]; then
        bbv-profile --memory -i 100k --stdout /dev/null -o "$KEEP/$name.profile" \
            -- "$WORKLOAD_DIR/rv64/$name" "$(scale_for "$name" "${MILLIONS:-100}")"
        detail-run --full -m small -m big "$KEEP/$name.profile" | stream-cat --tsv -o "$KEEP/$name.tsv"
    fi
    project "$name" "$KEEP/$name.profile"
done
study "stratified, with --memory" 'name !~ /^(cpi|speedup)/ || error <= 1 && worst_error <= 1.5' --misses
study "to a target of 2%, with --memory" 'least_on_target >= 93' --target-error 2%
exit "$missed"
