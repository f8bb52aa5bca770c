#include "console/transcript.h"

#include "base/unicode.h"

#include <string.h>

static void append(struct transcript *transcript, struct letter letter)
{
    if (transcript->count == TRANSCRIPT_SIZE) {
        transcript->count -= TRANSCRIPT_SIZE / 4;
        transcript->mark -= MIN(transcript->mark, TRANSCRIPT_SIZE / 4);
        memmove(transcript->letters, transcript->letters + TRANSCRIPT_SIZE / 4,
                transcript->count * sizeof letter);
    }
    transcript->letters[transcript->count++] = letter;
}

/* NULL at the start of a line. */
static const struct letter *last_on_line(const struct transcript *transcript)
{
    const struct letter *end = transcript->letters + transcript->count;
    return transcript->count > 0 && end[-1].character != '\n' ? end - 1 : NULL;
}

void transcript_end_line(struct transcript *transcript)
{
    const struct letter *last = last_on_line(transcript);
    if (last)
        append(transcript, (struct letter){'\n', last->origin});
}

static void put(struct transcript *transcript, enum origin origin, uint32_t character)
{
    const struct letter *last = last_on_line(transcript);
    if (character == '\b') {
        transcript->count -= last && last->origin == origin;
        return;
    }
    if (last && last->origin != origin)
        transcript_end_line(transcript);
    append(transcript, (struct letter){character == '\t' ? ' ' : character, origin});
}

void transcript_write(struct transcript *transcript, enum origin origin, const char *utf8,
                      size_t length)
{
    uint32_t character;
    for (size_t at = 0, size; (size = utf8_decode(utf8 + at, length - at, &character)); at += size)
        put(transcript, origin, character);
}

static bool is_in_word(struct letter letter)
{
    uint32_t sign = upper_case(letter.character);
    return letter.origin == FROM_AIR &&
           ((sign >= 'A' && sign <= 'Z') || (sign >= '0' && sign <= '9') || sign == '/');
}

bool word_before(const struct letter *letters, size_t *place, char *word, size_t size)
{
    size_t end = *place, length = 0;
    while (end > 0 && !is_in_word(letters[end - 1]))
        end--;
    for (*place = end; *place > 0 && is_in_word(letters[*place - 1]);)
        --*place;
    for (size_t i = *place; i < end && length + 1 < size; i++)
        word[length++] = (char)upper_case(letters[i].character);
    word[length] = '\0';
    return length > 0;
}

bool transcript_word_before(const struct transcript *transcript, size_t *place, char *word,
                            size_t size)
{
    *place = MIN(*place, transcript->count);
    return word_before(transcript->letters, place, word, size);
}

bool transcript_word_at(const struct transcript *transcript, size_t *place, char *word, size_t size)
{
    size_t start = *place;
    while (*place < transcript->count && is_in_word(transcript->letters[*place]))
        ++*place;
    return *place > start && word_before(transcript->letters, place, word, size);
}

bool transcript_we_said(const struct transcript *transcript, const char *word)
{
    size_t length = strlen(word), place = transcript->count - length;
    if (transcript->count < length || (place > 0 && transcript->letters[place - 1].character > ' '))
        return false;
    for (const struct letter *letter = transcript->letters + place; *word; letter++)
        if (letter->origin != FROM_US || upper_case(letter->character) != (uint32_t)*word++)
            return false;
    return true;
}

void transcript_flip_shift(struct transcript *transcript,
                           uint32_t (*other_shift)(uint32_t character))
{
    struct letter *first = transcript->letters, *end = first + transcript->count;
    while (end > first && end[-1].character <= ' ')
        end--;
    for (; end > first && end[-1].character > ' ' && end[-1].origin == FROM_AIR; end--) {
        uint32_t other = other_shift(end[-1].character);
        end[-1].character = other > ' ' ? other : end[-1].character;
    }
}
