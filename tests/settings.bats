#!/usr/bin/env bats
# shellcheck disable=SC2016 # the dollars are meant to stay

load common

CONF=config/hampipe/hampipe.conf

@test "everything works with no file, and no home" {
    same "$(hampipe config get mode) $(hampipe serial)" 'bpsk31 001'
    holds "$(env -u HOME -u XDG_CONFIG_HOME hampipe config list)" $'ptt = vox\n'
    [ ! -e config ]
}

@test "a write keeps comments, unknown keys and a link" {
    mkdir -p config/hampipe
    printf '# mine\n[station]\n  MyCall = k1abc ; the club\ncolour: red\nmacro3=a ; b # c' >real.conf
    ln -s "$PWD/real.conf" $CONF
    same "$(hampipe config get mycall macro3)" $'K1ABC\na ; b # c'
    hampipe config set mycall w9xyz
    hampipe config set level -12
    same "$(cat real.conf)" $'# mine\n[station]\nmycall = W9XYZ  ; the club\ncolour: red\nmacro3=a ; b # c\nlevel = -12'
    fails 0 'colour (line 4)' hampipe config list
}

@test "a write cannot make the file too large to read" {
    mkdir -p config/hampipe
    perl -e 'print "#" x 63, "\n" for 2 .. 16384' >$CONF
    hampipe config set macro4 "$(printf %054d 0)"
    same "$(wc -c <$CONF)" 1048576
    fails 1 'the limit is 1048576 bytes' hampipe config set macro4 "$(printf %055d 0)"
    same "$(hampipe macro 4)" "$(printf %054d 0)"
}

@test "the draft of a killed write is removed by the next, and no other file is" {
    hampipe config set mycall K1ABC
    cp $CONF $CONF.backup
    run -137 env LD_PRELOAD="$SUPPORT/kill_preload.so" ASAN_OPTIONS=verify_asan_link_order=0 \
        hampipe config set mycall W9XYZ
    same "$(echo $CONF.unfinished-?????? | grep -cv '?') $(hampipe config get mycall)" '1 K1ABC'
    flock $CONF.unfinished-living hampipe serial up
    same "$(echo config/hampipe/*)" "$CONF $CONF.backup $CONF.unfinished-living"
}

@test "any text survives in a macro, up to the limit, and is never run" {
    for text in ' "quoted" ; $(touch owned) `touch owned` %s \n' $'two\nlines\t' "$(printf 'é%.0s' $(seq 500))"; do
        hampipe config set macro4 "$text"
        same "$(hampipe macro 4)" "$text"
    done
    [ ! -e owned ]
    fails 2 'the limit is 1000' hampipe config set macro4 "$(printf %01001d 0)"
}

@test "an error gives the file, the line and what is legal, and can be mended" {
    fails 2 'give a number from 5 to 99' hampipe config set cw_wpm 200
    fails 2 'no setting' hampipe config get colour
    mkdir -p config/hampipe
    printf '\nafc = maybe\n' >$CONF
    fails 1 "hampipe.conf, line 2: afc cannot be 'maybe'; give one of off, on" hampipe tx --text x
    hampipe config set afc no
    same "$(hampipe config get afc)" off
    echo 'just words' >>$CONF
    fails 1 'line 3: this is no setting' hampipe config list
}

@test "tags are filled in, and CW has its own set" {
    fails 1 'your call sign is not set' hampipe macro 1
    hampipe config set mycall N0CALL
    hampipe config set macro3 '<TXON><theircall> de <MYCALL> <SERIALNO> <SK><TXOFF>'
    hampipe config set cw_macro3 '5NN <SERIALNO>'
    hampipe serial 5
    same "$(hampipe macro 3 --theircall k1abc)" 'K1ABC de N0CALL 005 <SK>'
    same "$(hampipe macro 3 -m cw --next) $(hampipe serial)" '5NN TT5 006'
    fails 1 'give --theircall' hampipe macro 3 --next
    same "$(hampipe serial down) $(hampipe serial reset)" '005 001'
    fails 1 'macro 5 is empty' hampipe macro 5
    fails 2 'from 1 to 12' hampipe macro 13
    same "$(hampipe macro 1 | pskmod | pskdemod)" 'CQ CQ de N0CALL N0CALL pse k'
}

@test "a contest's tags are filled in, and a word that is no tag gets a warning" {
    hampipe config set mycall W9XYZ
    fails 1 'your locator is not set' hampipe macro --text '<MYLOCATOR>'
    hampipe config set locator em48
    same "$(hampipe macro --text '<name> <RST> <mylocator><LOG>' --name Bob --sent 579)" 'Bob 579 EM48'
    same "$(hampipe macro 9 -m cw --theircall K1ABC)" 'K1ABC 5NN TT1'
    hampipe config set exchange '<SERIALNO> <MYLOCATOR> <EXCHANGE>'
    same "$(hampipe macro 12 | xargs)" 'TU 599 001 EM48 001 EM48'
    fails 0 '<MYCAL> is no tag' hampipe config set macro12 'de <MYCAL>'
    fails 0 '<RTS> is no tag' hampipe config set cw_macro8 '<KN> <RTS>'
    hampipe config set cw_macro7 'a < b > c <SOS> <kn> <count>' 2>said.txt
    [ ! -s said.txt ]
    holds "$(hampipe beacon -m cw --dry-run)" '<SOS> <kn> 1'
}

@test "simultaneous users each get a serial number of their own" {
    hampipe config set macro5 '<SERIALNO>'
    same "$(seq 30 | xargs -P 30 -I{} hampipe macro 5 --next | sort -u | wc -l) $(hampipe serial)" '30 031'
}

@test "CONFIG.TXT is imported, however it was saved, and exported again" {
    fails 0 'no meaning here, and are kept only for export: PGA, BackLight, CW RX Side Tone, CW RX Max' \
        hampipe config import "$DATA/CONFIG.TXT"
    same "$(hampipe config get mycall mode reverse sidetone_freq | xargs)" 'N0CALL qpsk31 on 800'
    same "$(hampipe macro 3)" $'Name: Zoë ; "QTH" #1\n2) rig: 5 W \\ dipole'
    same "$(hampipe macro 1 -m cw --theircall K1A)" 'K1A 5NN TT1 <KN>'
    hampipe config export | tail -n +3 | tr -d '\r' | cmp - <(tail -n +4 "$DATA/CONFIG.TXT" | sed s/n0call/N0CALL/)
    hampipe config list >expected.txt
    for encoding in UTF-16 WINDOWS-1252 UTF-8; do
        rm $CONF
        sed 's/$/\r/; s/My Call/MY CALL/; s/: ON/:on/' "$DATA/CONFIG.TXT" | iconv -t $encoding >saved.txt
        hampipe config -q import saved.txt
        hampipe config list | cmp - expected.txt
    done
}

@test "an old CONFIG.TXT leaves the CW settings alone" {
    hampipe config set cw_wpm 31
    sed '/^16)/,$d; s/,CW)/)/' "$DATA/CONFIG.TXT" >old.txt
    fails 0 'imported 15 of the 29' hampipe config import old.txt
    same "$(hampipe config get cw_wpm log | xargs)" '31 field.txt'
}

@test "a bad CONFIG.TXT changes nothing, and the cause is named" {
    sed '/^ 9)/s/|//' "$DATA/CONFIG.TXT" >bar.txt
    sed 's/: 23/: 230/' "$DATA/CONFIG.TXT" >fast.txt
    { printf '{\\rtf1\\ansi ' && cat "$DATA/CONFIG.TXT"; } >rich.txt
    fails 1 'line 12: Macro 1 has no |' hampipe config import bar.txt
    fails 1 'line 21: cw_wpm cannot be' hampipe config import fast.txt
    fails 1 RTF hampipe config import rich.txt
    fails 1 'is this a CONFIG.TXT' hampipe config import "$DATA/chat.txt"
    [ ! -e $CONF ]
}

@test "automatic settings stay automatic through CONFIG.TXT" {
    hampipe config export | hampipe config -q import -
    printed=$(hampipe config get squelch cw_char_gap cw_word_gap)
    same "$printed" ''
}

@test "watts for dBm, a value with no quotes and a mistyped key are each pointed out" {
    fails 2 '5 W is 37' hampipe config set power 5
    fails 2 'put the value in quotes' hampipe config set macro3 hello there
    hampipe config set power 37
    echo 'mycal = K1ABC' >>"$CONF"
    fails 0 'mean nothing here: mycal (line 2)' hampipe rx --dry-run
}
