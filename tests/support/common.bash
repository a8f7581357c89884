# shellcheck shell=bash disable=SC2034,SC2154 # the suites use these variables; `run` sets others
# Loaded by every suite: finds the build, and starts each test in an empty folder of its own.
bats_require_minimum_version 1.5.0
ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
BUILD=${BUILD:-$ROOT/build}
FIXTURES=$ROOT/tests/fixtures
PATH=$BUILD/bin:$PATH
export LC_ALL=C
# Not 1, so that a sanitizer's report never passes for a refusal.
export ASAN_OPTIONS=exitcode=99 UBSAN_OPTIONS=exitcode=99

# A guest reads its own path as it starts, so the path's length moves its instruction count, and with
# that every seeded sample. Copies at a path of one length run alike in every checkout.
GUESTS=$(realpath "$BATS_RUN_TMPDIR")/guests$(printf %0160d 0)
GUESTS=${GUESTS:0:160}
[ -d "$GUESTS" ] || [ ! -d "$ROOT/build/guests" ] || cp -R "$ROOT/build/guests" "$GUESTS"

setup() {
    set -o pipefail
    cd "$BATS_TEST_TMPDIR" || return
}

# refused STATUS FRAGMENT COMMAND...: it exits so, and says FRAGMENT on standard error.
refused() {
    local expected=$1 fragment=$2 actual=0 said
    shift 2
    said=$("$@" 2>&1 >/dev/null) || actual=$?
    if [ "$actual" != "$expected" ] || [[ $said != *"$fragment"* ]]; then
        echo "$*: wanted status $expected and '$fragment'; got $actual and: $said" >&2
        return 1
    fi
}

# near GOT EXPECTED TOLERANCE: the tolerance is a share of EXPECTED.
near() {
    awk -v got="$1" -v expected="$2" -v tolerance="$3" 'BEGIN {
        if (got ~ /^-?[0-9.]/ && (got - expected) ^ 2 <= (tolerance * expected) ^ 2) exit 0
        print got " is not within " tolerance " of " expected > "/dev/stderr"; exit 1 }'
}

# has GREP-ARGUMENT...: unlike grep -q it reads to the end, so the writer never meets a closed pipe.
has() { [ "$(grep -c "$@")" -gt 0 ]; }
