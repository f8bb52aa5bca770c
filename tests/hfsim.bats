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

@test "an option that would do nothing is refused" {
    fails 2 'give --chirp too' hfsim --chirp-time 0.1 /dev/null
    fails 2 'give --path too' hfsim --spread 3 /dev/null
    fails 2 'give --drift or --doppler too' hfsim --retune 3 /dev/null
}
