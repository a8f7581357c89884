#!/usr/bin/env bats
# Each way of getting phasekit, built from what is committed, and run with its source tree gone.
load ../support/common

setup_file() {
    unset MAKEFLAGS MAKELEVEL MFLAGS
    cd "$BATS_FILE_TMPDIR" || return
    git clone -q "file://$ROOT" 'a clone'
    make -s -C 'a clone' -j "$(nproc)" install dist deb PREFIX="$PWD/from clone"
    mv 'a clone'/build/phasekit*.{tar.gz,deb} .
    rm -rf 'a clone'
}

# main_job PREFIX PROGRAM...
main_job() {
    env -i PATH="$1/bin:/usr/bin:/bin" bash -o pipefail -c '
        bbv-profile -i 100k --stdout /dev/null -- "$@" | proj-cluster | simpoint-pick | ckpt-make |
            detail-run -m small -m big | estimate --format json' - "${@:2}" |
        jq -e '.speedups[0].value > 1'
}

both_sources_work() {
    main_job "$1" "$GUESTS/seasons"
    [ ! -d "$1/libexec" ] || main_job "$1" gzip -c "$GUESTS/seasons"
}

@test "from a clone" {
    both_sources_work "$BATS_FILE_TMPDIR/from clone"
}

@test "from the tarball" {
    tar -xf "$BATS_FILE_TMPDIR"/phasekit*.tar.gz
    make -s -C phasekit-* -j "$(nproc)" install PREFIX="$PWD/from tarball"
    rm -rf phasekit-*
    both_sources_work "$PWD/from tarball"
}

@test "from the package" {
    dpkg-deb -f "$BATS_FILE_TMPDIR"/phasekit*.deb Depends | has libxxhash
    dpkg-deb -x "$BATS_FILE_TMPDIR"/phasekit*.deb unpacked
    both_sources_work "$PWD/unpacked/usr"
}
