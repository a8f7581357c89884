# shellcheck shell=bash disable=SC2154 # phasekit-dispatch sets what is read here
# Jobs over ssh, by GNU parallel. A login is [SLOTS/][SSH COMMAND ][USER@]HOST.

read_host_file() {
    local line number=0
    [[ -r $1 && ! -d $1 ]] || fail "$1: cannot be read; name a file with a host on each line"
    while read -r line; do
        number=$((number + 1))
        line=${line%%#*} && line=${line%"${line##*[! ]}"}
        [[ $line =~ ^([0-9]+/)?([^\ ]*ssh\ .*\ |[^\ ]*ssh\ )?[][A-Za-z0-9_.:@%-]+$ || -z $line ]] ||
            fail "$1:$number: '$line' is not [SLOTS/][USER@]HOST; give one host a line"
        [ -z "$line" ] || logins+=("$line")
    done < <(plain_lines "$1")
    ((${#logins[@]})) || fail "$1: names no host"
}

# As in parallel, ",," and "\," stand for a comma, and ".." and "-" for lists elsewhere.
split_logins() {
    local list=${1//,,/$'\1'} login
    list=${list//\\,/$'\1'}
    while read -r login; do
        case $login in
        '') ;;
        ..) read_host_file ~/.parallel/sshloginfile ;;
        -) mapfile -t -O ${#logins[@]} logins <&3 ;;
        *) logins+=("${login//$'\1'/,}") ;;
        esac
    done 3<&0 <<<"${list//,/$'\n'}"
    ((${#logins[@]})) || misused "--on ssh: names no host"
}

readonly PARALLEL_COMMAND=(parallel --will-cite --plain --workdir ... --cleanup --transferfile job)

# Parallel counts a host's CPUs only if it is installed there too, and a host that fails every job
# at once would take most of them. So each host is asked first.
probe_hosts() {
    local i login slots cpus usable=()
    parallel --version 2>&1 | grep 'GNU parallel' >/dev/null ||
        fail "the parallel on PATH is not GNU parallel; install the package parallel"
    for i in "${!logins[@]}"; do
        [[ ${logins[i]} =~ ^(@[^/]*/)?([0-9]+/)?(.*) ]]
        login=1/${BASH_REMATCH[3]}
        (cd "$work" && exec "${PARALLEL_COMMAND[@]}" --sshlogin "${login//,/,,}" sh job ::: probe) \
            >"$work/probe.$i" 2>"$work/probe.$i.log" &
    done
    wait
    for i in "${!logins[@]}"; do
        [[ ${logins[i]} =~ ^(@[^/]*/)?([0-9]+/)?(.*) ]]
        slots=${BASH_REMATCH[2]} login=${BASH_REMATCH[3]} cpus=$(tail -n 1 "$work/probe.$i")
        if [[ $cpus =~ ^[1-9][0-9]*$ ]]; then
            usable+=("${slots:-$cpus/}$login")
        else
            say "warning: leaving out $login, which said:"
            sed -n '1,3s/^/  /p' "$work/probe.$i.log" >&2
        fi
    done
    ((${#usable[@]})) || fail "no host can run the jobs; each needs ssh access, perl, rsync and phasekit"
    logins=("${usable[@]}")
}

# While some host finishes jobs, those that finished none get no more.
drop_failing_hosts() {
    local login host shard good=() kept=()
    [ -f "$work/jobs.tsv" ] || return 0
    while IFS=$'\t' read -r _ host _ _ _ _ _ _ shard; do
        [[ $host == Host || " ${pending[*]} " == *" ${shard##* } "* ]] || good+=("$host")
    done <"$work/jobs.tsv"
    for login in "${logins[@]}"; do
        if printf '%s\n' "${good[@]}" | grep -xF -- "${login#*/}" >/dev/null ||
            ! cut -f 2 "$work/jobs.tsv" | grep -xF -- "${login#*/}" >/dev/null; then
            kept+=("$login")
        fi
    done
    ((${#kept[@]} == 0)) || logins=("${kept[@]}")
}

submit_over_ssh() {
    local hosts=("${logins[@]//,/,,}")
    exec "${PARALLEL_COMMAND[@]}" "${hosts[@]/#/--sshlogin=}" --joblog jobs.tsv \
        --transferfile limits --transferfile carried --transferfile '{}.ckpt' \
        --return '{}.results' sh job '{}' ::: "$@"
}
