#include "modes/cw/fist.h"

#include "dsp/maths.h"

/* Even a machine is allowed this much, and the worst fist no more. */
static const float LEAST_JITTER = 0.03F * 0.03F, FIRST_JITTER = 0.12F * 0.12F,
                   MOST_JITTER = 0.25F * 0.25F;
/* The speed wanders from span to span by this share of the jitter. */
static const float WANDER = 0.02F;
static const float FRESH_VARIANCE = 0.15F * 0.15F;
/* Costs are relative to knowing an edge this closely, in dots. */
static const float EDGE_WIDTH = 0.1F;
/* A span that strays further than this many deviations counts as if it did not. */
static const float FARTHEST_STRAY = 2.2F;
/* A fist is learnt over this many spans; the first guess counts as a few. */
enum { FIST_MEMORY = 80, FIRST_GUESS_SPANS = 10 };
/* Lengths are kept within these, so that no kind can drift into being another. */
static const float shortest[SPAN_KINDS] = {0.6F, 2.2F, 0.5F, 2.2F, 4.2F};
static const float longest[SPAN_KINDS] = {1.5F, 5, 1.4F, 5, 10};

struct cw_fist cw_usual_fist(void)
{
    return (struct cw_fist){.dots = {1, 3, 1, 3, 7}, .jitter = FIRST_JITTER, .blur = 0.03F};
}

enum cw_span cw_outer_gap(const struct cw_fist *fist, float dots)
{
    return dots * dots < fist->dots[SPAN_CHARACTER_GAP] * fist->dots[SPAN_WORD_GAP]
               ? SPAN_CHARACTER_GAP
               : SPAN_WORD_GAP;
}

struct cw_speed cw_fresh_speed(float dot)
{
    return (struct cw_speed){dot, FRESH_VARIANCE};
}

static float span_variance(const struct cw_fist *fist, enum cw_span span, float variance)
{
    return fist->blur + (fist->jitter + variance) * fist->dots[span] * fist->dots[span];
}

/* Normal near the middle, with the longer tails of a Laplace distribution. */
float cw_span_cost(const struct cw_fist *fist, struct cw_speed speed, enum cw_span span,
                   float ticks)
{
    float stray = ticks / speed.dot - fist->dots[span],
          spread = span_variance(fist, span, speed.variance);
    return 2 * sqrtf(1 + stray * stray / (2 * spread)) - 2 +
           logf(spread / (EDGE_WIDTH * EDGE_WIDTH)) / 2;
}

static float limited_stray(const struct cw_fist *fist, enum cw_span span, float dots,
                           float variance)
{
    float farthest = FARTHEST_STRAY * sqrtf(span_variance(fist, span, variance));
    return CLAMP(dots - fist->dots[span], -farthest, farthest);
}

/* One step of a Kalman filter. */
struct cw_speed cw_speed_after(const struct cw_fist *fist, struct cw_speed speed, enum cw_span span,
                               float ticks)
{
    float gain = speed.variance * fist->dots[span] / span_variance(fist, span, speed.variance);
    return (struct cw_speed){
        speed.dot * (1 + gain * limited_stray(fist, span, ticks / speed.dot, speed.variance)),
        speed.variance * (1 - gain * fist->dots[span]) + WANDER * fist->jitter};
}

float cw_fist_learn(struct cw_fist *fist, enum cw_span span, float dots)
{
    float weight = mean_weight(++fist->count + FIRST_GUESS_SPANS, FIST_MEMORY);
    float usual = fist->dots[span], stray = limited_stray(fist, span, dots, 0);
    float telling = 1 - fist->blur / span_variance(fist, span, FIRST_JITTER);
    float jitter = (stray * stray - fist->blur) / (usual * usual);
    fist->jitter = CLAMP(fist->jitter + weight * telling * telling * (jitter - fist->jitter),
                         LEAST_JITTER, MOST_JITTER);
    fist->dots[span] = CLAMP(usual + 3 * weight * stray, shortest[span], longest[span]);
    /* A dot and its gap define the speed. */
    float unit = (fist->dots[SPAN_DOT] + fist->dots[SPAN_INNER_GAP]) / 2;
    fist->dots[SPAN_DOT] /= unit;
    fist->dots[SPAN_INNER_GAP] /= unit;
    return fabsf(logf(dots / usual)) / logf(sqrtf(3));
}
