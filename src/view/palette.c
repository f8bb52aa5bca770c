#include "view/palette.h"

#include "dsp/maths.h"

static uint8_t encoded(double light)
{
    light = CLAMP(light, 0, 1);
    return (uint8_t)lround(
        255 * (light < 0.0031308 ? 12.92 * light : 1.055 * pow(light, 1 / 2.4) - 0.055));
}

/* The matrices are Oklab's own (Björn Ottosson, 2020). */
static struct colour from_oklab(double lightness, double a, double b)
{
    double l = pow(lightness + 0.3963377774 * a + 0.2158037573 * b, 3);
    double m = pow(lightness - 0.1055613458 * a - 0.0638541728 * b, 3);
    double s = pow(lightness - 0.0894841775 * a - 1.2914855480 * b, 3);
    return (struct colour){encoded(4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s),
                           encoded(-1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s),
                           encoded(-0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s)};
}

struct colour palette_colour(float share)
{
    double hue = TAU * (280 - 175 * pow(share, 1.35)) / 360;
    double chroma = 0.035 + 0.085 * smooth_step(share * 4) -
                    0.03 * sin(M_PI * smooth_step(1.3 * share - 0.2)) +
                    0.05 * smooth_step(3 * share - 1.6);
    return from_oklab(0.13 + 0.84 * share, chroma * cos(hue), chroma * sin(hue));
}

int16_t palette_terminal_colour(float share, int colours)
{
    static const int16_t many[] = {16, 17, 18, 19, 25, 31, 37, 43, 78, 114, 149, 185, 227, 229};
    static const int16_t few[] = {0, 4, 6, 2, 3, 7};
    size_t count = colours >= 256 ? COUNT_OF(many) : COUNT_OF(few);
    return (colours >= 256 ? many : few)[MIN((size_t)(share * (float)count), count - 1)];
}
