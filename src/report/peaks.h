/* Lists the signals in a mean spectrum.
 *
 * Those that a scanner has named count as one each, however many peaks they have. The rest are
 * taken strongest first, each with its skirts. */
#pragma once

#include "report/roster.h"

struct mean_spectrum {
    const double *densities; /* power per hertz */
    size_t bins;
    double first_hz, bin_hz;
    double frames; /* how many independent ones went into it */
};

struct listed_signal {
    double freq_hz, snr_db, width_hz;
    const struct mode *mode; /* NULL if it was not named */
};

enum { MOST_LISTED_SIGNALS = 2 * WIDE_ROSTER_SIZE };

struct signal_list {
    struct listed_signal signals[MOST_LISTED_SIGNALS]; /* strongest first */
    size_t count;
};

bool list_signals(const struct mean_spectrum *spectrum, double from_hz, double to_hz,
                  const struct roster *roster, struct signal_list *list, struct failure *failure);
