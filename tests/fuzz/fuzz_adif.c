/* ADIF: the records that are found do not depend on how reads were split, and whatever a file ends
 * in, a record that follows its ending is read as one. */

#include "fuzz.h"
#include "station/adif.h"

#include <math.h>

struct found {
    size_t count;
    char last[ADIF_TEXT_SIZE];
};

static void take_record(void *context, const struct adif_record *record)
{
    struct found *found = context;
    char exchange[ADIF_VALUE_SIZE];
    found->count++;
    adif_format(record, found->last);
    require(!isinf(adif_start_s(record) + adif_end_s(record) + adif_freq_hz(record)) &&
                strlen(adif_band(record)) + strlen(adif_exchange(record, true, exchange)) <
                    ADIF_TEXT_SIZE,
            "any values can be read");
}

static void read_text(struct adif_reader *reader, const char *text)
{
    adif_reader_process(reader, text, strlen(text));
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    struct found whole = {0}, split = {0};
    struct adif_reader reader = {.take_record = take_record, .context = &whole};
    struct adif_reader by_bytes = {.take_record = take_record, .context = &split};
    struct failure failure;
    adif_reader_process(&reader, (const char *)bytes, size);
    for (size_t i = 0; i < size; i++)
        adif_reader_process(&by_bytes, (const char *)bytes + i, 1);
    require(whole.count == split.count && strcmp(whole.last, split.last) == 0,
            "reads may be split anywhere");

    char *ending = adif_reader_ending(&reader, &failure);
    if (!ending)
        return 0;
    require(whole.count == split.count, "working out the ending finds no record");
    read_text(&reader, ending);
    free(ending);
    require(reader.place == ADIF_BETWEEN && !reader.is_in_record, "the ending closes the record");
    size_t before = whole.count;
    read_text(&reader, "<call:5:S>k1abc <EOR>");
    require(whole.count == before + 1 && strcmp(whole.last, "<CALL:5>K1ABC <EOR>") == 0,
            "the next record is read");
    return 0;
}
