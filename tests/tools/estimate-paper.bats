#!/usr/bin/env bats
# What estimate offers a paper: an experiment's page, charts that stand alone, and the method.
load ../support/common
load ../support/sampling

# Two machines, at three sizes each. Cycles halve with each size on `b`, and do not move on `a`.
setup_file() {
    make_population
    export POINTS=$BATS_FILE_TMPDIR/points OTHER=$BATS_FILE_TMPDIR/other SWEPT=$BATS_FILE_TMPDIR/swept
    simpoint-pick --method random -n 60 -o "$POINTS" "$CLUSTERINGS"
    simpoint-pick --method random -n 40 --seed 2 -o "$OTHER" "$CLUSTERINGS"
    awk -v OFS='\t' 'NR == 1 { print $0, "simulator", "warm" } $1 == "slow" { cycles = $4
        for (i = split("2MiB 512KiB 1MiB", size, " "); i; i--) {
            $1 = "a,l2.size=" size[i]; $4 = cycles; print $0, "sim 7.1", "cold"
            $1 = "b,l2.size=" size[i]; $4 = cycles / (i == 1 ? 4 : i == 2 ? 1 : 2); print $0, "sim 7.1", "cold"
        } }' "$TABLE" >"$SWEPT"
}

suite() { estimate --quiet --suite "$@" x="$POINTS" x="$SWEPT" 'y z'="$OTHER" 'y z'="$SWEPT"; }

# figure HEADING: the first such SVG on the page.
figure() { sed -n "/<svg.*aria-label=\"$1\"/,\${p; /<\/svg>/q}" page; }

@test "an experiment's page charts each workload's speedups, their mean, and every stack" {
    suite --format html --baseline a,l2.size=1MiB >page
    [ "$(grep -o '<h2>[^<]*' page | uniq | head -3 | cut -c 5- | xargs)" = 'Sweep Speedups by workload CPI stacks' ]
    suite --format json --baseline a,l2.size=1MiB |
        jq -r '(.workloads[], .).speedups[] | [.value, .low, .high] | @tsv' |
        awk '{ printf "<title>%.4f (%.4f to %.4f)\n", $1, $2, $3 }' | sort >wanted
    sed -n '/<svg.*Speedups by workload/,/<\/svg>/p' page | grep -o '<title>[0-9][^<]*' | sort | diff wanted -
    figure 'Speedups by workload' | has '>geometric mean<'
    [ "$(sed '/<details>/q' page | grep -c '<title>memory: ')" = 12 ]
}

@test "a sweep is a curve for each machine, by rising value, within its band" {
    estimate --format html "$POINTS" "$SWEPT" >page
    [ "$(figure Sweep | grep -oE '>[0-9]+[KM]iB<' | xargs)" = '>512KiB< >1MiB< >2MiB<' ]
    [ "$(figure Sweep | grep -c fill-opacity)" = 2 ]
    read -r cpi _ <<<"$(figure Sweep | grep -oP '<title>\K[0-9.]+' | xargs)"
    figure Sweep | grep -oP '<title>\K[0-9.]+' | awk -v cpi="$cpi" '{ printf "%.2f\n", cpi / $1 }' >ratios
    [ "$(xargs <ratios)" = '1.00 1.00 1.00 1.00 2.00 4.00' ]
    estimate --format html "$POINTS" "$TABLE" >page
    [ -z "$(figure Sweep)" ]
}

@test "each link saves just the chart that is shown, which needs nothing from the page" {
    suite --format html >page
    printf '%b' "$(grep -oP 'href="data:image/svg\+xml,\K[^"]*' page | tr -d '\n' | sed 's/%/\\x/g')" >saved
    sed -n '/^<svg xmlns=/,/<\/svg>/p' page | cmp - saved
    figure 'CPI stacks' >chart
    [ "$(grep -oP 'url\(#\K[^)]*' chart | sort -u)" = "$(grep -oP ' id="\K[^"]*' chart | sort)" ]
    [ -z "$(grep -o ' id="[^"]*' page | sort | uniq -d)" ]
}

@test "workloads are linked within the page, or where --link says" {
    suite --format html >page
    has '<a href="#workload-2">y z</a>' page
    has 'id="workload-2"' page
    suite --format html --link 'pages/%.html' >page
    has '<a href="pages/y%20z.html">y z</a>' page
    run -1 grep '<details>' page
    refused 2 'put a %' suite --format html --link pages
    refused 2 'needs --suite and --format html' suite --link %
}

@test "the method names the design, points, lengths, warm-up, simulator and version" {
    version=$(estimate --version)
    method="From each of 2 workloads (400k instructions) we simulated 40 to 60 regions of 1k instructions \
(10 to 15% of the run), drawn by simple random sampling. Timing is by sim 7.1; each region began from empty \
caches and predictors. Speedups compare machines on the same instructions, and their mean is geometric. Bounds are 90% \
confidence intervals for the error of sampling. Estimates are by phasekit ${version##* }."
    suite --confidence 90% | tail -1 | diff - <(echo "Method: $method")
    [ "$(suite --confidence 90% --format json | jq -r .method_paragraph)" = "$method" ]
    suite --confidence 90% --format html | tail -3 | has -F "<p>$method</p>"
}

@test "the method claims nothing that is not known, and tells unlike machines apart" {
    simpoint-pick -o centres "$CLUSTERINGS"
    estimate centres "$TABLE" | tail -1 >method
    has -F 'by SimPoint (Sherwood et al., 2002). Timing is by [name the simulator], after [state the warm-up].' method
    has 'supports no confidence interval' method
    simpoint-pick -n 30 -o strata "$CLUSTERINGS"
    estimate strata "$TABLE" | tail -1 | has -E 'random sampling from [0-9]+ strata, with calibrated weights'

    bbv-profile -i 100 -- "$GUESTS/counted_loop" | simpoint-pick --method random -n 4 | ckpt-make -o checkpoints
    detail-run -m small --warm cold -o one checkpoints
    detail-run -m big --warm detailed --warmup 50 --model interval -o two checkpoints
    estimate one two | tail -1 >method
    has "Timing of small is by phasekit's ooo model; each region began from empty caches and predictors\." method
    has "Timing of big is by phasekit's interval model; .* up to 50 instructions of detailed warm-up\." method
    detail-run --full -m small -- "$GUESTS/counted_loop" | estimate | tail -1 |
        has "we simulated every instruction. Timing is by phasekit's ooo model. Estimates"
}
