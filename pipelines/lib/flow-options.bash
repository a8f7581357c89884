# shellcheck shell=bash disable=SC2034 # flow.bash reads what is set here
# A flow's command line. Each option is declared with the array that collects it, which as a rule
# holds the arguments of one stage. phasekit-flows(7) describes the common ones.

flow=${0##*/}
declare -A collector_of placeholder_of
help_lines=()
program=() profile_args=() cluster_args=() pick_args=() ckpt_args=() run_args=() report_args=()
jobs_args=() own_args=() simulator_args=()
declare -A tool_of=([profile_args]=bbv-profile [cluster_args]=proj-cluster [pick_args]=simpoint-pick
    [ckpt_args]=ckpt-make [run_args]=detail-run [simulator_args]=detail-run [report_args]=estimate)
export PHASEKIT_TERMS=

# reword PHRASE REPLACEMENT: in the tools' advice, which then names the flow's own option.
reword() { PHASEKIT_TERMS+=$1=$2$'\n'; }

fail() {
    printf '%s: %s\n' "$flow" "$1" >&2
    exit "${2:-1}"
}

fail_usage() { fail "$1 (see $flow --help)" 2; }

# accept ARRAY SPELLINGS PLACEHOLDER HELP: an option without a placeholder takes no value.
accept() {
    local spelling
    for spelling in $2; do
        collector_of[$spelling]=$1 placeholder_of[$spelling]=$3
        [ -z "${tool_of[$1]-}" ] || reword "${tool_of[$1]} $spelling" "$spelling"
    done
    help_lines+=("$(printf '  %-24s %s' "${2// /, } $3" "$4")")
}

accept_common() {
    reword 'give the points to detail-run --warm' 'use --warm'
    reword 'simpoint-pick --method stratified' phasekit-stratified
    reword 'bbv-profile -i' -i
    reword 'proj-cluster -i' -i
    accept run_args '-m --machine' MACHINE 'a machine to simulate; may be repeated'
    accept own_args '-i --interval' N 'instructions in an interval (1M, or fewer on a short run)'
    accept own_args --profile FILE 'start from this profile, a stream or .bb text'
    accept own_args --table FILE 'look results up in FILE instead of simulating'
    accept own_args --keep DIR "leave every stream, and a simulator's logs and regions, in DIR"
    accept pick_args --seed S 'of the random draws (1)'
    accept report_args --format FORMAT 'text, json, csv or html (text)'
    accept report_args --baseline MACHINE 'that speedups are over (the first)'
    accept own_args --confidence C 'of the bounds (95%)'
    accept report_args --stat 'NAME[/NAME]' 'as for estimate'
    accept own_args '-o --output' FILE 'write the report to FILE'
    accept jobs_args '-j --jobs' N 'threads (the CPUs available)'
    local option
    for option in --trace:FILE --stdout:FILE --env:K=V --sysroot:DIR --engine:ENGINE --skip:N \
        --limit:N --roi: --roi-from:FUNCTION --roi-to:FUNCTION --record:FILE --stack:SIZE \
        --no-children: --vlen:BITS --process:NAME --cores:N; do
        accept profile_args "${option%:*}" "${option#*:}" 'as for bbv-profile'
    done
    accept ckpt_args --warmup N 'as for ckpt-make'
    accept ckpt_args --recency SIZE 'as for ckpt-make'
    accept ckpt_args --all-memory '' 'as for ckpt-make'
    for option in --set:KEY=VALUE --plugin:FILE --model:MODEL --warm:MODE; do
        accept run_args "${option%:*}" "${option#*:}" 'as for detail-run'
    done
    for option in --simulator:SIMULATOR --timeout:SECONDS --check-warmup:N; do
        accept simulator_args "${option%:*}" "${option#*:}" 'as for detail-run'
    done
}

print_help() {
    printf 'Usage: %s [OPTION]... (-- PROGRAM [ARGUMENT]... | --trace FILE | --profile FILE)\n' "$flow"
    printf '%s\n' "$1" '' "${help_lines[@]}" '' "The manual: man phasekit-flows"
}

# collect OPTION [VALUE]
collect() {
    local -n collector=${collector_of[$1]}
    collector+=("$@")
}

# parse_options SUMMARY ARGUMENT...
parse_options() {
    local summary=$1
    shift
    accept_common
    while (($#)); do
        case $1 in
        -h | --help) print_help "$summary" && exit ;;
        --version) exec estimate --version ;;
        --) program=("${@:2}") && return ;;
        --?*=*) set -- "${1%%=*}" "${1#*=}" "${@:2}" ;;
        -[!-]?*) set -- "${1:0:2}" "${1:2}" "${@:2}" ;;
        -*) ;;
        *) fail_usage "unexpected '$1'; a program goes after --" ;;
        esac
        [ -n "${collector_of[$1]-}" ] || fail_usage "unknown option '$1'"
        if [ -z "${placeholder_of[$1]}" ]; then
            collect "$1"
        else
            (($# > 1)) || fail_usage "$1 needs a value"
            collect "$1" "$2"
            shift
        fi
        shift
    done
}

# own_value DEFAULT SPELLING...: the last value given to an option that the flow itself reads.
own_value() {
    local value=$1 i
    for ((i = 0; i < ${#own_args[@]}; i += 2)); do
        if [[ " ${*:2} " == *" ${own_args[i]} "* ]]; then value=${own_args[i + 1]}; fi
    done
    printf '%s' "$value"
}

# Into $warm and $machine_args, since a full run takes no --warm.
split_run_args() {
    local i
    warm=default machine_args=()
    for ((i = 0; i < ${#run_args[@]}; i += 2)); do
        if [ "${run_args[i]}" = --warm ]; then warm=${run_args[i + 1]}; else machine_args+=("${run_args[@]:i:2}"); fi
    done
}
