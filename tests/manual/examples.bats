#!/usr/bin/env bats
# Runs the commands under EXAMPLES in each page, and those of the README. tests/pipelines/recipes.bats has
# phasekit-recipes(7), and tests/cluster the commands that need other hosts.
load ../support/common
load ../support/pipe

setup_file() {
    make_streams
    # Long enough for intervals of the default length, whatever the arguments.
    printf '#define main seasons\n#include "%s"\n#undef main\nint main(void) { return seasons(2, (char *[]){"", "150"}); }\n' \
        "$ROOT/tests/fixtures/guests/seasons.c" | riscv64-linux-gnu-gcc -O2 -static -x c - -o "$STREAMS/prog"
}

# A new folder with the files that examples speak of.
furnish() {
    cd "$(mktemp -d -p "$BATS_TEST_TMPDIR")" || return
    cp "$STREAMS"/{prog,points,results} .
    cp "$STREAMS/checkpoints" prog.ckpt
    stream-cat --tsv results >table.tsv
    stream-cat --split machines results
    for name in js text; do cp machines/0000.results $name.small && cp machines/0001.results $name.big; done
    bbv-profile -i 50k --format bb --stdout /dev/null -- "$SEASONS" | gzip >simpoint.bb.gz
    tar -cf big.tar -C "$ROOT" man
    mkdir build && cp -r "$ROOT/build/workloads" build
}

# Each display starts from the folder again.
examples_of() {
    awk '/^\.Sh/ { inside = $0 == ".Sh EXAMPLES" } !inside { next }
        /^\.Dl/ { print substr($0, 5) } /^\.Ed/ { shown = 0; print ")" }
        shown { sub(/\\e$/, "\\"); print } /^\.Bd/ { shown = 1; print "(" }' "$1"
}

@test "the pages' examples run" {
    ran=0
    for page in "$ROOT"/man/*.[17]; do
        script=$(examples_of "$page")
        [[ -n $script && ! -L $page && $page != */phasekit-@(dispatch|recipe).1 ]] || continue
        echo "$page"
        furnish
        bash -e -o pipefail -c "$script" >out 2>said || { tail -n 5 said && false; }
        ran=$((ran + 1))
    done
    [ $ran -ge 10 ]
}

@test "the recipe's examples run" {
    unset MAKEFLAGS MAKELEVEL MFLAGS
    furnish
    examples_of "$ROOT/man/phasekit-recipe.1" | sed '1d; $d' >Makefile
    make -j 2 | has -i geometric
    for example in "$ROOT"/pipelines/examples/*/Makefile; do
        example=${example%/*}
        cp -r "$example" .
        make -j 2 -C "${example##*/}" PROGRAMS="$PWD/build/workloads/rv64" SCALE=2 | has -i geometric
    done
}

@test "the README's pipes run" {
    furnish
    awk '/^```/ { shown = $0 == "```sh"; next } shown && !/^(sudo )?make |^export /' "$ROOT/README.md" >script
    # tests/tools/real-simulators.bats has gem5 and its configurations.
    sed -i 's/--simulator gem5 -m base.py -m mine.py/-m small -m big/' script
    bash -e -o pipefail script >out 2>said || { tail -n 5 said && false; }
    grep -q speedup out
}
