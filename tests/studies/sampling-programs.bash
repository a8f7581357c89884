# shellcheck shell=bash disable=SC2034,SC2016 # the caller reads these; each language has its own $
# The programs of the sampling study, in two groups. Designs are chosen on the first, and figures are
# reported on the second. Whoever changes a design in view of the second group needs a fresh one.
# shellcheck source=tests/bench/native-programs.bash
. "$ROOT/tests/bench/native-programs.bash"

DESIGN_PROGRAMS="$WORKLOADS xz gzip sort perl cc1 perl-growth spikes-chase spikes-divide"
# The hash tables, arrays and heaps of lua, mawk and python grow and are collected in rare bursts.
# PEERS names a folder of static RV64 builds of CoreMark and of the GAP suite's kernels.
REPORT_PROGRAMS=${REPORT_PROGRAMS:-bzip2 zstd sqlite jq bc lua mawk python${PEERS:+ coremark bfs pr}}

# use_program NAME: prepares its input in $SCRATCH, and sets the array `program`.
use_program() {
    local input=$SCRATCH/$1.in
    use_host_program "$1"
    case $1 in
    xz) text_of 170000 >"$input" ;;
    gzip) text_of 800000 >"$input" ;;
    sort) text_of 2200000 >"$input" ;;
    perl) text_of 400000 >"$input" ;;
    cc1) source_of 2 >"$input" ;;
    perl-growth) program=(perl -e 'for (1 .. 90000) { $h{$_ * 7919} = sqrt $_; $s += length "$_" }') ;;
    spikes-*) program=("$BUILD/tests/spikes" "${1#*-}") ;;
    bzip2) text_of 600000 >"$input" && program=(bzip2 -9 -c "$input") ;;
    zstd) text_of 2500000 >"$input" && program=(zstd -9 --single-thread --no-asyncio -c "$input") ;;
    sqlite)
        program=(sqlite3 :memory: 'create table t as select value id, value * 7919 % 10007 k,
            printf("%x", value * 40503) s from generate_series(1, 25000); create index i on t(s);
            select k % 97, count(*), max(s) from t group by 1;
            select count(*) from t a join t b on a.k = b.id where a.s < b.s')
        ;;
    jq) program=(jq -n '[range(9000) | {k: (. * 7919 % 503), v: tostring}] | group_by(.k) | map(length) | add') ;;
    bc) printf '%s\n' 'scale = 450; 4 * a(1); e(2)' quit >"$input" && program=(bc -lq "$input") ;;
    lua)
        program=(lua5.4 -e 'local t = {} for i = 1, 70000 do t["k" .. i * 7919] = {i, i / 2}
            local s = 0 for j = 1, 12 do s = s + j * i % 7 end end')
        ;;
    mawk) program=(mawk 'BEGIN { for (i = 0; i < 120000; i++) n[i * 7919 % 1000003 "k"] += i % 13 }') ;;
    python)
        program=(/usr/bin/python3 -S -c 'd = {}
for i in range(60000): d[str(i * 7919)] = [i, sum(range(i % 9))]')
        ;;
    coremark) program=("$PEERS/coremark" 0 0 0x66 400) ;;
    bfs) program=("$PEERS/bfs" -g 13 -n 64) ;;
    pr) program=("$PEERS/pr" -u 14 -n 4) ;;
    *) program=("$WORKLOAD_DIR/rv64/$1" "$(scale_for "$1" 100)") ;;
    esac
}
