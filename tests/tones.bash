# shellcheck shell=bash
# For sounds that no sender of ours makes.

# tones: lines of "SECONDS HZ" become raw audio of unbroken phase. 0 Hz is silence.
tones() {
    awk 'BEGIN { print "; Sample Rate 8000" }
        { for (end += 8000 * $1; n < end; n++) print 0, $2 ? sin(phase += $2 * atan2(0, -1) / 4000) / 2 : 0 }' |
        sox -D -V1 -t dat - -t s16 -
}

# random_tones COUNT SECONDS LOWEST_HZ STEP_HZ STEPS: such lines. The generator is Park and
# Miller's, since rand() differs from awk to awk.
random_tones() {
    awk -v count="$1" -v seconds="$2" -v lowest="$3" -v step="$4" -v steps="$5" 'BEGIN {
        for (x = 12345; count--;) print seconds, lowest + step * int((x = x * 16807 % 2147483647) / 2147483647 * steps) }'
}
