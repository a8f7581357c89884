#!/usr/bin/env bats
load ../support/common
load ../support/foreign

# Six points on a line, which Lloyd's iteration from 1 and 2 parts as {1, 2, 4} and {10, 11, 14}.
line_vectors() {
    printf '6:\n' && printf '1: %s\n' 1 2 4 10 11 14
}

@test "from a given start it gives the answer worked by hand" {
    line_vectors >vectors
    printf '2:w\n0.5 1: 1\n0.5 1: 2\n' >start
    simpoint -loadVectorsTxtFmt vectors -fixedLength on -loadInitCtrs start -saveSimpoints points \
        -saveSimpointWeights weights -saveLabels labels -saveFinalCtrs final -saveInitCtrs first >log
    [ "$(xargs <points)" = "1 0 4 1" ]
    [ "$(xargs <weights)" = "0.5 0 0.5 1" ]
    [ "$(xargs <labels)" = "0 1.33333 0 0.333333 0 1.66667 1 1.66667 1 0.666667 1 2.33333" ]
    [ "$(awk 'NR > 1 { printf "%.6f %.6f ", $1, $3 }' final)" = "0.500000 2.333333 0.500000 11.666667 " ]
    near "$(awk 'NR == 2 { print $1 }' first)" 0.1666667 0.00001
    grep -qx "  Distortion: 13.3333" log
    near "$(awk '/BIC score/ { print $3 }' log)" \
        "$(awk 'BEGIN { print 6 * (-(log(2 * 3.14159265 * 40 / 18) + 1) / 2 + log(0.5)) - 2 * log(6) }')" 0.00001
}

@test "a centre that loses its points goes to the origin, and leaves a gap in the ids" {
    line_vectors >vectors
    printf '3:\n1: 2\n1: 500\n1: 11\n' >start
    sed -i 's/^1: 1$/1: 2/' vectors
    simpoint -loadVectorsTxtFmt vectors -fixedLength on -loadInitCtrs start -saveSimpoints points \
        -saveFinalCtrs final
    [ "$(xargs <points)" = "0 0 4 2" ]
    [ "$(sed -n 3p final)" = "0 1: 0 " ]
}

@test "labels, loaded weights and coverage" {
    line_vectors >vectors
    printf '%s\n' b b b a a a >labels
    printf '%s\n' 1 1 6 0 1 1 >given
    simpoint -loadVectorsTxtFmt vectors -loadVectorWeights given -loadInitLabels labels \
        -coveragePct 0.7 -saveSimpoints points -saveSimpointWeights weights -saveVectorWeights each
    [ "$(xargs <points)" = "2 0 4 1" ]
    [ "$(xargs <weights)" = "0.8 0 0.2 1" ]
    [ "$(cat points.lpt0.7 weights.lpt0.7 | xargs)" = "2 0 1 0" ]
    near "$(sed -n 3p each)" 0.6 1e-12
}

@test "a search finds the phases, however it starts" {
    phased_profile 200 | gzip >run.bb.gz
    for options in "" "-initkm ff -seedkm -7" "-sampleSize 50 -seedsample 3" "-dim noProject" \
        "-k search -iters off -numInitSeeds 2 -numFVs 200 -FVDim 33 -verbose 1 -sampleSize -1"; do
        # shellcheck disable=SC2086
        simpoint -loadFVFile run.bb.gz -inputVectorsGzipped -maxK 30 $options -saveSimpoints points \
            -saveSimpointWeights weights >log
        [ "$(paste points weights | sort -n | awk '{ print $1, $3 }' | xargs)" = "0 0.5 2 0.25 3 0.25" ]
    done
}

@test "-fixedLength chooses the weights, and an empty interval has none" {
    printf 'T:1:300\nT\nT:0:100' >run.bb
    simpoint -loadFVFile run.bb -k 2 -saveVectorWeights on
    simpoint -loadFVFile run.bb -k 2 -saveVectorWeights off -fixedLength off
    [ "$(cat on off | xargs)" = "0.5 0 0.5 0.75 0 0.25" ]
}

@test "-saveAll names each run, and the threshold picks among them" {
    phased_profile 200 31 >run.bb
    simpoint -loadFVFile run.bb -k 5,1:2:3 -saveAll -saveSimpoints p -coveragePct 0.5 >log
    [ "$(echo p.run*)" = "p.run_1_k_5 p.run_2_k_1 p.run_3_k_3" ]
    [ -s p.lpt0.5.run_3_k_3 ]
    simpoint -loadFVFile run.bb -k 5,1:2:3 -bicThreshold 0 | has "was run 2 (k = 1)"
    simpoint -loadFVFile run.bb -k 5,1:2:3 -bicThreshold 1 | has "was run 1 (k = 5)"
}

@test "saved vectors, matrices, centres and labels load again to the same clustering" {
    phased_profile 200 31 | sed 's/:1:/:0:/' >run.bb
    simpoint -loadFVFile run.bb -k 6 -saveLabels labels -saveInitCtrs start \
        -saveVectorsTxtFmt vectorsTxt -saveVectorsBinFmt vectorsBin \
        -saveProjMatrixTxtFmt matrixTxt -saveProjMatrixBinFmt matrixBin
    [ "$(head -n 1 matrixTxt)" = 34:w ]
    [ "$(stat -c %s vectorsBin)" = $((8 + 200 * (8 + 4 + 15 * 8))) ]
    for format in Txt Bin; do
        simpoint -loadVectors${format}Fmt vectors$format -fixedLength on -k 6 -saveLabels again
        cmp labels again
        simpoint -loadFVFile run.bb -loadProjMatrix${format}Fmt matrix$format -loadInitCtrs start \
            -saveLabels again
        cmp labels again
    done
    simpoint -loadFVFile run.bb -loadInitLabels labels -saveLabels again
    cmp <(cut -d ' ' -f 2 labels) <(cut -d ' ' -f 2 again)
}

@test "files that do not fit are named" {
    line_vectors >vectors
    load=(simpoint -fixedLength on -loadVectorsTxtFmt)
    head -n 4 vectors >short
    refused 1 "short:4: the file ends where" "${load[@]}" short -k 2
    sed '3s/2/two/' vectors >word
    refused 1 "word:3: 'two' is not a number" "${load[@]}" word -k 2
    sed '3s/.*/2: 1 1/' vectors >ragged
    refused 1 "ragged:3: the row's length" "${load[@]}" ragged -k 2
    printf '1:\n2: 1 1\n' >start
    refused 1 "start: the centres have 2 dimensions" "${load[@]}" vectors -loadInitCtrs start
    refused 1 "start:2: the file has 4 labels, for 6" "${load[@]}" vectors -loadInitLabels start
    refused 1 "vectors: row 1: " simpoint -fixedLength on -loadVectorsBinFmt vectors -k 2
    echo 'T:1099511627776:5' >run.bb
    refused 1 "over the limit" simpoint -loadFVFile run.bb -k 1 -dim noProject
    refused 1 "run.bb:1: the projection matrix has 6 rows" \
        simpoint -loadFVFile run.bb -k 1 -loadProjMatrixTxtFmt vectors
    refused 1 "not the 2 of -numFVs" simpoint -loadFVFile run.bb -k 1 -numFVs 2
}

@test "wrong usage" {
    refused 2 "exactly one of" simpoint -maxK 3
    refused 2 "needs -maxK" simpoint -loadFVFile none
    refused 2 "cannot be combined" simpoint -loadFVFile none -k 3 -maxK 3
    refused 2 "cannot be combined" simpoint -loadFVFile none -k 3 -loadInitCtrs none
    refused 2 "-fixedLength" simpoint -loadVectorsTxtFmt none -k 3
    refused 2 "maxK" simpoint -loadFVFile none -maxk 3
    refused 2 "-coveragePct" simpoint -loadFVFile none -k 3 -coveragePct 90
}

# 99 intervals in six phases of unequal spread, with a few outliers.
ragged_profile() {
    awk 'function draw(n) { state = state * 16807 % 2147483647; return state % n }
        BEGIN { for (state = 1; i < 99; i++) {
            phase = int(i / 7) % 6; noise = draw(12) ? 10 + 20 * phase : 900; printf "T"
            for (block = 1; block <= 8; block++) printf ":%d:%d ", 5 * phase + block, 500 + draw(noise)
            print "" } }'
}

@test "it picks the points that SimPoint 3.2 was recorded to pick" {
    ragged_profile >run.bb
    while IFS=: read -r options recorded; do
        # shellcheck disable=SC2086
        simpoint -loadFVFile run.bb $options -saveSimpoints points >log
        [ "$(cut -d ' ' -f 1 points | xargs)" = "$recorded" ]
    done <<'END'
-maxK 30:71 75 28 24 63 78 68 74 10 69 17 38 59 51 87 37
-maxK 200:11 96 17 73 51 93 87 3 59 63 10 37 24 71 5 68 86 78
-maxK 200 -seedkm 5 -seedproj -9 -j 3:37 57 4 24 71 87 78 96 10 9 76 18 59 23 68 1 11 51
-maxK 12 -initkm ff:73 17 87 10 68 37 96 63 9 71
-k 4,9 -numInitSeeds 2 -dim 5 -fixedLength off:34 58 87 37 10 68 45 12 69
END
}
