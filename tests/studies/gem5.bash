# shellcheck shell=bash disable=SC2034 # the studies use these
# Shared by the studies against gem5's full runs, which tests/fixtures/gem5 holds.
# shellcheck source=tests/bench/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/../bench/lib.sh"
# shellcheck source=tests/studies/timing.bash
. "$ROOT/tests/studies/timing.bash"

GEM5_RUNS=("js 3" "image 3" "linalg 2" "graph 2" "text 2")

# The instructions and cycles of every interval of 100k, on small and on big.
full_table() { gzip -dc "$ROOT/tests/fixtures/gem5/$1.tsv.gz"; }
