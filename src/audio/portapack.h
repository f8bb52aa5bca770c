/* A PortaPack's capture: raw I/Q in NAME.C16 or NAME.C8, with its rate and its centre in NAME.TXT.
 */
#pragma once

#include "audio/facts.h"
#include "audio/flaws.h"

/* The enum pcm_format that the path's extension names, or -1 if it is no capture's. */
int portapack_format(const char *path);

/* Learns from the lines of a .TXT, which it cuts up. Fails at the first that is wrong. */
bool portapack_parse(char *text, struct facts *facts, struct failure *failure);

/* Learns from the .TXT beside a capture. What is wrong with it is a failure if the rate is then
 * unknown, and otherwise a warning. */
bool portapack_read(const char *path, struct facts *facts, struct flaws *flaws,
                    struct failure *failure);
