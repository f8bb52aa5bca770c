#!/usr/bin/env bats
# Reading I/Q. support/read_iq reads as a decoder does, and prints the samples or the facts.

load common
load recorders

setup() {
    enter_scratch_folder
    export PATH=$SUPPORT:$PATH TZ=UTC-2
    sox -R -D -r 12000 -n -c 2 -t s16 up.raw synth 0.5 sine 1000 0 25 sine 1000 vol 0.5
    convert f32 >up.f32
}

# convert SOX_TYPE [SOX_OPTION...]: up.raw in another format.
convert() {
    sox -D -t s16 -r 12000 -c 2 up.raw -t "$@" -
}

# wav RATE [CHUNKS_FILE]: up.raw under a header that claims no length and has a wrong block size.
wav() {
    pack 'a4 V a8 V v v V V v v' RIFF 0 'WAVEfmt ' 16 1 2 "$1" $((4 * $1)) 2 16
    cat "${2:-/dev/null}"
    pack 'a4 V' data 0
    cat up.raw
}

# sdrangel_auxi HOUR CENTRE RATE
sdrangel_auxi() {
    pack 'a4 V v8 x16 V2 x124' auxi 164 2026 6 6 27 "$1" 0 0 250 "$2" "$3"
}

# console_auxi ATTRIBUTES [ENCODING]: as SDR Console writes it, with the attributes in its midst.
console_auxi() {
    printf '%s%s %s></Definition></SDR-XML-Root>\r\n\0' \
        '<?xml version="1.0"?><SDR-XML-Root xml:lang="EN" Description="Saved recording data" Created="27-Jun-2026 12:00">' \
        "<Definition Folder=\"D:\\Aufnahmen für 日本\" TimeZoneInfo=\"$(printf 'A%.0s' {1..232})\" SampleRate=\"48000\"" "$1" |
        iconv -f utf-8 -t "${2:-utf-16le}" | perl -0777 -ne 'print pack "a4 V/a x!2", "auxi", $_'
}

# values ARGUMENT...
values() {
    read_iq "$@" | od -An -f | xargs
}

@test "raw I/Q has the right scale and sense in each format" {
    same "$(pack C2 255 64 | values --format cu8 -r 3200000)" '0.99609375 -0.49609375'
    same "$(pack c2 -128 32 | values --format cs8 -r 48000)" '-1 0.25'
    same "$(pack 's<2' 16384 -8192 | values --format cs16 -r 48000)" '0.5 -0.25'
    same "$(pack 's<2' 16384 -8192 | values --iq --swap-iq -r 48000)" '0.5 0.25'
    same "$(pack 'f<4' 3 -0.5 NaN Inf | values --format cf32 -r 48000)" '3 -0.5 0 0'
    dribble 7 <up.raw | read_iq --format cs16 -r 12000 | cmp - up.f32
    head -c -1 up.raw | fails 0 'cut short after 0.5 s' read_iq --format cs16 -r 12000
}

@test "raw I/Q is never taken for a file, but a true header is believed" {
    for opening in 'ID3\3\0\0\0\0\0\1' '.snd' 'PK\3\4' 'plain words in a row '; do
        { printf '%-400b' "$opening" && cat up.raw; } | says 'iq 250000 0 0 12200' --format cu8 -r 250000
    done
    wav 96000 | says 'iq 96000 0 0 6000' --format cu8 -r 250000
}

@test "I/Q has its own limits, and audio keeps its" {
    fails 1 'raw I/Q does not state its rate; give -r' read_iq --format cu8 up.raw
    fails 2 'from 375 to 3200000' read_iq --iq -r 3200001 up.raw
    fails 2 'from 2000 to 192000' read_iq -r 250000 up.raw
    fails 2 'needs both' read_iq --iq --channel 1 up.raw
    fails 2 '--center cannot be' read_iq --iq --center 14m up.raw
    fails 1 'or give --iq' read_iq <(wav 250000)
    fails 1 'use 375 to 3200000' read_iq --iq <(wav 10000000)
    pskmod --text a -t wav -o mono.wav
    fails 1 'I/Q needs 2 channels' read_iq --iq mono.wav
    fails 1 'this is empty' read_iq --iq /dev/null
}

@test "a stereo file of any kind is audio, or I/Q with --iq" {
    for type in flac aiff 'wav -b 24' 'wav -b 32' 'wav -e float -b 64'; do
        # shellcheck disable=SC2086 # options
        sox -t s16 -r 12000 -c 2 up.raw -t $type stereo
        says 'audio 12000 0 0 6000' stereo
        read_iq --iq stereo | cmp - up.f32
    done
    fails 0 'so --center does nothing' read_iq --center 7MHz stereo
    { pack 'a4 V a8 V Q<3 V' RF64 -1 WAVEds64 28 24072 24000 6000 0 && head -c 40 <(wav 3200000) | tail -c +13 &&
        pack V -1 && cat up.raw; } | says 'iq 3200000 7100000 0 6000' --iq --center 7100kHz
}

@test "an auxi chunk gives the centre and the time, if it is plausible" {
    wav 2000000 <(auxi 12 14060000) >any.wav
    says "iq 2000000 14060000 $NOON.25 6000" any.wav
    dribble 5 <any.wav | read_iq | cmp - up.f32
    wav 48000 <(pack 'a4 V x32 V' auxi 36 7000000) | says 'iq 48000 7000000 0 6000'
    wav 48000 <(pack 'a4 V x164' auxi 164) | says 'audio 48000 0 0 6000'
    for encoding in utf-8 utf-16le; do
        echo '<?xml version="1.0"?><SDR-XML-Root a="b"/> ' | iconv -t $encoding >xml
        wav 48000 <(pack 'a4 V' auxi "$(wc -c <xml)" && cat xml) | says 'iq 48000 0 0 6000' --iq
    done
    tone 1 1000 | hfsim --iq --center 7.04MHz --start 2026-06-27T12:00 -t wav | says "iq 48000 7040000 $NOON 48000"
}

@test "SDR Console's XML marks I/Q, and gives the centre and the time" {
    name='27-Jun-2026 140000.012 14.074MHz.wav'
    wav 48000 <(console_auxi "CurrentTimeUTC=\"27-06-2026 12:00:00\" RadioCenterFreq=\"14074000\" UTCSeconds=\"$NOON\"") >"$name"
    says "iq 48000 14074000 $NOON 6000" "$name"
    dribble 5 <"$name" | read_iq | cmp - up.f32
    wav 48000 <(console_auxi 'CurrentTimeUTC="27-06-2026 12:00:00"' utf-8) | says "iq 48000 0 $NOON 6000"
    wav 48000 <(console_auxi "RadioCenterFreq=\"10489750000\" UTCSeconds=\"$NOON\"") | says "iq 48000 10489750000 $NOON 6000"
    wav 48000 <(console_auxi 'CurrentTimeUTC="31-02-2026 12:00:00" RadioCenterFreq="14,074"') | says 'iq 48000 0 0 6000'
    wav 48000 <(console_auxi 'RadioCenterFreq="nan" UTCSeconds="1e300"') | says 'iq 48000 0 0 6000'
    wav 48000 <(pack 'a4 V/a' auxi '<?xml version="1.0"?><Other RadioCenterFreq="7000000" />') | says 'audio 48000 0 0 6000'
}

@test "SDRangel's audio is audio, and its local time is not taken for UTC" {
    name=rec_2026-06-27T12_00_00_249.wav
    wav 48000 <(sdrangel_auxi 14 0 48000) >$name
    says "audio 48000 0 $NOON.249 6000" $name
    says "audio 48000 0 $NOON.25 6000" <$name
    wav 48000 <(sdrangel_auxi 7 7100000 48000) >$name # in another zone than ours
    says "iq 48000 7100000 $NOON.249 6000" $name
    TZ=UTC+5 says "iq 48000 7100000 $NOON.25 6000" <$name
    fails 0 "from the auxi chunk, read in this computer's time zone" read_iq -v <$name
    wav 48000 <(auxi 14 7100000) >SDRuno_20260627_140000_7100000Hz.wav
    says "iq 48000 7100000 $NOON.25 6000" SDRuno*
}

@test "the user is trusted, then the header, then the name, and -v says which" {
    name=SDRSharp_20260627_120000Z_14000000Hz_IQ.wav
    wav 48000 <(auxi 11 0 7) >$name
    fails 0 "centre 14000.000 kHz, from the file's name; start 2026-06-27T11:07:00Z, from the auxi" read_iq -v $name
    wav 48000 <(auxi 14 14060000) >$name # in local time
    says "iq 48000 14060000 $NOON 6000" $name
    fails 0 'centre 7000.000 kHz, from the options' read_iq -v --center 7MHz $name
    says "audio 48000 0 $NOON 6000" --channel 1 $name
    mv $name HDSDR_20260627_120000Z_14060kHz_AF.wav
    says "audio 48000 0 $NOON 6000" HDSDR*
}

@test "each recorder's name gives the centre and the time" {
    wav 48000 >plain.wav
    for name in HDSDR_20260627_120000Z_7100kHz_RF.wav 'SDRSharp_20260627_120000Z_7100000Hz_IQ (1).WAV' \
        SDRuno_20260627_140000_7100000Hz.wav SDRuno_20260627_120000Z_7100kHz.wav \
        baseband_7100000Hz_14-00-00_27-06-2026.wav 20260627T120000Z_7100000_N0CALL_iq.wav \
        20260627T120000Z_7100000_iq.wav kiwi.example_2026-06-27T12_00_00Z_7100.00_iq.wav \
        HackRF_20260627_140000Z_7100kHz_IQ.wav 'contest AirSpy_20260627_140000Z_7100kHz_IQ.wav' \
        SDRconnect_IQ_20260627_140000_7100000HZ.wav; do
        ln plain.wav "$name"
        says "iq 48000 7100000 $NOON 6000" "$PWD/$name"
    done
    for name in audio_7100000Hz_14-00-00_27-06-2026.wav SDRSharp_20260627_120000Z_7100000Hz_AF.wav \
        gqrx_20260627_120000_7100000.wav 20260627T120000Z_7100000_iqaluit_usb.wav; do
        ln plain.wav $name
        says "audio 48000 0 $NOON 6000" $name
    done
    ln plain.wav 7100kHz.wav
    says 'audio 48000 0 0 6000' 7100kHz.wav
    ln plain.wav SDRSharp_20260231_120000Z_7.1MHz_IQ.wav
    says 'iq 48000 7100000 0 6000' SDRSharp_20260231*
    for name in 14060kHz_24kHz_IQ.wav 14,060kHz_IQ.wav 14_060kHz_IQ.wav 14060,5kHz_IQ.wav; do
        ln plain.wav $name
        says 'iq 48000 0 0 6000' $name
    done
    ln up.f32 gqrx_20260627_120000_7100000_1800000_fc.raw
    says "iq 1800000 7100000 $NOON 6000" gqrx*fc.raw
    says "iq 900000 7100000 $NOON 6000" -r 900000 gqrx*fc.raw
    ln up.raw up.cs16
    read_iq -r 250000 up.cs16 | cmp - up.f32
}

# stamped FIX_AGE WEEK_SECOND: 2 s at 12001.14 S/s. The first stamp is stale.
stamped() {
    head -c 36 <(wav 12001)
    cat up.raw{,,,} | perl -e 'for ($n = 0; read STDIN, $block, 2048; $n++) {
        $s = $ARGV[1] + $n * 512 / 12001.14 - ($n ? 0 : 568);
        print pack "a4 V C x V V a4 V/a", "kiwi", 10, $ARGV[0], $s % 604800, ($s - int $s) * 1e9, "data", $block }' "$@"
}

@test "a KiwiSDR's stamps give the true rate and time" {
    name=20260627T120000Z_77500_iq.wav
    stamped 0 561620.5 >$name
    read -r kind rate center start frames < <(read_iq --facts $name)
    same "$kind $center $start $frames" "iq 77500 $((NOON + 2)).5 24000"
    between "$rate" 12001.139 12001.141
    dribble 100 <$name | says "iq $rate 0 0 24000"
    read_iq $name | cmp - <(cat up.f32{,,,})
    stamped 255 561620.5 >$name
    says "iq 12001 77500 $NOON 24000" $name
    stamped 0 604799.5 >20260627T235940Z_77500_iq.wav # the week ends
    holds "$(read_iq --facts 20260627T235940Z*)" " $((NOON + 43181)).5 "
}

# record GLOBAL_FIELDS [CAPTURES]
record() {
    echo "{\"global\": {$1}, \"captures\": [${2-}], \"annotations\": []}" | sed 's/"\([a-z_]*\)"=/"core:\1": /g' >a.sigmf-meta
}

CS16='"datatype"="ci16_le", "sample_rate"=1.2e4'

@test "SigMF is read by either name, by its base, or from its archive" {
    record '"datatype"="ci16_le", "sample_rate"=62500.5' \
        '{"sample_start"=0, "frequency"=1.406e7, "datetime"="2026-06-27T12:00:00.125Z"}'
    cp up.raw a.sigmf-data
    long=$(printf 'folder%.0s' {1..20})
    mkdir "$long" && cp a.sigmf-* "$long"
    tar -cf ustar.sigmf --format ustar a.sigmf-data a.sigmf-meta
    tar -cf pax.sigmf --format pax "$long"
    tar -cf gnu.sigmf --format gnu "$long"
    for name in a.sigmf-meta a.sigmf-data a a.sigmf- ustar.sigmf pax.sigmf gnu.sigmf; do
        says "iq 62500.5 14060000 $NOON.125 6000" $name
        read_iq $name | cmp - up.f32
    done
    tar -cf two.sigmf "$long" a.sigmf-*
    fails 1 'holds 2 recordings' read_iq two.sigmf
    head -c 10000 <(tar -c a.sigmf-meta a.sigmf-data) >cut.sigmf
    fails 0 '15536 bytes of its samples are missing' read_iq cut.sigmf
}

@test "SigMF of every datatype gives the same samples" {
    for pair in f32:f32 f64:f64 i32:s32 i16:s16 u32:u32 u16:u16; do
        for order in le:-L be:-B; do
            record "\"datatype\"=\"c${pair%:*}_${order%:*}\""
            convert "${pair#*:}" "${order#*:}" >a.sigmf-data
            read_iq -r 250000 a | cmp - up.f32
        done
    done
    fails 1 'give -r' read_iq a
    pack c2 64 -32 >a.sigmf-data
    record '"datatype"="ci8"' && same "$(values -r 8000 a)" '0.5 -0.25'
    record '"datatype"="ru8", "sample_rate"=11025' && says 'audio 11025 0 0 2' a
}

@test "SigMF's other files, bytes and captures are honoured or refused" {
    { echo head && cat up.raw && echo tail; } >other.bin
    record "$CS16"', "dataset"="other.bin", "trailing_bytes"=5' '{"header_bytes"=5}'
    read_iq "$PWD/a.sigmf-meta" | cmp - up.f32
    record "$CS16" && fails 1 'a.sigmf-data: No such file' read_iq a
    cp up.raw a.sigmf-data
    record "$CS16" '{"frequency"=7e6}, {"sample_start"=1200, "frequency"=7e6}, {"sample_start"=2400, "frequency"=8e6}'
    fails 1 'read only 0.2 s: the receiver is then retuned' read_iq a
    head -c 19200 up.f32 | cmp - failed.out
    says 'iq 12000 7000000 0 6000' --center 7MHz a
    record "$CS16" '{"datetime"="2026-06-27 14:00:00+02:00"}, {"sample_start"=1200, "datetime"="2026-06-27T12:00:09Z"}'
    fails 0 'clock jumps at 0.1 s' read_iq --facts a
    same "$(cat failed.out)" "iq 12000 0 $NOON 6000"
    record "$CS16" '{"datetime"="27/06/2026"}' && fails 0 'datetime is passed over' read_iq a
    record "$CS16" '{}, {"sample_start"=9, "header_bytes"=4}' && fails 1 'among its samples' read_iq a
    record "$CS16"', "num_channels"=2' && fails 1 '2 channels of I/Q' read_iq a
    record "$CS16"', "dataset"="../b"' && fails 1 'in the same folder' read_iq a
    record "$CS16"', "trailing_bytes"=1e6' && fails 1 'it is shorter than' read_iq a
    record '"datatype"="ci24_le"' && fails 1 "'ci24_le' is unknown" read_iq a
    record '"datatype"="cu8", "sample_rate"="fast"' && fails 1 'sample_rate must be a number' read_iq a
    record , && fails 1 'not JSON, at line 1' read_iq a
    rm a.sigmf-meta && fails 1 'a.sigmf-meta: No such file' read_iq a.sigmf-data
}

@test "a .c2 file is centred 1500 Hz above its dial, and turned the right way up" {
    perl -e 'print pack "a14 V d< f<*", "260627_1200.c2", 2, 14.0956, (0.5, 0.25) x 45000' >260627_1200.c2
    says "iq 375 14097100 $NOON 45000" 260627_1200.c2
    same "$(head -c 34 260627_1200.c2 | values -q)" '0.5 -0.25'
    { pack x14 && tail -c +15 260627_1200.c2; } >000000_0001.c2
    says 'iq 375 14097100 0 45000' 000000_0001.c2
    head -c 30000 260627_1200.c2 | fails 0 'read 9.99 s of the 120.00 s' read_iq
    fails 1 'holds I/Q and no audio' hfsim 260627_1200.c2
    cp up.raw other.c2
    fails 1 'no .c2 file' read_iq other.c2
}

@test "joined I/Q is read on only at the same rate and centre" {
    wav 48000 <(auxi 12 7000000) >one.wav
    cat one.wav one.wav | says "iq 48000 7000000 $NOON.25 12000"
    wav 48000 <(auxi 12 8000000) | cat one.wav - >two.wav
    fails 1 'read only 0.1 s: I/Q of another rate or centre' read_iq two.wav
    cmp failed.out up.f32
}

@test "clipping is told once, and floats of any scale do not clip" {
    sox -V1 -R -r 4000 -n -c 2 -t u8 loud.cu8 synth 3 whitenoise gain 3
    fails 0 'the I/Q clips' read_iq -r 4000 loud.cu8
    same "$(wc -l <failed.err)" 1
    perl -e 'print pack "f<*", map { 3 * sin } 1 .. 16000' | says 'iq 4000 0 0 8000' --format cf32 -r 4000
}

@test "a program that takes no I/Q hears a recorder's file as audio" {
    wav 48000 <(auxi 12 7000000) >SDRSharp_20260627_120000Z_7000000Hz_IQ.wav
    wav 48000 | hfsim >plain.raw
    hfsim SDRSharp* | cmp - plain.raw
}

# sdriq RATE CENTRE START BITS: the header. gzip's trailer has the same CRC.
sdriq() {
    pack 'V Q<2 V x4' "$@" >fields
    cat fields
    gzip <fields | tail -c 8 | head -c 4
}

@test "SDRangel's .sdriq is known by its header, in either size of sample and unit of time" {
    sdriq 256000 10489750000 "${NOON}250" 16 | cat - up.raw >a.sdriq
    perl -0777 -ne 'print pack "l<*", map { 256 * $_ } unpack "s<*", $_' up.raw |
        cat <(sdriq 48000 7100000 "$NOON" 24) - >wide.bin
    says "iq 256000 10489750000 $NOON.25 6000" a.sdriq
    says "iq 256000 7000000 $NOON.25 6000" --center 7MHz -r 250000 a.sdriq
    says "iq 48000 7100000 $NOON 6000" --format cs16 -r 250000 <wide.bin
    for name in a.sdriq wide.bin; do
        read_iq $name | cmp - up.f32
        dribble 7 <$name | read_iq | cmp - up.f32
    done
    sdriq 48000 0 0 16 | cat - up.raw | says 'iq 48000 0 0 6000'
    fails 1 'holds I/Q and no audio' hfsim a.sdriq
    cat a.sdriq a.sdriq | dribble 7 | read_iq | cmp - <(cat up.f32 up.f32)
    cat a.sdriq wide.bin | fails 1 'I/Q of another rate or centre' read_iq
}

@test "a damaged .sdriq says what is wrong, and gives no centre that may be false" {
    sdriq 48000 7100000 "$NOON" 16 | cat - up.raw >a.sdriq
    perl -0777 -pe 'substr($_, 5, 1) ^= "\1"' a.sdriq >flipped.SDRIQ
    fails 0 'its header fails its CRC' read_iq --facts flipped.SDRIQ
    same "$(cat failed.out)" 'iq 48000 0 0 6000'
    says 'audio 8000 0 0 12016' <flipped.SDRIQ
    perl -0777 -pe 'substr($_, 3, 1) = "\1"' a.sdriq >fast.sdriq
    fails 1 'fails its CRC, and a rate of 16825216 Hz is out of range' read_iq fast.sdriq
    head -c 31 a.sdriq >cut.sdriq && fails 1 'header is cut short' read_iq cut.sdriq
    head -c -1 a.sdriq | fails 0 'cut short after 0.1 s' read_iq
    cmp failed.out <(head -c -8 up.f32)
    cp up.raw other.sdriq && fails 1 'this is no .sdriq' read_iq other.sdriq
    says 'iq 48000 0 0 6000' --input-type raw --format cs16 -r 48000 other.sdriq
}

@test "a PortaPack's capture has its rate and its centre in a .TXT" {
    cp up.raw BBD_0001.C16
    printf 'center_frequency=5800000000\r\nsample_rate=500000\r\nlatitude=51.5\r\n' >BBD_0001.TXT
    says 'iq 500000 5800000000 0 6000' "$PWD/BBD_0001.C16"
    read_iq BBD_0001.C16 | cmp - up.f32
    says 'iq 250000 7000000 0 6000' -r 250000 --center 7MHz BBD_0001.C16
    fails 0 "500000 samples a second, from the PortaPack's .TXT" read_iq -v BBD_0001.C16
    name=bbd_20260627T140000_7100000Hz
    pack c2 -128 32 >$name.c8
    printf 'sample_rate = 25000\ncenter_frequency=7100001' >$name.txt
    says "iq 25000 7100001 $NOON 1" $name.c8
    same "$(values $name.c8)" '-1 0.25'
}

@test "a PortaPack's .TXT that is missing or damaged is named as the cause" {
    fails 1 'No such file' read_iq a.C16
    cp up.raw a.C16
    fails 1 'there is no a.TXT beside it' read_iq a.C16
    says 'iq 500000 0 0 6000' -r 500000 a.C16
    refused() { printf '%b' "$1" >a.TXT && fails 1 "a.TXT: $2" read_iq a.C16; }
    refused '' 'no sample_rate= line'
    refused 'sample_rate=0' 'no sample_rate= line'
    refused '\0\0\0\0' 'this holds NUL bytes'
    refused 'sample_rate=48000\nsample_rate=96000' 'line 2: sample_rate is both 48000 and 96000'
    refused 'sample_rate=%s\033[2J' "line 1: sample_rate cannot be '%s?[2J'"
    refused 'sample_rate=48000\ncenter_frequency=433.92' "line 2: center_frequency cannot be '433.92'"
    says 'iq 48000 7000000 0 6000' -r 48000 --center 7MHz a.C16
    echo sample_rate=48000 >a.TXT
    fails 0 'no center_frequency= line' read_iq --facts a.C16
    same "$(cat failed.out)" 'iq 48000 0 0 6000'
}

@test "a spot is placed from a .sdriq and from a PortaPack's capture" {
    ft8mod -t wav --text 'CQ K1ABC FN42' | hfsim --format cs16 --snr 0 >a.C16
    printf 'sample_rate=48000\ncenter_frequency=14074000\n' >a.TXT
    sdriq 48000 14074000 "${NOON}000" 16 | cat - a.C16 >a.sdriq
    same "$(ft8demod -m ft8 --json a.C16 a.sdriq | jq -r '"\(.mhz) \(.utc)"' | xargs)" \
        '14.0755 null 14.0755 2026-06-27T12:00:00Z'
}
