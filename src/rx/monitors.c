#include "rx/monitors.h"

#include "modes/families.h"
#include "rx/radiometer.h"

#include <stdlib.h>

/* Each takes a few megabytes. The limit is only on those that the radiometer opens. */
enum { MOST_WATCHES = 24 };

/* A monitor that the radiometer opened stays for one period. Stations in contact take turns, so
 * each spot keeps it for more. */
static const double WATCHED_PERIODS = 3;

struct monitor {
    struct monitors *monitors;
    const struct monitor_class *class;
    void *state;
    const struct mode *mode;
    struct span search;
    struct wide_channel channel;
    double origin_s; /* of its first sample, in the band */
    int64_t samples; /* that it has had */
    double until_s;  /* INFINITY unless the radiometer opened it */
};

struct monitors {
    struct monitors_config config;
    struct span span;
    struct monitor **all;
    size_t count, watches;
    struct spot given[4 * MOST_SPOTS]; /* the latest, as a ring */
    size_t given_count;
};

void family_memory_free(struct family_memory *memory)
{
    for (size_t i = 0; i < FAMILY_COUNT; i++)
        free(memory->of[i]);
}

static const struct monitor_class *class_of(const struct mode *mode)
{
    return family_monitors[family_index(mode->family)];
}

static struct monitor_range range_of(const struct mode *mode)
{
    return class_of(mode)->range(class_of(mode)->data, mode);
}

/* The next of these modes that has a monitor, from `*index` on; or NULL. */
static const struct mode *next_mode(mode_set modes, size_t *index)
{
    for (const struct mode *mode; (mode = mode_at((*index)++));)
        if (modes & mode_bit(mode) && class_of(mode))
            return mode;
    return NULL;
}

static void set_clock(const struct monitor *monitor)
{
    const struct events *events = monitor->monitors->config.events;
    if (monitor->class->set_clock)
        monitor->class->set_clock(monitor->state,
                                  events->start_utc_s + events->origin_s + monitor->origin_s);
}

static void await(const struct monitor *monitor)
{
    const struct monitors_config *shared = &monitor->monitors->config;
    const struct monitor_class *class = monitor->class;
    if (class->know_call)
        class->know_call(class->data, shared->memory->of[family_index(monitor->mode->family)],
                         shared->awaited->to);
    if (class->await)
        class->await(monitor->state, shared->awaited);
}

static void destroy_monitor(struct monitor *monitor)
{
    if (monitor->state)
        monitor->class->destroy(monitor->state);
    wide_channel_stop(&monitor->channel);
    free(monitor);
}

static bool start_monitor(struct monitor *monitor, struct failure *failure)
{
    const struct monitors_config *shared = &monitor->monitors->config;
    const struct monitor_class *class = monitor->class;
    void **memory = &shared->memory->of[family_index(monitor->mode->family)];
    bool is_watch = isfinite(monitor->until_s);
    struct monitor_config config = {.mode = monitor->mode,
                                    .freq_hz = span_middle_hz(monitor->search),
                                    .search_hz = span_width_hz(monitor->search) / 2,
                                    .thrifty = is_watch ||
                                               shared->selection->settings.modes & tracked_modes()};
    class->plan(class->data, &config);
    struct channel_config channel = {config.rate_hz,
                                     CHANNEL_STEEP,
                                     config.rate_hz / 2.0,
                                     config.centre_hz,
                                     is_watch ? band_first(shared->band) : band_end(shared->band),
                                     NULL};
    if (!wide_channel_start(&monitor->channel, shared->band, &channel, failure) ||
        (class->memory_size && !*memory &&
         !(*memory = allocate(1, class->memory_size(class->data), failure))) ||
        !(monitor->state = class->create(class->data, &config, failure)))
        return false;
    await(monitor);
    /* The first block begins before the input does. */
    double first_s = channel_time_s(&monitor->channel.channel, 0);
    monitor->origin_s = MAX(first_s, 0);
    monitor->samples = llround((first_s - monitor->origin_s) * config.rate_hz);
    set_clock(monitor);
    return true;
}

static bool open_monitor(struct monitors *monitors, const struct mode *mode, struct span search,
                         double until_s, struct failure *failure)
{
    struct monitor **all =
        reallocarray((void *)monitors->all, monitors->count + 1, sizeof(struct monitor *));
    if (!all)
        return fail(failure, "out of memory");
    monitors->all = all;
    struct monitor *monitor = allocate(1, sizeof *monitor, failure);
    if (!monitor)
        return false;
    *monitor = (struct monitor){monitors, class_of(mode), .mode = mode, .search = search,
                                .until_s = until_s};
    if (!start_monitor(monitor, failure)) {
        destroy_monitor(monitor);
        return false;
    }
    all[monitors->count++] = monitor;
    monitors->watches += isfinite(until_s);
    return true;
}

static void close_monitor(struct monitors *monitors, size_t index)
{
    monitors->watches -= isfinite(monitors->all[index]->until_s);
    destroy_monitor(monitors->all[index]);
    monitors->all[index] = monitors->all[--monitors->count];
}

/* Where a mode's stations are for a radio that is tuned to `dial_hz` in the band. */
static struct span usual_search(const struct mode *mode, double dial_hz, struct span span)
{
    struct monitor_range range = range_of(mode);
    return span_within(span_around(dial_hz + range.usual_freq_hz, range.usual_search_hz), span);
}

/* The next standard dial's search that lies in the span. `*dial` starts at 0. */
static bool next_standard_search(const struct mode *mode, double radio_hz, struct span span,
                                 size_t *dial, struct span *search)
{
    while (radio_hz > 0 && mode->slots && mode->slots->dials_hz[*dial]) {
        *search = usual_search(mode, mode->slots->dials_hz[(*dial)++] - radio_hz, span);
        if (span_width_hz(*search) >= 0)
            return true;
    }
    return false;
}

struct span standard_dials_span(mode_set modes, double radio_hz, struct span span)
{
    struct span all = {INFINITY, -INFINITY}, search;
    const struct mode *mode;
    for (size_t index = 0; (mode = next_mode(modes, &index));)
        for (size_t dial = 0; next_standard_search(mode, radio_hz, span, &dial, &search);)
            all = (struct span){MIN(all.from_hz, search.from_hz), MAX(all.to_hz, search.to_hz)};
    return span_width_hz(all) > 0 ? all : span;
}

/* A span that one monitor can search was asked for, and is searched whole. In a wider one with no
 * standard dial, a radio is taken to be tuned to 0 Hz, unless the radiometer can do better. */
static bool start_mode(struct monitors *monitors, const struct mode *mode, struct failure *failure)
{
    const struct monitors_config *config = &monitors->config;
    struct monitor_range range = range_of(mode);
    bool is_thrifty = config->selection->settings.modes & tracked_modes();
    if (span_width_hz(monitors->span) / 2 <=
        (is_thrifty ? range.usual_search_hz : range.widest_search_hz))
        return open_monitor(monitors, mode, monitors->span, INFINITY, failure);

    struct span search;
    size_t before = monitors->count;
    for (size_t dial = 0;
         next_standard_search(mode, config->radio_hz, monitors->span, &dial, &search);)
        if (!open_monitor(monitors, mode, search, INFINITY, failure))
            return false;
    search = usual_search(mode, 0, monitors->span);
    return monitors->count > before || span_width_hz(search) < 0 ||
           (is_thrifty && mode->slots && band_config(config->band)->is_complex) ||
           open_monitor(monitors, mode, search, INFINITY, failure);
}

struct monitors *monitors_create(const struct monitors_config *config, struct failure *failure)
{
    struct monitors *monitors = allocate(1, sizeof *monitors, failure);
    if (!monitors)
        return NULL;
    monitors->config = *config;
    monitors->span = selection_search(config->selection);
    const struct mode *mode;
    for (size_t index = 0; (mode = next_mode(config->selection->settings.modes, &index));)
        if (!start_mode(monitors, mode, failure)) {
            monitors_destroy(monitors);
            return NULL;
        }
    return monitors;
}

void monitors_destroy(struct monitors *monitors)
{
    if (!monitors)
        return;
    while (monitors->count > 0)
        close_monitor(monitors, 0);
    free((void *)monitors->all);
    free(monitors);
}

void monitors_set_clock(struct monitors *monitors)
{
    for (size_t i = 0; i < monitors->count; i++)
        set_clock(monitors->all[i]);
}

void monitors_await(struct monitors *monitors)
{
    for (size_t i = 0; i < monitors->count; i++)
        await(monitors->all[i]);
}

/* A transmission that starts at its stated frequency may reach beyond a search. */
static bool needs_monitor(const struct monitors *monitors, const struct mode *mode, double freq_hz)
{
    const struct slot_format *format = mode->slots;
    freq_hz = CLAMP(freq_hz, monitors->span.from_hz + format->high_hz + BAND_BIN_HZ,
                    monitors->span.to_hz + format->low_hz - BAND_BIN_HZ);
    for (size_t i = 0; i < monitors->count; i++)
        if (monitors->all[i]->mode == mode &&
            span_holds(monitors->all[i]->search, freq_hz - format->high_hz) &&
            span_holds(monitors->all[i]->search, freq_hz - format->low_hz))
            return false;
    return span_width_hz(monitors->span) > 2 * range_of(mode).usual_search_hz;
}

const struct mode *monitors_suspect(const struct monitors *monitors, const struct peak *peak,
                                    int64_t earliest_block)
{
    const struct monitors_config *config = &monitors->config;
    const struct mode *mode;
    for (size_t index = 0; span_holds(monitors->span, peak->freq_hz) &&
                           (mode = next_mode(config->selection->settings.modes, &index));)
        if (mode->slots && needs_monitor(monitors, mode, peak->freq_hz) &&
            may_be_transmission(config->band, peak, earliest_block, mode->slots))
            return mode;
    return NULL;
}

bool monitors_watch(struct monitors *monitors, const struct mode *mode, double freq_hz,
                    struct failure *failure)
{
    struct span search =
        span_within(span_around(freq_hz, range_of(mode).usual_search_hz), monitors->span);
    return monitors->watches == MOST_WATCHES || !needs_monitor(monitors, mode, freq_hz) ||
           open_monitor(monitors, mode, search,
                        band_time_s(monitors->config.band) + mode->slots->period_s, failure);
}

size_t monitors_count(const struct monitors *monitors)
{
    return monitors->count;
}

/* It hears nothing from before the input, or of the silence that is added after it. */
void monitors_step(struct monitors *monitors, size_t index)
{
    struct monitor *monitor = monitors->all[index];
    size_t count;
    const float complex *samples = wide_channel_read(&monitor->channel, &count);
    double heard = (monitors->config.events->end_s - monitor->origin_s) *
                   monitor->channel.channel.config.rate_hz;
    size_t first = (size_t)MAX(-monitor->samples, 0);
    size_t end = (size_t)CLAMP(heard - (double)monitor->samples, 0, (double)count);
    if (end > first)
        monitor->class->push(monitor->state, samples + first, end - first);
    monitor->samples += (int64_t)count;
}

/* Two monitors may overlap, and a new one goes back in time. */
static bool is_news(struct monitor *monitor, struct spot spot)
{
    struct monitors *monitors = monitor->monitors;
    spot.start_s += monitor->origin_s;
    for (size_t i = 0; i < MIN(monitors->given_count, COUNT_OF(monitors->given)); i++)
        if (is_same_transmission(&monitors->given[i], &spot) &&
            fabs(monitors->given[i].freq_hz - spot.freq_hz) < span_width_hz(monitor->search) &&
            monitors->count > 1)
            return false;
    monitors->given[monitors->given_count++ % COUNT_OF(monitors->given)] = spot;
    monitor->until_s = MAX(monitor->until_s, band_time_s(monitors->config.band) +
                                                 WATCHED_PERIODS * spot.mode->slots->period_s);
    return true;
}

static void take_event(void *context, const struct event *event)
{
    struct monitor *monitor = context;
    if (event->kind != EVENT_SPOT || is_news(monitor, *event->spot))
        events_give_from(monitor->monitors->config.events, monitor->origin_s, *event);
}

static void give(struct monitor *monitor)
{
    const struct monitors_config *config = &monitor->monitors->config;
    monitor->class->give(monitor->state, config->memory->of[family_index(monitor->mode->family)],
                         config->memory->earlier_s + config->events->origin_s + monitor->origin_s,
                         (struct event_sink){take_event, monitor});
}

static void step_task(void *context, size_t index)
{
    monitors_step(context, index);
}

void monitors_give(struct monitors *monitors, struct workers *workers)
{
    const struct band *band = monitors->config.band;
    for (bool is_behind = true; is_behind;) {
        is_behind = false;
        for (size_t i = 0; i < monitors->count; i++) {
            give(monitors->all[i]);
            is_behind |= monitors->all[i]->channel.channel.next_block < band_end(band);
        }
        if (is_behind)
            workers_run(workers, step_task, monitors, monitors->count);
    }
    for (size_t i = monitors->count; i-- > 0;)
        if (band_time_s(band) > monitors->all[i]->until_s)
            close_monitor(monitors, i);
}

static void finish_task(void *context, size_t index)
{
    const struct monitor *monitor = ((struct monitors *)context)->all[index];
    if (monitor->class->finish)
        monitor->class->finish(monitor->state);
}

void monitors_finish(struct monitors *monitors, struct workers *workers)
{
    workers_run(workers, finish_task, monitors, monitors->count);
    monitors_give(monitors, workers);
    while (monitors->count > 0)
        close_monitor(monitors, 0);
}
