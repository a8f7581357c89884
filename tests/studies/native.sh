#!/usr/bin/env bash
# Host programs: instruction totals against valgrind's exp-bbv, and the recommended flow against a
# full run. SEEDS says how many times the flow is run.
# shellcheck source=tests/bench/lib.sh
source "$(dirname "$0")/../bench/lib.sh"
# shellcheck source=tests/bench/native-programs.bash
source "$ROOT/tests/bench/native-programs.bash"

# Both get the environment that phasekit gives a program.
peer_total() {
    env -i PATH="$PATH" LC_ALL=C PERL_HASH_SEED=0 valgrind --tool=exp-bbv \
        --bb-out-file="$SCRATCH/peer.bb" "${program[@]}" 2>&1 >/dev/null </dev/null |
        awk '/Total instructions/ { sum += $NF } END { printf "%.0f\n", sum }'
}

values() { jq -r '[.total_instructions, .machines[].cpi.value] | @tsv'; }

for name in $HOST_PROGRAMS; do
    use_host_program "$name"
    run=(-m small -m big --stdout /dev/null -- "${program[@]}")
    peer=$(peer_total)
    full=$(detail-run --full "${run[@]}" </dev/null | estimate --format json | values)
    for ((seed = 1; seed <= ${SEEDS:-1}; seed++)); do
        sampled=$(phasekit-stratified -i "${INTERVAL:-500k}" --seed "$seed" --format json \
            "${run[@]}" </dev/null | values)
        echo "$name $peer $full $sampled"
    done
done | awk '
    function error(got, truth) { return 100 * (got > truth ? got - truth : truth - got) / truth }
    BEGIN { format = "%-8s %12s %12s %8s %8s %7s %8s %7s\n"
        printf format, "program", "instructions", "exp-bbv", "differ", "small", "error", "big", "error" }
    { printf "%-8s %12s %12s %7.4f%% %8.4f %6.2f%% %8.4f %6.2f%%\n",
            $1, $6, $2, error($6, $2), $4, error($7, $4), $5, error($8, $5)
        sum += error($7, $4) + error($8, $5); miscounted += error($6, $2) > 0.1 }
    END { printf "mean CPI error %.2f%% (goal: 2%%); %d totals differ by over 0.1%%\n",
            sum / (2 * NR), miscounted
        exit miscounted || sum / (2 * NR) > 2 }'
