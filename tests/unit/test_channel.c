#include "unit.h"

#include "channel/fading.h"
#include "channel/path.h"

#include <stdlib.h>

enum { RATE_HZ = 100, GAINS = 800000 };

static float complex *gains_at(double spread_hz)
{
    static float complex gains[GAINS];
    struct fading fading;
    fading_start(&fading, spread_hz, RATE_HZ, 1);
    for (size_t i = 0; i < GAINS; i++)
        gains[i] = fading_next(&fading);
    return gains;
}

START_TEST(a_ray_has_unit_power_and_rayleigh_fades)
{
    const float complex *gains = gains_at(1);
    double power = 0, deep = 0, weak = 0;
    for (size_t i = 0; i < GAINS; i++) {
        power += power_of(gains[i]) / GAINS;
        deep += (power_of(gains[i]) < 0.1F) / (double)GAINS;
        weak += (power_of(gains[i]) < 1) / (double)GAINS;
    }
    ck_assert_double_eq_tol(power, 1, 0.03);
    ck_assert_double_eq_tol(deep, 1 - exp(-0.1), 0.006);
    ck_assert_double_eq_tol(weak, 1 - exp(-1), 0.015);
}

START_TEST(the_doppler_spectrum_is_gaussian)
{
    const double spread_hz = _i ? 1 : 0.5;
    const float complex *gains = gains_at(spread_hz);
    for (size_t lag = 10; lag <= 80; lag *= 2) {
        double correlation = 0, turns = spread_hz / 2 * (double)lag / RATE_HZ;
        for (size_t i = lag; i < GAINS; i++)
            correlation += crealf(gains[i] * conjf(gains[i - lag])) / GAINS;
        ck_assert_double_eq_tol(correlation, exp(-2 * M_PI * M_PI * turns * turns), 0.04);
    }
}

/* With 2 ms between the rays, tones 500 Hz apart fade together, and 250 Hz apart independently. */
START_TEST(two_rays_fade_selectively)
{
    enum { RATE = 4000, FRAME = 80, FRAMES = 30000 };
    const double apart_hz = _i ? 500 : 250;
    struct failure failure;
    struct path *path = path_create(
        &(struct path_config){
            .rate_hz = RATE, .kind = PATH_POOR, .signal_power = 1e-4, .snr_db = INFINITY},
        &failure);
    double product = 0, powers[2] = {0};
    for (int frame = 0; frame < FRAMES; frame++) {
        float samples[FRAME];
        float complex tones[2] = {0};
        for (int i = 0; i < FRAME; i++) {
            double time_s = (double)(frame * FRAME + i) / RATE;
            samples[i] = crealf(phasor(750 * time_s) + phasor((750 + apart_hz) * time_s)) / 100;
        }
        size_t count = path_process(path, samples, FRAME);
        for (size_t i = 0; i < count; i++)
            for (int k = 0; k < 2; k++)
                tones[k] += samples[i] * phasor(-(750 + k * apart_hz) * (double)i / RATE) *
                            (float)pow(sin(M_PI * (double)i / FRAME), 2);
        product += power_of(tones[0]) * power_of(tones[1]);
        powers[0] += power_of(tones[0]);
        powers[1] += power_of(tones[1]);
    }
    ck_assert_double_eq_tol(product * FRAMES / (powers[0] * powers[1]), _i ? 2 : 1, 0.2);
    path_destroy(path);
}

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_ray_has_unit_power_and_rayleigh_fades);
    tcase_add_loop_test(tests, the_doppler_spectrum_is_gaussian, 0, 2);
    tcase_add_loop_test(tests, two_rays_fade_selectively, 0, 2);
}
