#!/usr/bin/env bats
# hamspot against programs that read its protocols. udp_daemon binds every interface, and tlf may
# broadcast, so each test runs in a network namespace that has only loopback.
# shellcheck disable=SC2086 # $ME is a list of words

load peer
load ../station
load ../spots

setup() {
    enter_scratch_folder
    needs unshare nsenter ip
    unshare -rn true || skip 'no network namespace can be made here'
    start unshare -rn sh -c 'ip link set lo up && : >isolated && exec sleep 600'
    ISOLATED=(nsenter --preserve-credentials -U -n -t $!)
    eventually test -e isolated
    same "$("${ISOLATED[@]}" ip -br link show up | cut -d ' ' -f 1)" lo
}

teardown() {
    stop_terminals
    stop_station
}

# is_bound udp|tcp PORT
is_bound() {
    "${ISOLATED[@]}" ss -Hln --"$1" "sport = $2" | grep -q .
}

@test "tshark reads every spot in PSKReporter's datagrams" {
    needs tshark text2pcap
    start "${ISOLATED[@]}" "$SUPPORT/mock_service" udp psk
    eventually test -s psk.port
    { cw_spot PJ4/K1ABC && many_spots 300 && spot G4ABC '"mhz":10489.540001'; } |
        "${ISOLATED[@]}" hamspot $ME --pskreporter="$(at psk)"
    eventually grep -q 4734414243 psk.log
    sed 's/.* //; s/../ &/g; s/^/000000/' psk.log | text2pcap -q -u 5000,4739 - sent.pcap
    "${ISOLATED[@]}" tshark -n -r sent.pcap -O cflow >read.txt
    same "$(grep -c 'StartTime: ' read.txt)" 302
    same "$(grep -c 'Type 3: Value (hex bytes): 46 4e 33 31' read.txt)" 301
    for field in '1: Value (hex bytes): 50 4a 34 2f 4b 31 41 42 43' '5: Value (hex bytes): 00 00 d6 03 e4' \
        '6: Value (hex bytes): 0e' '10: Value (hex bytes): 43 57' '5: Value (hex bytes): 02 71 39 ad a1'; do
        grep -qF "Type $field" read.txt
    done
    # Version 4.0 finds no template for the receiver's record, since all its fields are strings.
    grep 'Expert Info' read.txt >faults.txt || true
    run -1 grep -v 'Data (28 bytes), no template found' faults.txt
}

@test "udp_daemon reads every kind of message" {
    needs udp_daemon
    start "${ISOLATED[@]}" udp_daemon -p 22370 >read.txt 2>&1
    eventually is_bound udp 22370
    { spot K1ABC && spot K2ABC '"mode":"ft4","iq":true,"freq":-9000,"mhz":14.081' && wspr_spot K3ABC; } |
        "${ISOLATED[@]}" hamspot $ME --wsjtx=127.0.0.1:22370
    eventually grep -q Removed read.txt
    for text in 'Discovered WSJT-X instance: hamspot - 20m FT8' 'instance: hamspot - 20m FT4' 'Dial frequency changed to 14074000' \
        'snr: -7 Dt: 0.5 Df: 1234 mode: "~"' 'Decoded CQ K1ABC FN31' 'Mode changed to FT4' \
        'Dial frequency changed to 14080000' 'Df: 1000 mode: "+"' 'Df: 14097046 drift: 0' \
        'WSPR decode K3ABC grid FN31 power: 37'; do
        holds "$(cat read.txt)" "$text"
    done
}

@test "udp_daemon takes a logged contact" {
    needs udp_daemon
    start "${ISOLATED[@]}" udp_daemon -p 22370 >read.txt 2>&1
    eventually is_bound udp 22370
    hampipe config set wsjtx 127.0.0.1:22370
    hampipe config set mycall W9XYZ
    "${ISOLATED[@]}" hampipe log qso K1ABC -m ft4 --start 2026-02-14T18:33 --end 18:35 --mhz 14.081 --sent -07 --serial 3
    eventually grep -q '<EOR>' read.txt
    for text in 'dx_call: "K1ABC"' 'freq: 14081000' 'mode: "FT4"' 'rpt_sent: "-07"' 'my_call: W9XYZ' \
        'exchange_sent: 003' 'time_on: QDateTime(2026-02-14 18:33:00.000 UTC' 'time_off: QDateTime(2026-02-14 18:35'; do
        holds "$(cat read.txt)" "$text"
    done
}

@test "tlf logs in, and puts the spots on its band map" {
    needs tlf tmux
    mkfifo events
    start "${ISOLATED[@]}" sh -c "exec hamspot $ME --cluster=127.0.0.1:7300 <events"
    exec 8>events
    eventually is_bound tcp 7300
    printf '%s\n' RULES=qso CALL=W9XYZ TELNETHOST=127.0.0.1 TELNETPORT=7300 CLUSTERLOGIN=W9XYZ BANDMAP CLUSTER_LOG >logcfg.dat
    open_terminal tlf "stty rows 25; ${ISOLATED[*]} tlf -r" 8>&-
    # Its licence waits for a key, and it pauses several times as it starts.
    comes_to_show tlf 'General Public License'
    press tlf Enter
    eventually grep -qs 'W9XYZ de SKIMMER' clusterlog || eventually grep -q 'W9XYZ de SKIMMER' clusterlog
    { cw_spot K1ABC && cw_spot DL1ABC '"mode":"rtty","wpm":null,"baud":45.45,"mhz":14.0851' && spot PJ4/K2ABC; } >&8
    for entry in '14025\.7.*K1ABC' '14085\.1.*DL1ABC' '14075\.2.*PJ4/K2ABC'; do
        comes_to_show tlf "$entry"
    done
}
