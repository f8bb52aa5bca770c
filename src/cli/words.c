#include "cli/words.h"

#include "cli/messages.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void add_formatted(struct words *words, const char *format, ...)
{
    va_list arguments;
    char **list = reallocarray(words->list, words->count + 2, sizeof *list);
    va_start(arguments, format);
    bool is_made = list && vasprintf(&list[words->count], format, arguments) >= 0;
    va_end(arguments);
    if (!is_made)
        die("there is not enough memory for the options");
    list[++words->count] = NULL;
    words->list = list;
}

void add_word(struct words *words, const char *word)
{
    add_formatted(words, "%s", word);
}

void add_words(struct words *words, const struct words *more)
{
    for (size_t i = 0; i < more->count; i++)
        add_word(words, more->list[i]);
}

void add_option(struct words *words, const char *name, const char *value)
{
    if (value && *value) {
        add_word(words, name);
        add_word(words, value);
    }
}

bool has_word(const struct words *words, const char *word, size_t length)
{
    for (size_t i = 0; i < words->count; i++)
        if (strlen(words->list[i]) == length && strncmp(words->list[i], word, length) == 0)
            return true;
    return false;
}

void free_words(struct words *words)
{
    for (size_t i = 0; i < words->count; i++)
        free(words->list[i]);
    free(words->list);
    *words = (struct words){0};
}

void print_quoted(const char *word)
{
    const char *plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_.,:/@=+";
    bool quoted = !*word || word[strspn(word, plain)];
    print("%s", quoted ? "'" : "");
    for (; *word; word++)
        print_bytes(*word == '\'' ? "'\\''" : word, *word == '\'' ? 4 : 1);
    print("%s", quoted ? "'" : "");
}

void print_words(const struct words *words)
{
    for (size_t i = 0; i < words->count; i++) {
        print("%s", i ? " " : "");
        print_quoted(words->list[i]);
    }
}
