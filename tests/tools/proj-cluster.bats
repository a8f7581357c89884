#!/usr/bin/env bats
load ../support/common
load ../support/foreign

tried() { stream-cat --tsv "$@" | tail -n +2 | cut -f 1 | xargs; }
scores() { proj-cluster "$@" | stream-cat --tsv; }

@test "it finds the phases, and weighs them by instructions" {
    { phased_profile 40 && echo 'T:31:300 :32:150 :33:50'; } >run.bb
    proj-cluster run.bb | simpoint-pick | stream-cat --tsv >points
    [ "$(awk 'NR > 1 { printf "%d ", $2 * 40500 + 0.5 }' points)" = "20000 10000 10500 " ]
}

@test "threads and vector width leave the bytes alone" {
    phased_profile 3000 97 >run.bb
    for options in "--max-k 40" "-k 3,17:19 --dim 37"; do
        # shellcheck disable=SC2086
        for setting in portable:1 avx2:2 avx512:7; do
            PHASEKIT_VECTOR=${setting%:*} proj-cluster $options -j "${setting#*:}" run.bb | cksum
        done | uniq >sums
        [ "$(wc -l <sums)" = 1 ]
    done
    [ "$(scores --seed 2 run.bb)" != "$(scores run.bb)" ]
    PHASEKIT_VECTOR=mmx refused 1 "portable, avx2 or avx512" proj-cluster run.bb
}

@test "it keeps every clustering of a list or a search" {
    phased_profile 2000 97 >run.bb
    [ "$(proj-cluster -k 9,2:3,20:10:45,1000 --starts 1 run.bb | tried)" = "2 3 9 20 30 40 $((3 * 97))" ]
    [[ $(proj-cluster --max-k 12 run.bb | tried) == "1 "*"6 "*"12" ]]
    [ "$(proj-cluster --max-k 1 run.bb | tried)" = 1 ]
}

@test "more clusters than distinct intervals gives the distinct intervals" {
    phased_profile 40 >run.bb
    [ "$(proj-cluster --max-k 1000 run.bb | tried)" = "1 2 3" ]
    proj-cluster -k 10 run.bb 2>said >out
    [ "$(tried out)" = 3 ]
    grep -q "the distinct intervals make only 3" said
    [ "$(echo T:1:5 | proj-cluster | tried)" = 1 ]
}

@test "every dialect and encoding of one profile gives the same clusterings" {
    phased_profile 60 31 >plain
    sed 's/ /   /g; G; $a # Thread 1\n#   Total intervals: 60 (Interval Size 1000)' plain >valgrind
    awk '{ print "T" $3, $2, substr($1, 2) }' plain >qemu
    sed 's/^T/T /' plain >qpoints
    sed '1i G: 0\nI: 0\nP: 1\nC: sum:dummy Command:./a' plain | sed '/^T/a S: 0x40 1' >pin
    printf 'Dynamic instruction count 60000\nSliceSize: 1000\nBlock id: 1 0x1:0x2\nEnd of bb\n' >>pin
    { printf '\xef\xbb\xbfThe profile\r\n' && sed 's/$/\r/' plain; } | head -c -2 >windows
    iconv -t UTF-16 plain >wide
    gzip <plain >packed
    xz <plain >squeezed
    expected=$(scores plain)
    for file in valgrind qemu qpoints pin windows wide packed squeezed; do
        [ "$(scores -i 1000 $file)" = "$expected" ]
        [ "$(scores -i 1000 < <(cat $file))" = "$expected" ]
    done
}

@test "a stream and its text give the same clusterings" {
    bbv-profile -i 50k --stdout /dev/null -o stream -- "$GUESTS/seasons"
    bbv-profile -i 50k --stdout /dev/null --format bb -o text -- "$GUESTS/seasons"
    [ "$(scores stream)" = "$(scores text)" ]
    refused 1 "intervals of 50000 instructions, not 1000" proj-cluster -i 1k stream
    proj-cluster -o clusterings stream
    refused 1 "clusterings" proj-cluster clusterings
}

@test "memory features count beside the code" {
    bbv-profile -i 50k --stdout /dev/null -o plain -- "$GUESTS/seasons"
    bbv-profile -i 50k --stdout /dev/null --memory -o memory -- "$GUESTS/seasons"
    code=$(scores -k 1 plain | awk 'NR == 2 { print $3 }')
    near "$(scores -k 1 memory | awk 'NR == 2 { print $3 / 2 }')" "$code" 0.0001
}

@test "an empty interval keeps its index and is never a point" {
    printf 'T\nT:1:1000\nT\nT:2:1000\nT:2:1000\n' | proj-cluster | simpoint-pick --simpoints points >/dev/null
    [ "$(xargs <points)" = "1 0 3 1" ]
}

@test "any block id will do, and a line of megabytes" {
    printf 'T:0:1000\nT:1099511627776:1000\nT:18446744073709551615:1000\n' >run.bb
    awk 'BEGIN { printf "T"; for (i = 1; i <= 300000; i++) printf ":%d:%d ", i, i <= 1000 }' >>run.bb
    [[ $(proj-cluster run.bb | tried) == *" 4" ]]
}

@test "a bad profile is named with its file and line, and leaves no output" {
    while IFS='|' read -r text message; do
        printf 'T:1:5\n\n%s\n' "$text" >bad.bb
        refused 1 "bad.bb:3: $message" proj-cluster -o out bad.bb
    done <<'END'
T:1:-5|':1:-5' has a negative count
T:1:five|':1:five' has a count that is not a number
T:1:nan|':1:nan' has a count that is not a number
T:1:2.5|':1:2.5' has a count that is not whole
T:1:1e30|':1:1e30' has a count above the limit
T:-1:5|':-1:5' has a block id that is not
T:18446744073709551616:5|':18446744073709551616:5' has a block id that is not
T:1:5 :2|':2' is not :id:count
T:0x80:0x88:1:5|':0x80:0x88:1:5' is NEMU's detail format
:1:5 :2:5|block counts without a T
END
    : >empty.bb
    refused 1 "empty.bb: the profile is empty" proj-cluster -o out empty.bb
    echo '# Thread 1' >short.bb
    refused 1 "short.bb:1: the file ends without an interval" proj-cluster -o out short.bb
    refused 1 "every interval of the profile is empty" proj-cluster -o out <<<T
    phased_profile 500 97 | gzip | head -c -20 >cut.gz
    refused 1 "cut.gz: " proj-cluster -o out cut.gz
    tar cf profile.tar bad.bb
    refused 1 "profile.tar" proj-cluster -o out profile.tar
    [ ! -e out ]
}

@test "the first of many faults is the one named, on any number of threads" {
    phased_profile 9000 | sed '5000,$s/:600/:x/' >bad.bb
    refused 1 "bad.bb:5000: " proj-cluster -j 1 bad.bb
    refused 1 "bad.bb:5000: " proj-cluster -j 6 bad.bb
}

@test "wrong usage" {
    refused 2 "from 1 to 1000" proj-cluster -k 1001 none
    refused 2 "give only one" proj-cluster -k 3 --max-k 4 none
    refused 2 "--dim" proj-cluster --dim 0 none
}
