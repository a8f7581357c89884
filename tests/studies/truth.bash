# shellcheck shell=bash
# Full runs to judge warm-up against. With TRUTH_DIR set they are kept there, and used again.
# shellcheck source=tests/bench/lib.sh
. "$(dirname "$0")/../bench/lib.sh"
MILLIONS=${MILLIONS:-1000}
MODEL=${MODEL:-ooo}
TRUTH_DIR=${TRUTH_DIR:-$SCRATCH}
UNIT=10000
mkdir -p "$TRUTH_DIR"

# Each pair is an L1 size and an L2 size, on the machine big.
sized_machines() {
    local sizes
    for sizes in ${SIZES:-8KiB:256KiB 64KiB:2MiB 128KiB:32MiB}; do
        echo "big,l1i.size=${sizes%:*},l1d.size=${sizes%:*},l2.size=${sizes#*:}"
    done
}

# profile WORKLOAD OPTION...
profile() {
    bbv-profile --stdout /dev/null "${@:2}" -- "$WORKLOAD_DIR/rv64/$1" "$(scale_for "$1" "$MILLIONS")"
}

# truth WORKLOAD MACHINE: the file that holds machine, unit, instructions and cycles.
truth() {
    local file=$TRUTH_DIR/$1-$MILLIONS-$MODEL-$2.tsv
    if [ ! -f "$file" ]; then
        profile "$1" -i 1G | detail-run --full -i $UNIT --model "$MODEL" -m "$2" |
            stream-cat --tsv | cut -f 1-4 >"$file.new"
        mv "$file.new" "$file"
    fi
    echo "$file"
}

# in_full TRUTH LENGTH RESULTS: the rows of TRUTH, added up into RESULTS' intervals of LENGTH.
in_full() {
    awk -F '\t' -v OFS='\t' -v units=$(($2 / UNIT)) '
        NR == FNR { wanted[$1, $2] = FNR > 1; next }
        FNR > 1 && ($1, int($2 / units)) in wanted {
            row = $1 OFS int($2 / units); instructions[row] += $3; cycles[row] += $4 }
        END { print "machine", "interval", "instructions", "cycles"
              for (row in cycles) print row, instructions[row], sprintf("%.0f", cycles[row]) }' \
        <(stream-cat --tsv "$3") "$1"
}

# cpi_of ESTIMATE-ARGUMENT...: each machine's name and CPI.
cpi_of() {
    estimate --format json "$@" 2>/dev/null | jq -r '.machines[] | "\(.name) \(.cpi.value)"'
}
