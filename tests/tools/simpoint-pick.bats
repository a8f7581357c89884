load ../support/common
load ../support/sampling

setup_file() { make_population; }

@test "simpoint takes one point from each phase, weighted by its instructions" {
    proj-cluster -k 4 "$PROFILE" | simpoint-pick -o points
    run stream-cat --tsv points
    [ "$(awk 'NR > 1 { printf "%d:%s ", $1 < 300 ? int($1 / 25) % 3 : 3, $2 }' <<<"$output" |
        xargs -n 1 | sort | xargs)" = "0:0.25 1:0.25 2:0.25 3:0.25" ]
}

@test "a short last interval weighs what it holds" {
    printf 'T:1:1000\nT:1:1000\nT:1:1000\nT:2:200\n' | proj-cluster -k 2 | simpoint-pick -o points
    near "$(stream-cat --tsv points | awk '$1 == 3 { print $2 }')" 0.0625 1e-9
}

@test "an empty interval is never picked" {
    printf 'T:1:1000\nT\nT:2:1000\nT\nT:1:1000\nT:2:1000\n' | proj-cluster -o clusterings
    for method in simpoint early variance stratified; do
        simpoint-pick --method "$method" -o points clusterings
        run -1 grep -x '[13]' <(intervals_of points)
    done
}

@test "an empty interval needs no result" {
    printf 'machine,interval,instructions,cycles\nm,0,1000,1000\nm,2,1000,3000\n' >table
    printf 'T:1:1000\nT\nT:2:1000\n' | simpoint-pick --method all | estimate --format json - table |
        holds '.machines[0].cpi | .value == 2 and .low == 2'
}

@test "a run of one interval gives one point under every method" {
    echo 'T:1:500' | proj-cluster -o clusterings
    printf 'machine\tinterval\tinstructions\tcycles\nm\t0\t500\t750\n' >table
    for method in simpoint early variance stratified random sections systematic all; do
        simpoint-pick --method "$method" clusterings | estimate --format json - table |
            holds '.points == 1 and .machines[0].cpi.value == 1.5'
    done
}

@test "the seed alone decides the draw" {
    for method in stratified random sections systematic; do
        simpoint-pick --method "$method" -n 30 --seed 5 -j 1 -o a "$CLUSTERINGS"
        simpoint-pick --method "$method" -n 30 --seed 5 -j 3 -o b "$CLUSTERINGS"
        simpoint-pick --method "$method" -n 30 --seed 6 -o c "$CLUSTERINGS"
        cmp a b
        [ "$(intervals_of a | wc -l)" = 30 ]
        [ "$(intervals_of a)" != "$(intervals_of c)" ]
    done
}

@test "sections and systematic cover the run evenly, straight from a profile" {
    simpoint-pick --method sections -n 40 -o points "$PROFILE"
    [ "$(intervals_of points | awk '{ print int($1 / 10) }')" = "$(seq 0 39)" ]
    simpoint-pick --method systematic -n 40 -o points "$PROFILE"
    [ "$(intervals_of points | awk 'NR > 1 { print $1 - last } { last = $1 }' | sort -u)" = 10 ]
}

@test "--span draws whole clusters of intervals" {
    simpoint-pick --method random -n 20 --span 5 -o points "$PROFILE"
    [ "$(intervals_of points | awk '{ print $1 % 5 }' | sort -u)" = 0 ]
    estimate --format json points "$TABLE" | holds '.machines[0].measured_instructions == 100000'
}

@test "early reports the fast-forward that it saves" {
    run -0 --separate-stderr simpoint-pick --method early -o early "$CLUSTERINGS"
    last=$(intervals_of early | tail -n 1)
    # shellcheck disable=SC2154 # set by run
    [[ $stderr == *"fast-forward of ${last}k instructions"*saved* ]]
}

@test "variance takes the smallest k that meets the target, or says that none does" {
    simpoint-pick --method variance -n 15 --seed 3 -o pilot "$CLUSTERINGS"
    awk 'NR == FNR { wanted[$1]; next } FNR == 1 || $2 in wanted' <(intervals_of pilot) "$TABLE" >results
    pick() { simpoint-pick --method variance -n 15 --seed 3 --pilot results "$@" "$CLUSTERINGS"; }
    pick --target-error 90% -o loose
    run -0 pick --target-error 0.1% -o tight
    [[ $output == *"none of the"*"reaches"* ]]
    [ "$(intervals_of tight | wc -l)" -gt "$(intervals_of loose | wc -l)" ]
    estimate --format json tight "$TABLE" | holds '.machines[0].cpi | .low < .value and .value < .high'
    run -0 pick --early -o early
    [[ $output == *fast-forward* ]]
    refused 1 "is missing" simpoint-pick --method variance --seed 4 --pilot results "$CLUSTERINGS"
}

@test "a pilot bounds classic SimPoint too" {
    simpoint-pick --method simpoint -o plain "$CLUSTERINGS"
    simpoint-pick --method simpoint --make-pilot -n 5 -o pilot "$CLUSTERINGS"
    [ "$(intervals_of pilot | wc -l)" = $((5 * $(intervals_of plain | wc -l))) ]
    simpoint-pick --method simpoint --pilot "$TABLE" -o bounded "$CLUSTERINGS"
    [ "$(intervals_of bounded)" = "$(intervals_of plain)" ]
    estimate --format json bounded "$TABLE" | holds '.machines[1].cpi.high > 0 and .speedups[0].high == null'
}

@test "a guide finds what the code does not show" {
    grep -v -e ^fast -e ^twin "$TABLE" >guide
    error() { simpoint-pick -n 60 "$@" "$CLUSTERINGS" | estimate --format json - "$TABLE" | jq '.machines[1].cpi.standard_error'; }
    awk -v guided="$(error --guide guide)" -v plain="$(error)" 'BEGIN { exit !(guided < plain / 3) }'
    sed -i 50d guide
    refused 1 "interval 48 of machine slow is missing" simpoint-pick --guide guide "$CLUSTERINGS"
}

@test "--extend adds only new points, and estimate uses every round" {
    for method in stratified random; do
        simpoint-pick --method "$method" -n 40 --seed 9 -o first "$CLUSTERINGS"
        simpoint-pick --extend first -n 100 -o second "$CLUSTERINGS"
        [ "$(intervals_of second | wc -l)" = 60 ]
        [ "$(sort -u <(intervals_of first) <(intervals_of second) | wc -l)" = 100 ]
        estimate --format json second "$TABLE" | holds '.points == 100 and .weight_covered == 1'
    done
}

@test "--extend refuses another run, other options and other designs" {
    simpoint-pick -n 40 -o first "$CLUSTERINGS"
    refused 2 "larger total" simpoint-pick --extend first -n 40 "$CLUSTERINGS"
    refused 1 "with these options" simpoint-pick --extend first -n 50 --guide "$TABLE" "$CLUSTERINGS"
    head -n 300 "$PROFILE" | proj-cluster -o other
    refused 1 "another recording" simpoint-pick --extend first -n 50 other
    simpoint-pick -o classic "$CLUSTERINGS"
    refused 1 "cannot be extended" simpoint-pick --extend classic -n 50 "$CLUSTERINGS"
}

@test "wrong inputs and options that would be ignored are refused" {
    refused 1 proj-cluster simpoint-pick "$PROFILE"
    refused 1 empty simpoint-pick /dev/null
    refused 2 "-n applies only" simpoint-pick --method simpoint -n 9 "$CLUSTERINGS"
    refused 2 "--guide applies only" simpoint-pick --method random --guide "$TABLE" "$CLUSTERINGS"
    refused 2 "--span applies only" simpoint-pick --method stratified --span 2 "$CLUSTERINGS"
    refused 2 "--bic-threshold takes" simpoint-pick --bic-threshold 80 "$CLUSTERINGS"
}

@test "a very short last interval counts in a pilot for what it holds" {
    printf 'T:1:%d\n' 1000 1000 1000 4 | proj-cluster -i 1000 -o clusterings
    printf '%s\n' interval,instructions,cycles {0,1,2},1000,2000 3,4,600 >table
    simpoint-pick --pilot table clusterings | estimate --format json - table |
        holds '.machines[0].cpi | .low < 6600 / 3004 and .high > 6600 / 3004 and .high < 3'
}

@test "imported points take no option that chooses" {
    echo 1 >one
    for option in --method=random -n5 --make-pilot; do
        refused 2 "as they are" simpoint-pick --import-simpoints one --import-weights one "$option" "$PROFILE"
    done
}
