# shellcheck shell=bash
# Shared by the benchmarks and the studies. It gives each a $SCRATCH folder, removed at exit.
set -euo pipefail
export LC_ALL=C
ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
BUILD=${BUILD:-$ROOT/build}
PATH=$BUILD/bin:$PATH
WORKLOAD_DIR=${WORKLOAD_DIR:-$ROOT/build/workloads} # holds rv64/ and host/
WORKLOADS=${WORKLOADS:-$(awk '!/^#/ { print $1 }' "$ROOT/pipelines/workloads/scales" | xargs)}
SCRATCH=$(mktemp -d)
trap 'rm -rf "$SCRATCH"' EXIT

# scale_for WORKLOAD MILLIONS: the argument that makes it run about that many million instructions.
scale_for() {
    awk -v name="$1" -v wanted="$2" '$1 == name {
        scale = wanted <= 1000 ? $2 * (wanted / 100) ^ (log($3 / $2) / log(10)) : $3 * wanted / 1000
        print scale < 1 ? 1 : int(scale + 0.5) }' "$ROOT/pipelines/workloads/scales"
}

# seconds COMMAND...: the shortest wall time of $REPEATS runs. Output is dropped; failure is fatal.
seconds() {
    local run start
    for ((run = 0; run < ${REPEATS:-3}; run++)); do
        start=$EPOCHREALTIME
        "$@" >/dev/null 2>"$SCRATCH/stderr" </dev/null || { cat "$SCRATCH/stderr" >&2 && exit 1; }
        echo "$start $EPOCHREALTIME"
    done | awk 'NR == 1 || $2 - $1 < best { best = $2 - $1 } END { printf "%.3f\n", best }'
}

# seconds_in_turn FUNCTION...: the shortest time of each, on one line. They take turns, so that a slow
# spell of a shared host falls on all alike.
seconds_in_turn() {
    local turn side taken
    for ((turn = 0; turn < ${REPEATS:-5}; turn++)); do
        for side; do
            taken=$(REPEATS=1 seconds "$side") || exit
            echo "$side $taken"
        done
    done | awk '!($1 in best) { order[count++] = $1 } !($1 in best) || $2 < best[$1] { best[$1] = $2 }
        END { for (i = 0; i < count; i++) printf "%s%s", best[order[i]], i + 1 < count ? " " : "\n" }'
}

# peak_mib COMMAND...: its largest resident size.
peak_mib() {
    /usr/bin/time -f %M -o "$SCRATCH/peak" "$@" >/dev/null 2>&1 </dev/null || return
    awk '{ printf "%.0f\n", $1 / 1024 }' "$SCRATCH/peak"
}

ratio() { awk -v a="$1" -v b="$2" 'BEGIN { printf "%.2f\n", a / b }'; }

geometric_mean() {
    printf '%s\n' "$@" | awk '{ sum += log($1) } END { printf "%.2f\n", exp(sum / NR) }'
}

# row STAGE CASE OURS PEER RATIO GOAL: one line of the table that `make bench` prints.
row() { printf '%-20s %-24s %-20s %-22s %-14s %s\n' "$@"; }
