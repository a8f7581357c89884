#!/usr/bin/env bats
# detail-run --cores, and what estimate makes of it, on the threaded sample workloads.
load ../support/common
T=$ROOT/build/workloads/threaded

# report OPTION...: the JSON report of a run on the fast model. The guests' output goes to `said`.
report() {
    detail-run --model interval "$@" 2>said | estimate --format json
}

# cycles CORES PROGRAM [VARIANT]: the execution time with a thread on each core.
cycles() {
    report --full --cores "$1" -- "$T/$2" 1 "$1" ${3:+"$3"} |
        jq -e '.machines[0].execution_cycles.value'
}

@test "false sharing shows, and without it threads scale" {
    one=$(cycles 1 tally) padded=$(cycles 4 tally padded) shared=$(cycles 4 tally)
    near "$((4 * padded))" "$one" 0.25
    ((shared > 2 * padded))
    [ "$(cat said)" = "$(qemu-riscv64 "$T/tally" 1 4)" ]
}

@test "lock contention shows" {
    striped=$(cycles 8 bank striped) global=$(cycles 8 bank)
    ((global > 2 * striped))
    [ "$(cat said)" = "$(qemu-riscv64 "$T/bank" 1 8)" ]
}

@test "imbalance shows as time without a thread, and each core's stack adds up" {
    detail-run --full --cores 4 -o results -- "$T/relax" 1 4
    stream-cat --tsv results | awk -F '\t' '
        NR == 1 { for (i = 1; i <= NF; i++) name[i] = $i; next }
        {
            sum = 0
            for (i = 1; i <= NF; i++) { value[name[i]] = $i; if (name[i] ~ /^stack\./) sum += $i }
            if (sum != value["cycles"]) exit 1
            print value["stack.sync"] / sum
        }' >waits
    [ "$(wc -l <waits)" = 4 ]
    awk -v least="$(sort -g waits | head -n 1)" -v most="$(sort -g waits | tail -n 1)" \
        'BEGIN { exit !(least < 0.1 && most > 0.6) }'
}

@test "64 cores, and more threads than cores, give the program's answer" {
    report --full --cores 64 -- "$T/relax" 1 64 cyclic >/dev/null
    [ "$(cat said)" = "$(qemu-riscv64 "$T/relax" 1 1)" ]
    report --full --cores 2 -- "$T/relax" 1 7 >/dev/null
    [ "$(cat said)" = "$(qemu-riscv64 "$T/relax" 1 1)" ]
}

@test "one core costs what a plain full run does" {
    plain=$(report --full -- "$T/relax" 1 1 | jq '.machines[0].cpi.value * .total_instructions')
    near "$(cycles 1 relax)" "$plain" 0.002
    report --full --cores 1 --mix -- "$T/relax" 1 1 >mix
    near "$(jq '.machines[0].cpi.value * .total_instructions' mix)" "$plain" 1e-9
    jq -e '.machines[0] | .stp.value == 1 and .antt.value == 1' mix
}

@test "machines are compared by time, not by cycles" {
    report -m big -m big,core.frequency_mhz=1000 --set core.frequency_mhz=3000 --full --cores 2 \
        --limit 500k -- "$T/tally" 1 1 >figures
    near "$(jq '1 / .speedups[0].value' figures)" 3 0.001
    grep -q "once for each machine" said
}

@test "a threaded run gives the same bytes again, and on the other engine" {
    for engine in jit interp; do
        detail-run --full --cores 3 --limit 300k --engine "$engine" -o "$engine" -- "$T/bank" 1 3
    done
    cmp jit interp
}

@test "a mix runs each program once, and STP and ANTT follow from its rows" {
    for jobs in 1 2; do
        detail-run -m small -m big --model interval --full --cores 3 --mix --limit 200k -j "$jobs" \
            -o "results$jobs" -- "$T/relax" 1 1 ::: "$T/lookup" 1 1
    done
    cmp results1 results2
    read -r stp antt < <(stream-cat --tsv results1 | awk -F '\t' '
        NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i }
        $at["machine"] == "small" {
            stp += $at["cycles_alone"] / $at["cycles"]; antt += $at["cycles"] / $at["cycles_alone"] / 3
        }
        END { printf "%.12f %.12f\n", stp, antt }')
    estimate --format json results1 >figures
    near "$(jq '.machines[0].stp.value' figures)" "$stp" 1e-9
    near "$(jq '.machines[0].antt.value' figures)" "$antt" 1e-9
    report -m small -m big --full --cores 2 --mix --skip 7M -- "$T/tally" 1 1 >/dev/null
    [ "$(wc -l <said)" = 1 ]
}

@test "a mix of checkpoints agrees with the mix in full, and only a random design bounds it" {
    bbv-profile -i 100k --limit 3M -- "$T/lookup" 1 1 | proj-cluster --max-k 4 | simpoint-pick --method simpoint |
        ckpt-make -o checkpoints
    report --cores 4 --mix checkpoints >sampled
    report --full --cores 4 --mix --limit 3M -- "$T/lookup" 1 1 >full
    jq -e '.machines[0].antt.value > 2' full
    near "$(jq '.machines[0].antt.value' sampled)" "$(jq '.machines[0].antt.value' full)" 0.15
    jq -e '.machines[0] | .stp.low == null and .cpi.low == null' sampled
    bbv-profile -i 50k --limit 3M -- "$T/lookup" 1 1 | proj-cluster -k 1 |
        simpoint-pick --method stratified -n 12 | ckpt-make -o drawn
    report --cores 4 --mix drawn >sampled
    near "$(jq '.machines[0].measured_share' sampled)" 0.2 0.01
    jq -es '.[0].machines[0] as $true | .[1].machines[0] | .stp.low < $true.stp.value and
        $true.stp.value < .stp.high and .antt.low < $true.antt.value and $true.antt.value < .antt.high' full sampled
    stream-cat --split shards checkpoints
    shards=(shards/*)
    refused 1 "join the shards" detail-run --cores 2 --mix "${shards[0]}"
    refused 2 "add --mix" detail-run --cores 2 checkpoints
}

@test "wrong usage and failing programs are refused" {
    refused 2 "cores" detail-run --full --cores 65 -- "$T/tally"
    refused 2 "do not fit" detail-run --full --cores 1 --mix -- "$T/tally" ::: "$T/bank"
    refused 2 "on each side" detail-run --full --cores 2 --mix -- "$T/tally" :::
    refused 2 "--stdout" detail-run --full --cores 2 --mix --stdout out -- "$T/tally" ::: "$T/bank"
    refused 1 "status 2" detail-run --full --cores 2 -o results -- "$T/tally" 0
    refused 1 "status 2" detail-run --full --cores 2 --mix -o results -- "$T/tally" 0
    [ ! -e results ]
}
