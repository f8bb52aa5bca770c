#!/usr/bin/env bats
# The limits in hampipe(7). Some inputs here never end, so only an immediate refusal passes.

load common

# letters [COUNT]: one line of them, endless by default.
letters() {
    tr '\0' K </dev/zero | head -c "${1:--0}"
}

@test "a line with no end is refused" {
    fails 1 'line 2 is too long; the limit is 200 bytes' wsprmod < <(echo 'K1ABC FN42 37' && letters)
    [ ! -s failed.out ]
    fails 2 'the limit is 200 bytes' wsprmod --text "$(letters 201)"
    fails 1 'line 1 is too long; the limit is 200 bytes' cwdec --key < <(letters)
}

@test "a setting, a macro and a file each have a size" {
    hampipe config set macro3 "$(letters 1000)"
    fails 2 'the limit is 1000 bytes' hampipe config set macro3 "$(letters 1001)"
    same "$(hampipe macro 3)" "$(letters 1000)"
    fails 1 'the limit is 1048576 bytes' hampipe config import - < <(letters)
    fails 1 'the limit is 100' hampipe beacon --dry-run --text hi --schedule <(yes cw | head -n 101)
    fails 1 'the limit is 719 slots' wsprmod < <(yes 'K1ABC FN42 37')
}
