#!/usr/bin/env bats
# STF traces, in and out. Where STF_READER names a program that is built on stf_lib, and prints a
# line for each instruction, it must count as many as we do.
load ../support/common

# record DESCRIPTOR SIZE:VALUE...
record() {
    local field i
    for field in "1:$1" "${@:2}"; do
        for ((i = 0; i < ${field%:*}; i++)); do
            printf -v byte '\\x%02x' $((${field#*:} >> 8 * i & 255))
            printf '%b' "$byte"
        done
    done
}

# header PC [MODE [FEATURES]]
header() {
    printf '\1STF' && record 2 4:1 4:5 && record 4 2:1 && record 5 "2:${2:-2}"
    record 6 4:0 2:8 && printf phasekit
    record 7 "8:${3:-0x80020}" && record 9 "8:$1"
}

access() { record 60 "8:$2" "2:$3" 2:0 "1:$1" && record 61 "8:${4:-0}"; }

records() { "$BUILD/tests/list_records" "$@"; }

agrees_with_stf_lib() {
    [ -z "${STF_READER:-}" ] ||
        [ "$("$STF_READER" "$1" | wc -l)" = "$(records --trace "$1" | tail -1 | cut -d' ' -f1)" ]
}

# Each kind of record that a trace of instructions can have. FEATURES says how wide an event is.
every_record() {
    header 0x1000 2 "$1" && record 10 4:128 && record 3 4:2 2:0x6968 && record 13 4:4 4:0x34367672
    record 8 4:0 4:7 4:7 && record 19
    record 40 2:10 1:0x31 8:5 && record 50 8:0x8000 8:0 4:4096 1:1 8:1 8:2
    access 1 0x8000 8 && record 240 4:0x0005b503                           # ld
    access 1 0x8000 4 && access 2 0x8000 4 && record 240 4:0x00a5a52f      # amoadd.w
    record 41 2:1 && record 62 8:1 2:8 1:1 1:0 4:0 1:1 && record 63 8:0
    record 230 1:4 4:0 && record 241 2:0xc119                              # c.beqz, not taken
    record 31 8:0x2000 && record 240 4:0x7f7000ef                          # jal
    record 100 "$2:8" 1:1 8:64 && record 101 8:0x3000 && record 240 4:0x73 # ecall
    record 31 8:0x2004 && record 240 4:0x10200073                          # sret
    record 9 8:0x4000 && record 40 2:1 1:0x33 8:0 8:0
    access 1 0x9000 8 && access 1 0x9008 8 && access 1 0xa000 8 && record 240 4:0x0625f087 # a gather
}

@test "each kind of record is read, from a file or a pipe" {
    cat >expected <<-EOF
	1 1000 load 8000 8 0
	2 1004 atomic 8000 4 0
	3 1008 branch 100a 0 0
	4 100a call 2000 0 1
	5 2000 serialize 0 0 0
	6 3000 serialize 0 0 0
	6 3000 jump-indirect 2004 0 1
	7 4000 work 0 0 0
	7 4000 load 9000 16 0
	7 4000 load a000 8 0
	EOF
    every_record 0x80020 8 >wide.stf
    every_record 0x20 4 >narrow.stf
    records --trace wide.stf | diff expected -
    gzip <narrow.stf | records --trace - | diff expected -
    agrees_with_stf_lib wide.stf
    agrees_with_stf_lib narrow.stf
    bbv-profile --trace wide.stf | simpoint-pick --method all | ckpt-make | detail-run -m small |
        estimate | has '^Warning: 1 of 7 instructions .* vector or unknown'
}

@test "a trace holds opcodes, targets and what memory held" {
    bbv-profile -i 1000 -- "$GUESTS/counted_loop" | simpoint-pick --method all |
        ckpt-make --format stf --warmup 3 -o traces
    records --skip 997 -- "$GUESTS/counted_loop" >original
    [ "$(tail -1 traces/weights.tsv | cut -f 1,5,6 | xargs)" = 'interval-1.stf 3 5' ]
    loop=$(awk 'NR == 1 { print "0x" $2 }' original)
    stack=$(awk '$3 == "load" { print "0x" $4 }' original)
    {
        header "$loop" && record 19
        record 241 2:0x0305 && record 241 2:0x0389 && record 241 2:0x12fd && record 240 4:0xfe029de3
        access 1 "$stack" 8 1 && record 241 2:0x6502
        record 241 2:0x157d && record 240 4:0x05d00893 && record 240 4:0x73
    } | cmp - traces/interval-1.stf
}

@test "what is written is read back as the program's own records, plain and packed" {
    for name in writes-itself reservations switches; do
        program=(--limit 110k -- "$GUESTS/awkward" "$name")
        bbv-profile -i 1M "${program[@]}" | simpoint-pick --method all -o points
        records "${program[@]}" >original
        for format in stf zstf; do
            ckpt-make --format $format -o "$name-$format" points
            records --trace "$name-$format/interval-0.$format" | cmp original -
            agrees_with_stf_lib "$name-$format/interval-0.$format"
        done
    done
    detail-run --full -m big "${program[@]}" | stream-cat --tsv >direct
    detail-run --full -m big --trace switches-zstf/interval-0.zstf | stream-cat --tsv | cmp direct -
}

@test "a trace that is cut, damaged or not of RV64 is refused" {
    every_record 0x80020 8 >whole
    head -c -5 whole >short
    refused 1 'short: the trace is cut short after 6 instructions' bbv-profile --trace short
    { cat whole && record 77; } >odd
    refused 1 'unknown or out of place after 7 instructions' bbv-profile --trace odd
    { header 0 1 && record 19; } >narrow
    refused 1 'not of RV64' bbv-profile --trace narrow
    { header 0 && record 19; } >empty
    refused 1 'has no instruction' bbv-profile --trace empty
    bbv-profile --trace whole | simpoint-pick --method all -o points
    refused 1 '(stf) hold no RV64 opcodes' ckpt-make --format stf -o none points
    [ ! -e none ]

    bbv-profile -- "$GUESTS/counted_loop" | simpoint-pick --method all | ckpt-make --format zstf -o packed
    for bytes in 10 40 -1; do
        head -c $bytes packed/interval-0.zstf >short
        refused 1 'the packed trace is cut short' bbv-profile --trace short
    done
}
