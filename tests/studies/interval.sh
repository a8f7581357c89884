#!/bin/bash
# The interval model against ooo: on three machines, and then in the four steps of Genbrugge et al.
# (2010, section 5.1), each of which leaves one thing imperfect. MILLIONS sets the runs' length.
# shellcheck source=tests/bench/lib.sh
. "$(dirname "$0")/../bench/lib.sh"
# shellcheck source=tests/studies/timing.bash
. "$ROOT/tests/studies/timing.bash"

# compare OPTION...: "workload machine interval's-CPI ooo's-CPI" lines.
compare() {
    local name program
    for name in $WORKLOADS; do
        program=("$WORKLOAD_DIR/rv64/$name" "$(scale_for "$name" "${MILLIONS:-100}")")
        join <(full_cpis --model interval "$@" -- "${program[@]}" | sort) \
            <(full_cpis --model ooo "$@" -- "${program[@]}" | sort) | sed "s/^/$name /"
    done
}

# step TITLE PERFECT...
step() {
    local title=$1 settings=() part
    for part in "${@:2}"; do settings+=(--set "$part.perfect=yes"); done
    compare -m genbrugge "${settings[@]}" | judge "$title"
}

compare -m small -m big -m genbrugge | judge "CPI, interval against ooo" 5.9 16
step "Effective dispatch rate (paper: 1.8%)" branch l1i itlb l2 dtlb
step "I-cache and I-TLB (paper: 1.8%)" branch l1d dtlb
step "Branch prediction (paper: 3.8%)" l1i itlb l1d dtlb
step "L2 cache (paper: 4.6%)" branch l1i itlb
