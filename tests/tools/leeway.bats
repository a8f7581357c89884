#!/usr/bin/env bats
# One bound for sampling and warm-up together.
load ../support/common
load ../support/sampling
load ../support/pipe

setup_file() {
    make_population
    export POINTS=$BATS_FILE_TMPDIR/drawn
    simpoint-pick -n 60 -o "$POINTS" "$CLUSTERINGS"
    make_streams
    detail-run --full -m small -m big "$STREAMS/profile" | estimate --format json >"$STREAMS/truth"
    simpoint-pick --method random -n 1000 "$STREAMS/profile" | ckpt-make --warmup 200k -o "$STREAMS/census"
}

# checked POINTS FACTOR: the sample's rows. On fast, so many were checked, and took FACTOR of their cycles.
checked() {
    awk -F '\t' -v OFS='\t' -v left="$1" -v factor="$2" 'NR == FNR { drawn[$1]; next }
        FNR == 1 { print $1, $2, $3, $4, "warmup_check.before", "warmup_check.after" }
        FNR > 1 && $2 in drawn { again = $1 == "fast" && left-- > 0
            print $1, $2, $3, $4, again * $4, again * $4 * factor }' <(stream-cat --tsv "$POINTS") "$TABLE"
}

@test "the shift of a warm-up check is in every report, and in the bounds of CPI and speedup" {
    checked 5 0.9 >rows.tsv
    estimate --format json "$POINTS" "$TABLE" >plain
    estimate --format json "$POINTS" rows.tsv >report
    holds '.machines[0].warmup_shift == null and .machines[1].warmup_shift.points == 5' report
    near "$(jq '1 + .machines[1].warmup_shift.value' report)" 0.9 1e-4
    [ "$(jq '.machines[1].cpi.value' report)" = "$(jq '.machines[1].cpi.value' plain)" ]
    near "$(jq '.machines[1].cpi.low' report)" "$(jq '0.9 * .machines[1].cpi.low' plain)" 1e-4
    near "$(jq '.machines[1].cpi.high' report)" "$(jq '.machines[1].cpi.high' plain)" 1e-4
    near "$(jq '.speedups[0].high' report)" "$(jq '.speedups[0].high / 0.9' plain)" 1e-4
    holds '.warnings | any(contains("machine fast: too little warm-up"))' report
    holds '.notes | any(contains("slow, twin: warm-up cannot be bounded"))' report
    for format in text html csv; do
        estimate --format $format "$POINTS" rows.tsv | grep -F 'shift in cycles of -10.00%'
    done
    checked 1 1.01 | estimate "$POINTS" - | grep 'one point cannot bound'
}

@test "a target that warm-up puts out of reach is not met, and asks for no more points" {
    checked 5 0.7 >rows.tsv
    estimate --format json --target-error 25% "$POINTS" "$TABLE" | holds '.target.met'
    estimate --format json --target-error 25% "$POINTS" rows.tsv >report
    holds '(.target.met | not) and (.warnings | any(contains("though the points are enough")))' report
    [ "$(estimate --target-error 25% --next-size "$POINTS" rows.tsv)" = 0 ]
}

# Every interval is measured, so all error is that of warm-up.
@test "under any warm-up, every figure's interval holds the full run's value" {
    for mode in cold stale functional recency; do
        detail-run --warm $mode -m small -m big "$STREAMS/census" | estimate --format json >report
        jq -c --slurpfile truth "$STREAMS/truth" '. as $report | [paths(objects | .low != null) |
            . as $path | ($truth[0] | getpath($path).value) as $true | $report | getpath($path) |
            select($true < .low or $true > .high) | [$path, ., $true]]' report >missed
        [ "$(cat missed)" = '[]' ] || { echo "$mode: $(cat missed)" && false; }
    done
    holds '.machines | all(.cpi.high < 1.02 * .cpi.low)' report
}

@test "another simulator's warm-up is bounded by its check, and a report without one says so" {
    cat >slow <<'END'
#!/bin/bash
echo "instructions $5"
echo "cycles $(($4 > 40000 ? 4 * $5 : 5 * $5))"
END
    chmod +x slow
    export XDG_CACHE_HOME=$PWD/cache
    simpoint-pick --method random -n 6 "$STREAMS/profile" | ckpt-make --warmup 200k -o checkpoints
    detail-run --simulator ./slow checkpoints | estimate --format json >unchecked
    holds '.warnings | any(contains("warm-up was not checked"))' unchecked
    detail-run --simulator ./slow --check-warmup 3 checkpoints | estimate --format json >report
    holds '.warnings | all(contains("warm-up was not checked") | not)' report
    near "$(jq '1 + .machines[0].warmup_shift.value' report)" 0.8 1e-3
    holds '.machines[0].cpi | .value > 4.99 and .low < 4.01' report
}
