#!/usr/bin/env bats
# The make recipe for experiments.
load ../support/common
load ../support/pipe

setup() {
    set -o pipefail
    unset MAKEFLAGS MAKELEVEL MFLAGS
    mkdir "$BATS_TEST_TMPDIR/my study" && cd "$BATS_TEST_TMPDIR/my study" || return
    cp "$SEASONS" 'the program'
    cp "$ROOT/pipelines/machines/big.ini" mine.ini
    cat >Makefile <<'END'
WORKLOADS = one two
one_COMMAND = './the program' 1
two_COMMAND = './the program' 2
MACHINES = small mine.ini
INTERVAL = 20k
POINTS = 6
CKPT_OPTIONS = --warmup 50k
include $(shell phasekit-recipe)
END
}

# The first word of each command that make runs.
steps() { make "$@" | grep -oE '^(bbv-profile|proj-cluster|detail-run|estimate) ' | tr -d ' ' | xargs; }

@test "the table holds what the pipe gives by hand" {
    make -j 2 all html
    bbv-profile --memory -i 20k -- './the program' 2 | proj-cluster -k 1 | simpoint-pick -n 6 |
        ckpt-make --warmup 50k | detail-run -m mine.ini | cmp - out/two/mine.results
    grep -qi 'geometric' out/table.txt
    grep -q '<svg' out/one/report.html
    grep -q 'href="one/report.html"' out/table.html
}

@test "only what has changed runs again" {
    make -j 2
    [ -z "$(steps)" ]
    touch mine.ini
    [ -z "$(steps RUN_ON=slurm)" ]
    sed -i 's/^rob = .*/rob = 64/' mine.ini
    [ "$(steps)" = 'detail-run detail-run estimate estimate estimate' ]
    [ "$(steps POINTS=7 out/one/checkpoints)" = proj-cluster ]
    printf x >>'the program'
    [ "$(steps out/one/profile)" = bbv-profile ]
}

@test "after kills at many moments it resumes to the same table" {
    make -j 2 OUT=whole
    for delay in 0.05 0.08 0.1 0.12 0.15 0.2; do
        timeout -s KILL $delay make -j 2 || true
    done
    make -j 2
    cmp whole/table.json out/table.json
}

@test "a sweep names each variant" {
    make -j 2 WORKLOADS=one MACHINES=big SWEEP_KEY=l1d.size SWEEP_VALUES='8KiB 1MiB'
    [ "$(total cycles out/one/big@8KiB.results)" -gt "$(total cycles out/one/big@1MiB.results)" ]
    grep -q 'big,l1d.size=1MiB' out/table.txt
}

@test "names stay text in commands" {
    # shellcheck disable=SC2016 # meant to stay as it is
    name='a`id>made`&b'\''s'
    cp mine.ini "$name.ini"
    make WORKLOADS=one MACHINES="$name.ini"
    grep -qF "$name" out/table.txt
    [ ! -e made ]
    refused 2 'cannot have ";"' make MACHINES='a;b.ini'
}

@test "a failing workload or a missing variable gives no table" {
    refused 2 'status 3' make one_COMMAND="'./the program' 1 3"
    refused 2 'set three_COMMAND' make WORKLOADS=three
    [ ! -e out/table.txt ]
}

# A checksum of the profile of `one`.
measured() { make -s out/one/profile "$@" >/dev/null && stream-cat --tsv out/one/profile | cksum; }

@test "settings, redirections and cd in front of one program apply to that program" {
    mkdir sub && cp "$SEASONS" sub/prog
    by_hand=$(cd sub && bbv-profile --memory -i 20k --env 'A=a b' --stdout ../printed -- ./prog 1 | stream-cat --tsv | cksum)
    [ "$(measured one_COMMAND="cd sub && A='a b' ./prog 1 >'my log' 2>&1")" = "$by_hand" ]
    cmp printed 'sub/my log'
    [ "$(measured one_COMMAND='cd sub; >>"my log" env A=a\ b ./prog 1;')" = "$by_hand" ]
    cat printed printed | cmp - 'sub/my log'
    refused 2 'status 3' make one_COMMAND="'./the program' 1 3 2>/dev/null"
    refused 2 absent make one_COMMAND="'./the program' <absent"
    refused 2 'not shell text' make one_COMMAND="'./the program"
}

@test "a pipeline of host programs gives its largest, and is made again when its input changes" {
    [ -e "$BUILD/libexec/phasekit/phasekit-valgrind" ] || skip "built without host programs"
    seq 3000 >numbers
    piped=(WORKLOADS=one MACHINES=small one_COMMAND='cat numbers | xz -1')
    make "${piped[@]}"
    xz -dc out/one/stdout | cmp - numbers
    grep -q 'process measured is xz' out/table.txt
    [ -z "$(steps "${piped[@]}")" ]
    seq 10 >>numbers
    [ "$(steps "${piped[@]}" out/one/profile)" = bbv-profile ]
}

@test "only one program with its arguments counts as a simple command" {
    # shellcheck source=pipelines/lib/command.bash
    . "$ROOT/pipelines/lib/command.bash"
    # shellcheck disable=SC2016
    for text in 'a "b|c" d\;e' "a 'x && y' 2>&1 <in" 'a $(cat b | tr x y) ${c:-;}' 'a *.[ch] # b | c' 'a <<<"b c" &>log'; do
        split_command "$text"
    done
    for text in 'a|b' 'a; b' 'a && b' 'a || b' 'a & b' '(a)' 'a <(b)' 'a "x"|b "y"' 'cd a && b && c' $'a\nb' 'a >x|b' 'a#b|c'; do
        run ! split_command "$text"
    done
}

@test "a profile is made again when anything that the run read has changed" {
    printf '#include <stdio.h>\nint main(void) { FILE *f = fopen("data", "r"); fopen("settings", "r");
        while (getc(f) != EOF || getchar() != EOF) {} }\n' | riscv64-linux-gnu-gcc -static -x c - -o reader
    seq 10 | tee data in a.txt >listed
    again() { steps out/one/profile one_COMMAND='./reader *.txt <in' one_INPUTS='list*'; }
    [ "$(again)" = bbv-profile ]
    touch data unrelated
    [ -z "$(again)" ]
    for file in data in settings b.txt listed; do
        echo 1 >>$file
        [ "$(again)" = bbv-profile ]
        [ -z "$(again)" ]
    done
    [ "$(steps out/one/profile one_COMMAND=./reader <in)" = bbv-profile ]
    make -q out/one/profile one_COMMAND=./reader <in
    echo 2 >>in
    run -1 make -q out/one/profile one_COMMAND=./reader <in
}

@test "what make would misread or ignore is named" {
    with() { sed "$1" Makefile >edited.mk && make -f edited.mk "${@:2}"; }
    refused 2 'edited.mk:4: has a no-break space' with 's/^MACHINES /MACHINES\xc2\xa0/'
    refused 2 'edited.mk:4: has a no-break space' with 's/^MACHINES /MACHINES\xa0/'
    refused 2 'edited.mk:2: has a typographic dash' with 's/ 1$/ \xe2\x80\x931/'
    refused 2 'edited.mk:4: has CR line ends' with '/^MACHINES/ { N; s/\n/\r/ }'
    refused 2 'did you mean MACHINES' with s/^MACHINES/MACHINE/
    refused 2 'did you mean WORKLOADS' with s/^WORKLOADS/Workloads/
    refused 2 'did you mean INTERVAL' with s/^INTERVAL/INTREVAL/
    refused 2 'did you mean one_OPTIONS' with '1i One_OPTIONS = --skip 1k'
    refused 2 'did you mean POINTS' make points=9
    # shellcheck disable=SC2016
    refused 2 'SWEEP_KEY changes after' with '$a SWEEP_KEY = l2.size'
    refused 2 'MACHINES is empty' make MACHINES=
    refused 2 'smal: no such machine' make MACHINES=smal
    [ ! -e out/one/profile ]
    refused 0 'does not read WARMUP' with '1i WARMUP = 5M' -n
    # shellcheck disable=SC2016
    [ -z "$(with 's/^MACHINES.*/MACHINE = small\nMACHINES = $(MACHINE)/; s/$/\r/' -n 2>&1 >/dev/null)" ]
    iconv -t UTF-16 Makefile >wide.mk
    refused 1 'is in UTF-16' phasekit-recipe --check wide.mk
    tr '\n' '\r' <Makefile >old.mk
    refused 1 'CR line ends' phasekit-recipe --check old.mk
    phasekit-recipe --check Makefile
}

@test "continuous warming, which warnings advise, works in a recipe" {
    make WORKLOADS=one MACHINES=small RUN_OPTIONS='--warm continuous' 'OUT=there '
    stream-cat there/one/small.results | has -e '--warm continuous'
}

@test "the fingerprint of a simulation covers the simulator and all that configures it" {
    mkdir -p configs/{example,common}
    printf 'addToPath("../")\nfrom common import (\n    Caches,  # ours\n)\nimport beside as b\n' >configs/example/se.py
    touch configs/common/{Caches,Unused,Deep}.py configs/example/{beside,other}.py gem5.opt script champsim
    echo 'from common.Deep import *' >configs/common/Caches.py
    chmod +x gem5.opt script
    print() { GEM5=$PWD/gem5.opt "$BUILD/share/phasekit/recipe/fingerprint" detail-run "$@"; }
    moves() { before=$(print "${@:2}") && echo '# more' >>"$1" && [ "$(print "${@:2}")" != "$before" ]; }
    for file in gem5.opt configs/example/{se,beside}.py configs/common/{Caches,Deep}.py; do
        moves "$file" --simulator=gem5 -m configs/example/se.py
    done
    run ! moves configs/example/other.py --simulator gem5 -m configs/example/se.py
    moves script --simulator ./script -m word
    moves champsim --simulator champsim -m ./champsim
    moves mine.ini -m mine.ini,core.rob=4
}

@test "a simulator's sample is guided, and stays when a machine is added" {
    cp "$FIXTURES/simulators/steady" .
    simulated=(WORKLOADS=one SIMULATOR=./steady)
    make "${simulated[@]}" MACHINES=2
    stream-cat out/one/checkpoints | has 'pick.*--guide'
    [ "$(steps "${simulated[@]}" MACHINES='2 3')" = 'detail-run estimate estimate estimate' ]
    make "${simulated[@]}" MACHINES=2 GUIDE_MACHINES= OUT=plain plain/one/checkpoints
    [ ! -e plain/one/guide ]
}
