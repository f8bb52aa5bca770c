#!/usr/bin/env bats
# Messages, NAVTEX's and the weather stations': what a fade leaves of them, and the folder that keeps them.

load common

WARNING='GALE WARNING SOLE FASTNET. WRECK IN 51-23N 001-45E. WIDE BERTH REQUESTED'

# navtex ID [TEXT] and weather NUMBER [TEXT]: the audio of one message.
navtex() {
    printf 'ZCZC %s\n%s\nNNNN\n' "$1" "${2-$WARNING}" | rttymod -m navtex
}

weather() {
    printf 'RYRYRYRY\nZCZC %s\n%s\nNNNN\n' "$1" "${2-$WARNING}" | rttymod --baud 50 --shift 450
}

# fade FROM TO: silences those seconds. In NAVTEX, ZCZC is sent from 10.2 s, and WRECK from 16 s.
fade() {
    local from to
    read -r from to < <(awk -v a="$1" -v b="$2" 'BEGIN { print int(a * 8000) * 2, int(b * 8000) * 2 }')
    cat >unfaded.raw
    head -c "$from" unfaded.raw
    head -c $((to - from)) /dev/zero
    tail -c +$((to + 1)) unfaded.raw
}

on_air() {
    hfsim --snr 10
}

# messages FILTER: of the message events in the audio on standard input.
messages() {
    on_air | rttydemod --json | jq -c "select(.event == \"message\") | $1"
}

# keep [OPTION]...: the audio on standard input goes to the folder. A later --start wins.
keep() {
    on_air | rttydemod --messages kept --start 2026-06-27T18:00 "$@"
}

@test "a fade prints a star for each character that was sent in it" {
    navtex EA07 | fade 16 18.5 >faded.raw
    copy=$(on_air <faded.raw | rttydemod)
    [[ $copy =~ FASTNET\.\ (\*{15,18})N\ 001-45E\.\ WIDE ]]
    same "$(messages '[.complete, .error_rate > 0.15, .error_rate < 0.22]' <faded.raw)" '[true,true,true]'
    same "$(on_air <faded.raw | hamscan --json | grep -c '"signal"')" 1
}

@test "the shift is worked out again when a fade has taken its change" {
    holds "$(navtex EA07 | fade 19.5 21.2 | on_air | rttydemod)" $'BERTH REQUESTED\nNNNN'
    holds "$(navtex EA07 'DRIFTING CONTAINERS NEAR 51-23.5 001-45.2 0600/1800' | fade 14.5 15.9 | on_air | rttydemod)" \
        '001-45.2 0600/1800'
}

@test "a fade in the phasing has hidden nothing" {
    same "$(navtex EA07 'GALE 8' | fade 4 6.5 | on_air | rttydemod)" $'ZCZC EA07\nGALE 8\nNNNN'
}

@test "a message that is cut in two, cut off or has a damaged ZCZC or NNNN is incomplete" {
    same "$(navtex EA07 | fade 16 20.5 | messages '[.serial, .complete, .message[:12]]' | head -n 1)" \
        '[7,false,"GALE WARNING"]'
    same "$(navtex EA07 | fade 16 20.5 | messages '[.serial, .complete, .message[-9:]]' | tail -n 1)" \
        '[null,false,"REQUESTED"]'
    holds "$(navtex EA07 | fade 16 20.5 | on_air | rttydemod)" $'*\n'
    navtex EA07 >whole.raw
    same "$(head -c 280000 whole.raw | messages '[.serial, .complete, .message[:12]]')" '[7,false,"GALE WARNING"]'
    same "$(printf 'ZCXC EA07\nGALE 8\nNNNN\nZCZC EA08\nGALE 9\nNNMN\nZCZC EA09\nCALM\nNNNN\n' | rttymod -m navtex |
        messages '[.serial, .complete, .message[:6]]' | xargs)" '[7,false,GALE 8] [8,false,GALE 9] [9,true,CALM]'
}

@test "plain text is no message, and nor is SZCZECIN a header" {
    said=$(rttymod -m navtex --text 'A PLAIN TEXT IN SITOR-B' | messages .)
    same "$said" ''
    same "$(navtex JA11 $'PORT\nSZCZECIN CLOSED' | messages '[.complete, .message]')" '[true,"PORT\nSZCZECIN CLOSED"]'
}

@test "a weather bulletin is a message, and shows what a fade took" {
    same "$(weather 369 | messages '[.mode, .serial, .complete, .error_rate, .message]')" \
        "[\"rtty\",369,true,0,\"$WARNING\"]"
    holds "$(weather 369 | fade 7 9 | messages .message)" '**********'
    same "$(weather 369 | keep)" kept/20260627T180002Z-369.txt
}

@test "CR CR LF and LF CR are each one line end, and two CRs alone are two" {
    printf 'A\r\r\nB\n\rC\r\r\nD\r\r\n\nE\r\rF\n\r\n\rG\r\n' | rttymod -m ascii --raw-text | rttydemod >copy.txt
    printf 'A\nB\nC\nD\n\nE\n\nF\n\nG\n' | cmp - copy.txt
}

@test "a message is kept once, and a repeat mends it after a restart" {
    file=kept/20260627T180010Z-EA07.txt
    same "$(navtex EA07 | fade 16 18.5 | keep)" $file
    holds "$(cat $file)" '***'
    same "$(navtex EA07 | fade 13 15 | keep --start 2026-06-27T22:00)" $file
    same "$(cat $file)" "2026-06-27T18:00:10Z"$'\nZCZC EA07\n'"$WARNING"$'\nNNNN'
    said=$(navtex EA07 | fade 20 22 | keep)
    same "$said" ''
    same "$(ls -A kept)" "${file#kept/}"
    holds "$(cat $file)" "$WARNING"
}

@test "what both copies lost is still shown, and an end that was lost is marked until it comes" {
    navtex EA07 >whole.raw
    file=$(head -c 340000 whole.raw | fade 16 18.5 | keep)
    same "$(tail -n 1 "$file")" '(incomplete)'
    fade 15 17 <whole.raw | keep
    [[ $(cat "$file") =~ FASTNET\.\ \*{5,8}K?\ IN\ 51-23N.*REQUESTED.NNNN$ ]]
}

@test "an id is new again after three days, with serial 00, or over another text" {
    { navtex EA07 && navtex ED00 MAYDAY && navtex ED00 MAYDAY && navtex EA07 'BUOY UNLIT OFF DOVER'; } | keep >paths
    navtex EA07 | keep --start 2026-06-30T17:00 >>paths
    navtex EA07 | keep --start 2026-06-30T19:00 >>paths
    same "$(cut -c 12,13,22- paths | xargs)" '27-EA07.txt 27-ED00.txt 27-ED00.txt 27-EA07.txt 30-EA07.txt'
    same "$(find kept -type f | sort)" "$(sort paths)"
}

@test "a copy with no header, or a third lost, is not kept, but mends one that is" {
    navtex EA07 | fade 10.5 12 >headless.raw
    keep <headless.raw 2>said.txt
    holds "$(cat said.txt)" 'not kept, since its header is damaged'
    navtex EA08 'GALE WARNING SOLE FASTNET' | fade 13 15.8 | keep 2>said.txt
    holds "$(cat said.txt)" 'over a third of it is lost'
    same "$(find kept -type f | wc -l)" 0
    file=$({ cat headless.raw && navtex EA07 | fade 21 23; } | keep -q)
    holds "$(cat "$file")" "$WARNING"
}

@test "a fade that joins two messages does not make a second file" {
    printf 'ZCZC EA07\nGALE WARNING SOLE\nNNNN\nZCZC EA08\nBUOY UNLIT OFF DOVER\nNNNN\n' | rttymod -m navtex |
        fade 14.5 17.6 | keep
    navtex EA07 'GALE WARNING SOLE' | keep
    same "$(tail -q -n +2 kept/*)" $'ZCZC EA07\nGALE WARNING SOLE\nNNNN'
}

@test "received text chooses no path, JSON names the file, and a bad folder is an error" {
    same "$(navtex ../../X GALE | keep)" kept/20260627T180010Z.txt
    same "$(navtex EA07 | keep --json | field path message)" kept/20260627T180010Z-EA07.txt
    touch taken
    fails 1 'taken' rttydemod --messages taken/inside /dev/null
    fails 2 'name a folder' rttydemod --messages ''
}

@test "with --live, a pause flushes the last letters and counts as time" {
    rttymod --text 'THE LAST LETTERS' >sent.raw
    head -c -1600 sent.raw >cut.raw
    while_open cut.raw LETTERS rttydemod --live
    navtex EA07 >whole.raw
    head -c 280000 whole.raw >cut.raw
    while_open cut.raw '"complete":false' rttydemod --live --json
    { cat sent.raw && sleep 6 && cat sent.raw; } | rttydemod -q --live --json >events.json
    between "$(field time signal <events.json)" 7 60
    same "$(jq -j '.text // empty' events.json)" 'THE LAST LETTERSTHE LAST LETTERS'
}

@test "the log follows --start, and shows the date again when the day changes" {
    { rttymod --text 'BEFORE MIDNIGHT' && silence 20 && rttymod --text AFTER; } |
        rttydemod --start 2026-06-27T23:59:50 --log log.txt
    same "$(grep -E 'RECORDING|RECEIVING' log.txt)" '* START RECORDING 2026-06-27 23:59:50 *
* * * RECEIVING: 23:59:50 BEFORE MIDNIGHT
* STOP RECORDING 2026-06-27 23:59:53 *
* START RECORDING 2026-06-28 00:00:14 *
* * * RECEIVING: 00:00:14 AFTER
* STOP RECORDING 2026-06-28 00:00:14 *'
}

@test "a repeat changes nothing that was sure, and a flawless one that differs is another message" {
    file=$(weather 369 'WIND SW 5, SEA 2.5 M. 271200' | keep)
    cp "$file" first.txt
    for seed in 1 2 3 4 5 6; do
        weather 369 'WIND SW 5, SEA 2.5 M. 271200' | hfsim --path moderate --snr 0 --seed $seed | keep -q
    done
    cmp "$file" first.txt
    navtex EB12 'GALE 8 AT 271500' | keep
    navtex EB12 'GALE 9 AT 271500' | keep
    same "$(grep -h GALE kept/*EB12* | sort | xargs)" 'GALE 8 AT 271500 GALE 9 AT 271500'
}

@test "a character that was in doubt is settled by a repeat" {
    mkdir kept
    printf '2026-06-27T17:00:00Z; in doubt: 2; shift in doubt: 6-7\nZCZC EA07\nGXLE QP SOLE\nNNNN\n' \
        >kept/20260627T170000Z-EA07.txt
    navtex EA07 'GALE 10 SOLE' | keep
    same "$(cat kept/*)" $'2026-06-27T17:00:00Z\nZCZC EA07\nGALE 10 SOLE\nNNNN'
}

@test "samples that are cut out of NAVTEX leave stars, even a whole number of characters" {
    navtex EA07 >whole.raw
    for pairs in 5 8 13; do
        holds "$({ head -c 240000 whole.raw && tail -c +$((240001 + pairs * 2240)) whole.raw; } | messages .message)" '*'
    done
}

@test "a bulletin that outgrows the reader is all kept, in parts" {
    { echo ZCZC 001 && for _ in $(seq 700); do echo 'THE WIND IS VEERING NORTHWEST LATER AND FRESHENS'; done; echo NNNN; } |
        rttymod --baud 300 --shift 850 | rttydemod --messages kept --start 2026-06-27T18:00 >paths
    same "$(wc -l <paths) $(cat kept/* | grep -c incomplete)" '3 4'
    between "$(cat kept/* | grep -c 'THE WIND.*FRESHENS')" 698 700
}

@test "Ctrl-C keeps the message in progress, though the input has stalled" {
    navtex EA07 >whole.raw
    mkfifo held
    rttydemod --messages kept --log log.txt <held >paths 3>&- &
    exec 8>held
    head -c 300000 whole.raw >&8
    eventually grep -q WRECK log.txt
    kill -TERM $!
    wait $! || true
    exec 8>&-
    holds "$(cat "$(cat paths)")" $'WRECK IN'
}

@test "a message whose header is lost three times is kept, and named when the header comes" {
    navtex EA07 | fade 10.5 12 >headless.raw
    file=$(cat headless.raw headless.raw headless.raw | keep -q)
    holds "$(cat "$file")" 'WRECK IN 51-23N'
    navtex EA07 | keep >path
    same "$(echo kept/*)" "$(cat path)"
    same "$(tail -n +2 kept/*-EA07.txt)" $'ZCZC EA07\n'"$WARNING"$'\nNNNN'
}
