# shellcheck shell=bash disable=SC2034 # the suites use these variables
# A made-up run whose every interval is known: 400 intervals of 1,000 instructions in four phases.
# `make_population`, in setup_file, writes its profile, clusterings and table of results.
PROFILE=$BATS_FILE_TMPDIR/run.bb
CLUSTERINGS=$BATS_FILE_TMPDIR/run.clusterings
TABLE=$BATS_FILE_TMPDIR/run.tsv

# The machine `twin` differs from `slow` only by noise. Some intervals are slow for a reason that
# their code does not show.
make_population() {
    awk -v profile="$PROFILE" -v OFS='\t' '
        function noise() { state = (state * 75 + 74) % 65537; return state / 65537 }
        function row(machine, cycles) { print machine, i, 1000, cycles, 300, misses, cycles - 10 * misses, 10 * misses }
        BEGIN {
            print "machine", "interval", "instructions", "cycles", "l1d.accesses", "l1d.misses", "stack.base", "stack.memory"
            for (i = 0; i < 400; i++) {
                phase = i < 300 ? int(i / 25) % 3 : 3
                shared = int(100 + 50 * noise())
                printf "T:%d:%d :9:%d\n", phase + 1, 1000 - shared, shared >profile
                misses = int(10 * phase + 10 * noise()) + (noise() < 0.2 ? 30 : 0)
                row("slow", 1000 + 400 * phase + 20 * misses)
                row("fast", 500 + 100 * phase + 12 * misses)
                row("twin", 1000 + 400 * phase + 20 * misses + (i % 2 ? 50 : -50))
            }
        }' >"$TABLE"
    proj-cluster -k 1:8 -o "$CLUSTERINGS" "$PROFILE"
}

# true_cpi MACHINE
true_cpi() {
    awk -v machine="$1" '$1 == machine { cycles += $4; count += $3 } END { printf "%.12f\n", cycles / count }' "$TABLE"
}

# intervals_of POINTS: one on each line.
intervals_of() { stream-cat --tsv "$1" | awk 'NR > 1 { print $1 }'; }

# holds FILTER [FILE]: the jq filter is true of the report.
holds() { jq -e "$1" "${2:--}" >/dev/null || { echo "not true: $1" >&2 && return 1; }; }
