#!/usr/bin/env bats
# Each effect is tested against theory in unit/test_channel.c.

load common

@test "the noise level matches theory, whatever silence surrounds the signal" {
    # A tone of -29.03 dBFS at 10 dB over 2500 Hz leaves noise of -36.99 dBFS in 4000 Hz.
    { silence 3 && tone 4 1000 | raw - -t s16 - gain -20 && silence 20; } >sent.raw
    between "$(hfsim --snr 10 sent.raw | level_db trim 8)" -37.1 -36.9
    between "$(hfsim --snr 10 --signal-level -39.03 sent.raw | level_db trim 8)" -47.1 -46.9
}

@test "a seed repeats, and another differs" {
    tone 2 1000 >sent.raw
    hfsim --snr 0 --path poor --seed 5 sent.raw >first.raw
    "$SUPPORT/dribble" 333 <sent.raw | hfsim --snr 0 --path poor --seed 5 | cmp - first.raw
    run -1 cmp -s first.raw <(hfsim --snr 0 --path poor --seed 6 sent.raw)
    same "$(wc -c <first.raw)" 32000
}

@test "it never clips" {
    peak=$(tone 30 1000 | hfsim --snr -30 --path flutter | raw - -n stats 2>&1 | awk '/Pk lev/ { print $4 }')
    between "$peak" -10 -0.01
}

@test "offset, drift and clock error move the signal" {
    pskmod -f 1000 --preamble 300 --text hello >sent.raw
    between "$(hfsim --offset -123 sent.raw | pskdemod --json | field freq)" 876.5 877.5
    between "$(hfsim --drift 0.2 sent.raw | pskdemod --json | field freq)" 1001.5 1002.7
    between "$(tone 10 1000 | hfsim --ppm 1000 | wc -c)" 159836 159844
}

@test "--output-rate converts, and the SNR is as it was asked" {
    rttymod -r 44100 --text 'CQ DE N0CALL' -o sent.mp3
    hfsim --snr 10 --output-rate 8000 sent.mp3 2>said.txt | rttydemod --json >events.json
    same "$(jq -j '.text // empty' events.json)" 'CQ DE N0CALL'
    between "$(field snr <events.json)" 8.5 11.5
    [ ! -s said.txt ]
    same "$(tone 1 1000 | hfsim --output-rate 11025 | wc -c)" 22050
    tone 1 1000 | hfsim --output-rate 48000 -o out.wav
    same "$(soxi -r out.wav) $(soxi -s out.wav)" '48000 48000'
    fails 2 'for I/Q give --iq-rate' hfsim --iq --output-rate 8000 sent.mp3
    fails 2 'from 2000 to 192000' hfsim --output-rate 8 sent.mp3
}

@test "it warns of raw output at a rate that nobody stated, and of no other" {
    tone 1 1000 | raw - -r 44100 fast.wav
    tone 1 1000 | raw - usual.wav
    for options in '' '-r 8000' '-o out.raw' '-o out' fast.wav; do
        # shellcheck disable=SC2086 # words
        fails 0 'raw at 44100 Hz, but a decoder will assume 8000; give -t wav or --output-rate 8000' \
            hfsim $options fast.wav
        same "$(wc -l <failed.err)" 1
    done
    same "$(hfsim fast.wav | wc -c)" 88200
    for options in -q '-t wav' '-o out.flac' '-r 44100' '--output-rate 44100' --iq usual.wav '-r 48000 usual.wav'; do
        # shellcheck disable=SC2086 # words
        hfsim $options fast.wav 2>&1 >out.raw | cmp - /dev/null
    done
}

@test "it keeps its input's rate, and streams" {
    pskmod -r 22050 --text hello -t wav | hfsim --snr 0 -o out.wav
    same "$(soxi -r out.wav)" 22050
    { pskmod --text 'hello there' && silence 2; } >sent.raw
    while_open sent.raw 'hello there' sh -c 'hfsim --snr 0 | pskdemod'
}

# pitch FILE START LENGTH: of a tone near 1000 Hz, from its rising zero crossings.
pitch() {
    raw "$1" -t dat - trim "$2" "$3" | awk '/^;/ { next }
        last < 0 && $2 >= 0 { end = $1 - $2 / ($2 - last) / 8000; if (!count++) start = end }
        { last = $2 } END { print (count - 1) / (end - start) }'
}

@test "a satellite passes, and the operator retunes" {
    tone 8 1000 >sent.raw
    hfsim --doppler -100 --doppler-time 4 --doppler-limit 400 sent.raw >pass.raw
    between "$(pitch pass.raw 0.95 0.1)" 1239 1241
    between "$(pitch pass.raw 6.95 0.1)" 759 761
    hfsim --drift 50 --retune 3 sent.raw >retuned.raw
    between "$(pitch retuned.raw 6.95 0.1)" 1049 1051
}

@test "each key-down chirps afresh" {
    { tone 0.5 1000 && silence 0.5 && tone 0.5 1000; } | hfsim --chirp 100 --chirp-time 0.05 >chirp.raw
    between "$(pitch chirp.raw 1.04 0.02)" 1033 1040
    between "$(pitch chirp.raw 1.35 0.1)" 999 1001
}

@test "a room rings on after the sound, and static crashes into silence" {
    { tone 1 1000 && silence 2; } >sent.raw
    between "$(hfsim --room 1 sent.raw | level_db trim 1.05 0.2)" -45 -15
    between "$(hfsim --static 20 --static-level 0 sent.raw | level_db trim 1.1)" -25 -12
}

@test "gain steps act on the noise too, and leave it the same noise" {
    tone 6 1000 >sent.raw
    hfsim --snr -10 sent.raw >plain.raw
    hfsim --snr -10 --gain-step 15 --gain-step-time 2 sent.raw >stepped.raw
    cmp -n 32000 plain.raw stepped.raw
    cmp -i 64100 plain.raw stepped.raw
    between "$(level_db trim 2.1 1.8 gain 15 <stepped.raw)" -16.2 -15.8
    between "$(level_db trim 2.1 1.8 <plain.raw)" -16.2 -15.8
}

@test "the filter is centred on the signal, unless it is told where" {
    tone 2 1234 >sent.raw
    between "$(hfsim --filter 50 --offset 300 sent.raw | level_db trim 1)" -9.2 -8.9
    between "$(hfsim --filter 200 --filter-freq 1334 sent.raw | level_db trim 1)" -12.2 -11.9
    between "$(raw sent.raw -t s16 - gain -40 | hfsim --agc 0.1 | level_db trim 1)" -9.2 -8.9
    fails 1 'give --filter-freq' hfsim --filter 300 < <(silence 1)
    fails 2 'outside the audio' hfsim --filter 300 --filter-freq 4500 sent.raw
    fails 2 'from -266 to 2734 Hz' hfsim --filter 3000 sent.raw
    fails 2 'leave them out of I/Q' hfsim --iq --agc 0.1 sent.raw
}

@test "an option that would do nothing is refused" {
    fails 2 'give --filter too' hfsim --filter-freq 700 /dev/null
    fails 2 'give --chirp too' hfsim --chirp-time 0.1 /dev/null
    fails 2 'give --path too' hfsim --spread 3 /dev/null
    fails 2 'give --drift or --doppler too' hfsim --retune 3 /dev/null
}

# iq_level FILE RATE HZ: the power at one frequency in the second half-second of cf32, in dB.
iq_level() {
    od -An -v -f -w8 -j $((($2 >> 1) * 8)) -N $((($2 >> 1) * 8)) "$1" | awk -v turns="$3" -v rate="$2" '
        { angle = 2 * atan2(0, -1) * turns / rate * NR
          re += $1 * cos(angle) + $2 * sin(angle); im += $2 * cos(angle) - $1 * sin(angle) }
        END { print 10 * log((re * re + im * im) / NR / NR + 1e-20) / log(10) }'
}

@test "I/Q has the audio on the upper sideband alone, at any offset and rate" {
    tone 1.23 1000 >sent.raw
    for rate in 12000 11111; do
        hfsim --format cf32 --iq-rate $rate --offset -3501.7 sent.raw >up.iq
        same "$(wc -c <up.iq)" $((8 * ((rate * 123 + 50) / 100)))
        between "$(iq_level up.iq $rate -2501.7)" -6.05 -6
        between "$(iq_level up.iq $rate -4501.7)" -200 -80
    done
    "$SUPPORT/dribble" 333 <sent.raw | hfsim --format cf32 --iq-rate 11111 --offset -3501.7 | cmp - up.iq
    hfsim --iq --iq-rate 8000 sent.raw | sox -t s16 -r 8000 -c 2 - -t s16 i.raw remix 1
    between "$(raw -m -v 1 sent.raw -t s16 -r 8000 -c 1 -v -1 i.raw -t s16 - | level_db trim 0.2 0.8)" -120 -80
}

@test "noise fills the span of I/Q at the right density, in each format" {
    # A signal of -40 dBFS at 0 dB over 2500 Hz leaves noise of -20 dBFS in 250 kHz.
    for pair in cu8:u8 cs8:s8 cs16:s16 cf32:f32; do
        silence 0.2 | hfsim --snr 0 --signal-level -40 --iq-rate 250000 -o "noise.${pair%:*}"
        between "$(sox -t "${pair#*:}" -r 8000 -c 1 "noise.${pair%:*}" -t s16 - | level_db)" -20.15 -19.9
    done
}

@test "a receiver's imbalance makes an image, and its DC a spike" {
    tone 1 1000 | hfsim --format cf32 --iq-rate 8000 --iq-gain 0.4238 --iq-phase 3 --dc -10 >faulty.iq
    between "$(iq_level faulty.iq 8000 1000)" -6 -5.7
    between "$(iq_level faulty.iq 8000 -1000)" -35 -34.5 # 5% and 3 degrees give -28.9 dB
    between "$(iq_level faulty.iq 8000 0)" -16.1 -15.9
}

@test "stations are mixed by offset, level and delay, and repeat" {
    tone 1 1000 >'loud tone.raw'
    tone 0.25 500 | raw - -r 12000 quiet.wav gain -30
    printf '%s\n' '# two' '-5000 -10 0 loud tone.raw' '' '2000.4 -20 0.75 quiet.wav' >list
    hfsim --stations list --format cf32 --iq-rate 16000 >band.iq
    same "$(wc -c <band.iq)" 128000
    between "$(iq_level band.iq 16000 -4000)" -16.1 -15.9
    between "$(iq_level band.iq 16000 2500.4)" -32.2 -31.9 # on for half of the time
    hfsim --stations list --format cf32 --iq-rate 16000 --repeat 1.5 --duration 4 | tail -c 128000 >again.iq
    between "$(iq_level again.iq 16000 2500.4)" -32.2 -31.9
    hfsim --stations list --format cf32 --iq-rate 16000 --drift 0.001 >drifting.iq
    between "$(iq_level drifting.iq 16000 2500.4)" -32.2 -31.9
}

@test "wrong use of I/Q is refused" {
    fails 2 'give --iq too' hfsim --dc 3 /dev/null
    fails 2 'from -4000 to 4000' hfsim --offset 5000 /dev/null
    fails 2 'only a WAV can hold --center' hfsim --iq --center 14MHz /dev/null
    fails 1 "line 2: the delay cannot be 'x.wav'" hfsim --iq --stations - <<<$'#\n100 0 x.wav'
    fails 1 'x.wav: No such file' hfsim --iq --stations - <<<'100 0 0 x.wav'
    tone 0.1 1000 | fails 0 'raise --iq-rate' hfsim --iq --offset 30000
}
