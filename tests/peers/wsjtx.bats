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

@test "jt9 decodes each type of message from ft8mod, in both modes" {
    needs jt9
    local texts=('CQ DX KA1ABC FN42' 'G4ABC/P PA9XYZ/P R-09' 'CQ PJ4/K1ABC' 'KA1ABC G4ABC R 17B EMA'
        'TU; KA1ABC G4ABC R 599 DC' 123456789ABCDEF012 'TNX BOB 73 GL') i
    for mode in ft8 ft4; do
        for i in "${!texts[@]}"; do
            ft8mod -m $mode -f $((500 + 250 * i)) --text "${texts[i]}" >"$i.raw"
        done
        mix [0-9].raw | hfsim --snr 0 | raw - -r 12000 260101_000000.wav
        jt9 --$mode 260101_000000.wav >heard.txt
        for text in "${texts[@]}"; do holds "$(cat heard.txt)" "  $text "; done
        between "$(awk 'NR == 1 { print $3 }' heard.txt)" -0.1 0.1
    done
}

# sent_by CALL MODE PERIOD: what jt9 reads in each slot of that station's own audio, in noise.
sent_by() {
    rm -f slot*.wav
    hfsim --snr -10 "${1//\//-}.raw" | raw - -r 12000 slot.wav trim 0 "$3" : newfile : restart
    jt9 "--$2" slot0*.wav | sed -En 's/^[^~+]* [0-9]+ [~+]  (.*[^ ]) *$/\1/p'
}

@test "jt9 reads every message of a contact, however late each starts" {
    needs jt9
    while read -r mode period keying first second; do
        "$SUPPORT/two_stations" "$mode" "$first" "$second" --keying "$keying" >contact.txt
        for call in "$first" "$second"; do
            grep "^$call .* TX " contact.txt | sed 's/.*   //' >sent.txt
            same "$(wc -l <sent.txt)" 3
            # It knows only the calls that it has heard in full.
            same "$(sent_by "$call" "$mode" "$period" | sed 's/<[^>]*>/<>/')" "$(sed 's/<[^>]*>/<>/' sent.txt)"
        done
    done <<'END'
ft8 15 0 W9XYZ K1ABC
ft8 15 1.8 PJ4/W9XYZ K1ABC
ft8 15 3.5 W9XYZ K1ABC/P
ft4 7.5 0 W9XYZ PJ4/K1ABC
ft4 7.5 1.5 W9XYZ K1ABC
END
}

@test "ft8demod decodes ft8sim, on a fading path" {
    needs ft8sim
    ft8sim 'KA1ABC G4ABC R-09' 1234 0.7 0.5 1 1 -10
    same "$(ft8demod --json ./*.wav | jq -r '"\(.message), \(.dt) s, \(.freq | round) Hz"')" \
        'KA1ABC G4ABC R-09, 0.7 s, 1234 Hz'
}

# shapes: a seeded message for each kind of first word, second word and exchange.
shapes() {
    awk 'function pick(set, count, word) {
            for (; count > 0; count--) word = word substr(set, 1 + (x = x * 16807 % 2147483647) % length(set), 1)
            return word
        }
        function fill(shape, i, c, text) {
            for (i = 1; i <= length(shape); i++) {
                c = substr(shape, i, 1)
                text = text (c == "a" ? pick("ABCDEFGHIJKLMNOP", 1) : c == "n" ? pick("1234", 1) : c)
            }
            return text
        }
        BEGIN {
            x = 12345
            calls = "anaaa,aana/P,a7aa/R,aan/anaa,aaaaa,3DA0aa,<aanaa>,<aan/anaa>,<aaaaa>"
            firsts = split(calls ",CQ,QRZ,DE,CQ aa,CQ nnn,TU; anaa", first, ",")
            seconds = split(calls, second, ",")
            endings = split(",aann,R aann,-nn,R+0n,RRR,RR73,73,nA WI,R 2nG DX,5n9 MA,R 579 00nn,5n00nn aannaa", ending, ",")
            for (i = 1; i <= firsts; i++) for (j = 1; j <= seconds; j++) for (k = 1; k <= endings; k++)
                print fill(first[i] " " second[j] (k > 1 ? " " : "") ending[k])
        }'
}

@test "whatever ft8code sends whole, and not as free text, has the same symbols here" {
    needs ft8code
    local count=0
    while IFS= read -r text; do
        ft8code "$text" >theirs.txt
        [[ $(sed -n 3p theirs.txt) == " 1. $(printf '%-38s%-37s' "$text" "$text")"* ]] || continue
        ! grep -q 'Free text' theirs.txt || continue
        same "$text: $(ft8mod --text "$text" --symbols)" "$text: $(tail -n 1 theirs.txt | tr -d ' ')"
        count=$((count + 1))
    done < <(shapes)
    between $count 300 1755
}
