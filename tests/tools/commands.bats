#!/usr/bin/env bats
# What every command has in common.
load ../support/common

@test "each command has --help, --version and a page, and refuses an unknown option" {
    for command in "$BUILD"/bin/*; do
        "$command" --help | has -i '^usage'
        "$command" --version | has phasekit
        refused 2 "${command##*/}: " "$command" --no-such
        [ -f "$ROOT/man/${command##*/}.1" ]
    done
}

@test "each long option of a tool is in its page" {
    for tool in bbv-profile proj-cluster simpoint-pick ckpt-make detail-run estimate stream-cat; do
        for option in $("$tool" --help | sed -En 's/^ +(-., )?--([a-z0-9-]+).*/\2/p' | grep -vxE 'help|version'); do
            grep -qE -- " -$option( |$)" "$ROOT/man/$tool.1" || { echo "$tool --$option" && false; }
        done
    done
}

@test "the README lists every page" {
    for page in "$ROOT"/man/*; do [ -L "$page" ] || grep -qF "(man/${page##*/})" "$ROOT/README.md" || { echo "$page" && false; }; done
}
