# shellcheck shell=bash
# export_and_check POINTS CKPT-MAKE-OPTION...: writes the folder elf. Each executable must exit with 0
# under qemu-user, silently, and yield the records of its checkpoint in our engine. ARCHITECTURE
# is set for other than RV64 programs.
export_and_check() {
    local points=$1 file said qemu=("qemu-${ARCHITECTURE:-riscv64}")
    shift
    [[ $("${qemu[0]}" --version) != *'version '[1-7].* ]] || qemu+=("$GUESTS/${ARCHITECTURE:-}/load_segments")
    rm -rf elf
    ckpt-make "$@" --format elf -o elf "$points" || return
    for file in elf/*.elf; do
        if ! said=$("${qemu[@]}" "$file" 2>&1) || [ -n "$said" ]; then
            echo "$file fails under qemu-user: $said" >&2
            return 1
        fi
    done
    ckpt-make "$@" --recency 0 "$points" | "$BUILD/tests/export_check" - elf
}
