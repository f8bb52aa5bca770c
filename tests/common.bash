# shellcheck shell=bash
# Loaded by every bats file: the built programs come first on PATH, and each test runs in an
# empty folder of its own.

bats_require_minimum_version 1.5.0

ROOT=$(cd "$BATS_TEST_DIRNAME/.." && pwd)
BUILD=${HAMPIPE_BUILD:-$ROOT/build}
export ROOT BUILD DATA=$ROOT/tests/data SUPPORT=$BUILD/tests/support
export PATH=$BUILD/bin:$PATH LC_ALL=C.UTF-8

enter_scratch_folder() {
    set -o pipefail
    cd "$BATS_TEST_TMPDIR" || return
    export HOME=$PWD XDG_CONFIG_HOME=$PWD/config XDG_STATE_HOME=$PWD/state
}

setup() {
    enter_scratch_folder
}

# same ACTUAL EXPECTED
same() {
    [ "$1" = "$2" ] || { printf 'got:      %s\nexpected: %s\n' "$1" "$2"; return 1; }
}

# holds TEXT PART
holds() {
    [[ $1 == *"$2"* ]] || { printf 'got:     %s\nlacking: %s\n' "$1" "$2"; return 1; }
}

# between VALUE LOW HIGH
between() {
    awk -v x="$1" -v low="$2" -v high="$3" 'BEGIN { exit !(x ~ /[0-9]/ && x >= low && x <= high) }' ||
        { echo "$1 is not within $2 to $3"; return 1; }
}

# fails STATUS MESSAGE COMMAND...: the command ends with that status, and says why.
fails() {
    local status=0
    "${@:3}" >failed.out 2>failed.err || status=$?
    same "$status" "$1" && holds "$(cat failed.err)" "$2"
}

# errors_at_most PERCENT SENT_FILE: judges the copy on standard input.
errors_at_most() {
    between "$("$SUPPORT/error_rate" "$2")" 0 "$1"
}

# eventually COMMAND...: waits up to ten seconds for the command to succeed.
eventually() {
    for _ in $(seq 200); do
        "$@" && return
        sleep 0.05
    done
    echo "never true: $*"
    return 1
}

# raw SOX_ARGUMENT...: sox, repeatable, with the default raw layout for its first file.
raw() {
    sox -R -V1 -t s16 -r 8000 -c 1 "$@"
}

# silence SECONDS, noise SECONDS, tone SECONDS HZ: raw audio on standard output.
silence() {
    sox -D -r 8000 -n -t s16 - trim 0 "$1"
}

noise() {
    sox -R -r 8000 -n -t s16 - synth "$1" whitenoise vol 0.1
}

tone() {
    sox -R -r 8000 -n -t s16 - synth "$1" sine "$2" vol 0.5
}
