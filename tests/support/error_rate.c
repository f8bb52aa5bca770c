/* error_rate [--within] SENT_FILE < COPY: prints the character error rate, in percent.
 *
 * It is the edit distance over the length of what was sent. A run of white space counts as one
 * space, and white space at either end as nothing. With --within, neither does the copy count
 * before and after its best match. */

#include <ctype.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

enum { MAX_LENGTH = 1 << 16 };

static size_t read_squeezed(FILE *file, char *text)
{
    size_t length = 0;
    for (int c; length < MAX_LENGTH && (c = getc(file)) != EOF;)
        if (!isspace(c) || (length && text[length - 1] != ' '))
            text[length++] = isspace(c) ? ' ' : (char)c;
    return length - (length && text[length - 1] == ' ');
}

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

int main(int argc, char **argv)
{
    static char sent[MAX_LENGTH], copy[MAX_LENGTH];
    static size_t row[MAX_LENGTH + 1];
    bool within = argc == 3 && strcmp(argv[1], "--within") == 0;
    FILE *file = argc == 2 + within ? fopen(argv[argc - 1], "r") : NULL;
    if (!file)
        return 2;
    size_t sent_length = read_squeezed(file, sent), copy_length = read_squeezed(stdin, copy);
    if (fclose(file) || !sent_length)
        return 2;

    for (size_t j = 0; j <= copy_length; j++)
        row[j] = within ? 0 : j;
    for (size_t i = 0; i < sent_length; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 0; j < copy_length; j++) {
            size_t replaced = diagonal + (sent[i] != copy[j]);
            diagonal = row[j + 1];
            row[j + 1] = least(replaced, least(row[j], row[j + 1]) + 1);
        }
    }
    size_t errors = row[copy_length];
    for (size_t j = 0; within && j < copy_length; j++)
        errors = least(errors, row[j]);
    return printf("%.2f\n", 100.0 * (double)errors / (double)sent_length) < 0;
}
