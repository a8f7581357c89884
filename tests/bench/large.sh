#!/bin/bash
# bbv-profile beside qemu-riscv64 on programs of over 10,000 blocks, which Debian built for riscv64.
# RISCV_ROOT names a folder into which these packages of Debian 13 are unpacked: libc6, libcrypt1,
# perl-base, golang-1.24-go and -src, cpp-14-riscv64-linux-gnu and the libraries that it depends on.
# shellcheck source=tests/bench/lib.sh
. "$(dirname "$0")/lib.sh"
if [ -z "${RISCV_ROOT-}" ]; then
    row "large programs" "set RISCV_ROOT" - - - -
    exit
fi
cd "$SCRATCH"
go_source=("$RISCV_ROOT"/usr/share/go-*/src)
riscv64-linux-gnu-gcc -E -P -idirafter /usr/include "$ROOT/pipelines/workloads/image.c" -o image.i
cat >words.pl <<'END'
my (%count, $sum);
for my $round (1 .. 3) {
    for my $file (@ARGV) {
        open my $in, '<', $file or die;
        while (<$in>) {
            s{//.*}{};
            $count{lc $1}++ while /([A-Za-z_]\w+)/g;
            $sum += length sprintf '%-20s %d', join(',', reverse split ' '), $.;
        }
    }
    $sum += length join ' ', sort { $count{$b} <=> $count{$a} or $a cmp $b } keys %count;
}
print "$sum\n";
END

profile() { taskset -c "$cpus" bbv-profile -i 1M --sysroot "$RISCV_ROOT" -o profile -- "${program[@]}"; }
emulate() { taskset -c "$cpus" qemu-riscv64 -L "$RISCV_ROOT" "${program[@]}"; }

for name in ${LARGE_PROGRAMS:-gofmt perl cc1}; do
    case $name in
    gofmt) program=("$RISCV_ROOT"/usr/lib/go-*/bin/gofmt -l "${go_source[0]}"/{net/http,go/types}/*.go) ;;
    perl) program=("$RISCV_ROOT/usr/bin/perl" words.pl "${go_source[0]}"/net/http/*.go) ;;
    cc1) program=("$RISCV_ROOT"/usr/libexec/gcc/*/*/cc1 -quiet -O2 -fpreprocessed image.i -o /dev/null) ;;
    esac
    for cpus in 0 0,1; do # qemu runs a guest's threads side by side
        times=$(REPEATS=${REPEATS:-3} seconds_in_turn profile emulate)
        read -r ours qemu <<<"$times"
        row "bbv-profile, CPU $cpus" "$name, $(stream-cat profile | awk '$1 == "blocks" { print $2 }') blocks" \
            "$ours s" "qemu $qemu s" "$(ratio "$qemu" "$ours")x faster" "2x or more"
    done
done
