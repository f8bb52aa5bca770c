#include "modes/tuning_tone.h"

static const double EDGE_S = 0.01;

struct stretch {
    double start_s, duration_s, offset_hz;
    bool rises, falls;
};

static float complex envelope(const void *shape, double time_s)
{
    const struct stretch *stretch = shape;
    double inside_s = MIN(stretch->rises ? time_s : EDGE_S,
                          stretch->falls ? stretch->duration_s - time_s : EDGE_S);
    return (float)smooth_step(inside_s / EDGE_S) *
           crealf(phasor(stretch->offset_hz * (stretch->start_s + time_s)));
}

void send_tuning_tone(struct exciter *exciter, bool two_tone, double duration_s, bool rises,
                      bool falls)
{
    struct stretch stretch = {exciter->time_s, duration_s, two_tone ? TWO_TONE_OFFSET_HZ : 0, rises,
                              falls};
    if (rises && exciter->sink.key)
        exciter->sink.key(exciter->sink.context, true);
    exciter_send(exciter, duration_s, envelope, &stretch);
    if (falls && exciter->sink.key)
        exciter->sink.key(exciter->sink.context, false);
}
