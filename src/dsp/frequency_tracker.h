/* Tracks a frequency and its rate of change, from measurements of any quality and age.
 *
 * Method: a switching Kalman filter. The state is (f, df/dt). Over a time T, f gains variance
 * q T from white frequency noise, and the rate gains a T from white acceleration. One pair (q, a)
 * cannot serve both a weak, steady signal and a hand on the dial, so there is a filter for each
 * kind of motion, and a cost for changing kind. At each measurement every kind continues the
 * hypothesis that suits it best (Viterbi pruning), and the cheapest is the estimate. */
#pragma once

#include "base/common.h"

enum motion { MOTION_STEADY, MOTION_DRIFT, MOTION_SWEEP, MOTION_STEP, MOTION_KINDS };

struct frequency_estimate {
    double freq_hz, rate_hz_per_s;
};

struct frequency_measurement {
    double freq_hz, variance;
    double age_s;        /* how long before the tracker's present it was true */
    double outlier_cost; /* minus the log of the chance that it is of something else */
};

struct frequency_tracker {
    struct motion_hypothesis {
        struct frequency_estimate state;
        double variance, covariance, rate_variance;
        double cost; /* minus its log likelihood, against the best */
    } hypotheses[MOTION_KINDS];
    enum motion best;
    double unmeasured_s; /* since the hypotheses were brought up to date */
    double settled_s;    /* since the last sweep or step */
};

void frequency_tracker_start(struct frequency_tracker *tracker, struct frequency_estimate start,
                             double variance);

/* Moves the present on. */
void frequency_tracker_wait(struct frequency_tracker *tracker, double time_s);

/* A measurement from before the last sweep or step is passed over. */
void frequency_tracker_update(struct frequency_tracker *tracker,
                              const struct frequency_measurement *measurement);

struct frequency_estimate frequency_tracker_estimate(const struct frequency_tracker *tracker);
