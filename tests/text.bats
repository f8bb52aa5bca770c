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
    same "$(pskmod --text '' 2>said.txt | wc -c)" 0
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
    same "$(cat joined.txt)" "$(pskdemod sent.raw)"
}

@test "words in place of a file point to --text" {
    fails 1 'hello: No such file; to send these words, give --text' pskmod hello
}
