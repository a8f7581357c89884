# shellcheck shell=bash
# Shared by the studies of the timing models, after tests/bench/lib.sh.

# full_cpis OPTION... -- PROGRAM...: "machine CPI" for each machine of a full run.
full_cpis() {
    detail-run --full --stdout /dev/null "$@" | stream-cat --tsv | table_cpis
}

# The same from a results table on standard input, in its order of machines.
table_cpis() {
    awk -F '\t' 'NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; next }
        { name = $at["machine"]
          if (!(name in cycles)) order[++count] = name
          cycles[name] += $at["cycles"]; instructions[name] += $at["instructions"] }
        END { for (i = 1; i <= count; i++)
                  printf "%s %.6f\n", order[i], cycles[order[i]] / instructions[order[i]] }'
}

# judge TITLE [MEAN WORST]: reads "case... value reference" lines, and prints each error and their
# summary. Fails if the mean or the worst, in percent, is above its limit.
judge() {
    awk -v title="$1" -v mean_limit="${2:-100}" -v worst_limit="${3:-100}" '
        { error = 100 * ($(NF - 1) / $NF - 1); size = error < 0 ? -error : error
          label = $1; for (i = 2; i < NF - 1; i++) label = label " " $i
          printf "  %-28s %9.4f %9.4f %+7.2f%%\n", label, $(NF - 1), $NF, error
          sum += size; if (size > worst) worst = size }
        END { if (NR == 0) exit 1
              printf "%s: mean error %.2f%%, worst %.2f%%\n\n", title, sum / NR, worst
              exit (sum / NR > mean_limit || worst > worst_limit) }'
}
