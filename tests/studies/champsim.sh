#!/usr/bin/env bash
# Has ChampSim run exported traces, and compares its counts of branches with ours.
# CHAMPSIM names its executable.
# shellcheck source=tests/bench/lib.sh
source "$(dirname "$0")/../bench/lib.sh"
: "${CHAMPSIM:?must name a ChampSim executable}"
make -s -C "$ROOT" BUILD="${BUILD#"$ROOT"/}" "${BUILD#"$ROOT"/}/tests/list_records"

SKIP=2000000 LENGTH=200000

# ChampSim prints its mispredictions, and the share of branches that it predicted to four figures:
# that bounds its count of branches. It stops with its last instructions still in flight.
compare() {
    local name=$1 folder=$SCRATCH/$1
    shift
    bbv-profile -i $((2 * LENGTH)) --skip $SKIP --limit $LENGTH --stdout /dev/null -- "$@" </dev/null |
        simpoint-pick --method all | ckpt-make --format champsim -o "$folder"
    "$CHAMPSIM" --warmup-instructions 0 --json "$folder/json" "$folder"/*.xz >"$folder/text"
    "$BUILD/tests/list_records" --skip $SKIP --limit $LENGTH --stdout /dev/null -- "$@" </dev/null |
        awk -v name="$name" -v length_="$LENGTH" \
            -v retired="$(jq '.[0].roi.cores[0].instructions' "$folder/json")" \
            -v wrong="$(jq '.[0].roi.cores[0].mispredict | add' "$folder/json")" \
            -v accuracy="$(awk '/Branch Prediction Accuracy/ { print $6 + 0; exit }' "$folder/text")" '
        $3 ~ /branch|jump|call|return/ { all++; if ($1 <= retired) ours++ }
        END { low = 100 * wrong / (100.005 - accuracy); high = 100 * wrong / (99.995 - accuracy)
            agree = high >= ours && low <= all
            printf "%-12s ours: %d to %d branches; ChampSim: %.0f to %.0f, in %d of %d instructions: %s\n",
                name, ours, all, low, high, retired, length_, agree ? "agree" : "DIFFER"
            exit !agree }'
}

compare rv64-js "$WORKLOAD_DIR/rv64/js" 1
compare rv64-text "$WORKLOAD_DIR/rv64/text" 1
compare host-js "$WORKLOAD_DIR/host/js" 1
