#!/usr/bin/env bats
# The distance is tested against the textbook's in unit/test_copyscore.c.

load common

# scores 'RATE ERRORS LENGTH' REFERENCE COPY [OPTION]...: the texts have printf's escapes.
scores() {
    printf %b "$2" >sent.txt
    printf %b "$3" >copy.txt
    copyscore "${@:4}" sent.txt copy.txt >score.txt
    same "$(cat score.txt && echo .)" "${1// /$'\t'}"$'\n.'
    copyscore -v "${@:4}" sent.txt <copy.txt 2>listing.txt | cmp - score.txt
}

@test "it prints the rate, the errors and the length, in characters" {
    scores '0.0000 0 5' hello hello
    scores '0.5000 3 6' kitten sitting
    scores '0.2500 1 4' 'café' cafe
    scores '0.3333 1 3' '日本😀' '日本😁'
    scores '2.5000 5 2' CQ 'CQ CQ K'
    scores '1.0000 5 5' hello ''
    scores '1.0000 5 5' hello '\n' --within
}

@test "line ends count, except at the very end" {
    scores '0.0000 0 3' 'a\nb' 'a\nb\n'
    scores '0.0000 0 3' 'a\r\nb\r\n\r\n' 'a\nb'
    scores '0.3333 1 3' 'a\nb\n' 'a b\n'
}

@test "case and spacing count unless they are ignored" {
    scores '1.0000 6 6' 'cqéłжς' 'CQÉŁЖΣ'
    LC_ALL=C scores '0.0000 0 6' 'cqéłжς' 'CQÉŁЖΣ' --ignore-case
    scores '0.6000 3 5' 'CQ DE' ' CQ  DE '
    scores '0.0000 0 5' 'CQ\n\tDE' ' CQ  DE ' --squeeze
    scores '0.4000 2 5' 'CQ DE' 'C QDE' --squeeze
    scores '0.0000 0 4' 'CQ DE' 'C QD\nE' --ignore-spacing
    scores '0.0000 0 5' 'CQ\u00a0DE' 'CQ DE'
}

@test "--within scores the best match in a longer copy" {
    scores '0.1111 1 9' 'DE N0CALL' 'EE T DE N0KALL TT E' --within
    same "$(sed -n 2p listing.txt)" 'copy  DE N0KALL'
}

@test "either text may be saved in any usual way" {
    printf 'Grüße, 5 €\nend\n' >plain.txt
    sed '1s/^/\xef\xbb\xbf/; s/$/\r/' plain.txt >notepad.txt
    iconv -t UTF-16 plain.txt >wide.txt
    iconv -t WINDOWS-1252 plain.txt >old.txt
    for file in notepad.txt wide.txt old.txt; do
        same "$(copyscore "$file" plain.txt)" $'0.0000\t0\t14'
        same "$(copyscore - "$file" <plain.txt)" $'0.0000\t0\t14'
    done
    fails 0 'old.txt: this is not UTF-8' copyscore old.txt plain.txt
}

@test "a copy may hold any junk: backspaces are applied, and controls go" {
    scores '0.0000 0 5' hello '\bhelp\blé\bo'
    scores '0.0000 0 3' 'a\nb' 'a\n\b\bb'
    scores '0.2000 1 5' hello 'h\0e\0\033[2Jl\al\u202e\xffo'
    holds "$(cat listing.txt)" $'ref   hell·o\ncopy  hellÿo\n'
    echo hello >sent.txt
    pskmod sent.txt | fails 0 'NUL bytes' copyscore sent.txt
}

@test "--max fails only above the limit, and the score is still printed" {
    seq 1000 1199 | tr '\n' , >sent.txt
    sed 's/^......./ABCDEFG/' sent.txt >copy.txt
    for max in 0.007 0.7% 1; do copyscore --max $max sent.txt copy.txt; done
    for max in 0.00699 0.699% 0; do
        fails 1 "7 in 1000, is above --max $max" copyscore --max $max sent.txt copy.txt
        same "$(cat failed.out)" $'0.0070\t7\t1000'
    done
    copyscore --max 0 sent.txt sent.txt
    fails 0 'give 5%' copyscore --max 5 sent.txt copy.txt
    for max in -1 % '' 0,5 nan; do fails 2 'give a rate from 0 up' copyscore --max "$max" sent.txt copy.txt; done
}

@test "-v aligns the texts on standard error" {
    scores '0.2667 4 15' 'CQ 日本\tDE\nK1ABCD' 'CQ x本\tDEF\nKABC\u0301D'
    diff - listing.txt <<'END'
ref   CQ 日本→DE·¶
copy  CQ x 本→DEF¶
         S      I
ref   K1ABC·D
copy  K·ABC◌́D
       D   I
copyscore: 13 right, 1 substituted, 1 deleted, 2 inserted
END
}

@test "texts of 100,000 characters are scored exactly, and listed in lines that fit" {
    seq 10000 29999 | tr -d '\n' >sent.txt
    sed 's/./x/54321' sent.txt >one.txt
    same "$(copyscore sent.txt one.txt)" $'0.00001\t1\t100000'
    tr 0-4 a-e <sent.txt >half.txt
    same "$(copyscore -v sent.txt half.txt 2>listing.txt | cut -f 2)" "$(tr -cd 0-4 <sent.txt | wc -c)"
    between "$(wc -L <listing.txt)" 70 80
    sed -n 's/^ref   //p' listing.txt | tr -d '\n' | cmp - sent.txt
    sed -n 's/^copy  //p' listing.txt | tr -d '\n' | cmp - half.txt
    cat half.txt half.txt half.txt half.txt half.txt half.txt | sed 'p; s/.*/&CQ DE K1ABC/' >long.txt
    same "$(copyscore --within <(echo CQ DE K1ABD) long.txt)" $'0.0909\t1\t11'
}

@test "a copy can be typed" {
    echo PARIS >sent.txt
    { printf 'PARIZ\n\004' && sleep 1; } | fails 0 'type the copy' "$SUPPORT/on_pty" copyscore sent.txt
    same "$(cat failed.out)" $'0.2000\t1\t5'
}

@test "what cannot be scored is refused, with no score" {
    echo hello >sent.txt
    pskmod sent.txt -o sent.wav
    fails 2 'no reference' copyscore
    fails 2 "unexpected 'c'" copyscore a b c
    fails 2 'both standard input' copyscore - <sent.txt
    fails 2 'both standard input' copyscore /dev/stdin - <sent.txt
    fails 2 'do not go together' copyscore --squeeze --ignore-spacing sent.txt sent.txt
    fails 1 'lost.txt: No such file' copyscore lost.txt sent.txt
    fails 1 'lost.txt: No such file' copyscore sent.txt lost.txt
    fails 1 'Is a directory' copyscore sent.txt .
    fails 1 'sent.wav: this holds NUL bytes' copyscore sent.wav sent.txt
    fails 1 'too large; the limit is 4194304 bytes' copyscore sent.txt /dev/zero
    fails 1 'cannot write standard output' sh -c 'copyscore sent.txt sent.txt >/dev/full'
    fails 1 'the reference is empty' copyscore - sent.txt <<<''
    [ ! -s failed.out ]
}

@test "UTF-16 has its line ends, and no others, whatever bytes its letters hold" {
    printf 'ab\nčĊ\r\r\nd\n' >plain.txt
    printf 'ab\r\nčĊ\r\nd\r\n' | iconv -t UTF-16 >wide.txt
    same "$(copyscore wide.txt plain.txt)" $'0.0000\t0\t7'
}
