# shellcheck shell=bash
# Installed programs of which no two runs are alike: they read the clock, have threads or children,
# or change what they read. Source this after native-programs.bash.
REPLAY_PROGRAMS=${REPLAY_PROGRAMS:-python perl lua node sqlite zstd xz gcc go java}

# use_replay_program NAME SIZE: fills a new folder, `case`, with its input and where it can with the
# program, and sets `program` and `process`, the name of its largest. At a SIZE of 10 most run one
# or two hundred million instructions.
# shellcheck disable=SC2034,SC2016 # the variables are the caller's; perl expands its own
use_replay_program() {
    local size=$2 words=$ROOT/tests/fixtures/native/words
    [ -e "$SCRATCH/text" ] || cat /usr/include/*.h /usr/include/linux/*.h >"$SCRATCH/text"
    rm -rf case && mkdir case
    text_of $((50000 * size)) >case/input
    case $1 in
    python)
        program=(/usr/bin/python3 -c 'import collections, json, re, sys
print(json.dumps(collections.Counter(re.findall(r"\w+", open(sys.argv[1]).read())).most_common()))' case/input)
        ;;
    perl) program=(perl -ne '$n{lc $_}++ for /\w+/g; END { print "$n{$_} $_\n" for sort keys %n }' case/input) ;;
    lua) cp "$words/words.lua" case && program=(lua5.4 case/words.lua case/input) ;;
    node) cp "$words/words.js" case && program=(node case/words.js case/input) ;;
    sqlite)
        : >case/input
        program=(sqlite3 case/database "create table t(key, value); create index by_key on t(key);
            insert into t select random(), value from generate_series(1, $((1500 * size)));
            select count(*) from t a join t b on a.key = b.key")
        ;;
    zstd) text_of $((400000 * size)) >case/input && program=(zstd -T4 -B524288 -5 -c case/input) ;;
    xz) text_of $((30000 * size)) >case/input && program=(xz -T2 -3 --block-size=20000 -c case/input) ;;
    gcc) source_of $(((size + 3) / 4)) >case/input && program=(gcc -O2 -c -x cpp-output case/input -o case/output.o) ;;
    go)
        { echo 'package p' && seq -f 'func f%.0f(a []int) (t int) { for i, v := range a { t += i*v } ; return }' \
            $((100 * size)); } >case/input
        program=(gofmt case/input)
        ;;
    java)
        [ -e "$SCRATCH/Words.class" ] || javac -d "$SCRATCH" "$words/Words.java"
        cp "$SCRATCH/Words.class" case
        text_of $((10000 * size)) >case/input && program=(java -cp case Words case/input)
        ;;
    esac
    process=${program[0]##*/}
    case $1 in
    gcc) process=cc1 ;;
    java) ;; # like gcc, it finds its other parts by its own path
    *) cp "$(type -P "${program[0]}")" case && program[0]=case/$process ;;
    esac
}
