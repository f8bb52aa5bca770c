#!/usr/bin/env bats
# shellcheck disable=SC2016 # the commands that ptt runs expand their own variables

load common
load station

teardown() {
    stop_station
}

# on_air [OPTION...]: starts an endless transmission in a process group of its own; PTT is its process.
on_air() {
    rm -f child air && mkfifo air
    start sh -c 'exec pskmod --live --preamble 99999 --text x >air'
    SENDER=$!
    start setsid ptt --ptt "$SPEC" "$@" -- sh -c 'echo $$ >child; exec cat >/dev/null' <air 2>said.txt
    PTT=$!
    eventually keyed
    eventually test -s child
}

# ends_with STATUS MESSAGE
ends_with() {
    local status=0
    eventually unkeyed
    wait "$PTT" || status=$?
    same "$status" "$1" && holds "$(cat said.txt)" "$2"
}

guard() {
    pgrep -P "$PTT" -x guard
}

survives_every_failure() {
    start_radio "$1"
    # The command sees the radio keyed before the first sample, and still after the last.
    export -f keyed rigctld_says
    export KIND KEYED PORT
    tone 1 1000 >sent.raw
    ptt --ptt "$SPEC" -- bash -c 'head -c 1 >heard.raw; keyed && cat >>heard.raw && keyed' <sent.raw
    cmp sent.raw heard.raw
    unkeyed

    for signal in INT TERM HUP TSTP; do
        on_air
        kill -$signal "$PTT"
        ends_with 1 'stopped by a signal'
    done
    on_air
    kill -KILL "$PTT"
    ends_with 137 ''
    on_air
    kill -KILL -- "-$PTT"
    ends_with 137 ''
    on_air
    kill -KILL "$(guard)"
    ends_with 1 'guard had been killed'
    on_air
    kill -TERM "$(guard)"
    ends_with 1 'told to stop'
    on_air
    kill -SEGV "$(cat child)"
    ends_with 139 ''
    on_air
    kill -STOP "$SENDER"
    ends_with 1 'no more came'
    kill -KILL "$SENDER"
    on_air --stall 0.3
    kill -STOP "$(cat child)"
    ends_with 1 'stopped reading'
    on_air
    kill -STOP "$PTT"
    eventually unkeyed
    kill -CONT "$PTT"
    ends_with 1 'had stopped'
    on_air --timeout 0.8
    ends_with 1 time-out
}

@test "RTS is keyed around the audio, and unkeyed after every failure" {
    survives_every_failure rts
    same "$(grep -c dtr=1 "$KEY_LOG")" 0
    holds "$(stty -a -F port:rts)" ' hupcl'
}

@test "so is an inverted DTR, with HUPCL clear" {
    survives_every_failure dtr-low
    same "$(grep -c rts=0 "$KEY_LOG")" 0
    holds "$(stty -a -F port:dtr-low)" ' -hupcl'
}

@test "so is rigctld" {
    survives_every_failure rigctld
}

@test "so is a CI-V radio" {
    survives_every_failure icom
}

@test "so is a KX3" {
    survives_every_failure kx3
}

@test "so is a CM108" {
    survives_every_failure cm108
}

@test "the lead, the tail and --at are kept, and the command's status is returned" {
    start_radio dtr
    at=$(($(date +%s) + 2))
    run -7 ptt --ptt "$SPEC" --lead 300 --at "@$at" -- sh -c 'head -c 1 >/dev/null; date +%s.%N >first; exit 7' < <(tone 1 1000)
    between "$(cat first)" "$at" $((at + 1))
    between "$(awk '/dtr=1/ { printf "%f", $1 + 0.3 }' "$KEY_LOG")" $((at - 1)).999 "$(cat first)"
    ptt --ptt "$SPEC" --tail 400 -- sh -c 'cat >/dev/null; date +%s.%N >last' < <(tone 1 1000)
    between "$(awk -v last="$(cat last)" 'END { print $1 - last }' "$KEY_LOG")" 0.4 5
    fails 1 passed ptt --ptt "$SPEC" --at @1000000 -- cat < <(tone 1 1000)
}

@test "no audio, or no command, never opens the port" {
    start_radio rts
    ptt --ptt "$SPEC" -- cat </dev/null
    pskmod -q -t wav --text '' | ptt --ptt "$SPEC" -- cat
    fails 127 'no such command' ptt --ptt "$SPEC" -- no-such-player < <(tone 1 1000)
    [ ! -s "$KEY_LOG" ]
}

@test "a second transmitter is refused, and leaves the first alone" {
    start_radio rts
    on_air
    fails 1 'in use by another transmitter' ptt --ptt "dtr:$(readlink port:rts)" -- cat < <(tone 1 1000)
    [ ! -s failed.out ]
    keyed
}

@test "failing to key sends no audio" {
    start_radio icom
    fails 1 'no RTS or DTR line' ptt --ptt rts:port:icom -- cat < <(tone 1 1000)
    [ ! -s failed.out ]
    fails 1 'No such file' ptt --ptt rts:missing -- cat < <(tone 1 1000)
    fails 1 'not a serial port' ptt --ptt rts:/dev/null -- cat < <(tone 1 1000)
    fails 1 'cannot reach the radio' ptt --ptt "rigctld:127.0.0.1:$(free_port)" -- cat < <(tone 1 1000)
    fails 1 'no model 99999' ptt --ptt hamlib:99999:port:icom -- cat < <(tone 1 1000)
    for bad in rts hamlib:x:port rigctld:host serial:/dev/ttyS0; do
        fails 2 'give vox, rts:DEVICE' ptt --ptt $bad -- cat
    done
}

@test "failing to unkey is reported loudly, and tried until it works" {
    start_radio rts
    on_air
    touch fault
    kill "$SENDER"
    status=0 && wait "$PTT" || status=$?
    same $status 1
    holds "$(cat said.txt)" 'MAY STILL BE KEYED'
    keyed
    rm fault
    eventually unkeyed
}
