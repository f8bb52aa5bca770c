#!/usr/bin/env bats
# A recorder's audio gives its time and its dial, by its name or in a chunk.

load common
load recorders

USB=20260627T120015Z_14074000_usb.wav
SPOT='14.0755 2026-06-27T12:00:15Z'

setup_file() {
    ft8mod --text 'CQ K1ABC FN42' -o "$BATS_FILE_TMPDIR/ft8.wav"
    pskmod -m bpsk125 -f 1000 --text 'CQ CQ de K1ABC K1ABC k' -o "$BATS_FILE_TMPDIR/psk.wav"
}

setup() {
    enter_scratch_folder
    export PATH=$SUPPORT:$PATH TZ=UTC-2
    cp "$BATS_FILE_TMPDIR"/*.wav .
}

# spots EXPECTED ARGUMENT...: the mhz and utc of each FT8 spot.
spots() {
    printed=$(ft8demod -m ft8 -f 1500 --json "${@:2}" | jq -r '"\(.mhz) \(.utc)"' | xargs)
    same "$printed" "$1"
}

# placed EXPECTED NAME [OPTION]...: psk.wav under that name, with its signal's kHz and its second.
placed() {
    echo "$2"
    ln -f psk.wav "$2"
    printed=$(pskdemod --json "${@:2}" | jq -r 'select(.event == "signal") | "\(.mhz | values |= (. * 1e4 | round / 10)) \(.utc)"')
    same "$printed" "$1"
}

# with_chunks WAV BEFORE_FILE [AFTER_FILE]: chunks before its format, and after its samples.
with_chunks() {
    cat "$2" <(tail -c +13 "$1") "${3:-/dev/null}" | perl -0777 -ne 'print pack "a4 V/a", "RIFF", "WAVE$_"'
}

# bext DATE TIME [SAMPLES_SINCE_MIDNIGHT]
bext() {
    pack 'a4 V a320 a10 a8 Q< x256' bext 602 'A description' "$1" "$2" "${3:-0}"
}

@test "a name gives a spot its frequency and its time, in any type of audio" {
    ft8mod --text 'CQ K1ABC FN42' -o $USB
    same "$(ft8demod $USB | cut -c 1-6)" 120015
    spots "$SPOT" $USB
    spots 'null null' <$USB
    sox $USB -c 2 "${USB%wav}flac"
    ffmpeg -nostdin -v error -i $USB "${USB%wav}mp3"
    sox $USB "${USB%wav}ogg"
    spots "$SPOT $SPOT $SPOT" "${USB%wav}"{flac,mp3,ogg}
    same "$(hamscan --spots --json $USB | jq -r '"\(.mhz) \(.utc)"')" "$SPOT"
    wsprmod --text 'K1ABC FN42 37' -o 20260627T120200Z_7038600_wspr.wav
    same "$(wsprdemod ./*_wspr.wav | awk '{ print $1, $4 }')" '1202 7.040100'
}

@test "each recorder's naming is known" {
    for name in 20260627T120000Z_7040000_{usb,usn,cw,cwn,N0CALL_usb,am_loop_USB,0_usb}.wav \
        HDSDR_20260627_120000Z_7040kHz_AF.wav 'SDRSharp_20260627_120000Z_7040000Hz_AF (1).wav' \
        audio_7040000Hz_14-00-00_27-06-2026{,_USB}.wav gqrx_20260627_120000_7040000.wav \
        kiwi.example_2026-06-27T12_00_00Z_7040.00_usb.wav \
        websdr_recording_start_2026-06-27T12{_00_,-00-,:00:,' 00 '}00Z_7040.0kHz.wav; do
        placed '7041 2026-06-27T12:00:00Z' "$name"
    done
    for name in 20260627T120000Z_7040000_{lsb,lsn,usb_stick_lsb}.wav audio_7040000Hz_14-00-00_27-06-2026_LSB.wav \
        kiwi.example_2026-06-27T12_00_00Z_7040.00_lsb.wav; do
        placed '7039 2026-06-27T12:00:00Z' "$name"
    done
    placed '7041 null' 7040kHz_AF.wav
    placed '7041 null' 20260231T120000Z_7040000_usb.wav
}

@test "a WebSDR's name without the word start says when it stopped" {
    sox ft8.wav websdr_recording_2026-06-27T12_00_45Z_14074.0kHz.wav pad 0 30 trim 0 30
    spots "$SPOT" websdr*
}

@test "a frequency that does not place the sounds gives no mhz" {
    for name in 20260627T120000Z_7040000{_am,_sam,_nbfm,_fm,_cwu,_cwl,_mine,}.wav \
        kiwi.example_2026-06-27T12_00_00Z_7040.00_cw.wav audio_7040000Hz_14-00-00_27-06-2026_CW.wav \
        7040k2026-06-27T12:00:00.1Z.wav 20260627T120000Z_7040000_iq.wav; do
        placed 'null 2026-06-27T12:00:00Z' "$name"
    done
    for name in 800Hz_AF.wav 14,074kHz_AF.wav 7040kHz_24kHz_AF.wav; do
        placed 'null null' $name
    done
    fails 0 '7040.000 kHz does not say what frequency a sound is on' pskdemod -v ./*_am.wav
}

@test "the user's options win, and -v says what came from where" {
    name=20260627T120000Z_7040000_usb.wav
    placed '3581 2026-06-27T12:00:00Z' $name --dial 3.58
    placed '7039 2026-06-27T12:00:00Z' $name --lsb
    placed 'null 2026-06-27T12:00:00Z' $name --dial 0
    placed '7041 2025-01-02T03:04:00Z' $name --start 2025-01-02T03:04
    placed '7041.7 2026-06-27T12:00:00Z' $name --ppm 100
    placed '7041 2026-06-27T12:00:00Z' $name -f 7041kHz
    placed '3579 2026-06-27T12:00:00Z' 20260627T120000Z_7040000_lsb.wav --dial 3.58
    placed '3581 2026-06-27T12:00:00Z' 20260627T120000Z_7040000_cwu.wav --dial 3.58
    fails 0 "dial 7040.000 kHz, from the file's name; upper sideband, from the file's name; start 2026-06-27T12:00:00Z, from the file's name" \
        pskdemod -v $name
    fails 0 'dial 3580.000 kHz, from the options; lower sideband, from the options; start 03:04:00, from the options' \
        pskdemod -v --dial 3.58 --lsb --start 03:04 $name
    ln psk.wav 7040kHz_AF.wav
    fails 0 'upper sideband, assumed' pskdemod -v 7040kHz_AF.wav
}

@test "each of several files has its own dial and time" {
    ln ft8.wav $USB
    ln ft8.wav 20260628T010000Z_7074000_usb.wav
    spots "$SPOT null null 7.0755 2026-06-28T01:00:00Z" $USB ft8.wav 20260628T*
}

@test "a name's whole seconds are taken for FT4's half second" {
    ft8mod -m ft4 --text 'CQ K1ABC FN42' -o 20260627T120008Z_14080000_usb.wav
    same "$(ft8demod --json 2026* | jq -r '"\(.utc) \(.dt)"')" '2026-06-27T12:00:07Z 0'
}

@test "an old recording is not reported, even with --live" {
    report() { hamspot --call N0CALL --locator JO01 --pskreporter=127.0.0.1:9 --dry-run; }
    ln ft8.wav 20200627T120015Z_14074000_usb.wav
    ft8demod --json 2020* | fails 0 'minutes old' report
    run -1 grep K1ABC failed.out
    fails 0 'a false time, and its own dial is left out' ft8demod --live --json 2020*
    same "$(jq -r '"\(.call) \(.mhz)"' failed.out)" 'K1ABC null'
}

@test "spectrum's table of audio stays in Hz, and its JSON gains mhz" {
    tone 1 1000 | raw - 20260627T120000Z_7040000_lsb.wav
    same "$(spectrum --peaks 2026* | awk 'NR == 1 { printf "%.0f", $1 }')" 1000
    same "$(spectrum --peaks --json --from 7038kHz --to 7039.5kHz 2026* | jq -s '.[0].mhz')" 7.039
}

@test "an auxi chunk gives mono audio its dial, and stereo only if the name says audio" {
    with_chunks ft8.wav <(auxi 12 14074000) >mono.wav
    spots '14.0755 2026-06-27T12:00:00Z' mono.wav
    dribble 999 <mono.wav | spots '14.0755 2026-06-27T12:00:00Z'
    ln mono.wav 20260627T120000Z_14074000_am.wav
    spots 'null 2026-06-27T12:00:00Z' 2026*
    sox ft8.wav -c 2 two.wav
    with_chunks two.wav <(auxi 12 14074600) >stereo.wav
    spots 'null 2026-06-27T12:00:00Z' --channel 1 stereo.wav
    mv stereo.wav HDSDR_20260627_120000Z_14075kHz_AF.wav
    spots '14.0761 2026-06-27T12:00:00Z' HDSDR*
    with_chunks ft8.wav <(auxi 12 7074000) | cat mono.wav - | fails 0 'audio of another dial follows' read_iq --facts
}

@test "a broadcast WAV gives its local time, wherever the chunk is and whatever the samples are" {
    ffmpeg -nostdin -v error -i ft8.wav -write_bext 1 -metadata origination_date=2026-06-27 \
        -metadata origination_time=14:00:15 field.wav
    spots 'null 2026-06-27T12:00:15Z' field.wav
    fails 0 "from the bext chunk, read in this computer's time zone" ft8demod -v field.wav
    bext 2026_06_27 '14.00 00' >chunk
    for codec in pcm_s24le pcm_mulaw adpcm_ms libmp3lame; do
        ffmpeg -nostdin -v error -i psk.wav -c $codec $codec.wav
        with_chunks $codec.wav chunk | dribble 99 | read_iq --facts >before.txt
        with_chunks $codec.wav /dev/null chunk >after.wav
        read_iq -q --facts after.wav >after.txt
        same "$(cut -d ' ' -f 4 before.txt after.txt | xargs)" "$NOON $NOON"
    done
    ffmpeg -nostdin -v error -i psk.wav -rf64 always rf64.wav
    cat chunk >>rf64.wav
    holds "$(read_iq --facts rf64.wav)" " $NOON "
}

@test "a bext chunk is believed only as far as it is plausible, and after any name" {
    sox -r 8000 -n -b 16 short.wav trim 0 1
    starts() { with_chunks short.wav <(bext "${@:2}") | says "audio 8000 0 $1 8000"; }
    starts "$NOON.5" 2026:06:27 14:00:00 $((14 * 3600 * 8000 + 4000))
    starts "$NOON" 2026-06-27 14:00:00 $((3600 * 8000)) # a timecode
    starts "$((NOON + 36000)).25" 2026-06-27 23:59:59 2000
    for origination in ',' '2026-06-27,' '0000-00-00,00:00:00' '1970-01-01,00:00:00' '27/06/2026,14:00:00' \
        '2026-02-31,14:00:00' '2026-06-27,24:00:00'; do
        starts 0 "${origination%,*}" "${origination#*,}"
    done
    with_chunks short.wav <(pack 'a4 V x20' bext 20) | says 'audio 8000 0 0 8000'
    with_chunks ft8.wav <(bext 2026-07-01 09:00:00) | tee $USB >260627_120015.wav
    spots "$SPOT null 2026-06-27T12:00:15Z" $USB 260627_120015.wav
}
