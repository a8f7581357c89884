#!/usr/bin/env bats
# make install and uninstall. tests/packaging has the tarball, the package and a clone.
load ../support/common
load ../support/pipe

in_source() { make -s -C "$ROOT" BUILD="${BUILD#"$ROOT"/}" "$@"; }

# main_job PREFIX: with only that tree to find anything in.
main_job() {
    cp "$SEASONS" prog
    # shellcheck disable=SC2016 # make expands it
    printf 'WORKLOADS = w\nw_COMMAND = ./prog 1\nMACHINES = small big\nINTERVAL = 20k\nPOINTS = 4\ninclude $(shell phasekit-recipe)\n' >Makefile
    env -i PATH="$1/bin:/usr/bin:/bin" make -s | has -i geometric
}

@test "an installed tree works where it is moved to, and uninstalls whole" {
    in_source install DESTDIR="$PWD/stage dir" PREFIX="/it's here"
    [ -z "$(find 'stage dir' -type l)" ]
    mv "stage dir/it's here" 'moved tree'
    main_job "$PWD/moved tree"
    for command in 'moved tree'/bin/*; do
        [ -f "moved tree/share/man/man1/${command##*/}.1" ]
    done
    in_source uninstall PREFIX="$PWD/moved tree"
    [ -z "$(find 'moved tree' ! -type d -o -name '*phasekit*')" ]
}

@test "completion offers options, choices and machines" {
    in_source install PREFIX="$PWD/tree"
    offers() {
        PATH=$PWD/tree/bin:$PATH bash -c '. tree/share/bash-completion/completions/detail-run
            complete -p detail-run >/dev/null && _phasekit detail-run "$2" "$1" && echo "${COMPREPLY[*]}"' - "$@"
    }
    [ "$(offers detail-run --bu)" = --budget ]
    [ "$(offers --model i)" = interval ]
    [ "$(offers -m luo)" = 'luo-16way luo-8way' ]
}

@test "plain make names a missing package" {
    mkdir headers && echo '#error absent' >headers/xxhash.h
    refused 2 'missing packages: libxxhash-dev' make -s -C "$ROOT" BUILD="$PWD/build" CPPFLAGS="-I$PWD/headers"
}
