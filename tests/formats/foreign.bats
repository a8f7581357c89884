#!/usr/bin/env bats
# Points out and in, and other simulators' results.
load ../support/common
load ../support/foreign

# Three points whose time order (2, 5, 8) is not their order in the files.
listed=(--simpoints points --weights weights)
three_regions() {
    printf '8 0\n2 1\n5 3\n' >points
    printf '0.5 0\n0.3 1\n0.2 3\n' >weights
    gem5_region 1000 1000 board.l2.overallAccesses::total 100 board.l2.overallMisses::total 10 >r0.txt
    gem5_region 1000 2000 board.l2.overallAccesses::total 300 board.l2.overallMisses::total 90 >r1.txt
    gem5_region 1000 4000 board.l2.overallAccesses::total 20 | gzip >r2.txt
}

@test "points go out in time order, as gem5, NEMU and PinPoints read them" {
    phased_profile 40 | proj-cluster | simpoint-pick --simpoints points --weights weights \
        --regions regions --warmup 2500 --pinpoints pinpoints >/dev/null
    [ "$(cat points)" = $'0 0\n2 1\n3 2' ]
    [ "$(cat weights)" = $'0.500000000000 0\n0.250000000000 1\n0.250000000000 2' ]
    [ "$(cut -f 2-6 regions | xargs)" = \
        "interval start length warmup warmup_start 0 0 1000 0 0 2 2000 1000 2000 0 3 3000 1000 2500 500" ]
    [ "$(tail -n 1 pinpoints)" = "cluster 2 from slice 3,0,3,3001,4000,0.250000000000" ]
}

@test "exports that would lose something are refused" {
    phased_profile 40 >run.bb
    refused 2 "same is both an output and another output" simpoint-pick --method all --simpoints same --weights same run.bb
    refused 1 "write --regions" simpoint-pick --method random -n 3 --span 2 --simpoints points run.bb
    [ ! -e points ]
}

@test "a stratified sample keeps its bounds through gem5's files" {
    phased_profile 400 31 | proj-cluster | simpoint-pick -n 12 --simpoints points -o sample
    echo interval,instructions,cycles >table.csv
    while read -r interval rank; do
        gem5_region 1000 $((1000 + interval)) >"region$rank.txt"
        echo "$interval,1000,$((1000 + interval))" >>table.csv
    done <points
    expected=$(figure .cpi sample table.csv)
    [ "$(jq '.low < .value' <<<"$expected")" = true ]
    [ "$(figure .cpi sample --match rank-in-name region*.txt)" = "$expected" ]
    [ "$(figure .cpi sample --match time region{0..11}.txt)" = "$expected" ]
    refused 1 "region2.txt: comes after region11.txt" estimate sample --match time region*.txt
}

@test "another tool's points drive the pipe" {
    bbv-profile -i 50k --stdout /dev/null -o profile -- "$GUESTS/seasons"
    printf '7\n2\n' >points
    printf '0.75\n0.25\n' >weights
    simpoint-pick --import-simpoints points --import-weights weights profile | ckpt-make |
        detail-run -m small -o results
    near "$(figure .cpi.value results)" "$(stream-cat --tsv results |
        awk 'NR > 1 { sum += ($2 == 7 ? 0.75 : 0.25) * $4 / $3 } END { printf "%.9f", sum }')" 1e-6
    printf '2\n70000\n' >points
    refused 1 "points:2: interval 70000 is past the end" \
        simpoint-pick --import-simpoints points --import-weights weights profile
}

@test "files are matched to points only as the user says, and the match is printed" {
    three_regions
    refused 2 "say which file measured which point" estimate "${listed[@]}" r?.txt
    near "$(figure .cpi.value "${listed[@]}" --match time r?.txt 2>said)" 2.7 1e-9
    grep -q "r2.txt is interval 8 (weight 0.5) on gem5" said
    near "$(figure .cpi.value "${listed[@]}" --match listed r?.txt)" 1.9 1e-9
    near "$(figure .cpi.value "${listed[@]}" --match 5,8,2 r?.txt)" 2.4 1e-9
    cp r0.txt v2-c3 && cp r1.txt v2-c0 && cp r2.txt v2-c1
    near "$(figure .cpi.value "${listed[@]}" --match cluster-in-name v2-c?)" 2.4 1e-9
    refused 1 "v2-c0: --match interval-in-name gives it the number 0" \
        estimate "${listed[@]}" --match interval-in-name v2-c?
    cp r0.txt v7-c9
    refused 1 "must differ in exactly one number" estimate "${listed[@]}" --match rank-in-name v?-c?
    refused 1 "2 files cannot be matched in order to 3" estimate "${listed[@]}" --match time r[01].txt
    refused 1 "interval 8 of machine gem5 is missing" estimate "${listed[@]}" --match 2,5 r[01].txt
    near "$(figure .cpi.value "${listed[@]}" --match 2,5 --partial r[01].txt)" 1.4 1e-9
}

@test "several machines give a speedup" {
    three_regions
    for rank in 0 1 2; do gem5_region 1000 900 >fast$rank.txt; done
    near "$(estimate --format json "${listed[@]}" --match time --machine old --machine new r?.txt fast?.txt |
        jq '.speedups[0].value')" 3 1e-9
}

@test "any statistic is weighted, and one that gem5 leaves out is 0" {
    three_regions
    ratio=board.l2.overallMisses::total/board.l2.overallAccesses::total
    estimate --format csv "${listed[@]}" --match time --stat $ratio r?.txt >report
    [ "$(grep -c ',0\.21\b' report)" = 2 ]
    refused 1 "the nearest name is 'board.l2.overallmisses::total'" \
        estimate "${listed[@]}" --match time --stat board.l2.overalMisses::total r?.txt
}

@test "a region of the wrong length is named with its file and line" {
    three_regions
    gem5_region 700 2000 >r1.txt
    refused 1 "r1.txt:13: interval 5 of machine gem5 is too short" \
        estimate "${listed[@]}" -i 1k --match time r?.txt
    refused 0 "r1.txt:13: " estimate "${listed[@]}" --match time r?.txt
    printf 'interval,instructions,cycles\n2,1000,5\n5,1000,5\n8,2000,5\n' >table.csv
    refused 1 "table.csv:4: interval 8 of machine table is too long" estimate "${listed[@]}" -i 1k table.csv
}

@test "gem5: old names, switched cores, chosen dumps and cut files" {
    gem5_dump sim_insts 9999 system.cpu.numCycles 0 system.cpu.committedInsts 0 \
        system.switch_cpus.numCycles 300 system.switch_cpus.committedInsts 200 >old
    near "$(figure .cpi.value old)" 1.5 1e-9
    gem5_dump system.cpu0.numCycles 30 system.cpu0.committedInsts 10 \
        system.cpu1.numCycles 30 system.cpu1.committedInsts 15 >two
    refused 1 "two:2: the cores that ran are system.cpu0, system.cpu1" estimate two
    near "$(figure .cpi.value --core system.cpu1 two)" 2 1e-9
    gem5_region 1000 2000 | iconv -t UTF-16 >wide
    near "$(figure .cpi.value wide)" 2 1e-9
    near "$(figure .cpi.value --dump 1 wide)" 18 1e-9
    refused 1 "ends after dump 2" estimate --dump 3 wide
    gem5_region 1000 2000 | head -n -2 >short
    refused 1 "short:13: the file ends inside a dump" estimate short
}

@test "ChampSim: only the region of interest counts, old and new" {
    champsim_output 1000 2500 'L1D TOTAL     ACCESS:   400  HIT:   300  MISS:   100' \
        'L1D LOAD      ACCESS:   200  HIT:   150  MISS:    50' >old
    champsim_output 1000 2500 'cpu0->cpu0_L1D TOTAL ACCESS: 400 HIT: 300 MISS: 100 MSHR_MERGE: 20' \
        'cpu0->cpu0_L1D LOAD  ACCESS: 200 HIT: 150 MISS:  50 MSHR_MERGE: 20' >new
    for file in old new; do
        near "$(figure .cpi.value $file)" 2.5 1e-9
        [ "$(estimate --format csv --stat l1d.load.miss/l1d.load.access $file | grep -c ',0\.25\b')" = 2 ]
    done
    sed '2i *** Reached end of trace: (0, "a.xz")' new >wrapped
    refused 0 "wrapped:2: " estimate wrapped
    head -n 5 new >unfinished
    refused 1 "did ChampSim finish?" estimate unfinished
    champsim_output 1000 2500 | head -c -2 >short
    refused 1 "short:8: the instructions and cycles do not give the IPC" estimate short
    champsim_output 1000 2500 'CPU 1 cumulative IPC: 2 instructions: 1000 cycles: 500' >two
    refused 1 "choose one with --core" estimate two
    near "$(figure .cpi.value --core 1 two)" 0.5 1e-9
}

@test "Sniper: a column for each core" {
    printf '%-24s | %-10s | %-10s\n' '' 'Core 0' 'Core 1' '  Instructions' 100 200 '  Cycles' 300 250 \
        'Cache Summary' '' '' '  Cache L2' '' '' '    num cache accesses' 8 40 \
        '    num cache misses' 1 15 >sim.out
    refused 1 "sim.out:1: the cores that ran are 0 to 1" estimate sim.out
    near "$(figure .cpi.value --core 0 sim.out)" 3 1e-9
    estimate --format csv --core 1 sim.out | has 'l2.*,0\.375\b'
}
