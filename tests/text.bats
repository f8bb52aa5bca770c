#!/usr/bin/env bats
# Text on its way in and out, through the PSK programs.

load common

@test "every way of saving a text sends the same audio" {
    printf 'Grüße – 5 €\nbye\n' >plain.txt
    pskmod plain.txt >plain.raw
    { printf '\357\273\277' && cat plain.txt; } | pskmod | cmp - plain.raw
    sed 's/$/\r/' plain.txt | pskmod | cmp - plain.raw
    iconv -t UTF-16 plain.txt | pskmod | cmp - plain.raw
    iconv -t WINDOWS-1252 plain.txt | pskmod | cmp - plain.raw
    pskdemod plain.raw | cmp - plain.txt
}

@test "a file that is not plain text is refused" {
    printf '{\\rtf1 hello}' >rich.txt
    fails 1 RTF pskmod rich.txt
    echo hello | iconv -t UTF-16LE >wide.txt
    fails 1 UTF-16 pskmod wide.txt
}

@test "no text makes no audio" {
    printed=$(pskmod --text '' 2>said.txt | wc -c)
    same "$printed" 0
    holds "$(cat said.txt)" 'no text'
}

@test "received controls never reach the output, unless --raw-text asks" {
    printf 'a\033[2Jb\007\233c\td\n\b\be\bf' >hostile.txt
    pskmod -m bpsk125 --raw-text hostile.txt >sent.raw
    same "$(pskdemod sent.raw)" $'ab›c\td\ne\bf'
    pskdemod --raw-text sent.raw | cmp - hostile.txt
}

@test "all 256 bytes go through, and JSON stays valid" {
    for byte in $(seq 0 255); do printf '%b' "\\0$(printf %o "$byte")"; done >bytes.bin
    pskmod -m qpsk250 --raw-text bytes.bin >sent.raw
    pskdemod --raw-text sent.raw | cmp - bytes.bin
    pskdemod --json sent.raw | iconv -f UTF-8 -t UTF-8 | jq -j '.text // ""' >joined.txt
    printed=$(pskdemod sent.raw)
    same "$(cat joined.txt)" "$printed"
}

@test "words in place of a file point to --text" {
    fails 1 'hello: No such file; to send these words, give --text' pskmod hello
}

@test "text that is not UTF-8 draws one warning, which names the cause" {
    echo 'Привет, мир' | iconv -t CP1251 >russian.txt
    fails 0 'russian.txt: this is not UTF-8' pskmod russian.txt
    same "$(grep -c -- --encoding failed.err)" 1
    fails 0 'not UTF-8' pskmod --text "$(cat russian.txt)"
    echo 'Привет' | iconv -t UTF-16 | pskmod >/dev/null 2>said.txt
    [ ! -s said.txt ]
}

@test "--encoding names the encoding of the text, however it is split" {
    printf 'Привет, мир\nПока' >plain.txt
    pskmod -m bpsk250 plain.txt plain.txt >plain.raw
    for encoding in CP1251 KOI8-R SHIFT_JIS ISO-2022-JP UTF-16BE UTF-32; do
        iconv -t $encoding plain.txt | tee piped.txt >saved.txt
        "$SUPPORT/dribble" 1 <piped.txt | pskmod -m bpsk250 --encoding $encoding saved.txt - 2>&1 |
            cmp - plain.raw
    done
    for text in Привет "$(printf Привет | iconv -t KOI8-R)"; do
        pskmod --encoding KOI8-R --text "$text" 2>&1 | cmp - <(pskmod --text Привет)
    done
    same "$(echo 'K1ABC FN42 37' | iconv -t UTF-16LE | wsprmod --encoding UTF-16LE --length)" 120.000
}

@test "a wrong --encoding is refused" {
    fails 2 "no encoding 'KOI9'" pskmod --encoding KOI9 --text hello
    printf 'fine\nbad \377\n' >bad.txt
    fails 1 'line 2 is not SHIFT_JIS' pskmod --encoding SHIFT_JIS bad.txt
    printf 'cut \202' >cut.txt
    fails 1 'line 1 is not SHIFT_JIS' pskmod --encoding SHIFT_JIS cut.txt
    fails 2 'do not go together' pskmod --encoding CP1251 --raw-text bad.txt
}

@test "settings and a beacon's text that are not UTF-8 draw one warning" {
    hampipe config set macro1 Привет
    iconv -t CP1251 "$(hampipe config path)" >saved.conf
    cp saved.conf "$(hampipe config path)"
    fails 0 'hampipe.conf: this is not UTF-8' hampipe tx --macro 1 --length
    same "$(grep -c 'not UTF-8' failed.err)" 1
    fails 0 'not UTF-8' hampipe macro 1
    fails 0 'not UTF-8' hampipe config set mycall N0CALL
    iconv -t CP1252 "$DATA/CONFIG.TXT" >CONFIG.TXT
    fails 0 'CONFIG.TXT: this is not UTF-8' hampipe config import CONFIG.TXT
    echo Привет | iconv -t CP1251 >beacon.txt
    fails 0 'beacon.txt: this is not UTF-8' hampipe beacon --dry-run --count 1 beacon.txt
    holds "$(hampipe beacon --dry-run --count 1 --encoding CP1251 beacon.txt)" Привет
}
