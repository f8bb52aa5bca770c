#include "dsp/wiener.h"

/* As if white noise 30 dB down were added, so that no gap in the input's spectrum is inverted. */
static const float LOADING = 1e-3F;
enum { LANES = 8 };

/* The sum of one[n] conj(other[n - lag]). */
VECTORIZED static float complex correlate(const float complex *one, const float complex *other,
                                          size_t count, int lag)
{
    size_t skipped = MIN((size_t)MAX(lag, -lag), count), length = 2 * (count - skipped), i = 0;
    const float *x = (const float *)(one + (lag > 0 ? skipped : 0));
    const float *y = (const float *)(other + (lag < 0 ? skipped : 0));
    float same[LANES] = {0}, crossed[LANES] = {0}, real = 0, imaginary = 0;
    for (; i + LANES <= length; i += LANES)
        for (size_t lane = 0; lane < LANES; lane++) {
            same[lane] += x[i + lane] * y[i + lane];
            crossed[lane] += x[i + lane] * y[i + (lane ^ 1)];
        }
    for (; i < length; i++) {
        same[i % LANES] += x[i] * y[i];
        crossed[i % LANES] += x[i] * y[i ^ 1];
    }
    for (size_t lane = 0; lane < LANES; lane++) {
        real += same[lane];
        imaginary += lane % 2 ? crossed[lane] : -crossed[lane];
    }
    return complex_of(real, imaginary);
}

float wiener_fit(struct wiener_filter *filter, const float complex *input,
                 const float complex *target, size_t count)
{
    float complex lagged[WIENER_MOST_TAPS] = {0}, lower[WIENER_MOST_TAPS][WIENER_MOST_TAPS];
    float complex *weights = filter->weights;
    float explained = 0;
    for (int k = 0; k < filter->taps; k++)
        lagged[k] = correlate(input, input, count, k * filter->spacing);
    lagged[0] = lagged[0] * (1 + LOADING) + TINY_POWER;
    /* R = L L', and L z = p on the way. */
    for (int row = 0; row < filter->taps; row++) {
        weights[row] = correlate(target, input, count, filter->first_lag + row * filter->spacing);
        for (int column = 0; column <= row; column++) {
            float complex sum = lagged[row - column];
            for (int k = 0; k < column; k++)
                sum -= lower[row][k] * conjf(lower[column][k]);
            lower[row][column] = column < row ? sum / crealf(lower[column][column])
                                              : sqrtf(MAX(crealf(sum), TINY_POWER));
            weights[row] -= column < row ? lower[row][column] * weights[column] : 0;
        }
        weights[row] /= crealf(lower[row][row]);
        explained += power_of(weights[row]);
    }
    for (int row = filter->taps; row-- > 0;) {
        for (int k = row + 1; k < filter->taps; k++)
            weights[row] -= conjf(lower[k][row]) * weights[k];
        weights[row] /= crealf(lower[row][row]);
    }
    return 1 - explained / (crealf(correlate(target, target, count, 0)) + TINY_POWER);
}

void wiener_apply(const struct wiener_filter *filter, const float complex *input, size_t count,
                  float complex *output)
{
    for (size_t n = 0; n < count; n++)
        output[n] = 0;
    for (int k = 0; k < filter->taps; k++) {
        ptrdiff_t lag = filter->first_lag + k * filter->spacing;
        float complex weight = filter->weights[k];
        for (ptrdiff_t n = MAX(lag, 0); n < (ptrdiff_t)count + MIN(lag, 0); n++)
            output[n] += weight * input[n - lag];
    }
}
