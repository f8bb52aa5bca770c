/* What a keyer and its guard say to each other, one packet at a time on the guard's standard input.
 *
 * The guard is a process in a session of its own, and alone holds the key line. It unkeys when it
 * is told to, when its keyer dies or falls silent, at the time-out, and on any signal it can catch.
 */
#pragma once

/* To the guard. */
enum { GUARD_KEY = 'K', GUARD_UNKEY = 'U', GUARD_ALIVE = '.' };

/* From the guard. It opens the line at once, and says that it is idle. The last two have a reason
 * after them, and are its last word. */
enum { GUARD_IDLE = 'I', GUARD_KEYED = 'K', GUARD_FAILED = 'F', GUARD_STUCK = 'S' };

/* The longest silence that a keyed guard bears. */
#define GUARD_PATIENCE_S 0.8
