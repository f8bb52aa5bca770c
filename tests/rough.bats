#!/usr/bin/env bats
# Strong signals that misbehave, copied with no options.
# shellcheck disable=SC2030,SC2031 # some tests have a TEXT of their own

load common
load tones

TEXT='THE WIND HAS DROPPED, AND IT WAS MINUS 3 HERE AT DAWN. BACK TO YOU'
declare -gA SENDER=([psk]=pskmod [rtty]=rttymod [cw]=cwenc [hell]=hellmod)
declare -gA DECODER=([psk]=pskdemod [rtty]=rttydemod [cw]=cwdec)

# hear 'FAMILY [SENDER_OPTION]...' HFSIM_OPTION...: makes heard.raw, by default at 20 dB.
hear() {
    local words
    read -ra words <<<"$1"
    echo "${SENDER[${words[0]}]} -f 1500 ${words[*]:1} --text '$TEXT' | hfsim --snr 20 ${*:2}"
    "${SENDER[${words[0]}]}" -f 1500 "${words[@]:1}" --text "$TEXT" | hfsim --snr 20 "${@:2}" >heard.raw
}

# copied WRONG DECODER...: heard.raw gives TEXT, with at most so many characters wrong.
copied() {
    echo "$TEXT" >sent.txt
    "${@:2}" heard.raw | tee copy.txt
    errors_at_most $((100 * $1 / ${#TEXT} + ($1 > 0))) sent.txt <copy.txt
}

# copies WRONG 'FAMILY [SENDER_OPTION]...' HFSIM_OPTION...
copies() {
    hear "${@:2}"
    copied "$1" "${DECODER[${2%% *}]}"
}

# scanned FILE: all of hamscan's text.
scanned() {
    hamscan --json "$1" | jq -j 'select(.event == "text").text'
}

# hell_is_followed LAST_HZ HFSIM_OPTION...: as one signal, to its end.
hell_is_followed() {
    hear hell "${@:2}"
    helldemod --json heard.raw | tee events.json
    same "$(jq -r .event events.json | xargs)" 'signal lost'
    between "$(field freq lost <events.json)" $(($1 - 20)) $(($1 + 20))
    between "$(field time lost <events.json)" "$(hellmod --length --text "${TEXT% *}")" 100
}

# quality_falls FAMILY HFSIM_OPTION...: these spoil the copy, and its mean quality shows that.
quality_falls() {
    hear "$@"
    echo "$TEXT" >sent.txt
    "${DECODER[$1]}" --json -f 1500 --squelch 0 heard.raw | jq -s 'map(select(.event == "text"))' >text.json
    between "$(jq -j '.[].text' text.json | copyscore --squeeze --within sent.txt | cut -f 1)" 0.15 1
    between "$(jq 'map(.quality) | add / length' text.json)" 0 60
}

@test "PSK is followed through drift" {
    copies 0 psk --drift 1.5 --snr 30
    copies 1 psk --drift 8 --snr 10
    copies 1 psk --drift -8 --snr 10
    copies 1 'psk -m bpsk125' --drift 20 --snr 16
    copies 1 'psk -m qpsk31' --drift 3 --snr 10
}

@test "RTTY is followed through drift" {
    copies 1 rtty --drift 30 --snr 10
    copies 1 rtty --drift -30 --snr 10
}

@test "CW is followed through drift" {
    copies 1 'cw -f 600' --drift 70 --snr 10
    copies 1 'cw -f 3200' --drift -70 --snr 10
}

@test "CW at -3 dB is followed through 20 Hz a second" {
    copies 2 cw --drift 20 --snr -3
}

@test "Hell is followed through drift" {
    hell_is_followed 1770 --drift 10
    hell_is_followed 1230 --drift -10
}

@test "PSK at the limit of copy is followed through a slow drift" {
    copies 3 psk --drift 0.3 --snr -12
}

@test "RTTY at the limit of copy is followed through a slow drift" {
    copies 3 rtty --drift 0.5 --snr -7
}

@test "CW at the limit of copy is followed through a slow drift" {
    copies 3 cw --drift 0.2 --snr -8
}

@test "a satellite's Doppler curve is followed" {
    copies 1 psk --doppler -6
    copies 1 rtty --doppler -25 --doppler-time 6
    copies 1 cw --doppler -40
}

@test "PSK is followed when the operator retunes by 60 Hz" {
    copies 4 psk --drift 6 --retune 10 --snr 10
}

@test "RTTY is followed when the operator retunes by half the shift" {
    copies 2 rtty --drift 12 --retune 7 --snr 10
}

@test "CW is still held after three jumps of 240 Hz" {
    hear cw --drift 24 --retune 10 --retune-time 0 --snr 10
    [[ $(cwdec heard.raw) == 'THE WIND HAS DROPPED'*' AND IT WAS MINUS 3 '*' AT DAWN. BACK TO YOU' ]]
}

@test "PSK is followed through correction in steps" {
    copies 3 psk --drift -5 --retune 1 --retune-time 0
}

@test "RTTY and CW are followed through correction in steps" {
    copies 1 rtty --drift -25 --retune 1 --retune-time 0
    copies 1 cw --drift -50 --retune 1 --retune-time 0
}

@test "an oscillator that wanders is followed" {
    copies 1 psk --wander 3 --wander-time 2
    copies 1 rtty --wander 15
    copies 1 cw --wander 25
}

@test "Hell is followed through wander and steps in the gain" {
    hell_is_followed 1500 --wander 6 --wander-time 2
    hell_is_followed 1500 --gain-step 15
}

@test "CW that chirps is copied" {
    copies 0 cw --chirp 100 --snr 10
    copies 0 cw --chirp -200
}

@test "CW through an aurora is copied" {
    copies 1 cw --path aurora
}

@test "CW that flutters is copied" {
    copies 2 cw --path flutter
}

@test "CW through a room is copied" {
    for seed in 1 2 3; do
        copies 3 cw --room 0.4 --seed $seed
    done
}

@test "CW with 4.4 dots between words keeps its spaces" {
    # At 30 WPM a dot is 40 ms. The edges of two words take 4 ms of the gap.
    for word in $TEXT; do
        cwenc --wpm 30 --text "$word" | raw - -D -t s16 - silence 1 1 0 reverse silence 1 1 0 reverse pad 0 0.172
    done | hfsim --snr 15 >heard.raw
    copied 0 cwdec
}

@test "a step in the gain costs nothing, even in five seconds" {
    for case in 'psk/cq de n0call pse k' 'rtty/CQ CQ DE N0CALL N0CALL K' 'cw/DE N0CALL'; do
        TEXT=${case#*/}
        for step in 20 -20; do
            copies 0 "${case%/*}" --gain-step $step --gain-step-time 2.5 --snr 10
        done
    done
}

@test "the end of a dip in the gain is undone, as well as its start" {
    TEXT='cq cq de n0call n0call pse k'
    for seed in 1 2; do
        pskmod --text "$TEXT" | hfsim --snr -5 --gain-step -12 --gain-step-time 0.3 --seed $seed >heard.raw
        copied 0 pskdemod
    done
}

# Makes heard.raw: TEXT in RTTY whose carrier stops between characters.
hear_typed() {
    awk -v text="$TEXT" -v ita2='E_A SIU_DRJNFCKTZLWHYPQOBG_MXV' -v bit=0.022 'BEGIN {
        for (i = 1; i <= length(text); i++) {
            print 7 * bit, 1585 "\n" bit, 1415
            for (place = 1; place < 32; place *= 2)
                print bit, int(index(ita2, substr(text, i, 1)) / place) % 2 ? 1585 : 1415
            print 8 * bit, 1585 "\n" 0.1 + i * 7 % 11 / 22, 0
        } }' | tones | hfsim --snr 15 >heard.raw
}

@test "RTTY whose carrier stops between characters is copied, and is not taken for Morse" {
    for TEXT in 'PLEASE CALL ME BACK AT NOON' 'I BUILT THIS RIG FROM A KIT'; do
        hear_typed
        copied 0 rttydemod
        same "$(hamscan --json heard.raw | jq -r 'select(.text).mode' | uniq)" rtty
    done
}

@test "RTTY at any rate is copied, and its rate given" {
    for case in 56.88/170 63/170 74.2/425 110/170 150/425 200/850 300/850; do
        baud=${case%/*}
        copies 0 "rtty --baud $baud --shift ${case#*/}" --snr 15
        between "$(rttydemod --json heard.raw | field baud lost | jq ". / $baud")" 0.99 1.01
    done
}

@test "RTTY at an odd rate is found from 3 dB" {
    copies 1 'rtty --baud 56.88' --snr 3
}

@test "at 50 baud a space unshifts with the amateur shift, and not with a broadcast's" {
    for space in 1415 1135; do
        echo 'UR RST 599 NAME JO' | minimodem --tx -R 8000 -f $space.wav --baudot --stopbits 1.5 -M 1585 -S $space 50
    done
    same "$(rttydemod 1415.wav)" 'UR RST 599 NAME JO'
    holds "$(rttydemod 1135.wav)" '599 ,-.3'
}

@test "hamscan prints a station that moves once" {
    for case in 'psk/--wander 4' 'psk/--doppler -6' 'rtty/--wander 20' 'rtty/--drift 12 --retune 5' \
        'cw/--wander 40' 'cw/--chirp 150'; do
        # shellcheck disable=SC2086 # options, to be split
        hear "${case%/*}" ${case#*/} --snr 30
        copied 3 scanned
    done
}

@test "quality is high for a clean signal that moves" {
    for family in psk rtty cw; do
        hear $family --drift 2
        between "$("${DECODER[$family]}" --json heard.raw | field quality)" 90 100
    done
}

@test "quality falls when the copy is bad" {
    quality_falls psk --snr -18
    quality_falls cw --snr -13
    quality_falls rtty --snr -12
}

@test "hamscan prints CW through an aurora once" {
    hear cw --path aurora --snr 30
    copied 3 scanned
}

@test "the SNR of a signal that moves is right" {
    for case in psk/-6 rtty/-25 cw/-40; do
        hear "${case%/*}" --doppler "${case#*/}" --snr 15
        between "$("${DECODER[${case%/*}]}" --json heard.raw | field snr)" 13 17
    done
}

@test "a strong carrier outside --from and --to hides nothing inside" {
    pskmod -f 1000 --level -40 --text "$TEXT" >weak.raw
    for freq in 880 1150 2000; do
        tone 25 $freq >carrier.raw
        mix weak.raw carrier.raw | hfsim --snr 45 >heard.raw
        holds "$(hamscan -q --from 900 --to 1100 heard.raw)" "$TEXT"
    done
}

@test "RTTY at 300 baud with the usual shift is copied" {
    copies 0 'rtty --baud 300'
}
