#!/usr/bin/env bats

load common

teardown() {
    stop_terminals
}

loudest() {
    sort -k2 -g | tail -n 1
}

@test "a full-scale sine reads 0 dBFS, wherever it lies between bins" {
    while read -r rate freq options; do
        # shellcheck disable=SC2086 # several words
        read -r hz level < <(sox -r "$rate" -n -t wav -e float - synth 1 sine "$freq" | spectrum $options | loudest)
        between "$level" -0.1 0.1
        between "$hz" $((${freq%.*} - 8)) $((${freq%.*} + 9))
    done 2>/dev/null <<'CASES'
8000 1000
8000 1001.95
11025 3333.3 --fft 1000
48000 441.7
48000 15000 --from 10000 --to 20000
8000 1500.2 --from 1400 --to 1600
CASES
}

@test "the table covers the span, as text or JSON" {
    tone 2 1000 >tone.raw
    same "$(spectrum tone.raw | sed -n '1p;$p' | cut -f 1 | xargs)" '203.12 3500.00'
    same "$(spectrum --fft 256 --from 1000 --to 1100 tone.raw | wc -l)" 4
    between "$(spectrum --json tone.raw | jq -s 'max_by(.dbfs).dbfs')" -6.1 -5.9
    fails 2 'leave no band' spectrum --from 2000 --to 1000 tone.raw
}

@test "--peaks counts idle PSK and an RTTY pair as one signal each, strongest first" {
    pskmod -m bpsk63 -f 700 --preamble 600 --postamble 0 --level -10 --text e >idle.raw
    rttymod -f 1600 --shift 450 --level -18 --text 'THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG AT LAST' >rtty.raw
    tone 10 2700 | raw - -t s16 - gain -20 >carrier.raw
    mix idle.raw rtty.raw carrier.raw | hfsim --signal-level -35.5 --snr 0 >band.raw
    spectrum --peaks band.raw >peaks.txt
    same "$(awk '{ printf "%.0f ", $1 / 10 }' peaks.txt)" '70 160 270 '
    between "$(awk 'NR == 2 { print $3 }' peaks.txt)" 450 600
    between "$(awk 'NR == 3 { print $2 }' peaks.txt)" -4 -2
    same "$(spectrum --peaks --json band.raw | jq -r .mode | xargs)" 'bpsk63 rtty unknown'
}

@test "--peaks finds nothing in noise, and one signal in a clean one" {
    printed=$(noise 30 | raw - -t s16 - sinc 300-2700 | spectrum -q --peaks)
    same "$printed" ''
    for sender in pskmod rttymod cwenc hellmod; do
        same "$sender $($sender --text 'CQ CQ DE N0CALL N0CALL K' | spectrum --peaks | wc -l)" "$sender 1"
    done
}

@test "-o draws a PNG of any length of audio" {
    for seconds in 0.01 5 900; do
        noise $seconds | spectrum -o out.png
        same "$(png_size out.png)" '1284 842'
    done
    silence 1 | spectrum --average -o out.png
    same "$(png_size out.png)" '1284 562'
    fails 2 'end the name in .png' spectrum -o out.jpg
    fails 1 'No such file' spectrum -o missing/out.png
    ln -s /dev/full full.png
    fails 1 'No space left' spectrum -o full.png "$ROOT/samples/cw.flac"
}

@test "a full-scale phasor of I/Q reads 0 dBFS at its offset, or at its radio frequency" {
    sox -r 48000 -c 2 -n -t f32 phasor.raw synth 1 sine 9001.3 0 0 sine 9001.3 0 25 2>/dev/null
    iq=(--format cf32 -r 48000 phasor.raw)
    same "$(spectrum "${iq[@]}" | sed -n '1p;$p' | cut -f 1 | xargs)" '-24000.00 24000.00'
    while read -r low high options; do
        # shellcheck disable=SC2086 # several words
        read -r freq level < <(spectrum $options "${iq[@]}" | loudest)
        between "$freq" "$low" "$high"
        between "$level" -0.1 0.1
    done <<'CASES'
-9003 -8999
-9003 -8999 --from -9500 --to -8000
-9010 -8990 --fft 4001
7040.997 7041.001 --center 7.05MHz --from 7040kHz --to 7042kHz
CASES
    between "$(spectrum --json --center 7.05MHz --to -8000 --from -10000 "${iq[@]}" | jq -s 'max_by(.dbfs).mhz')" 7.040997 7.041001
    fails 2 'no --center says' spectrum --from 7040kHz "${iq[@]}"
}

@test "I/Q is listed with no DC spike or image, drawn, and shown with a scale in kHz" {
    pskmod --text 'cq de N0CALL' | hfsim --snr 30 --iq --offset -9000 --iq-phase 2 --dc 10 --center 14.06MHz -o iq.wav
    spectrum --peaks --json -o out.png iq.wav >peaks.json
    same "$(jq -r '"\(.mode) \(.freq | round) \(.mhz * 1e4 | round)"' peaks.json)" 'bpsk31 -7500 140525'
    between "$(jq .snr peaks.json)" 28 32
    same "$(png_size out.png)" '1284 842'
    open_terminal iq 'spectrum iq.wav'
    comes_to_show iq 'kHz +\|14040 +\|14050'
}

@test "a file fits the terminal, in colour or in plain ASCII" {
    tone 30 1850 >tone.raw
    open_terminal colour 'spectrum tone.raw'
    open_terminal plain 'NO_COLOR=1 LC_ALL=C spectrum tone.raw'
    comes_to_show colour 'ended with 0'
    holds "$(term capture-pane -e -p -t colour:)" '48;5;229m'
    comes_to_show plain 'ended with 0'
    shows plain '^ +0:20 {30,40}[^ ]*@'
    shows plain 'Hz +\|500 +\|1000'
    run -1 grep -P '[^ -~]' <(term capture-pane -e -p -t plain:)
}

@test "live, it shows clipping, follows the size, and restores the terminal on Ctrl-C" {
    open_terminal live 'pskmod --live --level 0 --preamble 9999 --text x | spectrum'
    comes_to_show live 'level \[#+\] +-?0 dBFS +CLIPPING'
    term resize-window -t live: -x 160 -y 30
    comes_to_show live '\|400 +\|600'
    same "$(term display -p -t live: '#{alternate_on} #{cursor_flag}')" '1 0'
    term send-keys -t live: C-c
    comes_to_show live 'ended with 130'
    same "$(term display -p -t live: '#{alternate_on} #{cursor_flag}')" '0 1'
}
