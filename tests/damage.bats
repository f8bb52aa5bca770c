#!/usr/bin/env bats
# Either every sample is heard, or a message names the cause and says how much was read.

load common
load files

# spoil FILE: zeros over a thousand bytes, a third of the way in.
spoil() {
    dd if=/dev/zero of="$1" bs=1 count=1000 seek=$(($(wc -c <"$1") / 3)) conv=notrunc status=none
}

# warns CAUSE FILE: by name and from a pipe, in our own words alone; and not at all under -q.
warns() {
    echo "warns $2"
    fails 0 "$1" pskdemod < <(cat "$2")
    fails 0 "$1" pskdemod "$2"
    grep -qE 'read [0-9.]+ s' failed.err
    same "$(grep -vc '^pskdemod: ' failed.err)" 0
    pskdemod -q "$2" 2>said.txt >copy.txt
    [ ! -s said.txt ]
}

@test "a cut-off file is read as far as it goes, with a warning" {
    for type in wav mp3 ogg opus flac aiff au aac webm wma; do
        encode whole.$type
        head -c $(($(wc -c <whole.$type) * 3 / 4 + 3)) whole.$type >cut.$type
        warns 'cut short' cut.$type
        holds "$(cat copy.txt)" ONE
    done
    encode -f flac - | cat >stream.flac
    head -c -3000 stream.flac >cut.flac
    warns 'cut short' cut.flac
}

@test "an MP3 cut off between two frames is known by its header's count" {
    encode -ar 48000 -b:a 64k whole.mp3
    head -c -$((192 * 50)) whole.mp3 >cut.mp3
    warns 'that its header claims' cut.mp3
}

@test "reading goes on past damage, and what follows keeps its time" {
    for type in mp3 ogg opus flac; do
        encode a.$type
        spoil a.$type
        warns damaged a.$type
        holds "$(cat copy.txt)" FOUR
        lasts a.$type "$(soxi -D in.wav)" 0.06
    done
}

@test "damage in what ffmpeg reads is told too" {
    for type in aac m4a webm; do
        encode a.$type
        spoil a.$type
        warns damaged a.$type
    done
}

@test "lost bytes among a KiwiSDR's chunks do not turn its stamps into samples" {
    kiwi_wav >kiwi.wav
    { head -c 9000 kiwi.wav && tail -c +9102 kiwi.wav; } >gap.wav
    warns damaged gap.wav
    same "$(cat copy.txt)" "$TEXT"
    lasts gap.wav "$(soxi -D in.wav) - 0.05" 0.01
}

@test "a cut-off file does not hide the one joined to it" {
    for type in wav mp3 ogg flac; do
        encode whole.$type
        { head -c $(($(wc -c <whole.$type) / 2 + 1)) whole.$type && cat whole.$type; } >joined.$type
        warns 'read ' joined.$type
        holds "$(xargs <copy.txt)" "$TEXT"
    done
}

@test "samples beyond what a header claims are not dropped in silence" {
    encode a.au
    printf '\0\1\0\0' | dd of=a.au bs=1 seek=8 conv=notrunc status=none
    fails 1 'read only 1.5 s' pskdemod -q a.au
}

@test "a second audio track is mentioned" {
    for type in mka ogg; do
        encode -map 0 -map 0 two.$type
        warns '2 audio tracks' two.$type
    done
}

@test "a file with no audio to be had is refused with the cause" {
    encode a.m4a
    head -c 9000 a.m4a >cut.m4a
    fails 1 'cut short' pskdemod cut.m4a
    ffmpeg -nostdin -v error -f lavfi -i color=s=32x32:r=1:d=1 mute.mp4
    fails 1 'no audio track' pskdemod mute.mp4
    for type in flac ogg; do
        encode a.$type
        fails 1 header pskdemod < <(head -c 40 a.$type)
    done
    fails 1 'within its tag' pskdemod < <(printf 'ID3\3\0\0\0\0\10\0' && head -c 100 /dev/zero)
    fails 1 zcat pskdemod < <(gzip <in.wav)
}

@test "compressed bytes that have lost their header do not pass for raw audio in silence" {
    for type in flac opus m4a; do
        encode a.$type
        tail -c +$(($(wc -c <a.$type) / 2)) a.$type >headless
        warns 'may be compressed' headless
    done
    sox in.wav -r 8000 a.gsm
    warns 'may be compressed' a.gsm
}

@test "loud raw audio is not called compressed" {
    for effect in 'whitenoise vol 0.5' 'whitenoise sinc 300-2700 norm' 'sine 2000' 'square 1000'; do
        # shellcheck disable=SC2086 # several words
        sox -R -V1 -r 8000 -n -t s16 - synth 2 $effect | hfsim >/dev/null 2>said.txt
        same "$effect $(cat said.txt)" "$effect "
    done
}

@test "a file behind another's header is found" {
    tar cf a.tar in.wav
    warns 'cannot be read' a.tar
    same "$(cat copy.txt)" "$TEXT"
}
