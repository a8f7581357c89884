#!/usr/bin/env bats
# ChampSim traces, in and out.
load ../support/common

# bytes COUNT VALUE: the value, little-endian, as printf escapes.
bytes() { for ((i = 0; i < $1; i++)); do printf '\\x%02x' $(($2 >> 8 * i & 255)); done; }

# record IP BRANCH TAKEN DESTINATIONS SOURCES STORE LOAD: registers are packed, a byte each.
record() {
    printf '%b' "$(bytes 8 "$1" && bytes 1 "$2" && bytes 1 "$3" && bytes 2 "$4" && bytes 4 "$5" &&
        bytes 8 "$6" && bytes 8 0 && bytes 8 "$7" && bytes 8 0 && bytes 8 0 && bytes 8 0)"
}

# A loop of four instructions, 1024 times over.
setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    {
        record 0x1000 0 0 3 4 0 0x8000
        record 0x1004 0 0 25 3 0x9000 0x9000
        record 0x1008 1 0 26 0x191a 0 0
        record 0x100a 1 1 26 0 0 0
    } >loop
    for _ in {1..10}; do cat loop loop >twice && mv twice loop; done
}

LOOP=$BATS_FILE_TMPDIR/loop

# What an export must keep: each instruction's pc, its transfer of control, and its accesses
# for as far as a record has room.
essence() {
    "$BUILD/tests/list_records" "$@" | awk '
        $1 != last { print last = $1, $2; loads = stores = 0 }
        $3 ~ /load|atomic/ && loads++ < 4 { print "load", $4 }
        $3 ~ /store|atomic/ && stores++ < 2 { print "store", $4 }
        $3 ~ /branch|jump|call|return/ { print $3, $6 }'
}

@test "a trace is profiled once through, raw, gzip or xz, from a file or a pipe" {
    run -0 bbv-profile -i 3001 --format bb --trace "$LOOP"
    [ "$output" = $'T:1:2251 :2:750 \nT:1:821 :2:274 ' ]
    gzip -c "$LOOP" >packed
    [ "$(bbv-profile -i 3001 --format bb --trace packed)" = "$output" ]
    [ "$(xz -0 -c "$LOOP" | bbv-profile -i 3001 --format bb --trace -)" = "$output" ]
    [ "$(bbv-profile --skip 4093 --limit 100 --format bb --trace "$LOOP")" = 'T:1:2 :2:1 ' ]
}

@test "records keep their addresses, outcomes and targets" {
    "$BUILD/tests/list_records" --limit 4 --trace "$LOOP" | diff - <(printf '%s\n' \
        '1 1000 load 8000 1 0' '2 1004 load 9000 1 0' '2 1004 store 9000 1 0' '2 1004 work 0 0 0' \
        '3 1008 branch 100a 0 0' '4 100a jump 1000 0 1')
}

@test "the whole pipe needs the trace only once, and agrees with a full run" {
    cp "$LOOP" trace
    bbv-profile -i 301 --memory --trace trace | proj-cluster | simpoint-pick --method all -o points
    rm trace
    ckpt-make -o checkpoints points
    "$BUILD/tests/replay_check" --trace "$LOOP" checkpoints
    near "$(detail-run -m small checkpoints | estimate --format json | jq '.machines[0].cpi.value')" \
        "$(detail-run --full -m small --trace "$LOOP" | estimate --format json |
            jq '.machines[0].cpi.value')" 0.02
}

@test "what is not a whole trace is named" {
    : >empty
    refused 1 'empty: the trace is empty' bbv-profile --trace empty
    xz -k empty
    refused 1 'empty.xz: the trace is empty' bbv-profile --trace empty.xz
    head -c 1000 "$LOOP" >short
    refused 1 'cut short, 40 bytes into record 16' bbv-profile --trace short
    head -c 200 <(gzip -c "$LOOP") >cut.gz
    refused 1 'cut.gz: ' bbv-profile --trace cut.gz
    tar -czf traces.tgz short
    refused 1 'traces.tgz: is a tar archive' bbv-profile --trace traces.tgz
    seq 1000 >text
    refused 1 'text: record 1 is no instruction' bbv-profile --trace text
    refused 1 'is a program, not a trace' bbv-profile --trace "$GUESTS/counted_loop"
    refused 1 'lower --skip' bbv-profile --skip 4096 --trace "$LOOP"
}

# round_trip LAUNCH...: the second interval's trace must hold just what the run did there.
round_trip() {
    rm -rf traces
    bbv-profile -i 3000 --limit 6000 "$@" | simpoint-pick --method all |
        ckpt-make --format champsim --warmup 2900 -o traces
    essence --trace traces/interval-1.champsimtrace.xz >exported
    essence --skip 100 --limit 5900 "$@" | diff - exported
}

@test "an exported trace keeps every access and kind of branch" {
    round_trip --trace "$LOOP"
    round_trip -- "$GUESTS/seasons"
    for kind in 'branch 0' 'branch 1' 'jump 1' 'call 1' 'call-indirect 1' 'return 1'; do
        grep -qx "$kind" exported
    done
}

@test "an exported conditional branch reads IP and FLAGS alone, as ChampSim required until 2023" {
    round_trip -- "$GUESTS/seasons"
    flagged=$(xz -dc traces/interval-1.champsimtrace.xz | od -An -v -w64 -tu1 |
        awk '$9 && $13 == 26 && $14 == 25 && $15 + $16 == 0' | wc -l)
    [ "$flagged" = "$(grep -c '^branch' exported)" ]
}

@test "a host program is exported too" {
    [ -x "$BUILD/libexec/phasekit/phasekit-valgrind" ] || skip "host programs are not built in"
    round_trip -- true </dev/null
}
