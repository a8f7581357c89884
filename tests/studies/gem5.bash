# shellcheck shell=bash disable=SC2034 # the studies use these
# Shared by the studies against gem5's full runs, which tests/fixtures/gem5 holds.
# shellcheck source=tests/bench/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/../bench/lib.sh"
# shellcheck source=tests/studies/timing.bash
. "$ROOT/tests/studies/timing.bash"

GEM5_RUNS=("js 3" "image 3" "linalg 2" "graph 2" "text 2")

# The instructions and cycles of every interval of 100k, on small and on big.
full_table() { gzip -dc "$ROOT/tests/fixtures/gem5/$1.tsv.gz"; }

# record_table NAME SCALE: the same, from the gem5 that GEM5 names and the program in this folder.
record_table() {
    local machine
    for machine in small big; do
        "${GEM5:?}" --outdir "$SCRATCH" "$ROOT/tests/fixtures/gem5/full_run.py" $machine \
            "$SCRATCH/$machine" "./$1" "$2" >&2
    done
    tail -n +2 "$SCRATCH/big" | cat "$SCRATCH/small" -
}
