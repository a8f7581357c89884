#!/usr/bin/env bash
# Reads other tools' real files and checks the values. SHARED names the folder that holds foreign/.
# shellcheck source=tests/bench/lib.sh
source "$(dirname "$0")/../bench/lib.sh"
cd "${SHARED:?set SHARED to the folder that holds foreign/}/foreign"
status=0

# check WHAT GOT EXPECTED
check() {
    if [ "$2" = "$3" ] && [ -n "$2" ]; then
        echo "ok      $1: $2"
    else
        echo "WRONG   $1: $2, not $3"
        status=1
    fi
}

# figure FIGURE OF ARGUMENT...: one of estimate's, to six figures.
figure() {
    estimate --format csv "${@:3}" 2>"$SCRATCH/said" |
        awk -F , -v figure="$1" -v of="$2" '$3 == figure && $4 == of { printf "%.6g", $5 }'
}
quotient() { awk -v a="$1" -v b="$2" 'BEGIN { printf "%.6g", a / b }'; }

# shape PROFILE: its intervals and their length, by way of the clustering.
shape() {
    proj-cluster "$1" | simpoint-pick --method all --regions "$SCRATCH/regions" >/dev/null
    awk 'NR == 2 { first = $4 } END { print NR - 1, "x", first }' "$SCRATCH/regions"
}

# imported PROFILE POINTS WEIGHTS: "interval weight", as read.
imported() {
    simpoint-pick --import-simpoints "$2" --import-weights "$3" "$1" | stream-cat --tsv |
        awk 'NR > 1 { printf "%d %.5f\n", $1, $2 }' | xargs
}
pasted() { paste "$@" | sort -n | awk '{ printf "%d %.5f\n", $1, $3 }' | xargs; }

bootcamp=(--simpoints gem5-bootcamp/results.simpts --weights gem5-bootcamp/results.weights -i 1M)
check "bootcamp profile" "$(shape gem5-bootcamp/simpoint.bb.gz)" "9 x 1000000"
bootcamp+=(--match time gem5-bootcamp/simpoint?.stats.txt.gz)
# The known answer weights the CPIs that gem5 prints, which are rounded. The counts give 0.7989536.
cpi=board.processor.cores.core.cpi
check "bootcamp weighted CPI, as printed" "$(figure statistic $cpi --stat $cpi "${bootcamp[@]}")" 0.798953
check "bootcamp weighted CPI, from counts, within 1e-6" \
    "$(estimate --format json "${bootcamp[@]}" 2>/dev/null | jq '.machines[0].cpi.value - 0.798953 | fabs < 1e-6')" true
check "bootcamp full CPI" "$(figure cpi "" gem5-bootcamp/full.stats.txt.gz)" 0.801449
check "bootcamp L2 miss rate" \
    "$(figure miss_rate cache_hierarchy.l2-cache-0 gem5-bootcamp/full.stats.txt.gz)" "$(quotient 2903 3477)"

check "qsort profile" "$(shape gem5-qsort/simpoint.bb.gz)" "27 x 10000000"
check "qsort points" "$(imported gem5-qsort/simpoint.{bb.gz,out,weight})" \
    "$(pasted gem5-qsort/simpoint.{out,weight})"
check "qsort CPI" "$(figure cpi "" gem5-qsort/stats.txt)" "$(quotient 614525429 276937764)"

check "ChampSim 2021 IPC" "$(figure ipc "" champsim/output-2021.txt)" 0.34082
check "ChampSim 2021 warnings of a wrap" "$(grep -c wrapped "$SCRATCH/said")" 1
check "ChampSim 2021 LLC MPKI" "$(figure mpki llc champsim/output-2021.txt)" 0.815429
check "ChampSim 2021 branch MPKI" "$(figure mpki branch champsim/output-2021.txt)" 2.31043
check "ChampSim 2025 CPI" "$(figure cpi "" champsim/output-2025.txt)" "$(quotient 199331 700003)"
check "ChampSim 2025 L1D accesses" "$(figure statistic l1d.accesses --stat l1d.accesses champsim/output-2025.txt)" 131709
check "ChampSim trace, instructions" "$(bbv-profile -i 100k --trace champsim/champsim.trace.xz |
    stream-cat --tsv | awk 'NR > 1 { sum += $2 } END { print sum }')" \
    $(($(xz -dc champsim/champsim.trace.xz | wc -c) / 64))

check "Sniper CPI" "$(figure cpi "" sniper/sim.out)" "$(quotient 975954 666800)"
check "Sniper L2 miss rate" "$(figure miss_rate l2 sniper/sim.out)" "$(quotient 6255 8057)"
check "Sniper branch miss rate" "$(figure miss_rate branch sniper/sim.out)" "$(quotient 4809 113676)"
check "valgrind profile" "$(shape valgrind/text.bb.gz)" "217 x 1000000"

for vectors in Txt:vectors.txt Bin:vectors.bin; do
    out=$SCRATCH/${vectors%:*}
    mkdir "$out"
    simpoint "-loadVectors${vectors%:*}Fmt" "simpoint32/${vectors#*:}" -fixedLength on -coveragePct 0.9 \
        -loadInitCtrs simpoint32/init-centers.txt -saveLabels "$out/labels" \
        -saveSimpoints "$out/simpoints" -saveSimpointWeights "$out/weights" \
        -saveFinalCtrs "$out/final-centers.txt" -saveVectorsTxtFmt "$out/vectors.txt" \
        -saveVectorsBinFmt "$out/vectors.bin" | grep -E 'iterations|BIC score|Distortion' >"$out/scores.txt"
    for file in "$out"/*; do
        check "SimPoint's ${file##*/}, from ${vectors#*:}" "$(cksum <"$file")" \
            "$(cksum <"simpoint32/${file##*/}")"
    done
done

steps() { grep -E '^Run number|best clustering was' | xargs; }
check "SimPoint's search" \
    "$(simpoint -loadFVFile valgrind/text.bb.gz -inputVectorsGzipped -maxK 12 -numInitSeeds 2 | steps)" \
    "$(steps <simpoint32/search.txt)"
exit $status
