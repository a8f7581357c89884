# shellcheck shell=bash disable=SC2154 # flow.bash sets what is read here
# Mistakes that a late stage would find are found before the program runs. The tools know their own
# options best, so each rehearses on a run of one instruction.

check_files() {
    [ -z "$table" ] || [ -f "$table" ] || fail "$table: is not a file"
    [ -z "$guide" ] || [ "$guide" = - ] || [ -r "$guide" ] || fail "$guide: cannot be read"
    if [ "$output" = - ]; then return; fi
    if [ -d "$output" ] || { [ ! -w "$output" ] && [ ! -w "$(dirname -- "$output")/" ]; }; then
        fail "$output: cannot be written; name a file in a folder that exists"
    fi
}

# rehearse COMMAND...: what it says of the made-up run is shown only if it fails.
rehearse() {
    local said
    said=$("$@" 2>&1 >/dev/null) && return
    local status=$? first=${said%%$'\n'*}
    printf '%s\n' "${first/standard input: /}" >&2
    exit $status
}

rehearse_picking() {
    local clusterings=(proj-cluster ${max_k:+--max-k "$max_k"} "${cluster_args[@]}" "${jobs_args[@]}")
    rehearse "${clusterings[@]}" <<<T:1:1
    rehearse simpoint-pick --method "$method" "${pick_args[@]}" < <(proj-cluster <<<T:1:1)
}

# This shows which machines and statistics there will be.
rehearse_report() {
    split_run_args
    # One ChampSim record, which has an address and nothing else.
    rehearse estimate "${report_args[@]}" "${target_args[@]}" < <(
        { printf '\1' && head -c 63 /dev/zero; } | detail-run --full "${machine_args[@]}" --trace -
    )
}

has_simulator() { [[ " ${simulator_args[*]} " == *" --simulator "* ]]; }

check_early() {
    if [ -n "$profile" ]; then
        ((${#program[@]} + ${#profile_args[@]} == 0)) ||
            fail_usage "--profile stands in for the program and its options; give one or the other"
    elif ((${#program[@]} == 0)) && [[ " ${profile_args[*]} " != *" --trace "* ]]; then
        fail_usage "nothing to sample; give a program after --, --trace FILE or --profile FILE"
    fi
    if [ -n "$table" ] && ((${#run_args[@]} + ${#ckpt_args[@]} + ${#simulator_args[@]})); then
        fail_usage "--table stands in for the simulation and its options; give one or the other"
    fi
    [[ -z $guide || -z ${unguided[*]} ]] || fail_usage "give --guide or --no-guide, not both"
    check_files
    estimate "${report_args[@]}" "${target_args[@]}" --help >/dev/null
    rehearse_picking
    if [ -z "$table" ]; then
        ckpt-make "${ckpt_args[@]}" --help >/dev/null
        detail-run --check "${run_args[@]}" "${simulator_args[@]}"
        has_simulator || rehearse_report
    fi
}
