#!/bin/bash
# Samples in the gem5 that GEM5 names, against its full runs: 60 points of 100k, with 200k of warm-up.
# WARM=detailed leaves the prelude out. KEEP names a folder in which finished regions stay.
# CHECK=N adds --check-warmup N, which sets those 200k against 1M.
# AARCH64="NAME SCALE" takes that workload to an Arm build instead, which makes the full runs too.
# shellcheck source=tests/studies/gem5.bash
. "$(dirname "$0")/gem5.bash"

if [ -n "${AARCH64-}" ]; then
    cd "$WORKLOAD_DIR/aarch64"
    GEM5_RUNS=("$AARCH64") truth=record_table
else
    cd "$WORKLOAD_DIR/rv64"
    truth=full_table
fi
cut_options=(--warmup 200k)
[ -z "${CHECK-}" ] || cut_options=()
for run in "${GEM5_RUNS[@]}"; do
    read -r name scale <<<"$run"
    bbv-profile -i 100k --memory --stdout /dev/null -- "./$name" "$scale" | proj-cluster |
        simpoint-pick --method stratified -n 60 | ckpt-make "${cut_options[@]}" |
        detail-run --simulator gem5 -m small -m big --warm "${WARM:-recency}" ${KEEP:+--keep "$KEEP"} \
            ${CHECK:+--check-warmup "$CHECK"} -o "$SCRATCH/results"
    $truth "$name" "$scale" >"$SCRATCH/full"
    estimate --format json "$SCRATCH/results" |
        jq -r '.machines[] | "\(.name) \(.cpi.low) \(.cpi.high) \(.cpi.value)"' | sort |
        join - <(table_cpis <"$SCRATCH/full" | sort) | sed "s/^/$name /" >>"$SCRATCH/cpis"
    stream-cat --tsv "$SCRATCH/results" | awk -F '\t' -v name="$name" '
        FNR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; next }
        { machine = $at["machine"]; cpi = $at["cycles"] / $at["instructions"] }
        NR == FNR { full[machine, $at["interval"]] = cpi; next }
        { ours[machine] += cpi; theirs[machine] += full[machine, $at["interval"]] }
        END { for (machine in ours) print name, machine, ours[machine], theirs[machine] }' \
        "$SCRATCH/full" - | sort >>"$SCRATCH/regions"
done

awk '{ held += $3 <= $6 && $6 <= $4 } END { print "The interval holds the CPI in", held, "of", NR }' "$SCRATCH/cpis"
cut -d ' ' -f 1,2,5,6 "$SCRATCH/cpis" | judge "CPI against the full run's"
judge "Cycles of the regions against the same intervals'" <"$SCRATCH/regions"
