#include "view/chart.h"

#include "view/axis.h"
#include "view/lettering.h"

#include <stdlib.h>
#include <string.h>

/* In pixels. */
enum { LEFT = 92, WIDTH = 1100, RIGHT = 92, TOP = 36, BOTTOM = 46, GAP = 30 };
enum { MEAN_HEIGHT = 110, MEAN_ONLY_HEIGHT = 480, WATERFALL_HEIGHT = 620 };
enum { TICK = 5, BAR_WIDTH = 16, TAG_LINE = LETTER_HEIGHT + 5, MOST_TAGS = 256 };
enum { SHADES = 48 }; /* more would show no better, and would not compress */
static const struct colour PAPER = {22, 24, 30}, PLOT = {10, 11, 16}, INK = {205, 209, 218},
                           RULE = {120, 126, 140}, TAG = {255, 255, 255};

static int x_of(const struct chart *chart, double freq_hz)
{
    const struct waterfall_config *config = &chart->waterfall->config;
    return LEFT +
           (int)floor(WIDTH * (freq_hz - config->from_hz) / (config->to_hz - config->from_hz));
}

static int y_of(struct box box, struct contrast range, double level_db)
{
    return box.y + (int)lround((box.height - 1) * (range.high_db - level_db) /
                               (range.high_db - range.low_db));
}

static void draw_number(struct canvas *canvas, int x, int y, enum alignment alignment,
                        double number)
{
    char label[AXIS_LABEL_SIZE];
    format_text(label, sizeof label, "%g", number + 0.0);
    letter(canvas, x, y, alignment, INK, label);
}

static void draw_frequencies(struct canvas *canvas, const struct chart *chart, struct box above,
                             float grid)
{
    const struct waterfall_config *config = &chart->waterfall->config;
    double step = round_step((config->to_hz - config->from_hz) * 64 / WIDTH);
    int y = above.y + above.height;
    for (long n = (long)ceil(config->from_hz / step); (double)n * step <= config->to_hz; n++) {
        int x = x_of(chart, (double)n * step);
        canvas_fill(canvas, (struct box){x, above.y, 1, above.height}, RULE, grid);
        canvas_fill(canvas, (struct box){x, y, 1, TICK}, RULE, 1);
        draw_number(canvas, x, y + TICK + LETTER_HEIGHT, ALIGN_CENTRE, (double)n * step);
    }
    letter(canvas, LEFT + WIDTH + RIGHT / 2, y + TICK + LETTER_HEIGHT, ALIGN_LEFT, INK, "Hz");
}

/* Ticks and numbers to the right of a box, and rules across it. */
static void draw_levels(struct canvas *canvas, struct box box, struct contrast range, float grid)
{
    double step = round_step((range.high_db - range.low_db) * 28.0 / box.height);
    for (long n = (long)ceil(range.low_db / step); (double)n * step <= range.high_db; n++) {
        int y = y_of(box, range, (double)n * step);
        canvas_fill(canvas, (struct box){box.x, y, box.width, 1}, RULE, grid);
        canvas_fill(canvas, (struct box){box.x + box.width, y, TICK, 1}, RULE, 1);
        draw_number(canvas, box.x + box.width + 2 * TICK, y, ALIGN_LEFT, (double)n * step);
    }
}

static void draw_mean(struct canvas *canvas, const struct chart *chart, struct box box)
{
    float levels[WIDTH], sorted[WIDTH];
    waterfall_mean(chart->waterfall, WIDTH, levels);
    memcpy(sorted, levels, sizeof sorted);
    struct contrast range = {.high_db = percentile(sorted, WIDTH, 1) + 3};
    range.low_db = CLAMP(percentile(sorted, WIDTH, chart->mean_only ? 0.02 : 0.3) - 4,
                         range.high_db - 120, range.high_db - 20);
    canvas_fill(canvas, box, PLOT, 1);
    draw_levels(canvas, box, range, 0.25F);
    draw_frequencies(canvas, chart, box, 0.25F);
    struct point last = {0};
    for (int i = 0; i < WIDTH; i++) {
        int y = y_of(box, range, MAX(levels[i], range.low_db));
        struct point point = {(float)(box.x + i), (float)y};
        canvas_fill(canvas, (struct box){box.x + i, y, 1, box.y + box.height - y},
                    palette_colour(0.5F), 0.4F);
        canvas_line(canvas, i ? last : point, point, palette_colour(0.8F));
        last = point;
    }
    letter(canvas, LEFT - 2 * TICK, box.y + box.height / 2, ALIGN_RIGHT, INK, "mean");
    letter(canvas, LEFT + WIDTH + 2 * TICK, TOP / 2, ALIGN_LEFT, INK, "dBFS");
}

static void draw_times(struct canvas *canvas, const struct chart *chart, struct box box)
{
    double length_s = waterfall_length_s(chart->waterfall),
           step = clock_step(length_s * 44 / box.height);
    for (long n = (long)ceil(chart->start_s / step);
         (double)n * step <= chart->start_s + length_s && length_s > 0; n++) {
        char label[AXIS_LABEL_SIZE];
        int y = box.y + (int)((box.height - 1) * ((double)n * step - chart->start_s) / length_s);
        canvas_fill(canvas, (struct box){LEFT - TICK, y, TICK, 1}, RULE, 1);
        letter(canvas, LEFT - 2 * TICK, y, ALIGN_RIGHT, INK,
               chart->in_utc ? clock_label(fmod((double)n * step, 86400), 600, label)
                             : clock_label((double)n * step, step, label));
    }
    letter(canvas, 3 * TICK, box.y + box.height + TICK + LETTER_HEIGHT, ALIGN_LEFT, INK,
           chart->in_utc ? "UTC" : "time");
}

static void draw_waterfall(struct canvas *canvas, const struct chart *chart, struct box box)
{
    const struct waterfall *waterfall = chart->waterfall;
    struct contrast contrast = waterfall_contrast(waterfall, 0, WIDTH);
    struct colour palette[SHADES];
    for (size_t i = 0; i < COUNT_OF(palette); i++)
        palette[i] = palette_colour((float)i / (SHADES - 1));
    struct box bar = {LEFT + WIDTH + BAR_WIDTH / 2, box.y, BAR_WIDTH, box.height};
    double step = (double)waterfall->row_count / box.height;
    for (int y = 0; y < box.height; y++) {
        float levels[WIDTH];
        waterfall_line(waterfall, y * step, (y + 1) * step, WIDTH, levels);
        for (int x = 0; x < WIDTH; x++)
            canvas_blend(canvas, box.x + x, box.y + y,
                         palette[(int)((SHADES - 1) * contrast_share(contrast, levels[x]))], 1);
        canvas_fill(canvas, (struct box){bar.x, bar.y + y, bar.width, 1},
                    palette[SHADES - 1 - SHADES * y / box.height], 1);
    }
    draw_levels(canvas, bar, contrast, 0);
    draw_frequencies(canvas, chart, box, 0);
    draw_times(canvas, chart, box);
}

static bool overlaps(struct box one, const struct box *others, size_t count)
{
    for (const struct box *other = others; other < others + count; other++)
        if (one.x < other->x + other->width + 2 && other->x < one.x + one.width + 2 &&
            one.y < other->y + other->height + 2 && other->y < one.y + one.height + 2)
            return true;
    return false;
}

/* A tag stands above the start of its signal, or as far down it as is needed to be clear. */
static struct box place_tag(const struct chart *chart, const struct chart_tag *tag, struct box area,
                            const struct box *placed, size_t count)
{
    struct box box = {.width =
                          (int)MAX(strlen(tag->lines[0]), strlen(tag->lines[1])) * LETTER_WIDTH + 6,
                      .height = (tag->lines[1][0] ? 2 : 1) * TAG_LINE + 4};
    int start = area.y + (int)(area.height * tag->from_s / waterfall_length_s(chart->waterfall));
    int lowest = area.y + area.height - box.height;
    box.x =
        CLAMP(x_of(chart, tag->freq_hz) - box.width / 2, area.x, area.x + area.width - box.width);
    box.y = CLAMP(start - box.height - TICK, area.y, lowest);
    while (box.y < lowest && overlaps(box, placed, count))
        box.y++;
    return box;
}

static void draw_tags(struct canvas *canvas, const struct chart *chart, struct box area)
{
    struct box placed[MOST_TAGS];
    for (size_t i = 0; i < MIN(chart->tag_count, MOST_TAGS); i++) {
        const struct chart_tag *tag = &chart->tags[i];
        struct box box = placed[i] = place_tag(chart, tag, area, placed, i);
        int left = x_of(chart, tag->freq_hz - tag->width_hz / 2),
            right = x_of(chart, tag->freq_hz + tag->width_hz / 2);
        canvas_fill(canvas, box, PLOT, 0.8F);
        canvas_fill(canvas, (struct box){left, box.y + box.height, right - left + 1, 2}, TAG, 1);
        for (int line = 0; line < 2; line++)
            letter(canvas, box.x + box.width / 2, box.y + line * TAG_LINE + 8, ALIGN_CENTRE,
                   line ? palette_colour(1) : TAG, tag->lines[line]);
    }
}

bool chart_save(const struct chart *chart, const char *path, struct failure *failure)
{
    struct box mean = {LEFT, TOP, WIDTH, chart->mean_only ? MEAN_ONLY_HEIGHT : MEAN_HEIGHT};
    struct box waterfall = {LEFT, TOP + mean.height + GAP, WIDTH, WATERFALL_HEIGHT};
    struct box last = chart->mean_only ? mean : waterfall;
    struct canvas *canvas =
        canvas_create(LEFT + WIDTH + RIGHT, last.y + last.height + BOTTOM, PAPER, failure);
    if (!canvas)
        return false;
    letter(canvas, LEFT, TOP / 2, ALIGN_LEFT, INK, chart->title);
    draw_mean(canvas, chart, mean);
    if (!chart->mean_only) {
        draw_waterfall(canvas, chart, waterfall);
        draw_tags(canvas, chart, waterfall);
    }
    bool saved = canvas_save(canvas, path, failure);
    free(canvas);
    return saved;
}
