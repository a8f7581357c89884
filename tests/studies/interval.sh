#!/bin/bash
# The interval model against ooo: on three machines, and then in the four steps of Genbrugge et al.
# (2010, section 5.1), each of which leaves one thing imperfect. Each workload gives POINTS regions
# of 50k instructions, from a run of MILLIONS.
# shellcheck source=tests/bench/lib.sh
. "$(dirname "$0")/../bench/lib.sh"
# shellcheck source=tests/studies/timing.bash
. "$ROOT/tests/studies/timing.bash"

for name in $WORKLOADS; do
    bbv-profile -i 50k --stdout /dev/null -- "$WORKLOAD_DIR/rv64/$name" "$(scale_for "$name" "${MILLIONS:-100}")" |
        simpoint-pick --method sections -n "${POINTS:-20}" | ckpt-make --warmup 50k --recency 4MiB -o "$SCRATCH/$name"
done

cpis() { detail-run "$@" | stream-cat --tsv | table_cpis | sort; }

# compare OPTION...: "workload machine interval's-CPI ooo's-CPI" lines.
compare() {
    local name
    for name in $WORKLOADS; do
        join <(cpis --model interval "$@" "$SCRATCH/$name") <(cpis --model ooo "$@" "$SCRATCH/$name") |
            sed "s/^/$name /"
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
