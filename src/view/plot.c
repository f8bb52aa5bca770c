#include "view/plot.h"

#include "view/axis.h"
#include "view/lettering.h"

#include <string.h>

enum { BAR_WIDTH = 16 };
/* The least room for a number on each scale. */
static const double FREQUENCY_ROOM = 64, LEVEL_ROOM = 28, TIME_ROOM = 44;

const struct colour PAPER_COLOUR = {22, 24, 30}, PLOT_COLOUR = {10, 11, 16},
                    INK_COLOUR = {205, 209, 218}, RULE_COLOUR = {120, 126, 140},
                    TAG_COLOUR = {255, 255, 255};

int plot_x(const struct plot *plot, double freq_hz)
{
    return plot->box.x +
           (int)floor(plot->box.width * (freq_hz - plot->from_hz) / (plot->to_hz - plot->from_hz));
}

static int y_of(struct box box, struct contrast range, double level_db)
{
    return box.y + (int)lround((box.height - 1) * (range.high_db - level_db) /
                               (range.high_db - range.low_db));
}

static void draw_frequencies(const struct plot *plot, float grid)
{
    struct box box = plot->box;
    struct frequency_scale scale =
        frequency_scale(&plot->chart->waterfall->config, plot->from_hz, plot->to_hz,
                        box.width / (double)LETTER_WIDTH, FREQUENCY_ROOM / LETTER_WIDTH);
    int y = box.y + box.height;
    for (long n = scale.first; n <= scale.last; n++) {
        char label[AXIS_LABEL_SIZE];
        int x = plot_x(plot, frequency_mark(&scale, n, label));
        canvas_fill(plot->canvas, (struct box){x, box.y, 1, box.height}, RULE_COLOUR, grid);
        canvas_fill(plot->canvas, (struct box){x, y, 1, TICK}, RULE_COLOUR, 1);
        letter(plot->canvas, x, y + TICK + LETTER_HEIGHT, ALIGN_CENTRE, INK_COLOUR, label);
    }
    letter(plot->canvas, box.x + box.width + MARGIN / 2 + scale.in_khz * LETTER_WIDTH,
           y + TICK + LETTER_HEIGHT, ALIGN_LEFT, INK_COLOUR, scale.in_khz ? "kHz" : "Hz");
}

/* Ticks and numbers to the right of a box, and rules across it. */
static void draw_levels(struct canvas *canvas, struct box box, struct contrast range, float grid)
{
    double step = round_step((range.high_db - range.low_db) * LEVEL_ROOM / box.height);
    for (long n = (long)ceil(range.low_db / step); (double)n * step <= range.high_db; n++) {
        char label[AXIS_LABEL_SIZE];
        int y = y_of(box, range, (double)n * step);
        format_text(label, sizeof label, "%g", (double)n * step + 0.0);
        canvas_fill(canvas, (struct box){box.x, y, box.width, 1}, RULE_COLOUR, grid);
        canvas_fill(canvas, (struct box){box.x + box.width, y, TICK, 1}, RULE_COLOUR, 1);
        letter(canvas, box.x + box.width + 2 * TICK, y, ALIGN_LEFT, INK_COLOUR, label);
    }
}

static void draw_mean(const struct plot *plot)
{
    struct canvas *canvas = plot->canvas;
    struct box box = plot->box;
    size_t width = (size_t)box.width;
    float levels[WIDEST_PLOT], sorted[WIDEST_PLOT];
    waterfall_mean(plot->chart->waterfall, width, levels);
    memcpy(sorted, levels, width * sizeof *sorted);
    struct contrast range = {.high_db = percentile(sorted, width, 1) + 3};
    /* A radio's audio has silence on either side, but I/Q is all passband. */
    bool shows_all = plot->chart->mean_only || plot->chart->waterfall->config.is_complex;
    range.low_db = CLAMP(percentile(sorted, width, shows_all ? 0.02 : 0.3) - 4, range.high_db - 120,
                         range.high_db - 20);
    canvas_fill(canvas, box, PLOT_COLOUR, 1);
    draw_levels(canvas, box, range, 0.25F);
    draw_frequencies(plot, 0.25F);
    struct point last = {0};
    for (int i = 0; i < box.width; i++) {
        int y = y_of(box, range, MAX(levels[i], range.low_db));
        struct point point = {(float)(box.x + i), (float)y};
        canvas_fill(canvas, (struct box){box.x + i, y, 1, box.y + box.height - y},
                    palette_colour(0.5F), 0.4F);
        canvas_line(canvas, i ? last : point, point, palette_colour(0.8F));
        last = point;
    }
    letter(canvas, box.x - 2 * TICK, box.y + box.height / 2, ALIGN_RIGHT, INK_COLOUR, "mean");
    letter(canvas, box.x + box.width + 2 * TICK, TOP_MARGIN / 2, ALIGN_LEFT, INK_COLOUR, "dBFS");
}

bool plot_begin(struct plot *mean, const struct chart *chart, int width, int mean_height,
                int height_below, struct failure *failure)
{
    const struct waterfall_config *span = &chart->waterfall->config;
    struct canvas *canvas =
        canvas_create(width + 2 * MARGIN, TOP_MARGIN + mean_height + height_below + BOTTOM_MARGIN,
                      PAPER_COLOUR, failure);
    *mean = (struct plot){
        canvas, chart, {MARGIN, TOP_MARGIN, width, mean_height}, span->from_hz, span->to_hz};
    if (!canvas)
        return false;
    letter(canvas, MARGIN, TOP_MARGIN / 2, ALIGN_LEFT, INK_COLOUR, chart->title);
    draw_mean(mean);
    return true;
}

void plot_shades(struct colour shades[SHADES])
{
    for (int i = 0; i < SHADES; i++)
        shades[i] = palette_colour((float)i / (SHADES - 1));
}

void plot_line(const struct plot *plot, int y, const float *levels, struct contrast contrast,
               const struct colour shades[SHADES])
{
    for (int x = 0; x < plot->box.width; x++)
        canvas_blend(plot->canvas, plot->box.x + x, plot->box.y + y,
                     shades[(int)((SHADES - 1) * contrast_share(contrast, levels[x]))], 1);
}

static void draw_times(const struct plot *plot)
{
    const struct chart *chart = plot->chart;
    struct box box = plot->box;
    double length_s = waterfall_length_s(chart->waterfall),
           step = clock_step(length_s * TIME_ROOM / box.height);
    for (long n = (long)ceil(chart->start_s / step);
         (double)n * step <= chart->start_s + length_s && length_s > 0; n++) {
        char label[AXIS_LABEL_SIZE];
        int y = box.y + (int)((box.height - 1) * ((double)n * step - chart->start_s) / length_s);
        canvas_fill(plot->canvas, (struct box){box.x - TICK, y, TICK, 1}, RULE_COLOUR, 1);
        letter(plot->canvas, box.x - 2 * TICK, y, ALIGN_RIGHT, INK_COLOUR,
               chart->in_utc ? clock_label(fmod((double)n * step, 86400), 600, label)
                             : clock_label((double)n * step, step, label));
    }
    letter(plot->canvas, 3 * TICK, box.y + box.height + TICK + LETTER_HEIGHT, ALIGN_LEFT,
           INK_COLOUR, chart->in_utc ? "UTC" : "time");
}

void plot_scales(const struct plot *plot, struct contrast contrast,
                 const struct colour shades[SHADES])
{
    struct box box = plot->box,
               bar = {box.x + box.width + BAR_WIDTH / 2, box.y, BAR_WIDTH, box.height};
    for (int y = 0; y < bar.height; y++)
        canvas_fill(plot->canvas, (struct box){bar.x, bar.y + y, bar.width, 1},
                    shades[SHADES - 1 - SHADES * y / bar.height], 1);
    draw_levels(plot->canvas, bar, contrast, 0);
    draw_frequencies(plot, 0);
    draw_times(plot);
}
