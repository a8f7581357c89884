# shellcheck shell=bash
# For suites that need a stream of each kind. `make_streams`, in setup_file, leaves them in $STREAMS.
STREAMS=$BATS_FILE_TMPDIR
SEASONS=$GUESTS/seasons

make_streams() (
    set -e
    cd "$STREAMS"
    bbv-profile -i 50k --stdout /dev/null -o profile -- "$SEASONS"
    proj-cluster -o clusterings profile
    simpoint-pick --method stratified -n 8 -o points clusterings
    ckpt-make --warmup 200k -o checkpoints points
    detail-run -m small -m big -o results checkpoints
)

# total COLUMN [RESULTS]: the column's sum over all rows.
total() {
    stream-cat --tsv "${2:--}" | awk -F '\t' -v name="$1" '
        NR == 1 { for (i = 1; i <= NF; i++) if ($i == name) column = i; next }
        { sum += $column } END { if (!column) exit 1; printf "%.0f\n", sum }'
}

# cost_in_full FULL SAMPLED: the cycles that SAMPLED's intervals took in the run FULL.
cost_in_full() {
    awk -F '\t' 'NR == FNR { wanted[$1, $2]; next } FNR > 1 && ($1, $2) in wanted { sum += $4 }
        END { print sum }' <(stream-cat --tsv "$2") <(stream-cat --tsv "$1")
}
