#include "modes/exciter.h"

/* Audio goes to the sink in pieces this short, so that the sink can keep to the clock. */
enum { PIECES_PER_SECOND = 50, LONGEST_PIECE = 1024 };

void exciter_send(struct exciter *exciter, double duration_s, envelope_function *envelope,
                  const void *shape)
{
    const double rounding = 1e-3; /* of a sample; keeps an exact edge from slipping by one */
    double start_s = exciter->time_s;
    exciter->time_s += duration_s;
    int64_t end = (int64_t)ceil(exciter->time_s * exciter->rate_hz - rounding);
    size_t piece = MIN((size_t)exciter->rate_hz / PIECES_PER_SECOND, LONGEST_PIECE);

    if (exciter->amplitude == 0 && exciter->samples_sent < end) {
        exciter->sink.take(exciter->sink.context, NULL, (size_t)(end - exciter->samples_sent));
        exciter->samples_sent = end;
    }
    while (exciter->samples_sent < end) {
        float samples[LONGEST_PIECE];
        size_t count = 0;
        for (; count < piece && exciter->samples_sent < end; count++) {
            double now_s = (double)exciter->samples_sent++ / exciter->rate_hz;
            float complex value = envelope ? envelope(shape, MAX(now_s - start_s, 0)) : 0;
            samples[count] =
                (float)exciter->amplitude * crealf(value * phasor(exciter->freq_hz * now_s));
        }
        exciter->sink.take(exciter->sink.context, samples, count);
    }
}

struct key_edge {
    double from, to, edge_s;
};

static float complex key_envelope(const void *shape, double time_s)
{
    const struct key_edge *edge = shape;
    return (float)(edge->from + (edge->to - edge->from) * smooth_step(time_s / edge->edge_s));
}

void exciter_key(struct exciter *exciter, bool was_down, bool down, double edge_s,
                 double duration_s)
{
    if (exciter->sink.key && down != was_down)
        exciter->sink.key(exciter->sink.context, down);
    exciter_send(exciter, duration_s, key_envelope, &(struct key_edge){was_down, down, edge_s});
}

static double turns_after(const struct shifted_carrier *carrier, double time_s)
{
    double glide_s = carrier->glide_s, glided_s = MIN(time_s, glide_s);
    double behind_s = (glided_s + glide_s / M_PI * sin(M_PI * glided_s / glide_s)) / 2;
    return carrier->turns +
           (carrier->offset_hz * time_s + (carrier->from_hz - carrier->offset_hz) * behind_s);
}

static float complex shifted_envelope(const void *shape, double time_s)
{
    const struct shifted_carrier *carrier = shape;
    double rise = smooth_step(time_s / carrier->rise_s);
    return phasor(turns_after(carrier, time_s)) *
           (float)(carrier->from_level + (carrier->level - carrier->from_level) * rise);
}

void exciter_shift(struct exciter *exciter, struct shifted_carrier *carrier, double duration_s)
{
    exciter_send(exciter, duration_s, shifted_envelope, carrier);
    carrier->turns = remainder(turns_after(carrier, duration_s), 1);
    carrier->from_hz = carrier->offset_hz;
    carrier->from_level = carrier->level;
}
