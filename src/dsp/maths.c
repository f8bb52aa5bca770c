#include "dsp/maths.h"

float percentile(float *values, size_t count, double fraction)
{
    ptrdiff_t wanted = (ptrdiff_t)(fraction * (double)(count - 1) + 0.5);
    for (ptrdiff_t low = 0, high = (ptrdiff_t)count - 1; low < high;) {
        float pivot = values[wanted];
        ptrdiff_t up = low, down = high;
        while (up <= down) {
            while (values[up] < pivot)
                up++;
            while (values[down] > pivot)
                down--;
            if (up <= down) {
                float swapped = values[up];
                values[up++] = values[down];
                values[down--] = swapped;
            }
        }
        if (down < wanted)
            low = up;
        if (up > wanted)
            high = down;
    }
    return values[wanted];
}

double noise_quantile(double count, double deviations)
{
    double variance = 1 / (9 * count), root = 1 - variance - deviations * sqrt(variance);
    return root * root * root;
}
