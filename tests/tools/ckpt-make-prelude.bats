#!/usr/bin/env bats
# A prelude touches the lines that the program has, in the order of their last use.
load ../support/common

# pick PROGRAM-OPTION...: the last of the intervals of 20k before instruction 100k.
pick() {
    echo '4 0' >chosen
    echo '1 0' >weights
    bbv-profile -i 20k --limit 100k "$@" | simpoint-pick --import-simpoints chosen \
        --import-weights weights -o points
    "$BUILD/tests/list_records" --limit 80k "$@" >before
}

# column NAME: of the only row of out/weights.tsv.
column() { awk -v name="$1" 'NR == 1 { while ($(++at) != name) continue } END { print $at }' out/weights.tsv; }

# lines KINDS: the lines that records of those kinds access, by their last use.
lines() {
    awk -v kinds="$1" '$3 ~ kinds { line = substr($4, 1, length($4) - 2) int((index("0123456789abcdef",
        substr($4, length($4) - 1, 1)) - 1) / 4); last[line] = NR }
        END { for (line in last) print last[line], line }' | sort -n | cut -d' ' -f2
}

code_lines() { awk '{ $4 = $2; print }' | lines .; }

# covers FILE: it has each line of standard input.
covers() { sort | comm -23 - <(sort "$1") | diff /dev/null -; }

@test "an executable's prelude reads each line, writes the dirty ones, and runs nearly all code" {
    pick -- "$GUESTS/awkward" chase
    ckpt-make --format elf --warmup 0 -o out points
    "$BUILD/tests/list_records" --limit "$(column prelude)" -- out/interval-4.elf >start
    lines load <start >loaded
    lines 'load|store' <before | tee used | covers loaded
    lines store <before | covers <(lines store <start)
    # The first stub writes a line of its own.
    (($(lines store <start | grep -cvxFf <(lines 'store|atomic' <before)) <= 1))
    code_lines <before | covers <(cat loaded && code_lines <start)
    (($(code_lines <before | grep -cxFf <(code_lines <start)) * 10 > $(code_lines <before | wc -l) * 9))
    # The newest hundred lines are among the newest that it touches.
    tail -100 used | covers <(grep -xFf used loaded | tail -120)
    (($(column prelude) < 12 * $(wc -l <used)))
}

@test "a smaller --recency keeps the newest lines" {
    pick -- "$GUESTS/awkward" chase
    ckpt-make --format champsim --prelude --recency 16KiB --warmup 0 -o out points
    "$BUILD/tests/list_records" --limit "$(column prelude)" --trace out/*.xz | lines 'load|store' >touched
    lines 'load|store' <before | tail -256 | covers touched
    (($(wc -l <touched) <= 384))
}

@test "a ChampSim trace has the prelude, then the region, then padding that does nothing" {
    pick -- "$GUESTS/awkward" chase
    ckpt-make --format champsim --warmup 1k -o bare points
    ckpt-make --format champsim --prelude --warmup 1k -o out points
    xz -dc out/*.xz | tail -c +$((64 * $(column prelude) + 1)) >rest
    cmp <(xz -dc bare/*.xz) <(head -c $((64 * 21000)) rest)
    "$BUILD/tests/list_records" --skip 21k --trace rest | cut -d' ' -f2,3 | uniq -c >padding
    [[ $(cat padding) =~ ^\ *8192\ [0-9a-f]+\ work$ ]]
}

@test "a host program's trace has a prelude too" {
    [ -x "$BUILD/libexec/phasekit/phasekit-valgrind" ] || skip "host programs are not built in"
    pick -- true </dev/null
    ckpt-make --format champsim --prelude --warmup 0 -o out points
    "$BUILD/tests/list_records" --limit "$(column prelude)" --trace out/*.xz >start
    lines 'load|store' <before | covers <(lines 'load|store' <start && code_lines <start)
    lines store <before | covers <(lines store <start)
    refused 1 'cannot become executables' ckpt-make --format elf -o none points
}

@test "m5ops mark the warm-up, the region and its end" {
    pick -- "$GUESTS/awkward" chase
    ckpt-make --format elf --m5ops --warmup 1k -o out points
    od -An -v -tx4 -w4 out/interval-4.elf >words
    [ "$(grep -E ' (b4|80|42)00007b' words | xargs)" = 'b400007b 8000007b 4200007b' ]
    refused 2 'add --format elf' ckpt-make --m5ops points
}
