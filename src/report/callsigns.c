#include "report/callsigns.h"

#include <string.h>

static const char LETTERS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZ", DIGITS[] = "0123456789";
enum { LONGEST_SUFFIX = 4, LONGEST_ADDITION = 4 };
/* One lost dot can part a Morse letter in two, which is two edits. */
enum { MOST_EDITS = 2 };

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

/* Levenshtein's distance, a row at a time. */
static size_t edit_distance(const char *one, const char *other)
{
    size_t row[CALL_SIZE], length = strnlen(other, CALL_SIZE - 1);
    for (size_t i = 0; i <= length; i++)
        row[i] = i;
    for (; *one; one++)
        for (size_t i = 1, diagonal = row[0]++; i <= length; i++) {
            size_t changed = diagonal + (*one != other[i - 1]);
            diagonal = row[i];
            row[i] = MIN(changed, MIN(row[i - 1], row[i]) + 1);
        }
    return row[length];
}

bool calls_look_alike(const char *one, const char *other)
{
    return strstr(one, other) || strstr(other, one) || edit_distance(one, other) <= MOST_EDITS;
}
