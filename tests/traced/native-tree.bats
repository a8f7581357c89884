#!/usr/bin/env bats
# Trees of host processes: which one is measured, and what the report says of the others.
load ../support/common
load ../support/native

setup_file() { build_host_programs subject outside; }

report() { detail-run --full -m small --stdout /dev/null "$@" | estimate --format json; }

@test "a wrapper script gives the CPI of the program that does its work, and the report says so" {
    seq 5000 >numbers
    printf '#!/bin/sh\nsort -r numbers >sorted\necho sorted\n' >wrapper
    chmod +x wrapper
    report -- sort -r numbers >alone
    phasekit-stratified -i 10k -m small --format json -- ./wrapper >wrapped
    near "$(jq .total_instructions wrapped)" "$(jq .total_instructions alone)" 0.005
    near "$(jq '.machines[0].cpi.value' wrapped)" "$(jq '.machines[0].cpi.value' alone)" 0.05
    jq -r '.warnings[]' wrapped | has -E 'measured is sort, which executed 9[0-9.]+% .* of the 2 .*wrapper \('
    sort -r numbers | cmp - sorted
}

@test "a pipeline gives its largest process, or the one that --process names" {
    seq 5000 >numbers
    report -- sh -c 'cat numbers | xz -1' >largest
    near "$(jq .total_instructions largest)" "$(counted --stdout /dev/null -- xz -1 <numbers)" 0.01
    jq -r '.warnings[]' largest | has 'measured is xz'
    report --process cat -- sh -c 'cat numbers | xz -1' >named
    jq -r '.warnings[]' named | has 'measured is cat.*xz ('
    jq -e '.total_instructions < 1e6' named
    refused 1 'no process named zx; give --process one of: xz (' \
        bbv-profile --process zx --stdout /dev/null -- sh -c 'cat numbers | xz -1'
    "$BUILD/tests/first_pass_check" --process xz --every 5 --then 'rm numbers' --stdout /dev/null -- \
        sh -c 'cat numbers | xz -1'
}

@test "exec goes on counting, unless --process names the new program; threads count too" {
    shell=$(counted -- sh -c 'exec true')
    printf '#!/bin/sh\nexec "%s" hidden input\n' "$SUBJECT" >wrapper
    chmod +x wrapper
    rounds 1000000 1
    alone=$(counted -- "$SUBJECT" hidden input)
    wrapped=$(counted -- ./wrapper)
    [ "$wrapped" -gt $((alone + 50000)) ]
    [ "$wrapped" -lt $((alone + shell)) ]
    bbv-profile -- ./wrapper | stream-cat | has 'those of wrapper, which then became subject; .* --process subject'
    near "$(counted --process subject -- ./wrapper)" "$alone" 0.001
    bbv-profile -- "$SUBJECT" threads | stream-cat | has -E '^threads +2$'
    near "$(counted -- "$SUBJECT" threads)" $((alone / 5)) 0.05
}

@test "a forked child is replayed with the memory that it inherited" {
    report -- "$OUTSIDE" child | jq -e '.total_instructions > 1e6'
}

@test "--limit stops the whole tree before its next command" {
    [ "$(counted --limit 2M -- sh -c "$SUBJECT forever; echo late >log")" = 2000000 ]
    [ ! -e log ]
}

@test "the files that any process read are the profile's inputs, and those that one made are not" {
    seq 100 >numbers
    bbv-profile --stdout /dev/null -- sh -c 'sort ./numbers >sorted; cat sorted; [ ! -e absent ]' |
        stream-cat --inputs >inputs
    [ "$(grep -v '^[/.]' inputs | xargs)" = 'absent numbers' ]
    grep -qx "$(realpath "$(type -P sort)")" inputs
}

@test "a largest process that is killed is refused, and one that fails is a caveat" {
    mkfifo stalled
    refused 1 'largest process, subject, was killed' \
        bbv-profile -- sh -c "$SUBJECT stall >stalled & read line <stalled; kill -KILL \$!; wait"
    seq 20000 >numbers
    report -- sh -c 'grep -c x[0-9] numbers; :' | jq -r '.warnings[]' | has 'grep exited with status 1'
}

@test "a launcher of an RV64 program is told to name that program" {
    printf '#!/bin/sh\n"$@"\n' >launcher
    chmod +x launcher
    refused 1 "starts $GUESTS/seasons, which is not an x86-64 program" \
        bbv-profile -- ./launcher "$GUESTS/seasons"
    refused 1 'leaves its work to the emulator qemu-riscv64' \
        bbv-profile --limit 2M -- ./launcher qemu-riscv64 "$GUESTS/seasons"
}
