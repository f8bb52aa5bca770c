#!/usr/bin/env bats
# The teleprinter modes other than amateur Baudot.

load common

TEXT='The quick brown fox, 0123 {jumps}?'

setup() {
    enter_scratch_folder
    # Every value, and then the rest of 1000 seeded bytes.
    LC_ALL=C awk 'BEGIN { srand(1); for (i = 0; i < 1000; i++)
        printf "%c", i < 744 ? int(256 * rand()) : i - 744 }' >bytes
}

@test "minimodem copies 1000 bytes from rttymod at 300 and 1200 baud" {
    same "$(wc -c <bytes)" 1000
    for pair in bell103:300 bell202:1200; do
        rttymod -m "${pair%:*}" --raw-text -r 48000 -o ours.wav bytes
        minimodem --rx -q -f ours.wav "${pair#*:}" | cmp - bytes
    done
}

@test "minimodem copies each modem's tones, and TDD" {
    while read -r mark space baud options; do
        # shellcheck disable=SC2086 # options, to be split
        rttymod $options -r 48000 -o ours.wav --text "$TEXT"
        same "$(minimodem --rx -q -M "$mark" -S "$space" -f ours.wav "$baud")" "$TEXT"
    done <<'CASES'
2225 2025 300 -m bell103 --answer
980 1180 300 -m v21
1650 1850 300 -m v21 --answer
1300 2100 1200 -m v23
CASES
    rttymod -m tdd -r 48000 -o ours.wav --text 'HELLO 1 2 GA'
    same "$(minimodem --rx -q -f ours.wav tdd)" 'HELLO 1 2 GA'
}

@test "a bit keeps its length at any sample rate" {
    for rate in 8000 11025 44100; do
        # 180 bits of leader, 10000 of frames, and 13 of trailer.
        between "$(rttymod -m bell202 --raw-text -r $rate --length bytes)" 8.493 8.495
    done
}

@test "a text telephone is silent while idle" {
    { printf A && sleep 2; } | rttymod -m tdd --live >sent.raw
    between "$(level_db trim 0 0.7 <sent.raw)" -12 -8
    same "$(level_db trim 1.3 0.3 <sent.raw)" -inf
}

@test "options that a mode cannot take are refused" {
    fails 2 'only one channel' rttymod -m bell202 --answer --text A
    fails 2 'cannot be 6' rttymod --bits 6 --text A
    fails 2 'needs 7 or 8 bits' rttymod --parity even --text A
    fails 2 'needs 7 or 8 bits' rttymod -m navtex --raw-text --text A
    fails 2 'a code of its own' rttymod -m navtex --bits 8 --text A
}
