#!/usr/bin/env bats

load peer

MESSAGES=('K1ABC FN42 37' 'PJ4/K1ABC 33' '<PJ4/K1ABC> FK52UD 33')

@test "wsprd decodes each type of message from wsprmod" {
    needs wsprd
    for message in "${MESSAGES[@]}"; do
        wsprmod -r 12000 --text "$message" | hfsim -r 12000 --snr -24 -o 260101_0000.wav
        holds "$(wsprd -a . 260101_0000.wav)" "$message"
    done
}

# slot_of MESSAGE: wsprsim's symbols, sounded by awk.
slot_of() {
    { wsprsim -c "$1" || true; } | sed -n '/^Channel symbols/{n;p}' | awk '{
        print "; Sample Rate 12000"
        for (i = 0; i < 162 * 8192; i++) {
            phase += 6.283185307 * (1500 + ($(int(i / 8192) + 1) - 1.5) * 12000 / 8192) / 12000
            print 0, sin(phase) / 2
        }
    }' | sox -t dat - -t s16 - pad 1 8.408
}

@test "wsprdemod decodes each type of message from wsprsim" {
    needs wsprsim
    for message in "${MESSAGES[@]}"; do slot_of "$message"; done >theirs.raw
    same "$(hfsim -r 12000 --snr -24 theirs.raw | wsprdemod -r 12000 --json | jq -r .message)" \
        "$(printf '%s\n' "${MESSAGES[@]}")"
}
