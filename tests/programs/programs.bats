#!/usr/bin/env bats
# Programs that others wrote print what they print under qemu-riscv64, profile the same on both
# engines, and replay exactly from a checkpoint of every interval, and from its executable.
# `make test-programs` builds them.
load ../support/common
load ../support/export

SOURCE=$ROOT/build/programs/gcc-source

# check INTERVAL PROGRAM ARG...: INPUT names its standard input, and MASK is a sed script that
# removes the timings that it prints.
check() {
    local interval=$1 program=$ROOT/build/programs/$2 input=${INPUT:-/dev/null}
    local launch=(--env OMP_NUM_THREADS=4 --env GOMAXPROCS=4)
    shift 2
    env -i OMP_NUM_THREADS=4 GOMAXPROCS=4 "$(command -v qemu-riscv64)" -L /usr/riscv64-linux-gnu \
        "$program" "$@" <"$input" >expected 2>&1
    bbv-profile -i "$interval" "${launch[@]}" -o profile -- "$program" "$@" <"$input" 2>got
    cmp <(sed "${MASK:-}" expected) <(sed "${MASK:-}" got)

    bbv-profile -i "$interval" "${launch[@]}" --engine interp -- "$program" "$@" <"$input" \
        2>/dev/null | cmp - profile
    simpoint-pick --method all profile -o points
    ckpt-make --warmup $((interval / 10)) -o checkpoints points
    "$BUILD/tests/replay_check" "${launch[@]}" checkpoints -- "$program" "$@" <"$input" \
        2>/dev/null | sed 's/^/# /' >&3
    export_and_check points --warmup $((interval / 10)) | sed 's/^/# /' >&3
}

@test "C, static: zlib's minigzip" {
    INPUT=$SOURCE/zlib/ChangeLog check 500000 minigzip -9
}

@test "C, dynamic: zlib's self-test, which writes and seeks in files" {
    check 200000 zlib-example
}

@test "C, with Zba, Zbb and Zbs: zlib's enough" {
    check 1000000 enough 100 8 12
}

@test "C, dynamic at a fixed address: libiberty's demangler" {
    INPUT=$SOURCE/libiberty/testsuite/demangle-expected check 1000000 demangle
}

@test "C++, dynamic: GoogleTest's samples" {
    check 200000 googletest --gtest_print_time=0
}

@test "C++, static: libstdc++'s shortest-path example" {
    check 5000 dijkstra
}

@test "C and OpenMP: libgomp's three parallel sorts" {
    MASK='s/^\(sort.:\) [0-9.e-]*$/\1/' check 1000000 omp-sort 50000
}

@test "C and OpenMP, static: a reduction" {
    check 5000 omp-reduction
}

@test "C++ and OpenMP: libgomp's loops over iterators" {
    check 200000 omp-iterators
}

@test "Fortran and OpenMP: a Jacobi solver" {
    MASK='s/\(\.[0-9]\{8\}\)[0-9]*/\1/' check 500000 jacobi # sums depend on the threads' order
}

@test "Fortran: asynchronous I/O on a thread" {
    check 50000 async-io
}

@test "Fortran, static: formatted output" {
    check 5000 f77-formats
}

@test "Fortran, dynamic: numeric intrinsics" {
    check 50000 f90-intrinsics
}

@test "Go: gofmt" {
    check 5000000 gofmt -s "$(go env GOROOT)/src/net/http/server.go"
}

@test "Go: power series on channels" {
    check 1000000 go-powser1 print
}

@test "Go: goroutines that race in select" {
    check 1000000 go-doubleselect -n 2000
}

@test "Go: nil pointers that become panics" {
    check 100000 go-nilptr2
}
