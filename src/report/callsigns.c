#include "report/callsigns.h"

#include "base/failure.h"

#include <string.h>

static const char LETTERS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZ", DIGITS[] = "0123456789";
/* "CQ DX CONTEST K1ABC" still identifies, and a DE this soon after it is still a CQ. */
enum { WORDS_AFTER_CQ = 3, LONGEST_SUFFIX = 4, LONGEST_ADDITION = 4 };

static bool is_in(const char *set, char sign)
{
    return sign && strchr(set, sign);
}

/* A country prefix (K, DL, 9A, 3DA, A6), a digit, and letters. No country starts with Q, 0 or 1. */
static bool is_plain_call(const char *call, size_t length)
{
    size_t digit = length;
    while (digit > 0 && is_in(LETTERS, call[digit - 1]))
        digit--;
    if (digit == length || length - digit > LONGEST_SUFFIX || digit-- < 2 ||
        !is_in(DIGITS, call[digit]) || is_in("Q01", *call))
        return false;
    if (is_in(DIGITS, *call))
        return digit >= 2 && digit <= 3 && strspn(call + 1, LETTERS) == digit - 1;
    return digit <= 2;
}

bool is_call_sign(const char *word)
{
    int plain = 0, parts = 0;
    do {
        size_t length = strcspn(word, "/");
        if (is_plain_call(word, length))
            plain++;
        else if (length == 0 || length > LONGEST_ADDITION)
            return false;
        parts++;
        word += length;
    } while (*word++);
    return plain > 0 && parts <= 3;
}

/* A confirmed call is kept this many words longer, so that it is not spotted again. */
static int64_t last_use(const struct heard_call *call)
{
    return call->word_number + (call->confirmed ? 500 : 0);
}

static struct heard_call *entry_for(struct call_spotter *spotter)
{
    struct heard_call *stalest = spotter->calls;
    for (struct heard_call *call = spotter->calls; call < spotter->calls + CALLS_KEPT; call++) {
        if (strcmp(call->text, spotter->word) == 0)
            return call;
        if (last_use(call) < last_use(stalest))
            stalest = call;
    }
    *stalest = (struct heard_call){0};
    memcpy(stalest->text, spotter->word, CALL_SIZE);
    return stalest;
}

static const struct heard_call *take_word(struct call_spotter *spotter)
{
    int64_t number = ++spotter->words;
    if (strcmp(spotter->word, "CQ") == 0)
        spotter->cq_word = number;
    if (strcmp(spotter->word, "DE") == 0)
        spotter->de_word = number;
    if (!is_call_sign(spotter->word))
        return NULL;

    struct heard_call *call = entry_for(spotter);
    bool after_de = spotter->de_word && spotter->de_word == number - 1;
    bool after_cq = spotter->cq_word && number - spotter->cq_word <= WORDS_AFTER_CQ + after_de;
    spotter->cq_word = 0;
    call->word_number = number;
    call->copies = MIN(call->copies + 1, 2);
    call->calls_cq |= after_cq;
    call->identifies |= after_de || after_cq;
    if (call->confirmed || !call->identifies || call->copies < 2)
        return NULL;
    call->confirmed = true;
    return call;
}

const struct heard_call *call_spotter_put(struct call_spotter *spotter, char byte)
{
    char sign = byte >= 'a' && byte <= 'z' ? (char)(byte - 'a' + 'A') : byte;
    if (byte == '\b') {
        spotter->length -= spotter->length > 0;
        return NULL;
    }
    if (is_in(LETTERS, sign) || is_in(DIGITS, sign) || sign == '/' || sign == '*' || sign & 0x80) {
        spotter->word[MIN(spotter->length, CALL_SIZE - 1)] = sign;
        spotter->length++;
        return NULL;
    }
    size_t length = spotter->length;
    spotter->length = 0;
    spotter->word[length < CALL_SIZE ? length : 0] = '\0';
    if (spotter->word[strspn(spotter->word, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/")])
        spotter->word[0] = '\0';
    return length ? take_word(spotter) : NULL;
}

void call_spotter_confirm(struct call_spotter *spotter, const char *call)
{
    if (call[0] && format_text(spotter->word, sizeof spotter->word, "%s", call))
        entry_for(spotter)->confirmed = true;
}

const char *list_calls(const struct call_spotter *spotter, char *list, size_t size)
{
    list[0] = '\0';
    for (const struct heard_call *call = spotter->calls; call < spotter->calls + CALLS_KEPT; call++)
        if (call->confirmed)
            append_text(list, size, "%s%s", list[0] ? " " : "", call->text);
    return list;
}
