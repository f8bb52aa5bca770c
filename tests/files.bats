#!/usr/bin/env bats
# The kinds of file that phones, browsers, editors and receivers save.

load common
load files

@test "a VBR MP3 with no length header is read to its end" {
    { sox -R -r 22050 -n -t s16 - synth 1 whitenoise vol 0.1 && tail -c +45 in.wav; } |
        ffmpeg -v error -f s16le -ar 22050 -i - -q:a 4 -f mp3 - >vbr.mp3
    copied vbr.mp3
    lasts vbr.mp3 "$(soxi -D in.wav) + 1" 0.1
}

@test "an MP3 may start with zeros, with padding after its tag, or in mid-frame" {
    bare_mp3 >bare.mp3
    { head -c 417 /dev/zero && cat bare.mp3; } >zeros.mp3
    { printf 'ID3\3\0\0\0\0\1\0' && head -c 100000 /dev/zero && cat bare.mp3; } >padded.mp3
    tail -c +51 bare.mp3 >late.mp3
    for file in zeros.mp3 padded.mp3 late.mp3; do
        same "$(pskdemod $file 2>&1)" "$TEXT"
        same "$("$SUPPORT/dribble" 100 <$file | pskdemod -q)" "$TEXT"
    done
    { head -c 200000 /dev/zero && cat bare.mp3; } >silent.mp3
    same "$(pskdemod -q silent.mp3)" "$TEXT"
}

@test "an MP3 that starts with silence, at the highest and the lowest bit rates" {
    bare_mp3 -af adelay=2000 -ar 48000 -b:a 320k | tail -c +300 >fat.mp3
    bare_mp3 -af adelay=2000 -ar 8000 -b:a 8k | tail -c +30 >thin.mp3
    same "$(pskdemod fat.mp3 thin.mp3 2>&1 | xargs)" "$TEXT $TEXT"
}

@test "the frames of a steady tone are much alike, and are all heard" {
    sox -D -r 8000 -n -b 16 in.wav synth 5 sine 1000 vol 0.5
    bare_mp3 -ar 24000 -b:a 8k >steady.mp3
    lasts steady.mp3 5 0.1
    bare_mp3 -ar 48000 -b:a 32k | tail -c +50 >late.mp3
    lasts late.mp3 5 0.1
}

@test "MP2, MP3 in WAV, and tags after the audio" {
    encode a.mp2
    encode -c:a mp3 mp3.wav
    encode -write_id3v1 1 -metadata title=Test tagged.mp3
    encode a.flac
    { cat a.flac && tail -c 128 tagged.mp3; } >tagged.flac
    encode -write_id3v2 1 -metadata title=Test tagged.aiff
    for file in a.mp2 mp3.wav tagged.mp3 tagged.flac tagged.aiff; do copied $file; done
}

@test "lossy files keep their exact length, and lossless ones their samples" {
    for type in mp3 ogg opus; do
        encode a.$type
        lasts a.$type "$(soxi -D in.wav)" 0.001
    done
    hfsim in.wav >expected.raw
    for type in flac aiff au caf wv; do
        encode a.$type
        hfsim a.$type | cmp - expected.raw
    done
}

@test "joined files are all read, though the rate and the channels change" {
    for type in wav mp3 ogg opus flac aiff au aac m4a webm wma; do
        encode -ar 16000 first.$type
        encode -ar 48000 -ac 2 second.$type
        cat first.$type second.$type >joined.$type
        copied joined.$type "$TEXT $TEXT"
    done
    cat first.{wav,flac,mp3,ogg,aac,au,m4a} >mixed
    copied mixed "$TEXT $TEXT $TEXT $TEXT $TEXT $TEXT $TEXT"
}

@test "joined streams, which state no length, are all read" {
    for type in wav mp3 flac au; do
        { encode -ar 16000 -f $type - && encode -ar 44100 -f $type -; } | cat >joined.$type
        copied joined.$type "$TEXT $TEXT"
    done
}

@test "a KiwiSDR's stamps are not samples" {
    kiwi_wav >kiwi.wav
    hfsim in.wav >expected.raw
    hfsim --output-rate 22050 kiwi.wav 2>&1 | cmp - expected.raw
    "$SUPPORT/dribble" 77 <kiwi.wav | hfsim --output-rate 22050 2>&1 | cmp - expected.raw
}

@test "an unknown chunk after the samples is not heard" {
    { printf RIFF && le32 $(($(wc -c <in.wav) + 8)) && tail -c +9 in.wav; } >extra.wav
    printf 'Cr8r\10\0\0\0whatever' >>extra.wav
    hfsim --output-rate 22050 extra.wav 2>&1 | cmp - <(hfsim in.wav)
}

@test "WAV of the rarer kinds" {
    sox in.wav -r 8000 -e gsm-full-rate gsm.wav
    sox in.wav -e ms-adpcm adpcm.wav
    sox in.wav -e u-law ulaw.wav
    sox in.wav -B rifx.wav
    encode -rf64 always rf64.wav
    encode -c:a adpcm_ima_wav -f wav - | cat >streamed.wav
    encode -f w64 wave64.wav
    for file in gsm adpcm ulaw rifx rf64 wave64 streamed; do copied $file.wav; done
}

@test "channels in antiphase do not cancel, even under hum that they share" {
    sox -D in.wav opposed.wav remix 1 1v-1
    copied opposed.wav
    sox -R opposed.wav humming.wav gain -10 synth sine mix 50
    sox -R opposed.wav opposed.ogg
    sox -D in.wav four.wav remix 0 1 1v-0.5 1v-0.5
    for file in humming.wav opposed.ogg four.wav; do copied $file; done
    hfsim humming.wav >expected.raw
    "$SUPPORT/dribble" 333 <humming.wav | hfsim | cmp - expected.raw
}

@test "what phones and browsers save is read through ffmpeg" {
    for type in m4a aac webm wma ac3 ts avi; do
        encode a.$type
        copied a.$type
    done
    encode -c:a flac flac.oga
    encode -f lavfi -i color=s=32x32:r=1 -shortest video.mp4
    encode -movflags frag_keyframe+empty_moov fragments.mp4
    for file in flac.oga video.mp4 fragments.mp4; do copied $file; done
}

@test "the rarer kinds are heard to their end" {
    sox -D in.wav -r 8000 a.amr-nb trim 0 -1 pad 1@2
    sox in.wav a.sph
    for type in flv mpg m2ts tta voc sox nut spx; do encode a.$type; done
    for file in a.*; do
        echo "$file"
        lasts "$file" "$(soxi -D in.wav)" 0.1
    done
}

@test "AMR's frames of silence keep their time and are no damage, but true damage is told" {
    sox -D in.wav -r 8000 a.amr-nb pad 1@2 2
    ffmpeg -nostdin -v error -i a.amr-nb -c copy a.3gp
    # Wide band: speech, comfort noise, no data, speech, no data.
    perl -e 'print "#!AMR-WB\n", ("\x04" . "\x55" x 17) x 25, "\x4C" . "\0" x 5, "\x7C" x 24,
        ("\x04" . "\x55" x 17) x 25, "\x7C" x 25' >wide.awb
    cat a.amr-nb a.amr-nb >twice.amr
    length=$(jq -n "$(soxi -D in.wav) + 3")
    for pair in "a.amr-nb $length" "a.3gp $length" 'wide.awb 2' "twice.amr $(jq -n "2 * $length")"; do
        printed=$(hfsim -o heard.wav "${pair% *}" 2>&1)
        same "$printed" ''
        lasts "${pair% *}" "${pair#* }" 0.05
    done
    head -c 100 wide.awb | fails 0 'cut short after 0.1 s' hfsim
    { head -c 459 wide.awb && printf '\377%.0s' {1..40} && tail -c +460 wide.awb; } | fails 0 '40 bytes' hfsim
    perl -0777 -pe 'substr($_, 9 + 18 * 15, 1) = "\0"' wide.awb | fails 0 'damaged near 0.3 s' hfsim
}

@test "a compressed stream is heard while its pipe is still open" {
    for type in mp3 ogg flac adts webm; do
        encode -af apad=pad_dur=6 -f $type - >stream
        while_open stream FOUR pskdemod
    done
}

@test "without ffmpeg, the error says what the file is and what to install" {
    encode a.m4a
    encode -c:a flac a.oga
    fails 1 'this is MP4 or M4A; install ffmpeg' env PATH=/nowhere "$BUILD/bin/pskdemod" a.m4a
    fails 1 'install ffmpeg' env PATH=/nowhere "$BUILD/bin/pskdemod" <a.oga
    for type in mp3 ogg opus flac aiff au; do
        encode a.$type
        same "$(PATH=/nowhere "$BUILD/bin/pskdemod" a.$type)" "$TEXT"
    done
}

@test "a file's name is only a name, and a playlist is not followed" {
    encode a.m4a
    # shellcheck disable=SC2016 # it must not be expanded
    for name in 'concat:in.wav|in.wav' '$(touch ran); %d.m3u8' '-i'; do
        cp a.m4a "./$name"
        same "$(pskdemod -- "$name")" "$TEXT"
    done
    [ ! -e ran ]
    printf 'ffconcat version 1.0\nfile in.wav\n' >list.m4a
    fails 1 'text, not audio' pskdemod list.m4a
    printf '#EXTM3U\n#EXT-X-TARGETDURATION:9\n#EXTINF:9,\na.m4a\n#EXT-X-ENDLIST\n' >list.m3u8
    fails 1 'text, not audio' pskdemod list.m3u8
    { head -c 12 a.m4a && cat list.m3u8; } >disguised.m4a
    fails 1 'cannot read it as MP4' pskdemod disguised.m4a
}

@test "a piped M4A leaves no file behind, and says so if it cannot make one" {
    encode a.m4a
    mkdir spool
    same "$("$SUPPORT/dribble" 9000 <a.m4a | TMPDIR=spool pskdemod)" "$TEXT"
    rmdir spool
    fails 1 TMPDIR env TMPDIR=spool pskdemod < <(cat a.m4a)
}

@test "raw audio is heard after 256 bytes, whatever it sounds like" {
    silence 1 >zeros.raw
    sox -R -r 8000 -n -t s16 loud.raw synth 1 whitenoise
    for file in zeros.raw loud.raw; do
        mkfifo held
        hfsim <held >heard.raw &
        exec 8>held
        head -c 256 $file >&8
        eventually test -s heard.raw
        exec 8>&-
        wait $!
        rm held heard.raw
    done
}

@test "raw audio that repeats a frame's header is still raw" {
    # A header of MP3 in every period, and the same of AAC, and of a transport stream.
    for period in '\377\373\224\0\1\2\3\4' '\377\361\120\200\2\0\374\1' 'G\1\1\21'; do
        for _ in $(seq 4000); do printf '%b' "$period"; done >steady.raw
        hfsim steady.raw | cmp - <(hfsim --input-type raw steady.raw)
    done
    # Here the header comes only once a frame.
    awk 'BEGIN { for (i = 0; i < 12000; i++) print i / 48000, 0.00167037 * sin(i * 6.283185307179586 * 2999 / 48000) * 32767 / 32768 }' |
        sox -D -t dat -r 48000 - -t s16 faint.raw
    hfsim -r 48000 faint.raw | cmp - <(hfsim -r 48000 --input-type raw faint.raw)
}
