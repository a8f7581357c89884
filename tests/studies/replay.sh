#!/usr/bin/env bash
# Host programs that never run twice alike. Each goes RUNS times through a profile and its replay: the
# first at SIZE, for the recommended flow against a full run, and the others at a size of 1. Every
# replay comes after the program's folder has been deleted. One more run is watched instruction by
# instruction, and compared with its checkpoints.
# shellcheck source=tests/bench/lib.sh
source "$(dirname "$0")/../bench/lib.sh"
# shellcheck source=tests/bench/native-programs.bash
source "$ROOT/tests/bench/native-programs.bash"
# shellcheck source=tests/studies/replay-programs.bash
source "$ROOT/tests/studies/replay-programs.bash"
RUNS=${RUNS:-10}
cd "$SCRATCH"
exec </dev/null

quietly() { "$@" 2>said || { cat said >&2 && return 1; }; }

# record NAME SIZE: the shell notes each real run. Prints instructions, then KB of input and of recording.
record() {
    use_replay_program "$1" "$2"
    # shellcheck disable=SC2016 # for that shell
    quietly bbv-profile --memory --record recording --process "$process" --stdout /dev/null -o profile -- \
        sh -c 'echo >>real-runs; exec "$@"' sh "${program[@]}" || return
    echo "$(stream-cat profile | awk '$1 == "instructions" { print $2 }')" \
        $(($(wc -c <case/input) / 1000)) $(($(wc -c <recording) / 1000))
    rm -r case
}

cpis() { jq -r '[.machines[].cpi.value] | @tsv'; }

accuracy() {
    quietly detail-run --full -m small -m big profile | estimate --format json | cpis &&
        quietly phasekit-stratified -m small -m big --format json --profile profile | cpis
}

# replay [PREFIX]...
replay() {
    simpoint-pick --method random -n 20 -o points profile &&
        quietly "$@" ckpt-make --warmup 0 --recency 0 -o checkpoints points
}

# Files that Valgrind's process opened or changed, besides phasekit's own and the kernel's.
files_touched() {
    awk -v ours="\"$(realpath "$BUILD")/" '/execve.*phasekit-valgrind/ { tool = $1 }
        $1 == tool && /open|creat|unlink|rename|mkdir|truncate/ && !/ENOENT|resumed/ &&
            !index($0, ours) && !/"\/(proc|sys|dev)\// { count++ }
        END { print tool ? count + 0 : "unseen" }' calls
}

is_exact() {
    use_replay_program "$1" 1
    quietly "$BUILD/tests/first_pass_check" --every 10 --process "$process" --then 'rm -r case' \
        --stdout /dev/null -- "${program[@]}" >/dev/null && echo yes || echo no
}

for name in $REPLAY_PROGRAMS; do
    rm -f real-runs
    large=$(record "$name" "${SIZE:-8}")
    values=$(accuracy | xargs)
    small=$(record "$name" 1)
    replay strace -f --seccomp-bpf -o calls -e trace=%file
    passed=2
    for ((run = 2; run < RUNS; run++)); do
        if record "$name" 1 >/dev/null && replay; then passed=$((passed + 1)); fi
    done
    echo "$name $passed $(wc -l <real-runs) $(is_exact "$name") $(files_touched) $small $large $values"
done | awk -v runs="$RUNS" '
    function error(got, truth) { return 100 * (got > truth ? got - truth : truth - got) / truth }
    function sizes(at) { return sprintf("%.0fM, %d, %d", $at / 1e6, $(at + 1), $(at + 2)) }
    BEGIN { format = "%-7s %6s %9s %5s %5s %22s %22s %7s %7s\n"
        print "Sizes are instructions, KB of input and KB of recording. Errors are of the CPI."
        printf format, "program", "passed", "real runs", "exact", "files", "small run", "large run", "small", "big" }
    { printf format, $1, $2, $3, $4, $5, sizes(6), sizes(9), sprintf("%.2f%%", error($14, $12)),
            sprintf("%.2f%%", error($15, $13))
        fflush()
        sum += error($14, $12) + error($15, $13); faults += $2 != runs || $3 != runs || $4 != "yes" || $5 != 0 }
    END { printf "mean CPI error %.2f%% (goal: 1.5%%); %d programs with a fault\n", sum / (2 * NR), faults
        exit faults || sum / (2 * NR) > 1.5 }'
