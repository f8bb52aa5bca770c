#include "modes/psk/search.h"

#include "modes/psk/symbols.h"

/* Paths less likely than the best by this many nepers are dropped. */
static const float BEAM = 13;
/* A symbol's evidence is the power that the prediction explains, in units of the noise, less this
 * toll. Noise pays the toll; a signal covers it from about 3 dB below where copy ends. */
static const float EVIDENCE_TOLL = 0.8F, MOST_EVIDENCE = 3;
/* Distortion that any signal is allowed, against its power. Idle hides that of an overdriven one.
 */
static const float LEAST_NOISE = 0.05F;
/* Evidence is judged against the noise of the last few symbols too, or a burst would pass for it.
 */
static const float RECENT_WEIGHT = 1.0F / 8;
static const float POWER_WEIGHT = 1.0F / 128;
/* Distortion fades with the signal. If it did not, the alphabet would outvote a clean fade. */
static const float RECENT_POWER_WEIGHT = 1.0F / 2;
/* The carrier's turning is read from the best tracker within these: slower ones lose a carrier that
 * is off tune, and faster ones turn with the noise. */
enum { SLOWEST_TURNING_LOOP = 2, FASTEST_TURNING_LOOP = 3 };
/* The QPSK code has a constraint length of five: a step depends on a bit and the four before it. */
enum { CODE_MEMORY_BITS = 4, CODE_MEMORY = 0xF, CODE_REGISTER = 0x1F };
/* As many ones as the longest Varicode has bits are an unkeyed carrier. */
enum { CARRIER_BITS = (1 << VARICODE_MAX_BITS) - 1 };

void psk_search_start(struct psk_search *search, const struct code_tree *tree,
                      enum psk_keying keying, const struct psk_start *start)
{
    *search = (struct psk_search){
        .tree = tree, .keying = keying, .power = start->power, .recent_power = start->power};
    tracker_bank_start(&search->bank, start->noise);
    for (unsigned bits = 0; bits < COUNT_OF(search->steps); bits++)
        search->steps[bits] = (uint8_t)psk_step(bits, keying);
    search->paths[search->path_count++] = (struct psk_path){.node = NODE_IDLE};
    for (unsigned bits = 1; bits <= (keying == KEYING_BINARY ? 1 : CODE_MEMORY); bits++)
        search->paths[search->path_count++] = (struct psk_path){.node = NODE_LOST, .bits = bits};
}

float psk_search_noise(const struct psk_search *search)
{
    return search->bank.errors[search->bank.best];
}

static float allowed_noise(const struct psk_search *search)
{
    return MAX(psk_search_noise(search), LEAST_NOISE * MIN(search->power, search->recent_power));
}

struct branch {
    float cost;
    float complex miss;
    uint16_t node;
    uint8_t parent, recent_bits;
};

/* Writes every way on from every path; returns how many, and which is the cheapest. */
static size_t branch_out(const struct psk_search *search, float complex symbol,
                         struct branch *branches, size_t *best)
{
    float scale = 1 / allowed_noise(search), least = INFINITY;
    size_t count = 0;
    for (size_t parent = 0; parent < search->path_count; parent++) {
        const struct psk_path *path = &search->paths[parent];
        float complex rest = symbol - PSK_ECHO * path->tracker.value;
        for (unsigned bit = 0; bit < 2; bit++) {
            uint16_t node = search->tree->nodes[path->node].next[bit];
            unsigned recent = (path->bits << 1 | bit) & CODE_REGISTER;
            float complex miss = rest - path->tracker.value * quarter_turns(search->steps[recent]);
            float cost =
                path->cost + search->tree->nodes[path->node].cost[bit] + scale * power_of(miss);
            if (node == NO_NODE || cost > least + BEAM)
                continue;
            if (cost < least) {
                least = cost;
                *best = count;
            }
            branches[count++] = (struct branch){cost, miss, node, (uint8_t)parent, (uint8_t)recent};
        }
    }
    return count;
}

/* The cost above which a branch is dropped: the beam, narrowed if too many are inside it. */
static float cost_limit(const struct branch *branches, size_t count, float least)
{
    if (count <= PSK_MAX_PATHS)
        return least + BEAM;
    float costs[2 * PSK_MAX_PATHS];
    for (size_t i = 0; i < count; i++)
        costs[i] = branches[i].cost;
    float crowded = percentile(costs, count, (PSK_MAX_PATHS - 1.0) / (double)count);
    return MIN(crowded, least + BEAM);
}

static struct psk_path extend(const struct psk_search *search, const struct branch *branch)
{
    const struct psk_path *parent = &search->paths[branch->parent];
    unsigned step = search->steps[branch->recent_bits];
    float complex turn = quarter_turns(step);
    struct tracker tracker = tracker_advance(parent->tracker, branch->miss * conjf(turn + PSK_ECHO),
                                             tracker_bank_gains(&search->bank));
    return (struct psk_path){.tracker = {tracker.value * turn, tracker.slope * turn},
                             .phases = parent->phases << 2 | ((parent->phases + step) & 3),
                             .bits = parent->bits << 1 | (branch->recent_bits & 1U),
                             .cost = branch->cost,
                             .node = branch->node};
}

/* Keeps the cheapest way into each state, among those that agree with the decision just due. */
static void keep_survivors(struct psk_search *search, const struct branch *branches, size_t count,
                           size_t best)
{
    unsigned memory = search->keying == KEYING_BINARY ? 0 : CODE_MEMORY;
    uint32_t best_bits = search->paths[branches[best].parent].bits;
    float least = branches[best].cost, limit = cost_limit(branches, count, least);
    const struct branch *kept[PSK_MAX_PATHS] = {&branches[best]};
    unsigned states[PSK_MAX_PATHS] = {(unsigned)branches[best].node << CODE_MEMORY_BITS |
                                      (branches[best].recent_bits & memory)};
    size_t kept_count = 1;
    for (const struct branch *branch = branches; branch < branches + count; branch++) {
        uint32_t differing = search->paths[branch->parent].bits ^ best_bits;
        if (branch->cost > limit || differing >> (PSK_DECISION_LAG - 1) & 1)
            continue;
        unsigned state =
            (unsigned)branch->node << CODE_MEMORY_BITS | (branch->recent_bits & memory);
        size_t slot = 0;
        while (slot < kept_count && states[slot] != state)
            slot++;
        if (slot == PSK_MAX_PATHS || (slot < kept_count && kept[slot]->cost <= branch->cost))
            continue;
        kept[slot] = branch;
        states[slot] = state;
        kept_count = MAX(kept_count, slot + 1);
    }

    struct psk_path paths[PSK_MAX_PATHS];
    for (size_t i = 0; i < kept_count; i++)
        paths[i] = extend(search, kept[i]);
    for (size_t i = 0; i < kept_count; i++) {
        search->paths[i] = paths[i];
        search->paths[i].cost -= least;
    }
    search->path_count = kept_count;
}

/* Measures the path, the noise and the evidence on a symbol that is as good as decided. */
static void review(struct psk_search *search)
{
    const struct psk_path *best = &search->paths[0];
    size_t slot = (size_t)(search->count - PSK_REVIEW_LAG) % PSK_HISTORY;
    unsigned phases = (unsigned)(best->phases >> 2 * PSK_REVIEW_LAG);
    float complex heard = search->heard[slot];
    float complex sent = quarter_turns(phases) + PSK_ECHO * quarter_turns(phases >> 2);

    const struct tracker *steady =
        &search->bank
             .trackers[CLAMP(search->bank.best, SLOWEST_TURNING_LOOP, FASTEST_TURNING_LOOP)];
    float complex before = steady->value;
    float miss = tracker_bank_update(&search->bank, heard, sent);
    search->recent_noise += RECENT_WEIGHT * (miss - search->recent_noise);
    search->rotation += steady->value * conjf(before);
    search->power += POWER_WEIGHT * (power_of(heard) - search->power);

    bool carrier = (best->bits >> PSK_REVIEW_LAG / 2 & CARRIER_BITS) == CARRIER_BITS;
    float noise = MAX(psk_search_noise(search), search->recent_noise);
    float evidence = (carrier ? 0 : (power_of(heard) - miss) / noise) - EVIDENCE_TOLL;
    search->evidence[slot] = CLAMP(evidence, -MOST_EVIDENCE, MOST_EVIDENCE);
}

struct psk_decision psk_search_put(struct psk_search *search, float complex symbol)
{
    search->recent_power += RECENT_POWER_WEIGHT * (power_of(symbol) - search->recent_power);
    struct branch branches[2 * PSK_MAX_PATHS];
    size_t best = 0, count = branch_out(search, symbol, branches, &best);
    if (count > 0)
        keep_survivors(search, branches, count, best);
    search->heard[search->count % PSK_HISTORY] = symbol;
    if (search->count >= PSK_REVIEW_LAG)
        review(search);
    size_t slot = (size_t)(search->count++ + PSK_HISTORY - PSK_DECISION_LAG) % PSK_HISTORY;
    return (struct psk_decision){search->paths[0].bits >> PSK_DECISION_LAG & 1,
                                 search->evidence[slot]};
}
