#include "dsp/conditioner.h"

#include <string.h>

bool conditioner_start(struct conditioner *conditioner, struct failure *failure)
{
    return leveller_start(&conditioner->leveller, failure);
}

void conditioner_stop(struct conditioner *conditioner)
{
    leveller_stop(&conditioner->leveller);
}

void conditioner_process(struct conditioner *conditioner, float *step)
{
    float *input = conditioner->input + 2 * LEVELLER_SPAN;
    memcpy(input, step, CONDITIONER_STEP * sizeof *input);
    for (int frame = -LEVELLER_SPAN; frame < CONDITIONER_STEP; frame += BLANKER_FRAME) {
        float gain = frame < CONDITIONER_STEP - LEVELLER_SPAN
                         ? leveller_gain(&conditioner->leveller, input + frame)
                         : conditioner->leveller.gain;
        for (int i = frame; i < frame + BLANKER_FRAME; i++)
            step[i] = gain * input[i];
    }
    blanker_process(&conditioner->blanker, step - LEVELLER_SPAN, CONDITIONER_STEP);
    struct blanker ahead = conditioner->blanker;
    blanker_process(&ahead, step + CONDITIONER_STEP - LEVELLER_SPAN, LEVELLER_SPAN);
    memcpy(conditioner->input, conditioner->input + CONDITIONER_STEP,
           2 * LEVELLER_SPAN * sizeof *input);
}
