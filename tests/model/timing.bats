#!/usr/bin/env bats
# The timing models on real code, against what gem5 24.0's O3 model gave for tests/fixtures/guests/micro.c.
load ../support/common

# steady MODEL SMALL BIG KIND...: the CPI of the last whole interval is within 5% on both machines.
steady() {
    local model=$1 small=$2 big=$3
    detail-run --full -i 100k --model "$model" -m small -m big -- "$GUESTS/micro" "${@:4}" |
        stream-cat --tsv >results.tsv
    near "$(last_cpi small)" "$small" 0.05
    near "$(last_cpi big)" "$big" 0.05
}

# The short last interval and the one before it can hold the program's exit.
last_cpi() {
    awk -F '\t' -v machine="$1" 'NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i }
        $at["machine"] == machine { cpi[++count] = $at["cycles"] / $at["instructions"] }
        END { print cpi[count - 2] }' results.tsv
}

micro_table() {
    steady "$1" 0.80 0.80 add-chain
    steady "$1" 0.50 0.265 add-parallel
    steady "$1" 2.40 2.40 mul-chain
    steady "$1" 1.60 1.60 fadd-chain
    steady "$1" 2.28 2.22 coin
    steady "$1" 1.60 1.60 chase 8
    steady "$1" 8.80 12.0 chase 128
    steady "$1" 114.4 117.6 chase 16384
}

@test "the ooo model gives gem5's CPI for each microbenchmark" {
    micro_table ooo
}

@test "so does the interval model" {
    micro_table interval
}

@test "a machine file equals the same settings, and may come through a pipe" {
    printf '[latency]\nint_mul = 5\n' >slow.ini
    for machine in slow.ini ./slow.ini; do
        detail-run --full -i 100k -m "$machine" -- "$GUESTS/micro" mul-chain | stream-cat --tsv >results.tsv
        near "$(last_cpi slow)" 4 0.001
    done
    detail-run --full -i 100k -m /dev/stdin -- "$GUESTS/micro" mul-chain < <(gzip <slow.ini) |
        stream-cat --tsv >results.tsv
    near "$(last_cpi stdin)" 4 0.001
    detail-run --full -i 100k --set latency.int_mul=5 -- "$GUESTS/micro" mul-chain | stream-cat --tsv >results.tsv
    near "$(last_cpi big)" 4 0.001
}

@test "a bad machine is refused with its place and cause" {
    printf '[core]\nrbo = 5\n' >typo.ini
    refused 1 "typo.ini:2: unknown key 'core.rbo'; did you mean 'core.rob'?" detail-run --check -m typo.ini
    refused 2 "did you mean 'l2.size'?" detail-run --check --set l2.sise=1MiB
    refused 1 "one of big, conte" detail-run --check -m huge
    refused 1 "micro" detail-run --check -m "$GUESTS/micro"
}
