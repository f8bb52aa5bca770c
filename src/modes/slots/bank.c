#include "modes/slots/bank.h"

#include "dsp/downconverter.h"

#include <stdlib.h>

/* The members take turns after each piece of this many samples, wherever the reads were split. */
enum { PIECE = 256 };

/* What a member has in common with an earlier one, it borrows from the first such. */
struct member {
    struct slot_bank *bank;
    struct slot_rx_config config;
    struct slot_rx *rx;
    struct member *baseband_from, *calls_from;
    struct downconverter *converter;
    float complex made[PIECE];
    size_t made_count;
    void *calls;
};

struct slot_bank {
    struct slot_bank_config config;
    struct member members[MOST_SLOT_MODES], *end;
    int64_t samples;
    double earlier_s; /* the length of the inputs before this one */
};

static void take_spots(void *context, struct spot *spots, size_t count)
{
    const struct member *member = context;
    const struct slot_sink *sink = &member->bank->config.sink;
    member->config.decoder->naming->name(member->calls_from->calls,
                                         member->bank->earlier_s + spots->start_s - spots->dt_s,
                                         spots, count);
    sink->take(sink->context, spots, count);
}

static void explain(void *context, const struct slot_finding *finding)
{
    const struct slot_sink *sink = &((const struct member *)context)->bank->config.sink;
    sink->explain(sink->context, finding);
}

static bool add_member(struct slot_bank *bank, const struct slot_search *search,
                       struct failure *failure)
{
    struct member *member = bank->end++;
    struct slot_span span = {.freq_hz = search->freq_hz, .search_hz = search->search_hz};
    search->decoder->plan(&span);
    member->bank = bank;
    member->config =
        (struct slot_rx_config){search->decoder,
                                span,
                                bank->config.thrifty,
                                {take_spots, bank->config.sink.explain ? explain : NULL, member}};
    for (size_t i = (size_t)(bank->end - bank->members); i-- > 0;) {
        const struct slot_rx_config *other = &bank->members[i].config;
        if (other->span.rate_hz == span.rate_hz && other->span.centre_hz == span.centre_hz)
            member->baseband_from = &bank->members[i];
        if (other->decoder->naming == search->decoder->naming)
            member->calls_from = &bank->members[i];
    }
    if (span.rate_hz > bank->config.rate_hz)
        return fail(failure, "a search of %g Hz each way is too wide for audio at %d Hz",
                    span.search_hz, bank->config.rate_hz);
    return member->calls_from != member ||
           (member->calls = allocate(1, search->decoder->naming->calls_size, failure));
}

struct slot_bank *slot_bank_create(const struct slot_bank_config *config, struct failure *failure)
{
    struct slot_bank *bank = allocate(1, sizeof *bank, failure);
    if (!bank)
        return NULL;
    bank->config = *config;
    bank->end = bank->members;
    for (size_t i = 0; i < config->count; i++)
        if (!add_member(bank, &config->searches[i], failure)) {
            slot_bank_destroy(bank);
            return NULL;
        }
    return bank;
}

static void stop(struct member *member)
{
    slot_rx_destroy(member->rx);
    downconverter_destroy(member->converter);
    member->rx = NULL;
    member->converter = NULL;
    member->made_count = 0;
}

void slot_bank_destroy(struct slot_bank *bank)
{
    if (!bank)
        return;
    for (struct member *member = bank->members; member < bank->end; member++) {
        stop(member);
        free(member->calls);
    }
    free(bank);
}

bool slot_bank_begin(struct slot_bank *bank, struct failure *failure)
{
    bank->earlier_s += (double)bank->samples / bank->config.rate_hz;
    bank->samples = 0;
    for (struct member *member = bank->members; member < bank->end; member++) {
        const struct slot_span *span = &member->config.span;
        stop(member);
        if (!(member->rx = slot_rx_create(&member->config, failure)) ||
            (member->baseband_from == member &&
             !(member->converter = downconverter_create(bank->config.rate_hz, span->centre_hz,
                                                        span->rate_hz, failure))))
            return false;
    }
    return true;
}

void slot_bank_set_clock(struct slot_bank *bank, double start_utc_s)
{
    for (struct member *member = bank->members; member < bank->end; member++)
        slot_rx_set_clock(member->rx, start_utc_s);
}

static void hand_over(struct slot_bank *bank)
{
    for (struct member *member = bank->members; member < bank->end; member++)
        slot_rx_process(member->rx, member->baseband_from->made, member->baseband_from->made_count);
    for (struct member *member = bank->members; member < bank->end; member++)
        member->made_count = 0;
}

void slot_bank_process(struct slot_bank *bank, const float *samples, size_t count)
{
    for (size_t taken; count > 0; samples += taken, count -= taken) {
        taken = MIN(count, (size_t)(PIECE - bank->samples % PIECE));
        for (struct member *member = bank->members; member < bank->end; member++)
            if (member->converter)
                member->made_count += downconverter_process(member->converter, samples, taken,
                                                            member->made + member->made_count);
        bank->samples += (int64_t)taken;
        if (bank->samples % PIECE == 0)
            hand_over(bank);
    }
}

void slot_bank_finish(struct slot_bank *bank)
{
    hand_over(bank);
    for (struct member *member = bank->members; member < bank->end; member++)
        slot_rx_finish(member->rx);
}
