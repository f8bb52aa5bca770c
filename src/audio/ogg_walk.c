#include "audio/ogg_walk.h"

#include <string.h>

enum { FIXED_BYTES = 27, CHECKSUM_AT = 22, SEGMENTS_AT = 26 };
static const struct mark capture = MARK("OggS\0");

bool ogg_page_here(struct byte_source *source, ogg_page *page)
{
    const uint8_t *bytes;
    if (byte_source_peek(source, FIXED_BYTES, &bytes) < FIXED_BYTES ||
        !mark_is_at(&capture, bytes, FIXED_BYTES))
        return false;
    size_t header_bytes = FIXED_BYTES + (size_t)bytes[SEGMENTS_AT], size = header_bytes;
    if (byte_source_peek(source, size, &bytes) < size)
        return false;
    for (size_t i = FIXED_BYTES; i < header_bytes; i++)
        size += bytes[i];
    if (byte_source_peek(source, size, &bytes) < size)
        return false;

    uint8_t header[FIXED_BYTES + UINT8_MAX];
    memcpy(header, bytes, header_bytes);
    *page = (ogg_page){header, (long)header_bytes, (uint8_t *)bytes + header_bytes,
                       (long)(size - header_bytes)};
    ogg_page_checksum_set(page);
    page->header = (uint8_t *)bytes;
    return memcmp(header + CHECKSUM_AT, bytes + CHECKSUM_AT, 4) == 0;
}

static size_t stream_of_page(const struct ogg_walk *walk)
{
    size_t i = 0;
    while (i < walk->stream_count && walk->streams[i].serial != ogg_page_serialno(&walk->page))
        i++;
    return i;
}

/* The pages of a stream whose first page is lost cannot be decoded. */
static bool is_page(struct part *part, void *context)
{
    struct ogg_walk *walk = context;
    return ogg_page_here(part->source, &walk->page) &&
           (ogg_page_bos(&walk->page) ? walk->opened || walk->stream_count < OGG_MOST_STREAMS
                                      : stream_of_page(walk) < walk->stream_count);
}

size_t ogg_walk_next(struct ogg_walk *walk, struct part *part)
{
    struct flaws *flaws = part->flaws;
    struct skipped skipped;
    if (walk->ended)
        return 0;
    bool found = part_skip_junk(part, is_page, walk, &skipped);
    bool first_page = found && ogg_page_bos(&walk->page);
    walk->ended = !found || (first_page && walk->opened);
    if (walk->ended) {
        bool whole = true;
        for (size_t i = 0; i < walk->stream_count; i++)
            whole &= walk->streams[i].ended;
        if (!whole)
            flaws_note_cut(flaws, flaws->heard_s);
        if (skipped.bytes && (whole || skipped.bytes > BYTE_SOURCE_SIZE)) /* more than a page */
            flaws_note_junk(flaws, flaws->heard_s, skipped.bytes);
        return 0;
    }

    size_t i = first_page ? walk->stream_count++ : stream_of_page(walk);
    if (skipped.bytes)
        flaws_note_junk(flaws, flaws->heard_s, skipped.bytes);
    else if (!first_page && ogg_page_pageno(&walk->page) != walk->streams[i].next_page)
        flaws_note(flaws, "damaged at %.1f s, where pages are missing", flaws->heard_s);
    walk->streams[i].serial = ogg_page_serialno(&walk->page);
    walk->streams[i].next_page = ogg_page_pageno(&walk->page) + 1;
    walk->streams[i].ended = ogg_page_eos(&walk->page);
    walk->opened = !first_page;
    return (size_t)(walk->page.header_len + walk->page.body_len);
}

int64_t ogg_last_granule(const struct byte_source *source, int serial)
{
    uint8_t tail[BYTE_SOURCE_SIZE];
    size_t size = byte_source_read_at(
        source, source->file_bytes - MIN(source->file_bytes, sizeof tail), tail, sizeof tail);
    for (size_t end = size; end >= FIXED_BYTES; end--) {
        ogg_page page = {.header = tail + end - FIXED_BYTES};
        if (mark_is_at(&capture, page.header, FIXED_BYTES))
            return ogg_page_serialno(&page) == serial ? MAX(ogg_page_granulepos(&page), 0) : 0;
    }
    return 0;
}
