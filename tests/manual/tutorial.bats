#!/usr/bin/env bats
# phasekit-tutorial(7) as printed, from the Debian package, with nothing of the checkout on PATH.
load ../support/common
load ../support/foreign

setup_file() {
    unset MAKEFLAGS MAKELEVEL MFLAGS
    make -s -C "$ROOT" deb >/dev/null
    dpkg-deb -x "$ROOT"/build/phasekit*.deb "$BATS_FILE_TMPDIR/package"
    mkdir "$BATS_FILE_TMPDIR/empty"
}

setup() {
    set -o pipefail
    unset MAKEFLAGS MAKELEVEL MFLAGS
    PATH=$BATS_FILE_TMPDIR/package/usr/bin:/usr/bin:/bin
    cd "$BATS_FILE_TMPDIR/empty" || return
}

follow_tutorial() { follow "$1" phasekit-tutorial.7; }

@test "a bounded speedup" {
    follow_tutorial "A BOUNDED SPEEDUP"
    mapfile -t speedups < <(awk '/speedup over/ { getline; print $2 }' report)
    near "${speedups[0]}" "${speedups[1]}" 0.03
    near "${speedups[2]}" "${speedups[1]}" 0.02
}

@test "a sweep" {
    follow_tutorial "A SWEEP"
    has 'l2.size=2MiB' out/table.txt
    has '<svg' out/table.html
}

@test "your own predictor" {
    follow_tutorial "YOUR OWN PREDICTOR"
    has 'speedup over' report
}

@test "gem5" {
    [ -n "${GEM5:-}" ] || skip "GEM5 is not set"
    follow_tutorial GEM5
    has 'simulator gem5' report
}

@test "SPEC CPU 2017, with a stand-in for its licensed tools" {
    specinvoke() {
        printf '%s\n' '# specinvoke r4356' '#  Invoked as: specinvoke -n' '# Starting run for copy #0' \
            '../empty/prog a > a.out 2>> a.err' '../empty/prog b 0<numbers > b.out 2>> b.err' \
            'specinvoke exit: rc=0'
    }
    follow_tutorial "SPEC CPU 2017"
    near "$(tail -n 1 report)" "$(jq '.workloads[1].speedups[0].value' sampled/table.json)" 0.03
}
