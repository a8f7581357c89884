#!/usr/bin/env bats
# Other tools' files that could be read in more than one way.
load ../support/common
load ../support/foreign

warnings() { estimate --format json "$@" | jq '.warnings | length'; }
# dump INSTRUCTIONS CYCLES [NAME VALUE]...
dump() { gem5_dump system.cpu.commitStats0.numInsts "$1" system.cpu.numCycles "$2" "${@:3}"; }

@test "gem5: a cache's misses are over the instructions of the cores that use it" {
    # two CORE CORE CACHE CACHE
    two() {
        gem5_dump "$1.numCycles" 9000 "$1.committedInsts" 1000 "$2.numCycles" 9000 "$2.committedInsts" 7000 \
            "$3.overallMisses::total" 10 "$4.overallMisses::total" 140 system.l2.overallMisses::total 100 >stats
        [ "$(figure '.tables | map(.mpki.value) | tostring' --core "$1" stats)" = '[10,12.5]' ]
        [ "$(figure '.tables | map(.mpki.value) | tostring' --core "$2" stats)" = '[20,12.5]' ]
    }
    two system.cpu{0,1} system.cpu{0,1}.dcache
    two system.switch_cpus{0,1} system.cpu{0,1}.dcache
    two system.processor.cores{0,1}.core system.cache_hierarchy.l1d-cache-{0,1}
    two system.{big,little}.cpus system.{big,little}.l2
}

@test "gem5: the dump that fits is taken, and any doubt is named" {
    { dump 100000 100000 && dump 200 900; } >at-exit
    [ "$(figure .cpi.value -i 100k at-exit)" = 1 ]
    [ "$(warnings -i 100k at-exit)" = 0 ]
    sed 's/ /\xc2\xa0/g' at-exit >pasted
    [ "$(figure .cpi.value -i 100k pasted)" = 1 ]
    estimate -i 100k at-exit | { ! has "give detail-run"; }
    refused 1 "2 dumps, of 100k, 200 instructions" estimate at-exit
    { dump 100000 700000 && cat at-exit; } >warmed
    [ "$(figure .cpi.value -i 100k warmed)" = 1 ]
    [ "$(warnings -i 100k warmed)" = 0 ]
    { dump 100000 700000 && dump 60000 60000; } >short
    refused 0 "dump 1 is taken" estimate -i 100k short
    refused 0 "dump 2 is taken" estimate short
    [ "$(warnings --dump 2 short)" = 0 ]
}

@test "gem5: its checkpoints' names and ticks say which point a result is of" {
    printf '%s\n' '0 0' '1 1' '9 2' >points
    printf '%s\n' '0.5 0' '0.25 1' '0.25 2' >weights
    listed=(--simpoints points --weights weights -i 1k)
    # restored FOLDER TICK CYCLES
    restored() { mkdir -p "$1" && dump 1000 "$3" simInsts 1000 simTicks 500 finalTick $(($2 + 500)) >"$1/stats.txt"; }
    restored cpt.simpoint_00_inst_0_weight_0.500000_interval_1000_warmup_0 0 1000
    restored cpt.simpoint_01_inst_1000_weight_0.250000_interval_1000_warmup_0 500000 2000
    restored cpt.simpoint_02_inst_9000_weight_0.250000_interval_1000_warmup_0 4500000 4000
    for how in rank-in-name interval-in-name time; do
        [ "$(figure .cpi.value "${listed[@]}" --match $how cpt.*/stats.txt)" = 2 ]
    done
    refused 1 "this is interval 0, and --match" estimate "${listed[@]}" --match 1,0,9 cpt.*/stats.txt
    refused 1 "intervals of 1000" estimate "${listed[@]}" -i 2k --match time cpt.*/stats.txt
    restored r0 0 1000 && restored r1 4500000 4000 && restored r2 500000 2000
    refused 1 "r2/stats.txt: is taken for interval 9" estimate "${listed[@]}" --match rank-in-name r?/stats.txt
    restored r1 500 1000
    refused 1 "r1/stats.txt: is taken for interval 1" estimate "${listed[@]}" --match rank-in-name r?/stats.txt
}

@test "ChampSim: --json, and the output of Pythia and Hermes" {
    jq -n '[{roi: {cores: [{instructions: 1000, cycles: 1250, mispredict: {a: 3, b: 4}}, {instructions: 10, cycles: 30}],
        cpu0_L1D: {LOAD: {hit: [70, 0], miss: [20, 0]}, WRITE: {hit: [5, 0], miss: [5, 0]}},
        cpu1_L1D: {LOAD: {hit: [0, 1], miss: [0, 1]}}, LLC: {LOAD: {hit: [1, 1], miss: [2, 9]}}},
        sim: {cores: [{instructions: 1, cycles: 9}]}}]' >json
    [ "$(figure ' | [.cpi.value, .tables["l1d", "llc", "branch"].mpki.value] | tostring' --core 0 json)" = '[1.25,25,2,7]' ]
    refused 1 "choose one with --core" estimate json
    head -n 20 json | refused 1 "did ChampSim finish?" estimate
    printf '%s\n' 'warmup_instructions 500' '[ROI Statistics]' Core_0_{'instructions 1000','cycles 2500','IPC 0.40000'} \
        Core_0_{'branch_MPKI 3.0','L1D_total_access 300','L1D_total_miss 20','L1D_load_miss 9'} >fork
    [ "$(figure ' | [.cpi.value, .tables["l1d", "branch"].mpki.value, .simulator, .warmup] | tostring' fork)" = '[2.5,20,3,"ChampSim",500]' ]
    head -n 4 fork | refused 1 "cut short" estimate
}

@test "a lone file's name is not guessed at" {
    printf '%s\n' 1 665 >points && printf '%s\n' 0.75 0.25 >weights
    lone=(--simpoints points --weights weights --partial --match interval-in-name)
    champsim_output 1000 2500 | tee mcf-665-1core.txt >605.mcf_s-665B-lru-1core.txt
    refused 0 "is interval 665" estimate "${lone[@]}" 605.*
    refused 1 "cannot tell which number" estimate "${lone[@]}" mcf-*
}

@test "an interval's length is guessed in binary too, and never silently" {
    start() { printf 'T:1:%d\n' $(($1 + 3)) $(($1 - 2)) $(($1 + 1)) $(($1 - 2)) | simpoint-pick --method all 2>said | stream-cat --tsv | awk 'NR == 3 { print $6 }'; }
    for length in 1048576 3145728 1000000 1030000 65536; do
        [ "$(start $length)" = $length ]
        has "to be of $length" said
    done
    start 1234567
    has "warning: .* a guess" said
}

@test "a PinPoints CSV goes out and comes in" {
    phased_profile 40 >run.bb
    proj-cluster run.bb | simpoint-pick --pinpoints regions.csv -o points
    has ',0,1,0,1000,' regions.csv
    simpoint-pick --import-simpoints regions.csv run.bb | stream-cat --tsv | cut -f 1,2 | diff - <(stream-cat --tsv points | cut -f 1,2)
    printf '%s\n' interval,instructions,cycles 0,1000,1000 2,1000,2000 3,1000,4000 >table
    [ "$(figure .cpi.value --simpoints regions.csv table)" = 2 ]
    refused 1 "regions.csv:2: the region has 1000" estimate --simpoints regions.csv -i 2k table
    echo 'cluster 3 from slice 5,1,4,5001,6000,0.1' >>regions.csv
    refused 1 "threads 0 and 1 are mixed" estimate --simpoints regions.csv table
}

@test "thousands separators, a row of totals and a name in another case" {
    printf '%s\n' 0.5 0.5 >weights
    printf '%s\n' machine,interval,instructions,cycles big,1234,10,10 Big,2000,10,30 Total,,20,40 >table
    for mark in ',' . ' ' $'\xc2\xa0'; do
        printf '%s\n' "1${mark}234" "2${mark}000" >points
        refused 1 "points:1: the interval seems to have a thousands separator" estimate --simpoints points --weights weights table
    done
    printf '%s\n' 1234 2000 >points
    [ "$(estimate --format json --simpoints points --weights weights table | jq -c '[.machines[].cpi.value]')" = '[2]' ]
}
