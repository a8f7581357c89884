#!/bin/bash
# Records tests/fixtures/gem5 afresh with the gem5 that GEM5 names, which takes about an hour.
# shellcheck source=tests/studies/gem5.bash
. "$(dirname "$0")/gem5.bash"

cd "$WORKLOAD_DIR/rv64"
for run in "${GEM5_RUNS[@]}"; do
    read -r name scale <<<"$run"
    for machine in small big; do
        "${GEM5:?}" --outdir "$SCRATCH" "$ROOT/tests/fixtures/gem5/full_run.py" $machine \
            "$SCRATCH/$machine" "./$name" "$scale"
    done
    tail -n +2 "$SCRATCH/big" | cat "$SCRATCH/small" - | gzip -9n >"$ROOT/tests/fixtures/gem5/$name.tsv.gz"
done
