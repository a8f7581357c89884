load ../support/common
load ../support/sampling
load ../support/pipe

setup_file() { make_population; }

@test "every flow runs from a profile and a table" {
    for flow in simpoint:simpoint early:early variance:variance ratio:random stratified:stratified target:stratified; do
        "phasekit-${flow%:*}" --profile "$PROFILE" --table "$TABLE" --format=json >report
        holds ".method == \"${flow#*:}\"" report
        near "$(jq '.machines[0].cpi.value' report)" "$(true_cpi slow)" 0.2
    done
}

@test "the target flow stops at the first round that meets its bound" {
    phasekit-target --profile "$PROFILE" --table "$TABLE" --target-error 1.5% --format json --keep kept >report
    holds '.target.met and .points > 60 and .points < 400' report
    holds '[.machines[].cpi, .speedups[]] | all(.high <= 1.015 * .value and .low >= 0.985 * .value)' report
    rounds=(kept/*.points)
    estimate --target-error 1.5% --format json "${rounds[-2]}" "$TABLE" | holds '.target.met | not'
}

@test "the rounds of a long run grow with it, unless told otherwise" {
    # A flow finds its tools beside itself. These leave only the points.
    install -D "$BUILD/bin/phasekit-target" bin/phasekit-target
    ln -s "$BUILD/share" share
    stand_in() { printf '#!/bin/bash\n%s\n' "$2" >"bin/$1" && chmod +x "bin/$1"; }
    stand_in ckpt-make true
    stand_in detail-run true
    stand_in estimate 'echo 0'
    awk 'BEGIN { for (n = 12000; n--;) print "T:" 1 + n % 2 ":2000000" }' >long.bb
    bin/phasekit-target --profile long.bb --keep planned
    stream-cat planned/1.points | grep -q '^points  *80$'
    bin/phasekit-target --profile long.bb --keep told -n 70
    stream-cat told/1.points | grep -q '^points  *70$'
}

@test "a target that only the whole run meets ends there" {
    phasekit-ratio --profile - <"$PROFILE" --table "$TABLE" --target-error 1e-9 --format json |
        holds '.target.met and .points == 400'
}

@test "rounds of a real program repeat no simulation, under paths with spaces" {
    cp "$SEASONS" 'a program'
    phasekit-target -i 20k -n 6 --warmup 20k --target-error 10% -m small -m big --stdout /dev/null \
        --keep 'a folder' --format json -o 'a report' -- './a program'
    holds '.target.met and .points > 6' 'a report'
    for file in 'a folder'/*.results; do stream-cat --tsv "$file" | awk '$1 == "big" { print $2 }'; done >simulated
    [ "$(sort -u simulated | wc -l)" = "$(wc -l <simulated)" ]
    [ "$(wc -l <simulated)" = "$(jq .points 'a report')" ]
    [ "$(estimate --format json 'a folder'/*.results | jq .speedups[0].low)" = "$(jq .speedups[0].low 'a report')" ]
    refused 1 "is missing" estimate 'a folder/2.results'
}

@test "the variance flow simulates a pilot, then its points" {
    phasekit-variance -i 20k -n 2 --max-k 3 --warmup 0 --early -m small --stdout /dev/null --format json -- "$SEASONS" |
        holds '.points <= 3 and .machines[0].cpi.high != null'
}

@test "machines are compared only on the same units of the same recording" {
    bbv-profile -i 20k --stdout /dev/null -o profile -- "$SEASONS"
    simulate() { simpoint-pick --method random -n 4 --seed "$2" "$1" | ckpt-make --warmup 0 | detail-run "${@:3}"; }
    simulate profile 1 -m small -o first
    simulate profile 1 -m big -o second
    estimate --format json first second | holds '.speedups[0].value > 1'
    refused 1 "is repeated" estimate first first
    simulate profile 2 -m big -o redrawn
    refused 1 "another sample" estimate first redrawn
    simulate profile 1 -m small --model interval -o remodelled
    refused 1 "differs from the one of that name" estimate first remodelled
    bbv-profile -i 20k --env A=1 --stdout /dev/null -o other -- "$SEASONS"
    simulate other 1 -m big -o rerun
    refused 1 "another recording" estimate first rerun
}

@test "a cold start is warned of, and the default warm-up is not" {
    bbv-profile -i 20k --stdout /dev/null -- "$SEASONS" | proj-cluster -k 4 | simpoint-pick |
        ckpt-make --warmup 100k -o checkpoints
    warnings() { detail-run -m small "$@" checkpoints | estimate --format json | jq -r '.warnings[]'; }
    [[ $(warnings --warm cold) == *"too little warm-up"*"--warm"* ]]
    [[ $(warnings) != *warm-up* ]]
}

@test "a failing stage gives no estimate and leaves nothing behind" {
    mkdir scratch
    export TMPDIR=$PWD/scratch
    head -n 30 "$TABLE" >short.tsv
    for flow in variance target; do
        run -1 --separate-stderr "phasekit-$flow" -- ./absent
        [ -z "$output" ]
        run -1 --separate-stderr "phasekit-$flow" --profile "$PROFILE" --table short.tsv
        [ -z "$output" ]
    done
    [ -z "$(ls scratch)" ]
}

@test "wrong usage is refused before the program runs" {
    refused 2 "nothing to sample" phasekit-simpoint -m small
    refused 2 "unknown option" phasekit-simpoint --early -- "$SEASONS"
    refused 2 format phasekit-ratio --format xml --stdout ran -- "$SEASONS"
    refused 2 target-error phasekit-target --target-error 5 --stdout ran -- "$SEASONS"
    refused 1 nonesuch phasekit-stratified -m nonesuch --stdout ran -- "$SEASONS"
    refused 1 "nearest name is 'big'" phasekit-stratified -m small -m big --baseline bgi --stdout ran -- "$SEASONS"
    refused 1 "nearest name is 'l2.misses'" phasekit-simpoint --warm cold --stat l2.mises --stdout ran -- "$SEASONS"
    refused 1 "two machines" phasekit-ratio --target-error 1% --stdout ran -- "$SEASONS"
    refused 1 "cannot be written" phasekit-ratio -o absent/report --stdout ran -- "$SEASONS"
    refused 1 "cannot be read" phasekit-target --guide absent --stdout ran -- "$SEASONS"
    refused 2 "-k takes" phasekit-early -k 3-5 --stdout ran -- "$SEASONS"
    refused 2 bic-threshold phasekit-variance --bic-threshold 80 --stdout ran -- "$SEASONS"
    [ ! -e ran ]
    touch precious
    refused 1 "is not empty" phasekit-early --keep . -- "$SEASONS"
}

@test "the variance flow has the paper's settings" {
    flow() { phasekit-variance --profile "$PROFILE" --table "$TABLE" -k 4 "$@" 2>&1 >/dev/null | sed -En 's/.*(by|reaches) ([0-9.]+)%.*/\2/p' | uniq; }
    near "$(flow --paper)" "$(awk -v ours="$(flow -n 100)" 'BEGIN { print ours * 1.645 / 1.96 }')" 0.01
    printf 'T:1:9\nT:2:9\n' >two.bb
    printf 'machine interval instructions cycles\nm 0 9 9\nm 1 9 18\n' | tr ' ' '\t' >two.tsv
    refused 0 'asks for 300 clusters' phasekit-variance --profile two.bb --table two.tsv --paper
}

@test "with a simulator the sample is guided by our model, unless told otherwise" {
    cp "$FIXTURES/simulators/steady" .
    sample() { phasekit-stratified -i 50k -n 4 --warmup 0 --stdout /dev/null "$@" -- "$SEASONS" 1 >/dev/null; }
    sample --simulator ./steady -m 2 --keep guided
    simpoint-pick -n 4 --guide guided/guide guided/clusterings | cmp - guided/1.points
    sample --simulator ./steady -m 2 --keep unguided --no-guide
    [ ! -e unguided/guide ]
    simpoint-pick -n 4 unguided/clusterings | cmp - unguided/1.points
    refused 2 "not both" phasekit-stratified --guide guided/guide --no-guide -- "$SEASONS"
}
