# shellcheck shell=bash
# Text files as people save them, for scripts. Nothing here fails but for a file that cannot be read.

# utf16_order FILE: prints LE or BE if it is UTF-16, with a byte-order mark or without.
utf16_order() {
    case $(od -A n -N 2 -t x1 -- "$1") in
    ' ff fe' | ' '??' 00') echo LE ;;
    ' fe ff' | ' 00 '??) echo BE ;;
    esac
}

# plain_lines FILE: in UTF-8, ended by LF, without invisible characters, and with plain spaces.
plain_lines() {
    local order
    order=$(utf16_order "$1")
    if [ -n "$order" ]; then iconv -f "UTF-16$order" -t UTF-8 -- "$1"; else cat -- "$1"; fi |
        LC_ALL=C sed -E 's/\r$//; s/\r/\n/g; s/\xef\xbb\xbf|\xe2\x80\x8b//g; s/\xc2\xa0|\xe2\x80\xaf|\t/ /g' |
        awk 1
}
