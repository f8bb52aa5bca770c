#!/usr/bin/env bats
# fldigi needs a spare word at each end: it may garble its first and last characters.

load peer

# both_ways TEXT 'SENDER OPTION...' RECEIVER FLDIGI_OPTION...: the receiver is told nothing.
both_ways() {
    needs fldigi Xvfb
    $2 -f 1000 --text "VVV $1 VVV" -o ours.wav
    holds "$("$ROOT/tests/peers/fldigi-run" rx "${@:4}" ours.wav)" "$1"
    printf %s "$1" | "$ROOT/tests/peers/fldigi-run" tx "${@:4}" -o theirs.wav
    holds "$("$3" theirs.wav)" "$1"
}

@test "BPSK at each speed, with UTF-8" {
    for mode in bpsk31 bpsk63 bpsk125 bpsk250 bpsk500; do
        both_ways "Grüße, ${TEXT,,}" "pskmod -m $mode" pskdemod --mode $mode
    done
}

@test "QPSK at each speed, and in the other sense" {
    for mode in qpsk31 qpsk63 qpsk125 qpsk250 qpsk500; do
        both_ways "${TEXT,,}" "pskmod -m $mode" pskdemod --mode $mode
    done
    both_ways "$TEXT" 'pskmod -m qpsk31 --reverse' pskdemod --mode qpsk31 --reverse
}

@test "RTTY, usual and as weather stations send it" {
    both_ways "$TEXT" rttymod rttydemod --mode rtty
    both_ways "$TEXT" 'rttymod --baud 50 --shift 450 --reverse' rttydemod --mode rtty --baud 50 --shift 450 --reverse
}

@test "CW, slow and fast" {
    for wpm in 15 30; do
        both_ways "$TEXT" "cwenc --wpm $wpm" cwdec --mode cw --wpm $wpm
    done
}

@test "fldigi's Feld Hell is recognised" {
    needs fldigi Xvfb
    printf %s "$TEXT" | "$ROOT/tests/peers/fldigi-run" tx --mode feldhell -o theirs.wav
    same "$(helldemod --json theirs.wav | field mode signal)" hell
    between "$(helldemod --json theirs.wav | field freq lost)" 995 1005
}
