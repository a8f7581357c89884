# shellcheck shell=bash
# Completion for every phasekit command. Options and their choices are read from --help.

_phasekit_machines() {
    local file
    for file in "$(dirname "$(readlink -f "$(type -P "$1")")")"/../share/phasekit/machines/*.ini; do
        [ -f "$file" ] && basename "$file" .ini
    done
}

_phasekit() {
    local command=$1 word=$2 before=$3 words
    COMPREPLY=()
    [[ " ${COMP_WORDS[*]:0:COMP_CWORD} " == *" -- "* ]] && return
    if [[ $word == -* ]]; then
        words=$("$command" --help 2>/dev/null | grep -E '^ +-' | grep -oE -- '--[a-z0-9-]+' | sort -u)
    elif [[ $before == -m || $before == --machine ]]; then
        words=$(_phasekit_machines "$command")
        compopt -o filenames 2>/dev/null
        mapfile -t COMPREPLY < <(compgen -f -- "$word")
    elif [[ $before =~ ^--[a-z-]+$ ]]; then
        words=$("$command" --help 2>/dev/null |
            sed -n "s/^ .* $before \([a-z0-9-]*|[a-z0-9|-]*\).*/\1/p" | tr '|' ' ')
    fi
    mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -W "$words" -- "$word")
}

# Installed once for each command, and loaded under that command's name.
complete -o default -F _phasekit "${BASH_SOURCE[0]##*/}"
