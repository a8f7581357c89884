#!/usr/bin/env bats
# Doubts reach every report, once and before the figures.
load ../support/common
load ../support/pipe
load ../support/sampling

# It has one caveat before its checkpoints and one after them.
DOUBTED=$FIXTURES/streams/frames/caveats.checkpoints
EARLY='started 1 child process'
LATE='this run drifted'

# once_before TEXT FIGURE FILE
once_before() {
    [ "$(grep -cF -- "$1" "$3")" = 1 ]
    [ "$(grep -nF -- "$1" "$3" | cut -d : -f 1)" -lt "$(grep -nE -m 1 -- "$2" "$3" | cut -d : -f 1)" ]
}

@test "every format shows each caveat once, before the figures, and for its own workload" {
    detail-run -m small -o one "$DOUBTED"
    detail-run -m big -o two "$DOUBTED"
    detail-run -m small -m big -o clean "$FIXTURES/streams/v1/rv64.checkpoints"
    for operands in "one two" "--suite a=clean b=one b=two c=clean"; do
        for format in 'text:^(machine|workload) ' 'json:"value"' 'csv:,(cpi|points),' 'html:class="answer"'; do
            # shellcheck disable=SC2086 # several operands
            estimate --format "${format%%:*}" $operands >report
            if [[ $format$operands != json*suite* ]]; then
                once_before "$EARLY" "${format#*:}" report
                once_before "$LATE" "${format#*:}" report
            fi
        done
    done
    estimate --suite --format json a=clean b=one b=two c=clean |
        holds '[.workloads[].warnings | map(select(test("drifted|child"))) | length] == [0, 2, 0]'
    estimate --suite a=clean b=one b=two | has "^Warning: b: .*$LATE"
    estimate --format csv one | has "^[^,]*,,warning,\".*$EARLY.*\",,,,$"
}

@test "stream-cat shows each stream's own caveats, and every shard has them all" {
    [ "$(stream-cat "$DOUBTED" "$FIXTURES/streams/v1/rv64.points" | grep -c '^warning')" = 2 ]
    refused 0 "$LATE" stream-cat --tsv "$DOUBTED"
    stream-cat --split shards "$DOUBTED"
    for shard in shards/*; do
        [ "$(stream-cat "$shard" | grep -c '^warning')" = 2 ]
        detail-run --warm functional --warmup 1k -o "$shard.results" "$shard"
    done
    stream-cat --join shards/*.ckpt | stream-cat --tsv | diff - <(stream-cat --tsv "$DOUBTED")
    stream-cat --join shards/*.results | stream-cat | grep '^warning' >joined
    [ "$(wc -l <joined)" = 3 ]
    detail-run --warm functional --warmup 1k <"$DOUBTED" | stream-cat | grep '^warning' | diff - joined
}

@test "advice is given in the terms of the script that runs the tools" {
    export PHASEKIT_TERMS=$'detail-run --warm=wrong\nckpt-make --=CKPT_OPTIONS += --\nsimpoint-pick -n=POINTS'
    refused 0 "raise CKPT_OPTIONS += --warmup" detail-run --warm functional --warmup 1k -o results "$DOUBTED"
    estimate results >report
    has -F "raise CKPT_OPTIONS += --warmup" report
    has "with a larger POINTS" report
    unset PHASEKIT_TERMS
    estimate results | has -F "raise ckpt-make --warmup"
    [ "$(estimate results 2>&1 | grep -c 'too few')" = 1 ]
    [ -z "$(estimate --quiet results 2>&1 >/dev/null)" ]
}

@test "a guide's doubts are called the guide's" {
    bbv-profile -i 400 -o profile -- "$GUESTS/effects"
    simpoint-pick --method all profile | ckpt-make --warmup 10 | detail-run --warm functional --warmup 1k -o guide
    proj-cluster profile | simpoint-pick -n 4 --guide guide | stream-cat | grep 'hold only' >said
    [ "$(grep -c '^warning *the guide, ' said)" = 1 ] && [ "$(wc -l <said)" = 1 ]
}

@test "reports say what timed each machine, and doubt a speedup between unlike ones" {
    old=$FIXTURES/streams/v1/rv64
    estimate --format json "$old.results" | holds '.machines[0] | [.model, .simulator, .warm, .warmup] == ["ooo", null, "recency", 300]'
    for format in text csv html; do
        estimate --format $format "$old.results" | has 'model ooo; warm-up recency, 300 instructions'
    done
    doubts() { detail-run -m big "$@" "$old.checkpoints" | estimate "$old.results" - 2>/dev/null | grep -c 'how they were measured'; }
    [ "$(doubts)" = 0 ]
    [ "$(doubts --model interval)" = 1 ]
    [ "$(doubts --warm cold)" = 1 ]
    [ "$(doubts --detailed-warmup 7)" = 1 ]
}

@test "the page's headline names no winner that the sample does not show" {
    make_population
    simpoint-pick -n 60 -o points "$CLUSTERINGS"
    grep -v ^fast "$TABLE" >twins.tsv
    estimate --format html points twins.tsv | has 'class="answer">No difference is shown between twin and slow'
    estimate --format html points "$TABLE" | has 'fast: the highest speedup over slow'
    estimate --format html --baseline fast points "$TABLE" >page
    run -1 grep 'the highest' page
}
