#!/usr/bin/env bats

load common

# The upper copy of each line of text art, as ink and paper.
ink() {
    sed 's/[ .:-]/ /g; s/[^ ]/#/g; s/ *$//' | awk 'NR % 14 >= 2 && NR % 14 <= 6'
}

@test "text art shows what was sent, twice over" {
    hellmod --text 'HELL' | helldemod >art.txt
    same "$(wc -l <art.txt)" 14
    same "$(ink <art.txt | sed 's/^  *#/#/')" "$(
        cat <<'ART'
#   #  #####  #      #
#   #  #      #      #
#####  ####   #      #
#   #  #      #      #
#   #  #####  #####  #####
ART
    )"
    same "$(sed -n '2,6s/^/ /p' art.txt)" "$(sed -n 9,13p art.txt)"
}

@test "slant is taken out, and lines wrap between words" {
    for ppm in -9000 4000; do
        hellmod --text 'LLL LLL LLL LLL LLL LLL' | hfsim --ppm $ppm --snr 20 | helldemod --width 100 | ink >art.txt
        same "$(awk 'NR % 5 == 0 { print gsub(/####+/, "") }' art.txt | xargs)" '9 9'
        same "$(awk 'NR % 5' art.txt | grep -c '###')" 0
    done
}

@test "a weak signal is found, and noise or a carrier paints nothing" {
    hellmod -f 2222 "$DATA/chat.txt" | hfsim --snr -8 | helldemod --json -o weak.png >events.json
    between "$(field freq lost <events.json)" 2221 2223
    same "$(wc -l <events.json)" 2
    between "$(png_size weak.png | cut -d ' ' -f 2)" 640 780
    printed=$({ noise 60 && tone 20 1000 | hfsim --snr 0; } | helldemod -q)
    same "$printed" ''
}

@test "fldigi's Hell is painted" {
    same "$(helldemod --json "$DATA/fldigi/hell.flac" | field mode lost)" hell
    between "$(helldemod "$DATA/fldigi/hell.flac" | tr -cd '@#' | wc -c)" 150 500
}

@test "column timing is exact at any rate" {
    for rate in 8000 11025 44100; do
        same "$(hellmod -r $rate --text 'TWENTY-FIVE CHARACTERS...' | wc -c)" $((20 * rate))
    done
}
