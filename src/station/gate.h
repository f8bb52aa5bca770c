/* How ptt keys only for a sound card that works: what it and sndout say on the socket of --gate.
 *
 * sndout opens the card, says that it is ready, and plays nothing until it is told to. Before a
 * long wait it is told to rest, and leaves the card to others until it is woken. */
#pragma once

enum { GATE_READY = 'R' };                                  /* from sndout */
enum { GATE_PLAY = 'P', GATE_REST = 'Z', GATE_WAKE = 'W' }; /* to it */
