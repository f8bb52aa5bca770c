#!/usr/bin/env bats

load common

RUSSIAN='СЪЕШЬ ЖЕ ЕЩЕ ЭТИХ МЯГКИХ ФРАНЦУЗСКИХ БУЛОК, ДА ВЫПЕЙ ЧАЮ 73 <SK>'
GREEK='ΞΕΣΚΕΠΑΖΩ ΤΗΝ ΨΥΧΟΦΘΟΡΑ ΒΔΕΛΥΓΜΙΑ 73?'

# sounds_like ALPHABET TEXT LATIN_TEXT
sounds_like() {
    cwenc --alphabet "$1" --text "$2" >national.raw 2>warnings.txt
    cwenc --text "$3" | cmp - national.raw
    [ ! -s warnings.txt ]
}

@test "Cyrillic and Greek letters have their standard codes, in either case" {
    local latin='ABWGDEVZIJKLMNOPRSTUFHCÖ<MM>QÑYXÉÜÄ'
    sounds_like cyrillic АБВГДЕЖЗИЙКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯ "$latin"
    sounds_like cyrillic абвгдежзийклмнопрстуфхцчшщъыьэюя "$latin"
    sounds_like cyrillic 'ёіїєґў de N0CALL' 'EI<JE>ÉGU DE N0CALL'
    latin='ABGDEZHCIKLMNXOPRSTYF<MM>QW'
    sounds_like greek ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ "$latin"
    sounds_like greek αβγδεζηθικλμνξοπρστυφχψω "$latin"
    sounds_like greek 'άέήίϊΐόύϋΰώς' AEHIIIOYYYWS
}

@test "Cyrillic and Greek are copied through noise" {
    same "$(cwenc --alphabet cyrillic --text "$RUSSIAN" | hfsim --snr -3 |
        cwdec --alphabet cyrillic)" "$RUSSIAN"
    same "$(cwenc --alphabet greek --text "$GREEK" | hfsim --snr -3 |
        cwdec --alphabet greek --json | jq -j '.text // ""')" "$GREEK"
    same "$(cwenc --text 'JUV TEST' | cwdec --alphabet greek)" 'JUV ΤΕΣΤ'
}

@test "a letter of another alphabet is left out, and the warning names the option" {
    cwenc --text 'TEжST' 2>warnings.txt | cmp - <(cwenc --text TEST)
    holds "$(cat warnings.txt)" '--alphabet cyrillic'
    fails 2 'latin, cyrillic' cwenc --alphabet runic
}
