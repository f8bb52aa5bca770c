# shellcheck shell=bash
# Loaded by the tests against other modems.

load ../common

export TEXT='THE 5 QUICK FOXES, 73 DE N0CALL/P? 1234567890 JUMP OVER A LAZY BROWN DOG'

# needs PROGRAM...: skips the test if one is not installed.
needs() {
    for program; do
        command -v "$program" >/dev/null || skip "$program is not installed"
    done
}
