#!/usr/bin/env bats
# The contact log: hampipe log qso, and hamterm's form.

load common
load station
load records
load spots

setup() {
    enter_scratch_folder
    hampipe config set logbook log.adi
}

teardown() {
    stop_terminals
    stop_station
}

foreign_log() {
    printf '\xef\xbb\xbfFrom <a logger>\r\n<adif_ver:5>3.1.0<eoh>\r\n'
    printf '<call:5:S>g4abc<notes:20>a <CALL:5>W9XYZ<EOR><name:4>J\xf6rg<eor>'
}

@test "a contact has every field, from the options and the settings" {
    hampipe config set mycall N0CALL
    hampipe config set dial 7.040
    hampipe config set serial 41
    hampipe log qso k1abc --start 2026-06-27T23:58 --end 0003 --received 579 --their-serial 007 --next \
        --name ' Zoë' --locator fn42 --comment 'sent <EOR>'
    same "$(tail -n 1 log.adi)" '<CALL:5>K1ABC <QSO_DATE:8>20260627 <TIME_ON:6>235800 <QSO_DATE_OFF:8>20260628 <TIME_OFF:6>000300 <BAND:3>40m <FREQ:8>7.041500 <MODE:3>PSK <SUBMODE:5>PSK31 <RST_SENT:3>599 <RST_RCVD:3>579 <STX:2>41 <SRX:1>7 <NAME:3>Zoe <GRIDSQUARE:4>FN42 <COMMENT:10>sent (EOR) <STATION_CALLSIGN:6>N0CALL <EOR>'
    hampipe log qso G4ABC -m ft4 --sent -07 -f 900 --their-serial 2 --serial ''
    hampipe log qso G4ABC -m ssb --mhz 2320.2 --received 599
    hampipe config set sideband lsb
    hampipe log qso G4ABC -m cw --their-serial 3
    hampipe config set dial ''
    fails 0 'logged G4ABC again with no frequency' hampipe log qso G4ABC -m rtty
    same "$(records MODE SUBMODE FREQ BAND RST_SENT RST_RCVD STX | tail -n 4)" 'MFSK FT4 7.040900 40m -07 - -
SSB - 2320.200000 13cm 59 599 -
CW - 7.039300 40m 599 599 42
RTTY - - - 599 599 -'
    between "$(date -u -d "$(records QSO_DATE TIME_ON | sed -En '$s/(..)(..)(..)$/\1:\2:\3/p')" +%s)" \
        $(($(date +%s) - 60)) "$(date +%s)"
}

@test "a wrong contact is refused, and the usual file is under HOME" {
    fails 2 'needs its call' hampipe log qso
    fails 2 "call cannot be 'hello'" hampipe log qso hello
    fails 2 "unexpected '599'" hampipe log qso K1ABC 599
    fails 2 "--start cannot be '2561'" hampipe log qso K1ABC --start 2561
    fails 2 'before the start' hampipe log qso K1ABC --start 18:00 --end 17:59
    for field in start end; do
        fails 2 "the $field, " hampipe log qso K1ABC --$field @$((EPOCHSECONDS + 3600))
        holds "$(cat failed.err)" 'is in the future'
    done
    fails 2 'Latin letters' hampipe log qso K1ABC --name Иван
    fails 2 '--sent is for hampipe log qso' hampipe log note text --sent 599
    holds "$(hampipe log qso K1ABC --dry-run)" '<CALL:5>K1ABC'
    [ ! -e log.adi ]
    hampipe config set logbook ''
    XDG_DATA_HOME='' hampipe log qso K1ABC
    # shellcheck disable=SC2088 # it is for hampipe to expand
    hampipe config set logbook '~/.local/share/hampipe/contacts.adi'
    fails 0 'K1ABC again' hampipe log qso K1ABC
}

@test "the frequency follows the radio's dial and sideband, and never a stale setting" {
    start_radio rigctld
    hampipe config set rig "$SPEC"
    hampipe config set dial 3.580
    for mode in PKTUSB LSB CW; do
        hampipe rig 14.070MHz $mode
        hampipe log qso K1ABC -f 1000
    done
    hampipe log qso K1ABC -f 1000 --dial 21070kHz --lsb
    fails 0 'cannot reach the radio' hampipe log qso K1ABC --rig "rigctld:127.0.0.1:$(free_port)"
    same "$(records FREQ | xargs)" '14.071000 14.069000 14.070000 21.069000 -'
}

@test "another logger's file is added to in its own line ends, and any other file is left alone" {
    foreign_log | tee before >log.adi
    fails 0 'logged G4ABC again' hampipe log qso G4ABC --mhz 7.03
    fails 0 'logged W9XYZ in' hampipe log qso W9XYZ --mhz 7.03
    cmp -n "$(wc -c <before)" before log.adi
    same "$(records CALL | xargs) $(grep -c $'\r$' log.adi)" 'g4abc G4ABC W9XYZ 5'

    hampipe log note --log text 'a note'
    printf '<?xml version="1.0"?>\n<ADX><CALL>K1ABC</CALL></ADX>' >xml
    printf 'SQLite format 3\0\20\0\1\1\0 <CALL:5>K1ABC<EOR>' >database
    foreign_log | iconv -f latin1 -t utf-16 >wide
    printf '<CALL:5>K1ABC<NOTES:99999999>a<EOR>' >wrong
    for case in 'text not ADIF' 'xml not ADIF' 'database not ADIF' 'wide UTF-16' 'wrong past the end'; do
        cp "${case%% *}" before
        fails 1 "${case#* }" hampipe log qso G4ABC --log "${case%% *}"
        holds "$(cat failed.err)" 'this is not logged: <CALL:5>G4ABC'
        cmp before "${case%% *}"
    done
    mkfifo pipe
    fails 1 'not a plain file' hampipe log qso G4ABC --log pipe
}

@test "a torn header or record keeps its bytes, and does not swallow the next" {
    hampipe log qso K1ABC --mhz 7.03
    head -n 1 log.adi >header
    for torn in 'hampipe con' 'hampipe contact log <ADIF_VER:5>3.' '\0\0\0' \
        "$(cat header)\n"{'<CA','<CALL:5:','<CALL:5>G4\0\0','<FREQ:9>14.0','<SRX:1>7 <EO'}; do
        printf %b "$torn" | tee before >log.adi
        hampipe log qso W9XYZ -m cw --mhz 14.03
        cmp -n "$(wc -c <before)" before log.adi
        same "$(records CALL FREQ SRX ADIF_VER | tail -n 1) $(grep -ac '<EOH>' log.adi)" 'W9XYZ 14.030000 - - 1'
    done
    printf '<CALL:5>G4' >>log.adi
    fails 0 'cut short' hampipe log qso K1ABC
    same "$(records CALL | xargs)" '- W9XYZ G4??? K1ABC'
}

@test "writers at one time each get their record in, and a full disk takes no part of one" {
    seq 10 | xargs -P 10 -I N hampipe log qso -q KNABC
    same "$(records CALL | sort -u | wc -l) $(wc -l <log.adi)" '10 11'
    cp log.adi before
    trap '' XFSZ
    fails 1 'cannot write the contact log' prlimit --fsize=$(($(wc -c <log.adi) + 50)) hampipe log qso W9XYZ
    cmp before log.adi
}

@test "writers at one time each get a serial number of their own, and a failure uses none up" {
    seq 20 | xargs -P 20 -I N hampipe log qso -q KNABC --next
    same "$(records STX | sort -n | xargs) $(hampipe serial)" "$(seq -s ' ' 20) 021"
    echo 'not a log' >text
    fails 1 'not ADIF' hampipe log qso K1ABC --next --log text
    same "$(hampipe serial)" 021
    hampipe log qso K1ABC --next --serial 7
    hampipe serial 99999
    fails 1 'logged K2ABC' hampipe log qso K2ABC --next
    same "$(records STX | tail -n 2 | xargs)" '7 99999'
}

@test "at a terminal the fields are shown, and can be corrected or given up" {
    open_terminal a 'hampipe log qso --mhz 7.03 --serial 5; hampipe log qso K1ABC'
    comes_to_show a 'Their call:'
    press a k1abc Enter 'sent 579' Enter 'mode fax' Enter serial Enter
    comes_to_show a "mode cannot be 'fax'"
    press a Enter
    comes_to_show a 'K1ABC \(in the log already\)'
    press a C-d
    comes_to_show a 'ended with 1'
    same "$(records CALL RST_SENT STX MODE)" 'K1ABC 579 - PSK'
}

# is_underlined CALL: on hamterm's screen.
is_underlined() {
    term capture-pane -p -e -t a: | grep -qP "\e\[4m(\e\[\d+m)*$1"
}

@test "hamterm logs a contact after corrections, and marks the calls that are in the log" {
    foreign_log >log.adi
    hampipe config set dial 14.070
    { pskmod -m bpsk250 -f 1000 --text 'G4ABC de W9XYZ k' && silence 30; } >in.raw
    open_terminal a 'hamterm in.raw'
    comes_to_show a '^G4ABC de W9XYZ k'
    is_underlined G4ABC
    run ! is_underlined W9XYZ
    press a C-p M-s C-x 579 Tab Tab x Enter
    comes_to_show a "their-serial cannot be 'x'"
    press a BSpace 12 C-x C-x
    comes_to_show a '> received +579'
    shows a '^G4ABC de W9XYZ k'
    press a Enter
    comes_to_show a 'W9XYZ \(in the log\) de \?  serial 002'
    is_underlined W9XYZ
    same "$(records CALL FREQ SUBMODE RST_RCVD STX SRX | tail -n 1)" 'W9XYZ 14.071000 PSK250 579 1 12'

    press a C-t k1abc Enter
    hampipe log qso K1ABC
    comes_to_show a 'K1ABC \(in the log\)'
    echo 'not a log' >log.adi
    press a C-x 559 Enter
    comes_to_show a 'not ADIF'
    rm log.adi
    eventually has_records 1
    same "$(records CALL RST_RCVD STX SRX)" 'K1ABC 559 - -'
}

@test "hamterm asks a radio that it keys by the same port once the over has ended, even if it quits" {
    start_radio kx3
    hampipe rig --rig "$SPEC" 7.040MHz
    silence 60 >in.raw
    open_terminal a "hamterm -f 1000 -m bpsk250 --ptt $SPEC in.raw"
    comes_to_show a 'Ctrl-G all keys'
    press a F10
    eventually keyed
    press a C-x k1abc Enter
    comes_to_show a 'K1ABC will be logged when'
    keyed
    press a Escape
    comes_to_show a 'logged K1ABC in'
    press a F10
    eventually keyed
    press a C-t g4abc Enter C-x Enter C-c
    comes_to_show a 'ended with 0'
    unkeyed
    same "$(records CALL FREQ | xargs)" 'K1ABC 7.041000 G4ABC 7.041000'
}

@test "a frequency with no unit is read in the band that it names" {
    for pair in 10489.55:3cm 10136:30m 14.07:20m 2400.1:13cm 136000:2190m 144174:2m .501:560m 40.68:8m 54:6m \
        54.000001:5m 69.9:5m 47088.1:6mm 76032:4mm 122250:2.5mm 134928:2mm 250000:1mm; do
        holds "$(hampipe log qso K1ABC -m ssb --mhz "${pair%:*}" --dry-run)" ">${pair#*:} "
    done
}

@test "hamterm passes over a call that was cut short, and says when one is logged again" {
    { pskmod -m bpsk250 -f 1000 --text 'CQ de G4ABC G4A' && silence 30; } >in.raw
    open_terminal a 'hamterm in.raw'
    comes_to_show a '^CQ de G4ABC G4A'
    press a C-p C-x Enter
    comes_to_show a 'logged G4ABC'
    press a C-p C-x Enter
    comes_to_show a 'logged G4ABC again'
}

mixed_log() {
    foreign_log >log.adi
    hampipe config set mycall W9XYZ
    hampipe log qso K1ABC -m rtty --start 2026-02-14T18:33:59 --mhz 14.0839 --serial 1 --their-serial 27
    hampipe log qso VK2XY/P -m ft4 --start 2026-02-15T23:59:30 --mhz 50.3195 --sent -07 --received +02 --locator qf56
    hampipe log qso DL1AA -m cw --start 2026-02-14T09:00 --mhz 7.03 --serial 2 --exchange ma --their-exchange 'b 36'
    printf '<call:5>JA1XY<qso_date:8>20260216<time_on:4>0000<band:3>20M<mode:3>ssb<submode:3>USB<name:6>a\033[2J\n<eor>' >>log.adi
}

# listed OPTION...: the calls.
listed() {
    hampipe log list --json "$@" | jq -r .call | xargs
}

@test "the list picks by call, band, mode and date, from any logger's records" {
    mixed_log
    same "$(hampipe log list | sed -n '1p; 2p; $p' | tr -s ' ')" '- G4ABC - - - - - Jörg
2026-02-14T18:33:59Z K1ABC 20m 14.083900 RTTY 599 001 599 027
2026-02-16T00:00:00Z JA1XY 20m - SSB - - a [2J'
    same "$(listed vk2xy), $(listed '[gj]*'), $(listed --band 20), $(listed --band 2m)" 'VK2XY/P, G4ABC JA1XY, K1ABC JA1XY, '
    same "$(listed -m ft4), $(listed -m ssb), $(listed -m CW --band 40M)" 'VK2XY/P, JA1XY, DL1AA'
    same "$(listed --date 2026-02-14), $(listed --start 2026-02-14T18:33 --end 2026-02-15)" 'K1ABC DL1AA, K1ABC VK2XY/P'
    same "$(hampipe log list DL1AA --json)" '{"event":"contact","call":"DL1AA","utc":"2026-02-14T09:00:00Z","band":"40m","mhz":7.030000,"mode":"CW","exchange":"002 MA","their_exchange":"B 36","sent":"599","received":"599","mycall":"W9XYZ"}'
    fails 2 "--date cannot be '14/02/2026'" hampipe log list --date 14/02/2026
    fails 1 'not ADIF' hampipe log list --log "$DATA/chat.txt"
    fails 1 'no contact log' hampipe log list --log missing.adi
}

@test "Cabrillo is in order of time, and names each contact that lacks a field" {
    mixed_log
    fails 1 'VK2XY/P at 2026-02-15 23:59 is left out; it lacks the exchange sent, the exchange received' \
        hampipe log cabrillo --contest test --start 2026-02-14 category-power=qrp 'NAME=Ann Other'
    holds "$(cat failed.err)" 'JA1XY at 2026-02-16 00:00 is left out; it lacks the frequency, the report sent'
    same "$(sed 2d failed.out)" 'START-OF-LOG: 3.0
CONTEST: TEST
CALLSIGN: W9XYZ
CATEGORY-OPERATOR: SINGLE-OP
CATEGORY-BAND: ALL
CATEGORY-MODE: MIXED
CATEGORY-POWER: QRP
NAME: Ann Other
QSO:  7030 CW 2026-02-14 0900 W9XYZ         599 002 MA DL1AA         599 B 36
QSO: 14083 RY 2026-02-14 1833 W9XYZ         599 001    K1ABC         599 027
END-OF-LOG:'
    hampipe config set locator EM48ab
    hampipe log cabrillo --contest WW-DIGI -m ft4 --locators >entry.log
    same "$(grep -E 'BAND|MODE|QSO' entry.log | xargs)" 'CATEGORY-BAND: 6M CATEGORY-MODE: DIGI QSO: 50 DG 2026-02-15 2359 W9XYZ EM48 VK2XY/P QF56'
    fails 2 'give --contest' hampipe log cabrillo
    fails 2 'no line for the header' hampipe log cabrillo --contest A $'NAME=a\nQSO: 1'
    fails 1 'no contact to enter' hampipe log cabrillo --contest A --date 2020-01-01
}

# wire TEXT...: each as WSJT-X's protocol has it, in hex.
wire() {
    for text; do
        printf '%08x%s' ${#text} "$(printf %s "$text" | od -An -v -tx1 | tr -d ' \n')"
    done
}

@test "other loggers are told of a contact, in both of WSJT-X's messages" {
    stand_in udp logger
    hampipe config set wsjtx "$(at logger)"
    hampipe config set mycall W9XYZ
    hampipe log qso K1ABC -m ft4 --start 2026-02-14T00:00:01 --end 00:01 --mhz 14.081 --sent -07 --locator FN42 --serial 3
    eventually awk 'END { exit NR < 2 }' logger.log
    local day
    day=$(printf %016x 2461086)
    same "$(cut -d ' ' -f 2 logger.log)" "adbccbda0000000200000005$(wire hampipe)${day}0000ea6001$(wire K1ABC FN42)$(
        printf %016x 14081000)$(wire FT4 -07 '' '' '' '')${day}000003e801$(wire '' W9XYZ '' 003 '' '')
adbccbda000000020000000c$(wire hampipe "$(cat log.adi)")"
}
