# shellcheck shell=bash
# The files that shape a simulation, which the recipe watches and phasekit-dispatch carries.
# Each function prints paths, one a line. None fails: the tool that needs a missing file names it.

# machine_file SPEC: the user's file behind -m FILE,KEY=VALUE or -m 'FILE ARGUMENT...', if there is one.
machine_file() {
    local file=$1
    while [[ ! -f $file && ${file##*,} == *=* && $file == *,* ]]; do file=${file%,*}; done
    [ -f "$file" ] || file=${1%% *}
    [ ! -f "$file" ] || printf '%s\n' "$file"
}

# argument_files SPEC: another simulator may read any file among those arguments.
argument_files() {
    local word arguments=()
    [[ $1 != *" "* || -f $1 ]] || IFS=' =' read -r -a arguments <<<"${1#* }"
    for word in "${arguments[@]}"; do [ ! -f "$word" ] || printf '%s\n' "$word"; done
}

# executable_file NAME
executable_file() {
    if [[ $1 == */* ]]; then
        [ ! -f "$1" ] || printf '%s\n' "$1"
    else
        type -P -- "$1" || true
    fi
}

# The dotted names that a Python file may import.
imported_names() {
    sed -E ':open; /^\s*from .*\([^)]*$/ { N; b open }; s/#[^\n]*//g; s/\sas\s+\w+//g; s/[,()\r\n]/ /g' -- "$1" |
        awk '$1 == "import" { for (i = 2; i <= NF; i++) print $i }
            $1 == "from" && $3 == "import" { print $2; for (i = 4; i <= NF; i++) print $2 ($2 ~ /\.$/ ? "" : ".") $i }'
}

# python_files FILE: it, and what it imports from its own folder and those of gem5's addToPath.
python_files() {
    local -A seen=()
    local queue=("$1") roots=("$(dirname -- "$1")") i file name root
    for ((i = 0; i < ${#queue[@]}; i++)); do
        file=$(realpath -s -- "${queue[i]}")
        [ -z "${seen[$file]-}" ] || continue
        seen[$file]=1
        printf '%s\n' "$file"
        while read -r root; do
            [[ $root == /* ]] || root=${roots[0]}/$root
            roots+=("$root")
        done < <(sed -En "s/^.*addToPath\(['\"]([^'\"]*)['\"]\).*/\1/p" -- "$file")
        while read -r name; do
            name=${name//.//}
            for root in "${file%/*}" "${file%/*/*}" "${roots[@]}"; do
                [[ $root != "${file%/*/*}" || $name == //* || " ${roots[*]} " == *" $root "* ]] || continue
                [ ! -f "$root/$name.py" ] || queue+=("$root/$name.py")
                [ ! -f "$root/$name/__init__.py" ] || queue+=("$root/$name/__init__.py")
            done
        done < <(imported_names "$file")
    done
}

# plugin_files FILE: it, and for a source the user's own headers that it includes.
plugin_files() {
    local compiler headers
    [ -f "$1" ] || return 0
    printf '%s\n' "$1"
    [[ $1 == *.c ]] || return 0
    read -r -a compiler <<<"${CC:-cc}"
    headers=$(dirname "$(readlink -f "$(type -P detail-run)")")/../include
    { "${compiler[@]}" -MM -MT plugin -isystem "$headers" "$(realpath -s -- "$1")" 2>/dev/null || true; } |
        sed -E 's/^plugin://; s/\\$//; s/\\ /\x01/g; s/\\#/#/g; s/\$\$/$/g' | tr ' \001' '\n ' | sed '/^$/d'
}

# option_files OPTION VALUE: those that a tool reads for this option, but for gem5's executable.
option_files() {
    local file
    case $1 in
    -m | --machine)
        file=$(machine_file "$2")
        if [[ $file == *.py ]]; then python_files "$file"; else [ -z "$file" ] || printf '%s\n' "$file"; fi
        argument_files "$2"
        ;;
    --simulator)
        [[ $2 == @(gem5|champsim) ]] || PATH=$PATH:. executable_file "$2"
        ;;
    --plugin) plugin_files "$2" ;;
    --guide | --pilot | --extend | --import-*) [ ! -f "$2" ] || printf '%s\n' "$2" ;;
    esac
}

gem5_file() {
    local name names=(gem5 gem5.fast gem5.opt gem5.debug)
    [ -z "${GEM5-}" ] || names=("$GEM5")
    for name in "${names[@]}"; do
        PATH=$PATH:. executable_file "$name" | grep . && break
    done
    return 0
}
