load ../support/common
load ../support/sampling

setup_file() {
    make_population
    export POINTS=$BATS_FILE_TMPDIR/points
    simpoint-pick -n 60 -o "$POINTS" "$CLUSTERINGS"
}

# table ROW...: comma-separated rows under the usual header.
table() { printf '%s\n' machine,interval,instructions,cycles "$@"; }

@test "a whole run gives exact figures" {
    estimate --format json "$TABLE" >report
    near "$(jq '.machines[0].cpi.value' report)" "$(true_cpi slow)" 1e-10
    holds '.total_instructions == 400000 and (.machines[0] | .cpi.low == .cpi.high and .measured_share == 1)' report
    holds '.speedups[0] | .baseline == "slow" and .machine == "fast"' report
    near "$(jq '.speedups[0].value' report)" "$(jq '.machines[0].cpi.value / .machines[1].cpi.value' report)" 1e-10
}

@test "IPC is the inverse of the CPI, and a miss rate a ratio of totals" {
    printf '%s\n' interval,weight,instructions,cycles,l2.accesses,l2.misses,ipc \
        3,0.75,100,100,10,5,1 8,0.25,200,1000,200,20,0.2 >rows.csv
    estimate --format json --stat ipc --stat l2.misses/cycles rows.csv >report
    holds '.machines[0] | .cpi.value == 2 and .ipc.value == 0.5 and .cpi.low == null' report
    near "$(jq '.machines[0].tables.l2.mpki.value' report)" 62.5 1e-10
    near "$(jq '.machines[0].tables.l2.miss_rate.value' report)" 0.1923076923 1e-8
    near "$(jq '.machines[0].statistics.ipc.value' report)" 0.8 1e-10
    near "$(jq '.machines[0].statistics["l2.misses/cycles"].value' report)" 0.03125 1e-10
    holds '.warnings[0] | contains("average of IPCs")' report
    refused 1 "nearest name is 'l2.misses'" estimate --stat l2.mises rows.csv
}

@test "a stratified sample's estimate is what its exported weights give" {
    value=$(awk 'NR == FNR { weight[$1] = $2; next }
        $1 == "fast" { mean += weight[$2] * $4 / $3 } END { printf "%.12f\n", mean }' \
        <(stream-cat --tsv "$POINTS") "$TABLE")
    estimate --format json "$POINTS" "$TABLE" >report
    near "$(jq '.machines[1].cpi.value' report)" "$value" 1e-7
    holds '[.machines[].tables.l1d[("mpki", "miss_rate")], .speedups[]] | all(.low < .value and .value < .high)' report
    near "$(jq '[.machines[1].cpi_stack[].value] | add' report)" "$value" 1e-7
}

@test "a higher confidence widens the interval" {
    width() { estimate --format json "$@" "$POINTS" "$TABLE" | jq '.machines[0].cpi | .high - .low'; }
    awk -v wide="$(width --confidence 99%)" -v usual="$(width)" 'BEGIN { exit !(wide > 1.3 * usual) }'
}

@test "classic SimPoint has no interval, and the report names the method that has" {
    simpoint-pick -o classic "$CLUSTERINGS"
    estimate --format json classic "$TABLE" | holds '[.machines[].cpi, .speedups[]] | all(.low == null and .high == null)'
    estimate classic "$TABLE" | grep 'no interval.*--method stratified'
    refused 1 "no interval" estimate --target-error 1% --next-size classic "$TABLE"
}

@test "too few units are called so" {
    simpoint-pick --method random -n 8 "$PROFILE" | estimate --format json - "$TABLE" |
        holds '.warnings[0] | contains("too few")'
}

@test "machines are ranked, and unresolved differences named" {
    estimate --format json --baseline twin "$POINTS" "$TABLE" >report
    holds '[.machines[] | .unresolved] == [["twin"], [], ["slow"]] and .machines[1].rank == 1' report
    holds '[.speedups[] | [.baseline, .machine, .resolved]] == [["twin", "slow", false], ["twin", "fast", true]]' report
    refused 1 "nearest name is 'twin'" estimate --baseline twim "$TABLE"
}

@test "a target says how many points it needs" {
    estimate --format json --target-error 1% "$POINTS" "$TABLE" |
        holds '(.target.met | not) and .target.points_needed == ([.machines[], .speedups[] | .points_needed] | max)'
    [ "$(estimate --target-error 1% --next-size "$POINTS" "$TABLE")" -gt 60 ]
    [ "$(estimate --target-error 30% --next-size "$POINTS" "$TABLE")" = 0 ]
}

@test "a missing, repeated or short region is named; --partial reports the weight covered" {
    read -r interval weight _ < <(stream-cat --tsv "$POINTS" | sed -n 5p)
    change() { awk -v OFS='\t' -v i="$interval" '$1 == "fast" && $2 == i { '"$1"' } 1' "$TABLE" >changed.tsv; }
    change next
    refused 1 "interval $interval of machine fast is missing" estimate "$POINTS" changed.tsv
    change print
    refused 1 "interval $interval of machine fast is repeated" estimate "$POINTS" changed.tsv
    # shellcheck disable=SC2016 # awk's field
    change '$3 = 900'
    refused 1 "is too short: it has 900 instructions, not 1000" estimate "$POINTS" changed.tsv
    estimate --partial --format json "$POINTS" changed.tsv >report
    near "$(jq '1 - .weight_covered' report)" "$weight" 1e-6
    holds '.points == 59 and .machines[0].cpi.low == null and (.warnings | length) == 2' report
}

@test "a table with gaps is not taken for a whole run" {
    table m,0,100,100 m,2,100,300 >gaps.csv
    refused 1 "interval 1 of machine m is missing" estimate gaps.csv
    refused 1 detail-run estimate "$POINTS"
    refused 1 empty estimate /dev/null
}

@test "a suite gives the geometric mean of the speedups" {
    table a,0,100,800 b,0,100,100 >one.csv
    table b,0,100,100 a,0,100,200 >two.csv
    estimate --suite --format json one.csv two.csv >report
    near "$(jq '.speedups[0].value' report)" 4 1e-12
    holds '[.workloads[] | .speedups[0].value] == [8, 2]' report
    estimate --suite one.csv two.csv | grep -E '^geometric mean +b +4\.0000'
    table a,0,100,200 >three.csv
    refused 1 "lacks machine b" estimate --suite one.csv three.csv
}

@test "a suite's bound is tighter than its workloads'" {
    simpoint-pick -n 60 --seed 2 -o other "$CLUSTERINGS"
    estimate --suite --format json x="$POINTS" y=other x="$TABLE" y="$TABLE" |
        holds '(.workloads | map(.workload)) == ["x", "y"] and
            (.speedups[0] | .high - .low) < (.workloads | map(.speedups[0] | .high - .low) | max) * 0.75'
}

@test "names stay text in JSON, CSV and HTML" {
    name='=1+1<script>"x",\&'
    printf 'machine\tinterval\tinstructions\tcycles\n%s\t0\t100\t200\nb\t0\t100\t100\n' "$name" >names.tsv
    [ "$(estimate --format json names.tsv | jq -r '.machines[0].name')" = "$name" ]
    estimate --format csv names.tsv | grep -Fx "names.tsv,\"'=1+1<script>\"\"x\"\",\\&\",cpi,,2,2,2,0"
    estimate --format html names.tsv >page
    grep -Fq '=1+1&#60;script&#62;&#34;x&#34;,\&#38;' page
    run -1 grep -F '<script' page
    estimate --suite --format json $'bad\xff\x1b=names.tsv' | holds '.workloads[0].workload == "bad\ufffd\u001b"'
}

@test "the page has the answer first, then every chart, and fetches nothing" {
    estimate --format html "$POINTS" "$TABLE" >page
    [ "$(grep -o -e 'class="answer"' -e '<h2>[^<]*' page | uniq | tr '\n' '|')" = \
        'class="answer"|<h2>Phase timeline|<h2>Score against k|<h2>CPI of each cluster|<h2>CPI stacks|<h2>Speedups|<h2>Method|' ]
    [ "$(grep -c '<title>interval ' page)" = 60 ]
    run -1 grep -P 'src=|href="(?!data:)|url\((?!#)|\b(nan|inf)\b' page
}

@test "results that go on past the run's end are doubted" {
    head -n 398 "$PROFILE" | simpoint-pick --method random -o points
    estimate --format json points "$TABLE" | holds '.warnings[0] | test("up to interval 399")'
    head -n 399 "$PROFILE" | simpoint-pick --method random -o points
    estimate --format json points "$TABLE" | holds '.warnings == []'
    head -n 300 "$PROFILE" | proj-cluster -k 4 -o clusterings
    refused 0 "up to interval 399" simpoint-pick --guide "$TABLE" clusterings
    refused 0 "up to interval 399" simpoint-pick --pilot "$TABLE" clusterings
}

@test "a table alone hides no bad weight, count or length" {
    table() { printf '%s\n' "machine,interval,instructions,cycles$1" "${@:2}" >table; }
    table ,weight a,0,1000,2000,90% a,1,1000,4000,10%
    refused 1 "table:2: weight is '90%'" estimate table
    table ,weight a,0,1000,2000,0.9 a,1,1000,4000,
    refused 1 "table:3: the row has no weight" estimate table
    table ,weight a,3,1000,2000,0.9 a,7,1000,4000,0.1 b,3,1000,2000,0.1 b,7,1000,4000,0.9
    refused 1 "table:4: interval 3 weighs 0.1" estimate table
    table ,l1.misses a,0,1000,2000,-5
    refused 1 "table:2: l1.misses is -5" estimate table
    table ,l1.misses a,0,1000,2000,1.500
    refused 1 "thousands separator" estimate table
    table ,weight a,0,1000,2000,0.5 a,4,10,4000,0.25 a,9,1000,4000,0.25
    refused 0 "table:3: warning: interval 4 has 10 instructions" estimate table
    table '' a,0,1000,2000 a,1,10,4000 a,2,1000,4000 a,3,1000,4000 a,4,5,40
    [ "$(estimate table 2>&1 | grep -o 'interval . has')" = "interval 1 has" ]
    refused 1 "interval 1 of machine a is too short" estimate -i 1000 table
}

@test "a sample without spread does not pass for certainty, nor a repeated workload for two" {
    awk -v OFS='\t' 'NR > 1 { $4 = 2000 } 1' "$TABLE" >flat
    simpoint-pick --method random -n 5 "$PROFILE" | refused 0 "too few" estimate - flat
    simpoint-pick --method random "$PROFILE" | estimate --format json - flat | holds '.notes[0] | test("no spread")'
    refused 0 "counts twice" estimate --suite flat flat
}

@test "only a tiny region may take no cycles" {
    printf '%s\n' interval,instructions,cycles 0,2,3 1,2,0 | estimate --format json | holds '.machines[0].cpi.value == 0.75'
    printf '%s\n' interval,instructions,cycles 0,200,300 1,200,0 | refused 1 "has no cycles" estimate
}
