#!/usr/bin/env bats
# Debian's arm64 programs, a Go program and the sample workloads print what they print under
# qemu-aarch64, and replay exactly from a checkpoint of every interval. A few checkpoints of each
# also run as executables. `make test-programs-aarch64` fetches and builds them.
load ../support/common
load ../support/export

SYSROOT=${SYSROOT:-$ROOT/build/programs/arm64}
# shellcheck disable=SC2034 # for export_and_check
ARCHITECTURE=aarch64

# check INTERVAL PROGRAM ARG...
check() {
    local interval=$1 launch=(--sysroot "$SYSROOT")
    shift
    env -i "$(command -v qemu-aarch64)" -cpu neoverse-n1 -L "$SYSROOT" "$@" >expected </dev/null
    bbv-profile -i "$interval" "${launch[@]}" --stdout got -o profile -- "$@" </dev/null
    [ -s got ]
    cmp expected got
    simpoint-pick --method all profile | ckpt-make --warmup 100k --recency 0 -o checkpoints
    "$BUILD/tests/replay_check" "${launch[@]}" --stdout got checkpoints -- "$@" </dev/null |
        sed 's/^/# /' >&3
    simpoint-pick --method systematic -n 2 profile -o points
    export_and_check points --warmup 100k | sed 's/^/# /' >&3
}

@test "xz" {
    check 1M "$SYSROOT/usr/bin/xz" -c /usr/share/common-licenses/GPL-3
}

@test "perl" {
    # shellcheck disable=SC2016 # Perl's variables
    check 1M "$SYSROOT/usr/bin/perl" -ne '$n{lc $_}++ for /\w+/g;
        END { printf "%s %.6f\n", $_, log $n{$_} for sort keys %n }' /usr/share/common-licenses/GPL-3
}

@test "sqlite3" {
    check 1M "$SYSROOT/usr/bin/sqlite3" :memory: 'create table t as with recursive c(x) as
        (select 1 union all select x + 1 from c limit 4000) select x, x * 7919 % 101 as y from c;
        create index i on t(y); select y, avg(x), sum(sqrt(x)) from t group by y'
}

@test "python3" {
    check 2M "$SYSROOT/usr/bin/python3.11" -BS -c 'import math, zlib
text = repr(sorted(math.sin(i) * 3 ** (i % 70) for i in range(2000)))
print(text[:500], zlib.crc32(zlib.compress(text.encode())))'
}

@test "cc1" {
    echo 'int f(int *a, int n) { int s = 0; while (n--) s += a[n] * a[n] / 7; return s; }' >f.c
    check 2M "$SYSROOT"/usr/lib/gcc/aarch64-linux-gnu/*/cc1 -quiet -nostdinc -O3 f.c -o -
}

@test "Go: gofmt" {
    check 2M "$ROOT/build/programs/gofmt-arm64" -s "$(go env GOROOT)/src/sort/sort.go"
}

@test "the sample workloads at -O3" {
    for program in "$ROOT"/build/workloads/aarch64/*; do
        check 2M "$program" 1
    done
}
