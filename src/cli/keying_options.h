/* ptt's options, which the beacon takes too. */
#pragma once

#include "cli/options.h"
#include "station/transceiver.h"

struct keying_options {
    const char *ptt, *key_line;
    double lead_ms, tail_ms, timeout_s, stall_s, key_timeout_s;
};

void add_keying_options(struct options *options, struct keying_options *keying);

struct keying_times keying_times_of(const struct keying_options *keying);
