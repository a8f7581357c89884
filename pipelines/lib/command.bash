# shellcheck shell=bash disable=SC2034,SC2016 # the caller reads what is set here, and patterns hold backquotes
# Takes a workload's shell text apart, without running any of it.

# split_command TEXT: succeeds if it is one program, perhaps with redirections and after "cd DIR &&".
# Then $folder, $words, $redirections and $input_word hold those parts, each still as shell text.
split_command() {
    local quoted=\\\\.\|\''[^'\'']*'\''|"(\\.|[^"\\])*"|`[^`]*`' plain='[^][:space:];&|<>()'\''"`\\]|]'
    local word="($quoted|\\$\\(([^()]|\\([^()]*\\))*\\)|\\$\\{[^}]*\\}|$plain)+" blank='[[:space:]]*'
    local operator='([0-9]?(<<<|<&|>&|>>|>\||<|>)|&>>?)' rest=$1
    folder='' words='' redirections='' input_word=''
    if [[ $rest =~ ^${blank}cd[[:space:]]+($word)$blank(\&\&|;) ]]; then
        folder=${BASH_REMATCH[1]} rest=${rest:${#BASH_REMATCH[0]}}
    fi
    while [[ ! $rest =~ ^$blank\;?$blank(#.*)?$ ]]; do
        if [[ $rest =~ ^$blank$operator$blank($word) ]]; then
            redirections+=" ${BASH_REMATCH[0]}"
            [[ ${BASH_REMATCH[1]} != @(|0)'<' ]] || input_word=${BASH_REMATCH[3]}
            [[ ${BASH_REMATCH[1]} != @(|0)'<<<' ]] || input_word=/dev/null
        elif [[ $rest =~ ^[[:blank:]]*$word ]]; then
            words+=${BASH_REMATCH[0]}
        else
            folder=''
            return 1
        fi
        rest=${rest:${#BASH_REMATCH[0]}}
    done
}
