#!/usr/bin/env bats

load peer

@test "RTTY goes both ways at each usual speed and shift" {
    needs minimodem
    for setting in 45.45/170 50/450 75/850 100/170; do
        baud=${setting%/*} shift=${setting#*/}
        theirs=(--baudot --stopbits 1.5 -M $((1500 + shift / 2)) -S $((1500 - shift / 2)) "$baud")
        rttymod -r 48000 --baud "$baud" --shift "$shift" --text "$TEXT" -o ours.wav
        holds "$(minimodem --rx -q -f ours.wav "${theirs[@]}")" "$TEXT"
        echo "$TEXT" | minimodem --tx -f theirs.wav "${theirs[@]}"
        # minimodem relies on unshift on space, which at 50 baud is not the default.
        same "$(rttydemod --usos theirs.wav)" "$TEXT"
    done
}
