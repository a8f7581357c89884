# shellcheck shell=bash disable=SC2034 # the suites use these variables
# The host programs of tests/fixtures/native.
COUNTED=$BATS_FILE_TMPDIR/counted
SUBJECT=$BATS_FILE_TMPDIR/subject
OUTSIDE=$BATS_FILE_TMPDIR/outside

# build_host_programs NAME...: for setup_file.
build_host_programs() {
    [ -x "$BUILD/libexec/phasekit/phasekit-valgrind" ] || skip "host programs are not built in"
    local name
    for name; do
        if [ -e "$FIXTURES/native/$name.S" ]; then
            cc -nostdlib -static -Wl,-Ttext=0x401000,-Tdata=0x500000,-z,noexecstack \
                "$FIXTURES/native/$name.S" -o "$BATS_FILE_TMPDIR/$name"
        else
            cc -O1 -D_GNU_SOURCE -static -pthread -I"$ROOT/pipelines/include" "$FIXTURES/native/$name.c" \
                -o "$BATS_FILE_TMPDIR/$name"
        fi
    done
    exec </dev/null
}

# counted ARGUMENT...: how many instructions bbv-profile counts.
counted() { bbv-profile --format bb "$@" | tr ' ' '\n' | awk -F: '{ sum += $3 } END { print sum }'; }

# points ARGUMENT...: profiles a run, and leaves every interval in the file `points`.
points() { bbv-profile -i 100k "$@" | simpoint-pick --method all -o points; }

# rounds ADD OTHER: sets what `subject hidden input` and `rerun` do.
rounds() { truncate -s "$1" input && touch -d "@$2" input; }
