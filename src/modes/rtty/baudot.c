#include "modes/rtty/baudot.h"

#include <string.h>

/* In Latin-1. ITA2 leaves F, G and H to each country; these are the British ones. */
static const char letters[BAUDOT_CODES] = "\0E\nA SIU\rDRJNFCKTZLWHYPQOBG\0MXV";
static const char figures[][BAUDOT_CODES] = {
    [BAUDOT_US] = "\0003\n- \a87\r$4',!:(5\")2#6019?&\0./;",
    [BAUDOT_ITA2] = "\0003\n- '87\r\0054\a,!:(5+)2\2436019?&\0./=",
    [BAUDOT_TDD] = "\b3\n- -87\r$4',!:(5\")2=6019?+\0./;"};

uint32_t baudot_character(unsigned code, enum baudot_shift shift, enum baudot_alphabet alphabet)
{
    return (uint8_t)(shift == SHIFT_LETTERS && code ? letters : figures[alphabet])[code];
}

int baudot_code(uint32_t character, enum baudot_shift shift, enum baudot_alphabet alphabet)
{
    for (unsigned code = 0; character && code < BAUDOT_CODES; code++)
        if (baudot_character(code, shift, alphabet) == character)
            return (int)code;
    return -1;
}

float baudot_cost(unsigned code, enum baudot_shift shift)
{
    static const struct {
        const char *characters;
        float cost;
    } groups[] = {{" ", 1.9F},      {"ETAOINSR", 2.9F}, {"0123456789", 2.8F},
                  {"HDLCUM", 3.5F}, {"WFGYPBKV", 3.9F}, {"JXQZ", 4.6F},
                  {".,/-", 3.4F},   {"\r\n", 4.4F},     {"?:", 4.8F}};
    const float rare = 7, shifting = 3.4F;
    if (code == BAUDOT_LTRS)
        return shift == SHIFT_FIGURES ? 2 : shifting;
    if (code == BAUDOT_FIGS)
        return shifting;
    int character = (int)baudot_character(code, shift, BAUDOT_US);
    for (size_t i = 0; character && i < COUNT_OF(groups); i++)
        if (strchr(groups[i].characters, character))
            return groups[i].cost;
    return rare;
}
