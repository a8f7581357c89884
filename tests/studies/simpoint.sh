#!/usr/bin/env bash
# Usage: SIMPOINT=path simpoint.sh PROFILE...
# The points that simpoint picks beside SimPoint 3.2's: medians over seven seeds, and the seeds for
# which both write the same file. Fails if the medians are more than 25% apart.
# SimPoint crashes on some exact fits; such a seed gives way to the next.
# MAX_KS lists the searches, and OPTIONS holds further ones for both.
# shellcheck source=tests/bench/lib.sh
source "$(dirname "$0")/../bench/lib.sh"
: "${SIMPOINT:?set SIMPOINT to the executable of SimPoint 3.2}" "${1:?name a profile}"
read -r -a options <<<"${OPTIONS-}"
status=0

# pick COMMAND NAME: adds the number of points to NAME.counts.
pick() {
    "$1" -loadFVFile "$SCRATCH/profile" -maxK "$max_k" -seedkm $((seed * 1000)) -seedproj "$seed" \
        "${options[@]}" -saveSimpoints "$SCRATCH/$2" >/dev/null || return
    wc -l <"$SCRATCH/$2" >>"$SCRATCH/$2.counts"
}
median() { sort -n "$SCRATCH/$1.counts" | sed -n 4p; }

printf 'profile\tmaxK\tSimPoint\tsimpoint\tsame files\tproj-cluster\n'
for profile; do
    gzip -dcf -- "$profile" >"$SCRATCH/profile"
    for max_k in ${MAX_KS:-10 30 200}; do
        rm -f "$SCRATCH"/*.counts
        same=0 seeds=0
        for ((seed = 1; seeds < 7; seed++)); do
            ((seed < 100)) || { echo "$profile: SimPoint keeps failing" >&2 && exit 1; }
            pick "$SIMPOINT" theirs 2>/dev/null || continue
            seeds=$((seeds + 1))
            pick simpoint ours
            ! cmp -s "$SCRATCH"/{ours,theirs} || same=$((same + 1))
            proj-cluster --max-k "$max_k" --seed $seed "$SCRATCH/profile" | simpoint-pick --method simpoint |
                stream-cat --tsv | sed 1d | wc -l >>"$SCRATCH/pipe.counts"
        done
        theirs=$(median theirs) ours=$(median ours)
        printf '%s\t%s\t%s\t%s\t%s\t%s\n' "$profile" "$max_k" "$theirs" "$ours" $same "$(median pipe)"
        ((4 * ours >= 3 * theirs && 4 * ours <= 5 * theirs)) || status=1
    done
done
exit $status
