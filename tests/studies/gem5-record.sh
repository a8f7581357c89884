#!/bin/bash
# Records tests/fixtures/gem5 afresh with the gem5 that GEM5 names, which takes about an hour.
# shellcheck source=tests/studies/gem5.bash
. "$(dirname "$0")/gem5.bash"

cd "$WORKLOAD_DIR/rv64"
for run in "${GEM5_RUNS[@]}"; do
    read -r name scale <<<"$run"
    record_table "$name" "$scale" >"$SCRATCH/table"
    gzip -9n <"$SCRATCH/table" >"$ROOT/tests/fixtures/gem5/$name.tsv.gz"
done
