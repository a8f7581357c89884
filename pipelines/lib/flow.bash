# shellcheck shell=bash
# The stages that the sampling flows share. A flow declares its own options with `accept`, sets
# $method, calls `begin`, and then the stages in its order. Each stage ends before the next starts, so
# after a failure no estimate is printed. Streams lie in $work, named ROUND.points and ROUND.results.

set -euo pipefail
shopt -s extglob
# The tools beside the flow are those of its own version.
PATH=$(dirname "$(readlink -f "$0")"):$PATH
# shellcheck source=pipelines/lib/flow-options.bash
. "$(dirname "${BASH_SOURCE[0]}")/flow-options.bash"
# shellcheck source=pipelines/lib/flow-checks.bash
. "$(dirname "${BASH_SOURCE[0]}")/flow-checks.bash"

accept_clustering() {
    accept own_args --max-k K 'the most clusters to try (30)'
    reword 'proj-cluster --max-k' --max-k
    accept cluster_args '-k --clusters' LIST 'as for proj-cluster'
    accept cluster_args --dim D 'as for proj-cluster'
}

unguided=()
accept_guide() {
    accept own_args --guide RESULTS "of every interval, to guide the sample (with --simulator, our model's)"
    accept unguided --no-guide '' 'with --simulator: skip that full run of our model'
}

# A folder of a simulator's regions is taken up again only by the same sampling of the same command.
what_is_sampled() {
    printf '%q ' "$flow" "$interval" "$profile" "${profile_args[@]}" "${pick_args[@]}" "${unguided[@]}" \
        -- "${program[@]}"
}

make_work_folder() {
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
    work=$scratch
    [ -n "$keep" ] || return 0
    mkdir -p -- "$keep"
    work=$(readlink -f -- "$keep")
    if has_simulator && [ "$(cat "$work/sampled" 2>/dev/null)" = "$(what_is_sampled)" ]; then
        rm -f "$work"/+([0-9]).{points,checkpoints,results}
        return
    fi
    [ -z "$(ls -A "$work")" ] || fail "$keep: is not empty; name a new or empty folder"
    ! has_simulator || what_is_sampled >"$work/sampled"
}

method=random

# begin SUMMARY ARGUMENT...
begin() {
    parse_options "$@"
    profile=$(own_value '' --profile)
    table=$(own_value '' --table)
    keep=$(own_value '' --keep)
    interval=$(own_value '' -i --interval)
    max_k=$(own_value '' --max-k)
    confidence=$(own_value 95% --confidence)
    target_error=$(own_value "${target_error-}" --target-error)
    target_args=()
    if [ -n "$target_error" ]; then
        target_args=(--target-error "$target_error" --target-of "$(own_value "${target_of-all}" --target-of)")
    fi
    report_args+=(--confidence "$confidence")
    guide=$(own_value '' --guide)
    output=$(own_value - -o --output)
    check_early
    pick_args+=(${guide:+--guide "$guide"})
    report_args+=(-o "$output")
    make_work_folder
}

# Sets $source, which `cluster` and `pick` read.
feature_args=() snapshot_args=()
profile_run() {
    if [ -n "$profile" ]; then
        source=$profile
        [[ $source != -?* ]] || source=./$source
        source_args=(${interval:+-i "$interval"})
        if [ "$source" = - ] || [ -p "$source" ]; then # a pipe can be read only once
            cat "$source" >"$work/profile"
            source=$work/profile
        fi
    else
        source=$work/profile
        source_args=()
        # Results made beforehand cannot follow a length that is fitted to the run.
        [ -z "$table$guide" ] || interval=${interval:-1M}
        if [[ ${feature_args[*]} && -z $table && " ${run_args[*]} " != *" --warm continuous "* ]]; then
            snapshot_args=(--snapshots "$scratch/snapshots")
        fi
        bbv-profile "${feature_args[@]}" "${snapshot_args[@]}" ${interval:+-i "$interval"} \
            "${profile_args[@]}" -o "$source" ${program[@]+--} "${program[@]}"
    fi
}

# The machines are not the user's, so that the points stay the same when one is added.
guide_run() {
    has_simulator && [ -z "$guide${unguided[*]}" ] || return 0
    [ ! -t 2 ] || printf '%s: timing the whole run on our model as a guide; --no-guide skips this\n' "$flow" >&2
    detail-run --full --parallel --model interval -m small -m big "${jobs_args[@]}" -o "$work/guide" "$source"
    pick_args+=(--guide "$work/guide")
}

cluster() {
    # Strata are formed from the projection alone, so a search for k would be wasted.
    if [ "$method" = stratified ] && [ -z "$max_k" ] &&
        [[ " ${cluster_args[*]} " != *" "@(-k|--clusters)" "* ]]; then
        cluster_args+=(-k 1)
    fi
    proj-cluster ${max_k:+--max-k "$max_k"} "${cluster_args[@]}" "${jobs_args[@]}" "${source_args[@]}" \
        -o "$work/clusterings" "$source"
    source=$work/clusterings
    source_args=()
}

# Bisection follows the BIC alone, and would skip the clusterings that other scores prefer.
cluster_every_k() {
    if [[ " ${cluster_args[*]} " != *" "@(-k|--clusters)" "* ]]; then
        cluster_args+=(-k "1:${max_k:-30}")
        max_k=
    fi
    cluster
}

# pick ROUND [SIMPOINT-PICK OPTION]...
pick() {
    simpoint-pick "${pick_args[@]}" "${jobs_args[@]}" "${source_args[@]}" "${@:2}" \
        -o "$work/$1.points" "$source"
}

# simulate ROUND: adds the file that holds its results to $results.
results=()
simulate() {
    if [ -n "$table" ]; then
        results=("$(readlink -f -- "$table")")
        return
    fi
    local run=(detail-run "${run_args[@]}" "${simulator_args[@]}" "${jobs_args[@]}" -o "$work/$1.results")
    if [ -n "$keep" ] && has_simulator; then run+=(--keep "$work/regions"); fi
    # The user's own options come last, and so prevail.
    local needs cut
    needs=$(detail-run --needs "${run_args[@]}" "${simulator_args[@]}")
    read -r -a cut <<<"ckpt-make $needs"
    cut+=("${ckpt_args[@]}" "${snapshot_args[@]}" "${jobs_args[@]}" "$work/$1.points")
    if [[ " ${run_args[*]} " == *" --warm continuous "* ]]; then
        "${run[@]}" "$work/$1.points"
    elif [ -n "$keep" ]; then
        "${cut[@]}" -o "$work/$1.checkpoints"
        "${run[@]}" "$work/$1.checkpoints"
    else
        "${cut[@]}" | "${run[@]}"
    fi
    results+=("$work/$1.results")
}

# report ROUND [ESTIMATE OPTION]...
report() {
    estimate "${report_args[@]}" "${@:2}" "$work/$1.points" "${results[@]}"
}

# sample_and_report: one round or, with a target, as many as it takes. Each round simulates
# only new points, and a sample of the whole run meets any target, so the rounds end.
first_round_args=()
sample_and_report() {
    local round=1 size
    pick 1 --method "$method" "${first_round_args[@]}"
    simulate 1
    while [ -n "$target_error" ]; do
        size=$(report "$round" "${target_args[@]}" --next-size -o -)
        ((size)) || break
        [ ! -t 2 ] || printf '%s: extending the sample to %d points\n' "$flow" "$size" >&2
        pick $((round + 1)) --extend "$work/$round.points" -n "$size"
        simulate $((++round))
    done
    report "$round" "${target_args[@]}"
}
