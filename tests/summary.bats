#!/usr/bin/env bats
# hamscan --summary, and the figures of sounds that are in no mode.

load common
load tones

# columns LIST [ARGUMENT]...: of the rows, with spaces between.
columns() {
    hamscan --summary "${@:2}" | tail -n +2 | cut -f "$1" | tr '\t' ' '
}

# figures FILTER: of the one unknown sound in heard.raw.
figures() {
    hamscan --summary --json heard.raw | jq -r "select(.event == \"transmission\") | $1"
}

# near VALUE EXPECTED: to 2%.
near() {
    between "$(awk -v a="$1" -v b="$2" 'BEGIN { print a / b }')" 0.98 1.02
}

@test "each transmission is a row, in order of time, with its whole text" {
    { pskmod -f 1000 --text $'cq de K1ABC K1ABC\n\tK1ABD back\\slash' && silence 3 && cwenc --text 'W9XYZ/P DE G4ABC'; } |
        hfsim --snr 10 -o two.wav
    hamscan --summary --start 2026-06-27T18:00 --dial 14.07 two.wav >table.tsv
    same "$(head -n 1 table.tsv)" $'file\tstart\tend\tutc\tfreq\tmode\tsnr\tcalls\tstatus\ttext'
    same "$(tail -n +2 table.tsv | cut -f 1,6,8- | tr '\t' '|')" \
        'two.wav|bpsk31|K1ABC|ok|cq de K1ABC K1ABC\n\tK1ABD back\\slash
two.wav|cw|W9XYZ/P G4ABC|ok|W9XYZ/P DE G4ABC'
    IFS=$'\t' read -r _ start end utc freq _ snr _ < <(sed -n 2p table.tsv)
    between "$start" 0 1
    between "$end" 9 14
    between "$freq" 14070998 14071002
    between "$snr" 8 12
    same "$utc" 2026-06-27T18:00:00Z
}

@test "every file is in the table, in its place, with its cause" {
    rttymod --text 'RYRY DE N0CALL' -o good.wav
    hellmod --text 'CQ DE N0CALL' -o hell.wav
    ft8mod --text 'CQ K1ABC FN42' -o ft8.wav
    : >empty.wav
    noise 3 | raw - noise.wav
    head -c 20000 noise.wav >cut.wav
    echo 'these are notes' >notes.wav
    files=(good.wav hell.wav ft8.wav empty.wav noise.wav cut.wav notes.wav gone.wav)
    for threads in 1 3; do
        fails 1 'gone.wav: No such file' hamscan --summary --threads $threads "${files[@]}"
        same "$(tail -n +2 failed.out | cut -f 1,6,8,9 | xargs)" \
            'good.wav rtty N0CALL ok hell.wav hell ok ft8.wav ft8 K1ABC ok empty.wav empty noise.wav quiet cut.wav damaged notes.wav unreadable gone.wav unreadable'
        mv failed.out $threads.tsv
    done
    cmp 1.tsv 3.tsv
    holds "$(grep ^notes 1.tsv)" 'this is text, not audio'
    fails 1 empty hamscan --summary --json good.wav empty.wav
    same "$(jq -c '[.event, .file, .status, .calls]' failed.out | xargs)" \
        '[transmission,good.wav,null,[N0CALL]] [file,good.wav,ok,null] [file,empty.wav,empty,null]'
    between "$(jq -s '.[1].duration' failed.out)" 3 5
}

@test "a spreadsheet finds no formula or number in received text, nor in a name" {
    for text in '=1+2 is three' '@SUM(A1)' '"quoted' '0012 3-4'; do
        pskmod --text "$text" >sent.raw
        same "$(columns 10 sent.raw)" "'$text"
    done
    for name in =a.raw $'tab\tline\n.raw' $'\xff\e.raw'; do cp sent.raw "$name"; done
    same "$(columns 1 =a.raw tab* $'\xff'*)" $'./=a.raw\ntab\\tline\\n.raw\n\\xff\\x1b.raw'
}

@test "a stream's row is printed when its over ends" {
    { pskmod --text 'the whole over' && silence 8; } >sent.raw
    while_open sent.raw 'the whole over' hamscan --summary
    fails 2 'do not go together' hamscan --summary --spots
}

@test "a set of tones is one sound, with its tones, spacing and rate" {
    # As MFSK16, ALE, and a naval teleprinter with no start bits.
    for case in '16 15.625 15.625 1400' '8 250 125 750' '2 850 50 1000'; do
        read -r count spacing baud lowest <<<"$case"
        random_tones "$(awk "BEGIN { print int(12 * $baud) }")" "$(awk "BEGIN { print 1 / $baud }")" \
            "$lowest" "$spacing" "$count" | tones >tones.raw
        { silence 3 && cat tones.raw && silence 3; } | hfsim --snr 10 >heard.raw
        read -r mode tones apart rate centre start end snr < <(
            figures '[.mode, .tones, .spacing, .baud, .freq, .time, .end, .snr] | join(" ")' | xargs)
        same "$mode $tones" "unknown $count"
        near "$apart" "$spacing"
        near "$rate" "$baud"
        near "$centre" "$(awk "BEGIN { print $lowest + $spacing * ($count - 1) / 2 }")"
        between "$start" 2.7 3.3
        between "$end" 14.7 15.3
        between "$snr" 8.5 11.5
    done
}

@test "the same figures explain it once, and are its peak in a spectrum" {
    random_tones 250 0.064 1400 15.625 16 | tones | hfsim --snr 10 >heard.raw
    fails 0 'fits no mode: 250 Hz wide, 16 tones 15.6 Hz apart, at 15.6 baud, SNR 10 dB for 16 s' pskdemod heard.raw
    hamscan -q --explain heard.raw 2>said.txt
    between "$(wc -l <said.txt)" 1 2
    holds "$(cat said.txt)" '16 tones'
    spectrum --peaks --json heard.raw >peaks.json
    same "$(jq -c '[.width, .tones]' peaks.json)" '[250,16]'
    between "$(jq .snr peaks.json)" 9 11
}

@test "an unknown sound is told from the signals beside it, and a carrier is called one" {
    random_tones 250 0.064 1400 15.625 16 | tones >mfsk.raw
    pskmod -f 1000 --text 'cq cq cq de N0CALL N0CALL N0CALL pse k' >psk.raw
    tone 16 2500 >carrier.raw
    mix mfsk.raw psk.raw carrier.raw | hfsim --snr 15 >heard.raw
    same "$(columns 6,10 heard.raw | cut -c 1-30 | sort)" \
        $'bpsk31 cq cq cq de N0CALL N0CA\nunknown 250 Hz wide, 16 tones \nunknown a carrier'
}

@test "noise is no sound, whatever its filter, static or steps of gain" {
    for radio in '' '--filter 2400' '--filter 500' '--static 3' '--gain-step 15 --gain-step-time 10'; do
        # shellcheck disable=SC2086 # options, to be split
        noise 25 | hfsim $radio >heard.raw
        same "$radio: $(columns 9 heard.raw)" "$radio: quiet"
    done
}

@test "a signal of ours makes no unknown sound, however strong" {
    for sender in pskmod 'pskmod -m bpsk250' rttymod 'rttymod -m bell202' cwenc; do
        $sender --text 'CQ CQ CQ DE N0CALL N0CALL K' >sent.raw
        { silence 2 && cat sent.raw && silence 2; } | hfsim --snr 40 >heard.raw
        same "$sender: $(columns 10 heard.raw)" "$sender: CQ CQ CQ DE N0CALL N0CALL K"
    done
}
