#!/usr/bin/env bats
# The statistics of the fading are tested in unit/test_channel.c.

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
