#!/usr/bin/env bats

load common

@test "a slot is a second of silence, the signal, and silence to two minutes" {
    wsprmod --text 'K1ABC FN42 37' -o slot.wav
    same "$(soxi -r slot.wav) $(soxi -s slot.wav)" '12000 1440000'
    same "$(sox slot.wav -t s16 - trim 0 1 =111.6 | tr -d '\0')" ''
    between "$(sox slot.wav -r 8000 -t s16 - trim 1 110.592 | level_db)" -9.1 -8.9
    same "$(wsprmod --bare --text 'K1ABC FN42 37' | wc -c)" $((162 * 8192 * 8000 * 2 / 12000))
}

@test "what one slot cannot hold takes two" {
    printf '%s\n' 'k1abc fn42ax 37' '' 'PJ4/K1ABC FK52UD 37' 'PD1EG/P 23' 'PD1EG/P JO22 23' >sent.txt
    same "$(wsprmod --messages sent.txt)" "K1ABC FN42 37
<K1ABC> FN42AX 37
PJ4/K1ABC 37
<PJ4/K1ABC> FK52UD 37
PD1EG/P 23
PD1EG/P 23
<PD1EG/P> JO22 23"
    same "$(wsprmod --text 'K1ABC FN42AX 37' | wc -c)" $((240 * 16000))
}

@test "--symbols prints the symbols" {
    same "$(wsprmod --symbols --text 'K1ABC FN42 37')" "$(printf %s \
        330020001020131222100323133220200032012322002232110233 \
        210221321222033030301210212032132003323032203020201023 \
        021112330231212221332000010320132222202332323320031222)"
}

@test "what cannot be sent exactly is refused, before any audio" {
    fails 2 'is too long' wsprmod --text 'KA1ABCD FN42 37'
    fails 2 'does not fit' wsprmod --text 'K1ABCD FN42 37'
    fails 2 'does not fit' wsprmod --text 'VP5/N1JBJ/P 37'
    fails 2 "'ZZ42' is not a locator" wsprmod --text 'K1ABC ZZ42 37'
    fails 2 'the nearest are 33 and 37' wsprmod --text 'K1ABC FN42 36'
    fails 2 'the nearest is 60' wsprmod --text 'K1ABC FN42 63'
    fails 2 'no locator' wsprmod --text 'K1ABC 37'
    fails 1 'line 2' wsprmod < <(printf 'K1ABC FN42 37\nK1ABC FN4 37\n')
    [ ! -s failed.out ]
}

@test "random messages of each type have the symbols that wsprcode gives" {
    cut -f 1 "$DATA/wsprcode.tsv" | wsprmod --symbols | cmp - <(cut -f 2 "$DATA/wsprcode.tsv")
}
