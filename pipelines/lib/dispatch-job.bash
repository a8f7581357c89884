# shellcheck shell=bash disable=SC2154,SC2016 # phasekit-dispatch sets what is read; the job expands the rest
# The script that a worker runs on a shard, and the files that it needs. It uses the user's files in
# place where it finds the same bytes there, so a simulator sees all that lies around them, and
# otherwise the copies under carried/. gem5 is too large to carry.

quoted() { printf "'%s'" "${1//\'/\'\\\'\'}"; }

# Sets $carried, $pinned and $gem5, as absolute paths, and $arguments, as the job's text. A pinned file
# cannot be moved, since its absolute path is part of a machine's name.
gather_files() {
    local i files
    carried=() pinned=() gem5='' arguments=''
    for ((i = 0; i < ${#options[@]}; i += 2)); do
        local option=${options[i]} value=${options[i + 1]} root=''
        [ "$option:$value" != --simulator:gem5 ] || gem5=$(realpath -s -- "$(gem5_file)")
        mapfile -t files < <(option_files "$option" "$value" | xargs -r -d '\n' realpath -s --)
        carried+=("${files[@]}")
        [[ $option != --simulator || ${#files[@]} == 0 ]] || value=${files[0]}
        mapfile -t -O ${#pinned[@]} pinned < <(argument_files "$value" | grep ^/)
        if [[ ${#files[@]} != 0 && $value == /* ]]; then
            if has_namesake "$value"; then pinned+=("${files[0]}"); else root='"$root"'; fi
        fi
        arguments+=" $option $root$(quoted "$value")"
    done
    ((${#whole_run[@]} == 0)) || arguments+=' --full --parallel --shard "$(expr "$shard" + 1)"'/$shards
}

has_namesake() {
    local other
    for other in "${options[@]}"; do [[ $other == "$1" || ${other##*/} != "${1##*/}" ]] || return 0; done
    return 1
}

# print_test FILE: a command that succeeds where the worker has the same bytes at that path.
print_test() { printf 'holds %s %s' "$(quoted "$1")" "$(quoted "$(cksum <"$1")")"; }

print_gem5_search() {
    cat <<END
for GEM5 in $(quoted "$gem5") "\${GEM5-}" "\$(command -v $(quoted "${gem5##*/}"))" ''; do
    ! holds "\$GEM5" $(quoted "$(cksum <"$gem5")") || break
done
[ -n "\$GEM5" ] || refuse $(quoted "lacks this build of gem5; copy $gem5 to the same path there, or to its PATH")
export GEM5
END
}

# With the argument "probe", the job only checks the worker and prints its number of CPUs.
print_job() {
    local file version
    version=$(detail-run --version)
    cat <<END
#!/bin/sh
# $(cksum <"$(type -P detail-run)")
PATH=$(quoted "$bin"):\$PATH
refuse() { echo "\$(uname -n) \$1" >&2 && exit 1; }
holds() { [ -f "\$1" ] && [ "\$(cksum <"\$1")" = "\$2" ]; }
[ "\$(detail-run --version 2>&1)" = $(quoted "$version") ] ||
    refuse $(quoted "lacks $version; install it there, in $bin or on the PATH")
END
    [ -z "$gem5" ] || print_gem5_search
    for file in "${pinned[@]}"; do
        echo "$(print_test "$file") || refuse $(quoted "lacks $file; copy it there, or name it by a relative path")"
    done
    echo '[ "${1-}" != probe ] || exec env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc'
    echo 'shard=${1:-$(printf %04d "$SLURM_ARRAY_TASK_ID")} here= root='
    if ((${#carried[@]})); then
        echo 'here=$PWD/'
        for file in "${carried[@]}"; do echo "$(print_test "$file") &&"; done
        echo "cd $(quoted "$PWD") 2>/dev/null || root=\${here}carried"
        echo "[ -z \"\$root\" ] || cd \"\$root\"$(quoted "$PWD") || exit"
    fi
    echo "exec detail-run -j 1$arguments \$(cat \"\${here}limits\") -o \"\$here\$shard.results\" \"\$here\$shard.ckpt\""
}

# carry_files FOLDER: mirrors them under their absolute paths, so relative ones hold there too.
carry_files() {
    mkdir -p "$1/carried$PWD"
    ((${#carried[@]} == 0)) || printf '%s\0' "${carried[@]}" | sort -zu |
        while IFS= read -r -d '' file; do install -p -D -m "$(stat -L -c %a -- "$file")" -- "$file" "$1/carried$file"; done
}
