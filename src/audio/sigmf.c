#include "audio/sigmf.h"

#include "audio/tar.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char META[] = ".sigmf-meta", DATA[] = ".sigmf-data", ARCHIVE[] = ".sigmf";

static bool exists(const char *path)
{
    return access(path, F_OK) == 0;
}

static const char *ending_of(const char *path)
{
    const char *dot = strrchr(basename(path), '.');
    return dot && strncmp(dot, ARCHIVE, strlen(ARCHIVE)) == 0 ? dot : path + strlen(path);
}

/* Returns `sibling`, which is "" if it would be too long. */
static const char *with_ending(const char *path, const char *ending, char sibling[PATH_MAX])
{
    if (!format_text(sibling, PATH_MAX, "%.*s%s", (int)(ending_of(path) - path), path, ending))
        *sibling = '\0';
    return sibling;
}

bool sigmf_is_named(const char *path)
{
    char meta[PATH_MAX];
    const char *ending = ending_of(path);
    if (!exists(path))
        return strcmp(path, "-") != 0 && exists(with_ending(path, META, meta));
    return strcmp(ending, META) == 0 || strcmp(ending, DATA) == 0 || strcmp(ending, ARCHIVE) == 0;
}

static bool read_record(const struct byte_source *source, struct tar_member place,
                        struct sigmf_record *record, struct failure *failure)
{
    if (place.bytes > LARGEST_SIGMF_RECORD)
        return fail(failure, "its SigMF record is too large; the limit is %d bytes",
                    LARGEST_SIGMF_RECORD);
    uint8_t *bytes = allocate((size_t)place.bytes + 1, 1, failure);
    if (!bytes)
        return false;
    size_t size = byte_source_read_at(source, place.position, bytes, (size_t)place.bytes);
    bool read = sigmf_record_parse(bytes, size, record, failure);
    free(bytes);
    return read;
}

static bool open_archive(const char *path, struct byte_source *source, struct sigmf_record *record,
                         struct flaws *flaws, struct failure *failure)
{
    struct tar_member meta, data;
    if (!byte_source_open(source, path, failure))
        return false;
    size_t records = tar_find(source, META, &meta);
    if (records > 1)
        return fail(failure, "this holds %zu recordings; unpack it with tar, and name one",
                    records);
    if (records == 0 || tar_find(source, DATA, &data) == 0)
        return fail(failure, "this is no SigMF archive, or is cut short: it has no %s",
                    records ? DATA : META);
    if (!read_record(source, meta, record, failure))
        return false;
    if (data.bytes > source->file_bytes - data.position)
        flaws_note(flaws, "cut short: %" PRIu64 " bytes of its samples are missing",
                   data.bytes - (source->file_bytes - data.position));
    return byte_source_narrow(source, data.position, data.bytes, failure);
}

static bool open_pair(const char *path, struct byte_source *source, struct sigmf_record *record,
                      struct failure *failure)
{
    char name[PATH_MAX];
    if (!byte_source_open(source, with_ending(path, META, name), failure))
        return fail(failure, "%s: %s; to do without it, give --input-type raw, --format and -r",
                    name, failure->text);
    if (!read_record(source, (struct tar_member){0, source->file_bytes}, record, failure))
        return false;
    byte_source_close(source);
    with_ending(path, DATA, name);
    if (*record->dataset && !format_text(name, sizeof name, "%.*s%s", (int)(basename(path) - path),
                                         path, record->dataset))
        return fail(failure, "the path of its core:dataset is too long");
    return byte_source_open(source, name, failure) || fail(failure, "%s: %s", name, failure->text);
}

bool sigmf_open(const char *path, struct byte_source *source, struct sigmf_record *record,
                struct flaws *flaws, struct failure *failure)
{
    bool is_archive = strcmp(ending_of(path), ARCHIVE) == 0 && exists(path);
    if (!(is_archive ? open_archive(path, source, record, flaws, failure)
                     : open_pair(path, source, record, failure)))
        return false;
    uint64_t other_bytes = record->header_bytes + record->trailing_bytes;
    if (other_bytes > source->file_bytes)
        return fail(failure, "it is shorter than its core:header_bytes and core:trailing_bytes");
    return other_bytes == 0 || byte_source_narrow(source, record->header_bytes,
                                                  source->file_bytes - other_bytes, failure);
}
