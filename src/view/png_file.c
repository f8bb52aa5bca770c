#include "view/png_file.h"

#include <errno.h>
#include <png.h>
#include <stdio.h>
#include <string.h>

static void give_up(png_structp png, png_const_charp message)
{
    (void)message;
    png_longjmp(png, 1);
}

static void write_rows(png_structp png, png_infop info, FILE *file, const struct png_source *source)
{
    png_init_io(png, file);
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    png_set_IHDR(png, info, (png_uint_32)source->width, (png_uint_32)source->height, 8,
                 source->grey ? PNG_COLOR_TYPE_GRAY : PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE,
                 PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_set_filter(png, PNG_FILTER_TYPE_BASE, PNG_FILTER_NONE);
    png_write_info(png, info);
    for (size_t y = 0; y < source->height; y++) {
        const uint8_t *row = source->row(source->context, y);
        if (!row)
            give_up(png, NULL);
        png_write_row(png, row);
    }
    png_write_end(png, info);
}

static bool try_rows(png_structp png, png_infop info, FILE *file, const struct png_source *source)
{
    if (setjmp(png_jmpbuf(png)))
        return false;
    write_rows(png, info, file, source);
    return true;
}

bool png_file_write(const char *path, const struct png_source *source, struct failure *failure)
{
    bool standard = strcmp(path, "-") == 0;
    FILE *file = standard ? stdout : fopen(path, "wbe");
    png_structp png =
        file ? png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, give_up, NULL) : NULL;
    png_infop info = png ? png_create_info_struct(png) : NULL;
    bool written = info && try_rows(png, info, file, source) && fflush(file) == 0;
    int error = errno;
    png_destroy_write_struct(&png, &info);
    if (file && !standard && fclose(file) != 0 && written)
        return fail(failure, "cannot write %s: %s", path, strerror(errno));
    return written || fail(failure, "cannot write %s: %s", standard ? "standard output" : path,
                           strerror(error));
}
