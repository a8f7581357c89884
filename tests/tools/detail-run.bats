#!/usr/bin/env bats
# detail-run: its modes, warm-up, and one-pass sampling.
load ../support/common
load ../support/pipe

setup_file() {
    make_streams
    detail-run --full -m small -m big -o "$STREAMS/full" "$STREAMS/profile"
}

@test "checkpoints cost what the same intervals cost in a full run" {
    near "$(total cycles "$STREAMS/results")" "$(cost_in_full "$STREAMS/full" "$STREAMS/results")" 0.005
}

@test "a full run of the program equals that of its recording, and covers every instruction" {
    detail-run --full -i 50k -m small -m big --stdout said -o live -- "$SEASONS"
    diff <(stream-cat --tsv live) <(stream-cat --tsv "$STREAMS/full")
    [ "$(total instructions live)" = $((2 * $(total instructions "$STREAMS/profile"))) ]
    diff said <(qemu-riscv64 "$SEASONS")
}

@test "the store sets count each load and store, across their clearings" {
    near "$(total store_sets.accesses "$STREAMS/full")" "$(total l1d.accesses "$STREAMS/full")" 0.01
}

@test "results depend on neither threads, engine, vectors nor the other machines" {
    for options in "-j 1" "-j 5" "--engine interp"; do
        # shellcheck disable=SC2086 # two words
        detail-run $options -m small -m big "$STREAMS/checkpoints" | cmp - "$STREAMS/results"
    done
    PHASEKIT_VECTOR=portable ckpt-make --warmup 200k "$STREAMS/points" | cmp - "$STREAMS/checkpoints"
    PHASEKIT_VECTOR=portable detail-run -m small -m big "$STREAMS/checkpoints" | cmp - "$STREAMS/results"
    detail-run --full -j 1 -m small -m big "$STREAMS/profile" | cmp - "$STREAMS/full"
    diff <(detail-run -m big "$STREAMS/checkpoints" | stream-cat --tsv) \
        <(stream-cat --tsv "$STREAMS/results" | grep -v ^small)
}

@test "a setting after a machine changes and names only that machine" {
    detail-run -m big -m big,l2.size=64KiB "$STREAMS/checkpoints" | estimate --format json >report
    jq -e '.speedups[0] | .machine == "big,l2.size=64KiB" and .value < 0.97' report
    [ "$(detail-run --set l2.size=64KiB -m big "$STREAMS/checkpoints" | estimate --format json |
        jq .machines[0].cpi.value)" = "$(jq .machines[1].cpi.value report)" ]
}

@test "cold costs more than stale, and stale more than the default" {
    # Stale state helps only if it comes from a like phase, so the points must lie close together.
    simpoint-pick --method systematic -n 24 "$STREAMS/profile" | ckpt-make --warmup 200k -o checkpoints
    for mode in cold stale recency; do
        detail-run -m big --warm $mode -o $mode checkpoints
    done
    [ "$(total cycles cold)" -gt "$(total cycles stale)" ]
    [ "$(total cycles stale)" -gt "$(total cycles recency)" ]
    [ "$(total l2.unwarmed cold)" -gt 1000 ]
    [ "$(total l2.unwarmed recency)" = 0 ]
    [[ $(estimate cold 2>&1) == *--warm* ]]
}

@test "detailed instructions count the detailed warm-up, and only that" {
    measured=$(($(total instructions "$STREAMS/results") / 2))
    detailed() { detail-run "$@" "$STREAMS/checkpoints" | total detailed_instructions; }
    held=$(total warmup "$STREAMS/checkpoints")
    [ "$(detailed --warm cold)" = "$measured" ]
    [ "$(detailed --warm functional --detailed-warmup 0)" = "$measured" ]
    [ "$(detailed --warm detailed)" = $((measured + held)) ]
    [ "$(detailed --warm adaptive)" -gt "$measured" ]
    [ "$(detailed --warm adaptive)" -le $((measured + held)) ]
}

@test "asking for more warm-up than the checkpoints hold brings one warning" {
    detail-run --warm functional --warmup 1M -o results "$STREAMS/checkpoints" 2>said
    [ "$(grep -c 'raise ckpt-make --warmup' said)" = 1 ]
}

@test "continuous warming reads points, and matches the full run" {
    detail-run --warm continuous -m small -m big -o results "$STREAMS/points"
    near "$(total cycles results)" "$(cost_in_full "$STREAMS/full" results)" 0.002
}

@test "one pass measures the same units on every machine, to its budget" {
    for method in sections random systematic; do
        detail-run --budget 10 -i 2k --detailed-warmup 1k --warm continuous --method $method \
            -m small -m big -o results "$STREAMS/profile"
        estimate --format json results >report
        near "$(jq '.machines[0].detailed_instructions / .total_instructions' report)" 0.1 0.2
        truth=$(estimate --format json "$STREAMS/full" | jq '.speedups[0].value')
        jq -e ".speedups[0] | .low < $truth and $truth < .high" report
    done
    [ "$(stream-cat --tsv results | awk '$1 == "big" { if (last) print $2 - last; last = $2 }' | sort -u)" = 15 ]
}

@test "by default a budget buys one short unit in each section of the run, all warm" {
    detail-run --budget 10 -m big --stdout /dev/null -o results -- "$SEASONS" 12
    stream-cat --tsv results | awk 'NR > 1 { if (int($2 / 15) != NR - 2) exit 1; places[$2 % 15] }
        END { for (place in places) n++; exit n < 10 }'
    estimate --format json results >report
    jq -e '.method == "sections" and .points > 50 and .strata == .points and .warnings == []' report
    jq -e '.machines[0].warmup_bias == 0' report
    near "$(jq '.machines[0].detailed_share' report)" 0.1 0.02
    truth=$(detail-run --full --stdout /dev/null -- "$SEASONS" 12 | estimate --format json | jq .machines[0].cpi.value)
    jq -e ".machines[0].cpi | .low < $truth and $truth < .high and .high < 1.1 * .value" report
}

@test "machines say what a checkpoint must hold for them, and flows pass it on" {
    [ -z "$(detail-run --needs -m small -m big)" ]
    [ "$(detail-run --needs -m big -m server,l3.size=64MiB)" = '--warmup=8000000 --recency=67108864' ]
    [ -z "$(detail-run --needs -m server --warm functional)" ]
    warmup() { phasekit-stratified -n 2 -m server --format json --profile "$STREAMS/profile" "$@" | jq .machines[0].warmup; }
    [ "$(warmup)" = 8000000 ]
    [ "$(warmup --warmup 100k)" = 100000 ]
}

@test "Transparent Sampling keeps to its budget, and says when a run is too short" {
    share() {
        detail-run --budget 10 "$@" -m khan --model interval --stdout /dev/null -- "$SEASONS" 80 |
            estimate --format json | jq '.machines[0].detailed_instructions / .total_instructions'
    }
    near "$(share --warm adaptive)" 0.1 0.2
    # Without the average, a unit's cost is not known beforehand, so the budget may go unspent.
    near "$(share --warm threshold)" 0.085 0.4
    detail-run --budget 30 --warm adaptive -o few -- "$SEASONS" 12 2>said
    grep -q 'too short for --budget 30' said
    detail-run --budget 1 -- "$SEASONS" 12 | estimate | grep 'a larger detail-run --budget'
    refused 1 'no unit was drawn' detail-run --budget 0.001 -o none -- "$SEASONS"
    [ ! -e none ]
}

@test "a machine with short lines is warned that checkpoints rebuild it only roughly" {
    detail-run -m khan -m big -o results "$STREAMS/checkpoints" 2>said
    [ "$(cut -d : -f 2 said)" = ' khan' ]
}

@test "a guest that fails leaves no results" {
    refused 1 'status 3' detail-run --full -o results -- "$SEASONS" 1 3
    [ ! -e results ]
}

@test "the wrong kind of stream names the tools that should come between" {
    refused 1 'put proj-cluster | simpoint-pick | ckpt-make in between' detail-run "$STREAMS/profile"
    refused 1 'ready for estimate' detail-run "$STREAMS/results"
}

@test "options that contradict each other are wrong usage" {
    refused 2 'give --full or --budget' detail-run -- "$SEASONS"
    refused 2 'exclude each other' detail-run --full --budget 1 -- "$SEASONS"
    refused 2 'at most 100' detail-run --budget 0 -- "$SEASONS"
    refused 2 'needs checkpoints' detail-run --budget 1 --warm recency -- "$SEASONS"
    refused 2 'goes with --full' detail-run -i 1M "$STREAMS/checkpoints"
    refused 2 'both named big' detail-run -m big -m big "$STREAMS/checkpoints"
    refused 2 'did you mean --budget' detail-run --budgte 1 "$STREAMS/checkpoints"
}

@test "the budget flow rises until its target is met, and runs the program once" {
    phasekit-budget --target-error 3% --target-of cpi --budget 0.1 -i 1k -m khan --keep kept \
        --format json -- "$SEASONS" 40 >report 2>said
    [ "$(grep -vc 'not passed to the program' said)" = 1 ]
    [ -e kept/2.results ]
    jq -e '.machines[0] | .cpi.high < 1.03 * .cpi.value' report
    jq -e '.machines[0].detailed_instructions < .total_instructions / 2' report
    phasekit-budget --format json -m big --stdout /dev/null -- "$SEASONS" 1 |
        jq -e '.machines[0].measured_instructions == .total_instructions'
}

@test "machines that share their predictors get what each gets alone" {
    machines=(big small "big,l2.size=128KiB" "small,core.rob=16")
    for model in ooo interval; do
        detail-run -j 1 --model $model "${machines[@]/#/--machine=}" "$STREAMS/checkpoints" | stream-cat --tsv >together
        for machine in "${machines[@]}"; do
            detail-run -j 1 --model $model -m "$machine" "$STREAMS/checkpoints" | stream-cat --tsv | sed 1d
        done | cmp - <(sed 1d together)
    done
}
