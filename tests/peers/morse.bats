#!/usr/bin/env bats
# multimon-ng only receives, so ebook2cw is the other direction.

load peer

@test "multimon-ng copies cwenc" {
    needs multimon-ng
    for wpm in 15 20 25; do
        holds "$({ cwenc -r 22050 --wpm $wpm --text "VVV VVV $TEXT" && silence 4; } |
            multimon-ng -q -a MORSE_CW -t raw -)" "$TEXT"
    done
}

@test "cwdec copies ebook2cw" {
    needs ebook2cw
    for wpm in 8 20 45; do
        echo "$TEXT" | ebook2cw -w $wpm -O -o "at$wpm-" -c - >/dev/null
        same "$(cwdec "at$wpm-"*.ogg)" "$TEXT"
    done
}
