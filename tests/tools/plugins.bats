#!/usr/bin/env bats
# detail-run --plugin, and the table as a library.
load ../support/common
load ../support/pipe

EXAMPLES=$ROOT/pipelines/examples

# build SOURCE OBJECT [OPTION]...
build() { cc -O1 -Wall -Wextra -Werror -shared -fPIC -I "$BUILD/include" "${@:3}" "$1" -o "$2"; }

setup_file() {
    make_streams
    for name in my-gshare markov ship; do build "$EXAMPLES/plugins/$name.c" "$STREAMS/$name.so"; done
}

# plugin FILE DEFINITIONS FIELDS
plugin() { printf '#include <phasekit_plugin.h>\n%s\nPHASEKIT_PLUGIN = {%s};\n' "$2" "$3" >"$1"; }

# agree RESULTS: its two machines have the same rows, but for plug-ins' own counters, named my-*.
agree() {
    stream-cat --tsv "$1" | awk -F '\t' 'NR == 1 { for (i = 2; i <= NF; i++) if ($i !~ /^my-/) kept[i]; next }
        $2 in seen { pairs++; for (i in kept) if (value[$2, i] != $i) exit 1 }
        { seen[$2]; for (i in kept) value[$2, i] = $i } END { if (!pairs) exit 1 }'
}

NEVER='static bool no(PhasekitUnit *u, const PhasekitBranch *b) { return false; }
    static void learn(PhasekitUnit *u, const PhasekitBranch *b, bool taken) {}'

@test "the example of gshare gives the built-in one's results, however it is warmed" {
    machines=(-m "big,branch.predictor=gshare,branch.entries=256,branch.history_bits=7"
        -m "big,branch.predictor=my-gshare,my-gshare.entries=256,my-gshare.history_bits=7")
    detail-run --plugin "$EXAMPLES/plugins/my-gshare.c" "${machines[@]}" -j 2 -o results "$STREAMS/checkpoints"
    agree results
    [ "$(total my-gshare.unsure results)" -gt 0 ]
    for mode in '--warm cold' '--warm adaptive' '--model interval'; do
        # shellcheck disable=SC2086 # an option and its value
        detail-run --plugin "$STREAMS/my-gshare.so" "${machines[@]}" $mode -o results "$STREAMS/checkpoints"
        agree results
        [[ $mode != *cold || $(total branch.unwarmed results) -gt 0 ]]
    done
}

@test "a policy that keeps its own order of use equals lru, from a recency order too" {
    plugin my-lru.c '
        static void use(PhasekitUnit *u, const PhasekitAccess *a, void *line) {
            *(uint64_t *)line = ++*(uint64_t *)u->state;
        }
        static size_t victim(PhasekitUnit *u, const PhasekitAccess *a, void *lines, size_t oldest) {
            size_t chosen = 0;
            for (size_t way = 0; way < u->ways; way++)
                if (((uint64_t *)lines)[way] < ((uint64_t *)lines)[chosen]) chosen = way;
            u->counters[0]++;
            return chosen;
        }' '"my-lru", .counters = {"victims"}, .state_bytes = 8, .line_bytes = 8, .victim = victim, .fill = use, .hit = use'
    detail-run --plugin my-lru.c --set l1d.size=4KiB --warmup 0 -m big -m big,l1d.replacement=my-lru \
        -o results "$STREAMS/checkpoints"
    agree results
    [ "$(total my-lru.victims results)" -gt 0 ]
}

@test "a prefetcher that fetches the next lines equals next-line" {
    plugin my-next.c '
        static size_t next(PhasekitUnit *u, const PhasekitAccess *a, uint64_t *addresses) {
            for (size_t i = 0; i < u->degree; i++) addresses[i] = a->address + (i + 1) * u->line_size;
            return u->degree;
        }' '"my-next", .prefetch = next'
    detail-run --plugin my-next.c -m big,l1d.prefetcher=next-line -m big,l1d.prefetcher=my-next \
        -o results "$STREAMS/checkpoints"
    agree results
    [ "$(total prefetcher.requests results)" -gt 0 ]
}

@test "the other examples count, report their unwarmed entries, and do not depend on -j" {
    printf '[l1d]\nsize = 4KiB\nprefetcher = markov\n[l2]\nsize = 16KiB\nreplacement = ship\n[markov]\nways = 2\n' >mine.ini
    run=(detail-run --plugin "$STREAMS/markov.so" --plugin "$STREAMS/ship.so" -m mine.ini --warmup 0)
    "${run[@]}" -j 1 -o results "$STREAMS/checkpoints"
    "${run[@]}" -j 3 "$STREAMS/checkpoints" | cmp - results
    for column in markov.recalled ship.doomed_fills prefetcher.unwarmed l2.unwarmed; do
        [ "$(total $column results)" -gt 0 ]
    done
    estimate --stat markov.recalled results | has markov.recalled
    refused 2 "markov.ways cannot be '0'" "${run[@]}" --set markov.ways=0 --check
    refused 1 "l1d.prefetcher cannot be 'markov'" detail-run -m mine.ini --check
}

@test "results name the code, headers included, so those of two versions do not mix" {
    echo '#define UNUSED 1' >'my header.h'
    plugin p.c "#include \"my header.h\"
        $NEVER" '"never", .predict = no, .learn = learn'
    run=(detail-run --plugin p.c -m "big,branch.predictor=never" --warmup 0)
    stream-cat --split shards --shards 2 "$STREAMS/checkpoints"
    "${run[@]}" -o first shards/0000.ckpt
    "${run[@]}" -o second shards/0001.ckpt
    stream-cat --join -o whole first second
    print() { "$ROOT/pipelines/recipe/fingerprint" detail-run --plugin p.c; }
    before=$(print)
    echo '#define UNUSED 2' >'my header.h'
    [ "$(print)" != "$before" ]
    "${run[@]}" -o second shards/0001.ckpt
    refused 1 "at 'plugin.never=" estimate first second
}

@test "one built for another version of the header is refused by name" {
    cp -RL "$BUILD/include" old
    sed -i 's/\(define PHASEKIT_PLUGIN_VERSION\).*/\1 9999/' old/phasekit_plugin.h
    cc -shared -fPIC -I old -Dphasekit_add_table=phasekit_gone "$EXAMPLES/plugins/ship.c" -o old.so
    refused 1 'old.so: was built for version 9999 of phasekit_plugin.h' detail-run --plugin old.so --check
}

@test "mistakes in a plug-in are named" {
    refused 1 'absent.c: cannot open' detail-run --plugin absent.c --check
    refused 1 'cannot be loaded' detail-run --plugin "$STREAMS/points" --check
    echo 'int main(' >broken.c
    refused 1 'broken.c: cannot be compiled' detail-run --plugin broken.c --check
    echo 'int nothing;' >empty.c
    refused 1 'defines no plug-in' detail-run --plugin empty.c --check
    plugin p.c "$NEVER" '"half", .predict = no'
    refused 1 'give it .predict and .learn' detail-run --plugin p.c --check
    plugin p.c "$NEVER" '"gshare", .predict = no, .learn = learn'
    refused 1 "one of phasekit's own" detail-run --plugin p.c --check
    refused 1 'is named ship, as is' detail-run --plugin "$STREAMS/ship.so" --plugin "$STREAMS/ship.so" --check
    refused 0 'no machine here uses it; one would with l2.replacement=ship' detail-run --plugin "$STREAMS/ship.so" --check
    refused 2 'our own models' detail-run --plugin "$STREAMS/ship.so" --simulator gem5 --check

    plugin p.c 'static bool last;
        static bool same(PhasekitUnit *u, const PhasekitBranch *b) { return last; }
        static void learn(PhasekitUnit *u, const PhasekitBranch *b, bool taken) { last |= taken; }' \
        '"shared", .predict = same, .learn = learn'
    refused 1 'changes a global or static variable' \
        detail-run --plugin p.c -m big,branch.predictor=shared "$STREAMS/checkpoints"
    plugin p.c 'static size_t victim(PhasekitUnit *u, const PhasekitAccess *a, void *l, size_t o) { return u->ways; }' \
        '"beyond", .victim = victim'
    refused 1 'chose way 4 of a set of 4' \
        detail-run --plugin p.c -m big,l1d.size=4KiB,l1d.ways=4,l1d.replacement=beyond "$STREAMS/checkpoints"
}

@test "an installed tree compiles plug-ins, and its library samples a stand-alone cache" {
    make -s -C "$ROOT" BUILD="${BUILD#"$ROOT"/}" install PREFIX="$PWD/staged"
    mv staged tree
    tree/bin/detail-run --plugin tree/share/phasekit/examples/plugins/ship.c -m big,l2.replacement=ship --check
    read -r -a flags <<<"$(PKG_CONFIG_PATH=tree/lib/pkgconfig pkg-config --cflags --libs phasekit-table)"
    cc -O2 -Wall -Wextra -Werror tree/share/phasekit/examples/sampled-cache/*.c "${flags[@]}" -lm -o sampled-cache
    [ "$(nm -g --defined-only tree/lib/libphasekit-table.a | grep -c ' [A-Z] ')" = \
        "$(grep -c '^[a-zA-Z].*phasekit_table_.*(' tree/include/phasekit_table.h)" ]
    # Of lines drawn evenly from twice the capacity, half miss.
    awk 'BEGIN { srand(1); for (i = 0; i < 2000000; i++) printf "%x\n", int(rand() * 1024) * 64 }' |
        ./sampled-cache >said
    near "$(awk '$1 == "whole" { print $2 }' said)" 0.5 0.005
    near "$(awk '$1 == "sampled" { print $2 }' said)" 0.5 0.02
    [ "$(awk '$1 == "simulated" { print int($2) }' said)" -lt 15 ]
}
