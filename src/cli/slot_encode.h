/* The modulator of a slot mode: lines of text in, a slot of audio for each out. */
#pragma once

#include "cli/options.h"
#include "modes/family.h"

/* Declares the options, parses them and runs. Returns the exit status. */
int run_slot_encoder(struct options *options, const struct family *family, int argc, char **argv);
