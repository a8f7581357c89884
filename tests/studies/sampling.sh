#!/bin/bash
# The designs, drawn SEEDS times from populations whose every interval is known. STUDIED lists the
# groups: `design` and `report` are those of sampling-programs.bash on our model, and `gem5` is gem5's
# results for the workloads of GEM5_TABLES, with the interval model as the guide. KEEP names a folder in
# which the full runs are kept for the next time.
# shellcheck source=tests/bench/lib.sh
. "$(dirname "$0")/../bench/lib.sh"
# shellcheck source=tests/studies/sampling-programs.bash
. "$ROOT/tests/studies/sampling-programs.bash"
SEEDS=${SEEDS:-1000}
KEEP=${KEEP:-$SCRATCH}
GEM5_TABLES=${GEM5_TABLES:-$ROOT/tests/fixtures/gem5}
COVERS='least_covers >= 93'
missed=0

# prepare NAME MODEL PROJ-CLUSTER-OPTION...: the seeds are shared among several projections.
prepare() {
    if [ ! -e "$KEEP/$2/$1.tsv" ]; then
        use_program "$1"
        bbv-profile --memory -i 100k --stdout /dev/null -o "$KEEP/$1.profile" -- "${program[@]}" </dev/null
        detail-run --full -m small -m big --model "$2" "$KEEP/$1.profile" | stream-cat --tsv -o "$KEEP/$2/$1.tsv"
    fi
    for seed in 1 2 3 4 5 6 7 8 9 10; do
        proj-cluster --seed "$seed" "${@:3}" -o "$SCRATCH/$1.$seed.clusterings" "$KEEP/$1.profile"
    done
}

# fitted NAME: the table on standard input, with its rates put on the profile's intervals. Start-up
# differs between emulators, and a host program may drift, so the two can end a little apart.
fitted() {
    awk -v OFS='\t' -v CONVFMT=%.12g '
        NR == FNR { if (FNR > 1) lengths[count++] = $2; next }
        FNR == 1 { print; next }
        { rows[$1, $2] = $0; if (!seen[$1]++) machines[++machine_count] = $1 }
        END { for (m = 1; m <= machine_count; m++) for (i = 0; i < count; i++) {
            if ((machines[m], i) in rows) $0 = rows[machines[m], i]
            if ($3 != lengths[i]) for (column = NF; column >= 3; column--) $column = $column * lengths[i] / $3
            $2 = i; print } }' <(stream-cat --tsv "$KEEP/$1.profile") -
}

# A guide that tells nothing: the run backwards, but for its short last interval.
backwards() {
    awk -v OFS='\t' 'NR == FNR { last = $2; next } FNR > 1 && $2 < last { $2 = last - 1 - $2 } 1' "$1" "$1"
}

# study TITLE GOALS OPTION...: a row for each figure over $populations, with the errors and the
# coverages one by one. GOALS is an awk condition on a row's name, error, least_covers, width and
# least_on_target. $guides is the folder of the guides, if there are any.
study() {
    printf '\n%s\n' "$1"
    for name in $populations; do
        "$BUILD/tests/sampling" --seeds "$SEEDS" ${guides:+--guide "$guides/$name.tsv"} "${@:3}" \
            "$tables/$name.tsv" "$SCRATCH/$name".*.clusterings
    done | awk '
        function low(list, value) { if (!($1 in list) || value < list[$1]) list[$1] = value }
        !count[$1]++ { order[++figures] = $1 }
        { errors[$1] += $2; cover[$1] += $4; widths[$1] += $5; points[$1] += $7; low(least, $4); low(hits, $6)
          each[$1] = each[$1] sprintf(" %.2f/%.1f", $2, $4) }
        END { for (i = 1; i <= figures; i++) {
            name = order[i]; n = count[name]; error = errors[name] / n; least_covers = least[name]
            width = widths[name] / n; least_on_target = hits[name]; met = '"$2"'; failed += !met
            printf "  %-14s error %5.2f%%", name, error
            if (width) printf "  covers %.1f%%, at least %.1f%%  half-width %.2f%%", cover[name] / n, least_covers, width
            if (least_on_target) printf "  on target at least %.1f%%, %.0f points", least_on_target, points[name] / n
            print (met ? "" : "  MISSED") "\n   " each[name] }
            exit failed > 0 }' || missed=1
}

# study_sizes TITLE GOALS-AT-20
study_sizes() {
    study "$1, 20 points" "$COVERS && $2" -n 20
    study "$1, 60 points" "$COVERS && error <= 0.7 && width <= 2.5" -n 60
    study "$1, 200 points" "$COVERS" -n 200
    study "$1, 60 points of about 100" "$COVERS" -n 60 --intervals 100
    study "$1, to a target of 2%" "$COVERS && least_on_target >= 93" --target-error 2%
}

study_our_model() {
    tables=$SCRATCH/ours populations=$1
    printf '\nFull runs of: %s\n' "$populations"
    for name in $populations; do
        prepare "$name" ooo -k 1
        fitted "$name" <"$KEEP/ooo/$name.tsv" >"$tables/$name.tsv"
    done
    study_sizes stratified 1
    study 'miss rates, 60 points' 1 --misses
}

study_gem5() {
    tables=$SCRATCH/gem5
    populations=$(find "$GEM5_TABLES" -name '*.tsv.gz' -printf '%f\n' | sed 's/.tsv.gz$//' | sort | xargs)
    [ -n "$populations" ] || { echo "$GEM5_TABLES: holds no NAME.tsv.gz; set GEM5_TABLES" >&2 && exit 1; }
    printf "\ngem5's results for: %s\n" "$populations"
    for name in $populations; do
        prepare "$name" interval
        gzip -dc "$GEM5_TABLES/$name.tsv.gz" | fitted "$name" >"$tables/$name.tsv"
        backwards "$KEEP/interval/$name.tsv" >"$SCRATCH/backwards/$name.tsv"
    done
    guides=$KEEP/interval study_sizes guided '(name !~ /^cpi/ || error <= 1.3)'
    for size in 20 60; do
        study "unguided, $size points" "$COVERS" -n $size
        guides=$SCRATCH/backwards study "badly guided, $size points" "$COVERS" -n $size
    done
    for method in simpoint random sections systematic; do study "$method" 1 --method "$method"; done
}

mkdir -p "$KEEP"/{ooo,interval} "$SCRATCH"/{ours,gem5,backwards}
guides=
for group in ${STUDIED:-report gem5}; do
    case $group in
    design) study_our_model "$DESIGN_PROGRAMS" ;;
    report) study_our_model "$REPORT_PROGRAMS" ;;
    gem5) study_gem5 ;;
    *) echo "STUDIED takes design, report and gem5, not $group" >&2 && exit 2 ;;
    esac
done
exit "$missed"
