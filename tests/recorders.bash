# shellcheck shell=bash
# For tests of what recorders write. support/read_iq must be on PATH.

export NOON=1782561600 # 2026-06-27T12:00:00Z

# pack TEMPLATE VALUE...
pack() {
    perl -e 'print pack shift, @ARGV' "$@"
}

# auxi HOUR CENTRE [MINUTE]
auxi() {
    pack 'a4 V v8 x16 V x128' auxi 164 2026 6 6 27 "$1" "${3:-0}" 0 250 "$2"
}

# says FACTS ARGUMENT...: with no warning.
says() {
    printed=$(read_iq --facts "${@:2}" 2>&1)
    same "$printed" "$1"
}
