#!/usr/bin/env bats
# Runs the commands of phasekit-recipes(7), taken from the page. gem5 and ChampSim are stand-ins,
# by which every region costs 1.5 cycles an instruction.
load ../support/common
load ../support/foreign

export length=50000 warmup=20000

gem5.opt() {
    local folder=$2
    mkdir -p "$folder"
    [[ $* == *"--cpu-type Riscv"* ]]
    case $* in
    *--simpoint-profile*) bbv-profile -i $length --format bb -- ./prog | sed '$d' | gzip >"$folder/simpoint.bb.gz" ;;
    *--take-simpoint*)
        local list=${*: -1} interval rank start
        while read -r interval rank; do
            start=$((interval * length > warmup ? interval * length - warmup : 0))
            mkdir "$folder/cpt.simpoint_${rank}_inst_${start}_weight_0.1_interval_${length}_warmup_$((interval * length - start))"
        done <"${list%%,*}"
        ;;
    *--restore-simpoint*AtomicSimpleCPU | *--maxinsts*)
        [ "$(find -L "$folder" -mindepth 1 -type d | wc -l)" = 1 ]
        gem5_region $length $((length * 3 / 2)) system.l2.overallMisses::total 125 >"$folder/stats.txt"
        ;;
    esac
}

champsim() {
    local measured=$(($(xz -dc "$3" | wc -c) / 64 - $2))
    champsim_output $measured $((measured * 3 / 2))
}

@test "gem5" {
    ln -s "$GUESTS/seasons" prog
    follow GEM5
    [ "$(grep -Ec '^gem5 +1\.5000' report)" = 2 ]
    grep -q 'overallMisses.* 0\.0025' report
    [ "$(wc -l <prog.simpoints)" = "$(stream-cat --tsv points | tail -n +2 | wc -l)" ]
    stream-cat points | has -- --guide
}

@test "ChampSim" {
    ln -s "$GUESTS/seasons" prog
    length=5000 warmup=2000 follow CHAMPSIM
    grep -Eq '^ChampSim +1\.5000' report
    grep -q '^big' report
}

@test "valgrind" {
    command -v valgrind || skip "valgrind is not installed"
    [ -e "$BUILD/libexec/phasekit/phasekit-valgrind" ] || skip "built without host programs"
    ln -s "$(command -v ls)" prog
    follow VALGRIND
    near "$(awk '{ sum += $1 } END { print sum }' prog.weights)" 1 0.0001
    [ "$(awk -v size=$length 'NR > 1 && $3 != $2 * size' regions.tsv)" = "" ]
    near "$(grep -c ^T faster.bb)" "$(grep -c ^T prog.bb)" 0.5
}
