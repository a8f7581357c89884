#!/usr/bin/env bats
# ckpt-make --format elf: executables repeat their regions, here and under qemu-user.
load ../support/common
load ../support/export

awkward() {
    local name=$1
    shift
    bbv-profile "$@" -- "$GUESTS/awkward" "$name" | simpoint-pick --method all -o points
}

# most COLUMN: its largest value in the table of weights.
most() {
    awk -v name="$1" 'NR == 1 { while ($(++at) != name) continue; next }
        $at > most { most = $at } END { print most + 0 }' elf/weights.tsv
}

@test "a static program's system calls are replayed, up to its exit, with no side effect" {
    seq 5000 >input
    bbv-profile -i 30k -- "$GUESTS/busy_kernel" input journal | simpoint-pick --method all -o points
    rm input journal
    export_and_check points --warmup 20k
    [ "$(head -1 elf/weights.tsv | xargs)" = 'file interval weight start prelude warmup instructions added' ]
    [ ! -e journal ]
    ckpt-make --format elf --warmup 20k --engine interp -j 1 -o again points
    diff -r elf again
}

@test "so are a dynamic program's, from its loader's first instruction" {
    bbv-profile -i 300k --stdout /dev/null -- "$GUESTS/linux-runtime-dynamic" |
        simpoint-pick --method all -o points
    export_and_check points --warmup 10k
}

@test "regions may span the gaps between regions of interest" {
    seq 5000 >input
    bbv-profile -i 20k --roi --skip 1k -- "$GUESTS/busy_kernel" input /dev/null |
        simpoint-pick --method all -o points
    export_and_check points --warmup 2k
}

@test "signals, faults and threads" {
    for guest in linux-signals linux-threads; do
        bbv-profile -i 100k --stdout /dev/null -- "$GUESTS/$guest" |
            simpoint-pick --method systematic -n 4 -o points
        export_and_check points --warmup 100k
    done
}

@test "counters, reservations, code that reads or writes itself, and changes of mapping" {
    for name in counters reservations reads-itself writes-itself mappings; do
        awkward $name -i 2999
        export_and_check points --warmup 1001
    done
}

@test "threads that are switched, and signals that arrive, in the middle of a loop" {
    for name in switches alarms; do
        awkward $name -i 60k
        export_and_check points --warmup 30k
    done
}

@test "a region in a hot loop has next to nothing added, even if the loop is too long to run out" {
    for case in hot-loop:0 long-loop:0 long-sweep:0 chase:0 chase:1 chase:2; do
        awkward "${case%:*}" -i 50k --skip "40000${case#*:}" --limit 50k
        export_and_check points --warmup 10k
        (($(most added) < 30))
        [ ! -e elf/caveats.txt ]
    done
    awkward long-loop -i 50k --limit 100k
    export_and_check points --warmup 10k
    [ "$(tail -1 elf/weights.tsv | cut -f 8)" = 0 ]
    [ ! -e elf/caveats.txt ]
}

@test "a loop that cannot be cut off is counted, and the folder says so" {
    awkward stubborn-loop -i 50k --skip 400k --limit 50k
    export_and_check points --warmup 10k
    has "are not the program's" elf/caveats.txt
}

@test "a system call with no free register, and no free byte within a jump's reach" {
    bbv-profile -i 900k -- "$GUESTS/large_text" | simpoint-pick --method all -o points
    export_and_check points --warmup 100k
    [ "$(most added)" -lt 1000 ]
}

@test "segments cover little more than the pages in use" {
    awkward sparse -i 1M
    export_and_check points
    bytes=0
    for size in $(readelf -lW elf/interval-0.elf | awk '$1 == "LOAD" { print $6 }'); do
        bytes=$((bytes + size))
    done
    ((bytes > 300 * 4096 && bytes < 16 << 20))
}
