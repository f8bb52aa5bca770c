#include "view/axis.h"

#include "base/failure.h"

#include <math.h>

double round_step(double least)
{
    double decade = pow(10, floor(log10(MAX(least, 1e-3)))), multiple = least / decade;
    return decade * (multiple <= 1 ? 1 : multiple <= 2 ? 2 : multiple <= 5 ? 5 : 10);
}

double clock_step(double least_s)
{
    static const double steps_s[] = {10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600};
    for (size_t i = 0; least_s > 5 && i < COUNT_OF(steps_s); i++)
        if (steps_s[i] >= least_s)
            return steps_s[i];
    return least_s > 5 ? 3600 * round_step(least_s / 3600) : round_step(MAX(least_s, 0.01));
}

const char *clock_label(double time_s, double step_s, char label[AXIS_LABEL_SIZE])
{
    long hundredths = lround(time_s * 100), seconds = hundredths / 100;
    if (seconds >= 3600 || step_s >= 600)
        format_text(label, AXIS_LABEL_SIZE, "%ld:%02ld:%02ld", seconds / 3600, seconds / 60 % 60,
                    seconds % 60);
    else
        format_text(label, AXIS_LABEL_SIZE, "%ld:%02ld", seconds / 60, seconds % 60);
    if (step_s < 0.1)
        append_text(label, AXIS_LABEL_SIZE, ".%02ld", hundredths % 100);
    else if (step_s < 1)
        append_text(label, AXIS_LABEL_SIZE, ".%ld", hundredths % 100 / 10);
    return label;
}
