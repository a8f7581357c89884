# shellcheck shell=bash
# Small files in the manner of other tools.

# phased_profile INTERVALS [NOISE]: intervals of 1000 instructions, in three phases that take turns
# in fours: half of them in the first, and a quarter in each of the others.
phased_profile() {
    awk -v count="$1" -v noise="${2:-0}" 'BEGIN {
        for (i = 0; i < count; i++) {
            base = 10 * (i % 4 < 2 ? 0 : i % 4)
            a = noise ? (i * 37) % noise : 0; b = noise ? (i * i * 11) % noise : 0
            printf "T:%d:%d :%d:%d :%d:%d \n", base + 1, 600 - a, base + 2, 300 + a - b, base + 3, 100 + b
        } }'
}

# gem5_dump NAME VALUE...: one dump of a stats.txt.
gem5_dump() {
    printf '\n---------- Begin Simulation Statistics ----------\n'
    printf '%-60s %12s   # a remark\n' "$@"
    printf '\n---------- End Simulation Statistics   ----------\n'
}

# gem5_region INSTRUCTIONS CYCLES [NAME VALUE]...: a warm-up's dump, then the region's.
gem5_region() {
    local core=board.processor.cores.core
    gem5_dump simInsts 500 $core.numCycles 9000 $core.commitStats0.numInsts 500
    gem5_dump simInsts $(($1 + 500)) $core.numCycles "$2" $core.executeStats0.numInsts $(($1 * 2)) \
        $core.commitStats0.numInsts "$1" "${@:3}"
}

# champsim_output INSTRUCTIONS CYCLES [LINE]...
champsim_output() {
    local ipc
    ipc=$(awk -v a="$1" -v b="$2" 'BEGIN { printf "%.4g", a / b }')
    printf '%s\n' '*** ChampSim Multicore Out-of-Order Simulator ***' \
        'Warmup complete CPU 0 instructions: 77 cycles: 88 cumulative IPC: 0.875' \
        'Total Simulation Statistics (not including warmup)' \
        'CPU 0 cumulative IPC: 0.5 instructions: 50 cycles: 100' \
        'L1D TOTAL ACCESS: 1 HIT: 0 MISS: 1' 'Region of Interest Statistics' '' \
        "CPU 0 cumulative IPC: $ipc instructions: $1 cycles: $2" "${@:3}"
}

# figure PATH ARGUMENT...: a jq path into the first machine of estimate's report.
figure() {
    estimate --format json "${@:2}" | jq -er ".machines[0]$1"
}

# follow SECTION [PAGE]: runs its displays in turn, leaving their output in `report`.
follow() {
    awk -v section=".Sh $1" '/^\.Sh/ { inside = $0 == section } /^\.Ed/ { shown = 0 }
        inside && shown { sub(/\\e$/, "\\"); print } /^\.Bd/ { shown = 1 }' \
        "$ROOT/man/${2:-phasekit-recipes.7}" >recipe
    [ -s recipe ]
    # shellcheck source=/dev/null
    source ./recipe >report
}
