/* A sender's fist: how long its elements and gaps are, and how much they stray. */
#pragma once

#include "base/common.h"

enum cw_span { SPAN_DOT, SPAN_DASH, SPAN_INNER_GAP, SPAN_CHARACTER_GAP, SPAN_WORD_GAP, SPAN_KINDS };

struct cw_fist {
    float dots[SPAN_KINDS]; /* the length of each */
    float jitter;           /* the variance of a length, against its square */
    float blur;             /* and what noise adds, in dots squared */
    int64_t count;
};

/* A speed, as the length of a dot in ticks, and its variance against its square. */
struct cw_speed {
    float dot, variance;
};

struct cw_fist cw_usual_fist(void);

/* Whether a gap outside a character is nearer to the kind between characters, or words. */
enum cw_span cw_outer_gap(const struct cw_fist *fist, float dots);

/* A speed that rests on a single element. */
struct cw_speed cw_fresh_speed(float dot);

/* Minus the log of the likelihood that such a span lasts so many ticks. */
float cw_span_cost(const struct cw_fist *fist, struct cw_speed speed, enum cw_span span,
                   float ticks);

/* The speed, having seen that. */
struct cw_speed cw_speed_after(const struct cw_fist *fist, struct cw_speed speed, enum cw_span span,
                               float ticks);

/* Takes in a decided span. Returns how far it strayed, as a share of the way to being another. */
float cw_fist_learn(struct cw_fist *fist, enum cw_span span, float dots);
