# The check of the code's layout fails on each kind of wrong include.
load ../support/common

# planted FRAGMENT (FILE HEADER)...: a small tree passes, and fails once each FILE includes its HEADER.
planted() {
    local fragment=$1
    rm -rf tree
    mkdir -p tree/{common/{guest/engine,model,sampling},formats,tools}
    echo '#include "common/base/diag.h"' >tree/common/model/fine.c
    "$ROOT/tests/harness/check-layout" tree
    for ((i = 2; i < $#; i += 2)); do
        mkdir -p "$(dirname "tree/${!i}")"
        echo "#include \"${*:i+1:1}\"" >>"tree/${!i}"
    done
    refused 1 "$fragment" "$ROOT/tests/harness/check-layout" tree
}

@test "a wing may not include its neighbour, or anything above it" {
    planted "model/a.c includes common/guest/b.h" common/model/a.c common/guest/b.h
    planted "against the arrows" common/sampling/a.c common/source/b.h
    planted "against the arrows" common/base/a.c common/source/b.h
    planted "against the arrows" common/guest/a.c pipelines/include/b.h
    planted "against the arrows" common/model/a.c common/model/../guest/b.h
    planted "against the arrows" common/seventh/a.c common/base/b.h
    planted "against the arrows" formats/kinds/a.c tools/estimate/b.h
    planted "against the arrows" tools/one/a.c tools/other/b.h
}

@test "folders may not form a circle, at any depth" {
    planted "circle" formats/a/x.c formats/b/x.h formats/b/x.c formats/a/x.h
    planted "circle" common/model/a/x.c common/model/b/x.h common/model/b/c/x.c common/model/d/x.h \
        common/model/d/x.c common/model/a/e/x.h
    planted "circle" common/guest/a/x.c common/guest/a/b/x.h common/guest/a/b/x.c common/guest/a/x.h
}

@test "the engine may not name an instruction set" {
    planted "no instruction set" common/guest/engine/a.c common/guest/rv64/b.h
}
