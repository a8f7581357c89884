# shellcheck shell=bash
# Five installed programs, on text that every Debian system with a compiler has. Source this after
# lib.sh. SIZE scales the inputs: at 1, each program runs some hundred million instructions.
HOST_PROGRAMS=${HOST_PROGRAMS:-xz gzip sort perl cc1}

# use_host_program NAME: prepares its input in $SCRATCH, and sets the array `program`.
# shellcheck disable=SC2034,SC2016 # `program` is the caller's; perl expands its own variables
use_host_program() {
    local size=${SIZE:-1} input=$SCRATCH/$1.in
    [ -e "$SCRATCH/text" ] || cat /usr/include/*.h /usr/include/linux/*.h >"$SCRATCH/text"
    case $1 in
    xz) text_of $((400000 * size)) >"$input" && program=(xz -6 -c "$input") ;;
    gzip) text_of $((1500000 * size)) >"$input" && program=(gzip -9 -c "$input") ;;
    sort) text_of $((4000000 * size)) >"$input" && program=(sort --parallel=1 -f -k2 "$input") ;;
    perl)
        text_of $((1000000 * size)) >"$input"
        program=(perl -ne '$n{lc $_}++ for /\w+/g; END { print "$n{$_} $_\n" for sort keys %n }'
            "$input")
        ;;
    cc1)
        source_of $((3 * size)) >"$input"
        program=("$(cc -print-prog-name=cc1)" -quiet -fpreprocessed -O2 "$input" -o -)
        ;;
    esac
}

text_of() { (while cat "$SCRATCH/text"; do :; done) | head -c "$1" || true; }

# source_of COUNT: preprocessed C, with that many functions that are worth optimising.
source_of() {
    local n
    printf '#include <%s.h>\n' stdio stdlib string math | cc -E -P -
    for ((n = 1; n <= $1; n++)); do
        echo "double f$n(double *a, const char *s, int n) { double t = $n; int h[64] = {0};
            for (int i = 0; i < n; i++) for (int j = 0; j < n; j += $n) t += a[i * n + j] * a[j];
            for (; *s; s++) switch (*s % $((n + 4))) { case 0: h[*s & 63]++; break;
                case 1: t = sqrt(t); break; case 2: t += strlen(s); default: h[$((n % 64))] ^= n; }
            for (int i = 1; i < 64; i++) if (h[i] > h[i - 1]) printf(\"%d\", h[i] / $n);
            return t; }"
    done
}
