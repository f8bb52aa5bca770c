#include "modes/ft8/code.h"

enum { CRC_BITS = 14, CRC_POLYNOMIAL = 0x6757, CRC_PADDING = 5 };
enum { FIRST_PARITY = FT8_PAYLOAD_BITS + CRC_BITS };

// clang-format off
const uint8_t ft8_checks[FT8_CHECKS][FT8_CHECK_SIZE] = {
    {3, 30, 58, 90, 91, 95, 152},           {4, 31, 59, 92, 114, 145, 174},
    {5, 23, 60, 93, 121, 150, 174},         {6, 32, 61, 94, 95, 142, 174},
    {7, 24, 62, 82, 92, 95, 147},           {5, 31, 63, 96, 125, 137, 174},
    {4, 33, 64, 77, 97, 106, 153},          {8, 34, 65, 98, 138, 145, 174},
    {9, 35, 66, 99, 106, 125, 174},         {10, 36, 66, 86, 100, 138, 157},
    {11, 37, 67, 101, 104, 154, 174},       {12, 38, 68, 102, 148, 161, 174},
    {7, 39, 69, 81, 103, 113, 144},         {13, 40, 70, 87, 101, 122, 155},
    {14, 41, 58, 105, 122, 158, 174},       {0, 32, 71, 105, 106, 156, 174},
    {15, 42, 72, 107, 140, 159, 174},       {16, 36, 73, 80, 108, 130, 153},
    {10, 43, 74, 109, 120, 165, 174},       {44, 54, 63, 110, 129, 160, 172},
    {7, 45, 70, 111, 118, 165, 174},        {17, 35, 75, 88, 112, 113, 142},
    {18, 37, 76, 103, 115, 162, 174},       {19, 46, 69, 91, 137, 164, 174},
    {1, 47, 73, 112, 127, 159, 174},        {20, 44, 77, 82, 116, 120, 150},
    {21, 46, 57, 117, 126, 163, 174},       {15, 38, 61, 111, 133, 157, 174},
    {22, 42, 78, 119, 130, 144, 174},       {18, 34, 58, 72, 109, 124, 160},
    {19, 35, 62, 93, 135, 160, 174},        {13, 30, 78, 97, 131, 163, 174},
    {2, 43, 79, 123, 126, 168, 174},        {18, 45, 80, 116, 134, 166, 174},
    {6, 48, 57, 89, 99, 104, 167},          {11, 49, 60, 117, 118, 143, 174},
    {12, 50, 63, 113, 117, 156, 174},       {23, 51, 75, 128, 147, 148, 174},
    {24, 52, 68, 89, 100, 129, 155},        {19, 45, 64, 79, 119, 139, 169},
    {20, 53, 76, 99, 139, 170, 174},        {34, 81, 132, 141, 170, 173, 174},
    {13, 29, 82, 112, 124, 169, 174},       {3, 28, 67, 119, 133, 172, 174},
    {0, 3, 51, 56, 85, 135, 151},           {25, 50, 55, 90, 121, 136, 167},
    {51, 83, 109, 114, 144, 167, 174},      {6, 49, 80, 98, 131, 172, 174},
    {22, 54, 66, 94, 171, 173, 174},        {25, 40, 76, 108, 140, 147, 174},
    {1, 26, 40, 60, 61, 114, 132},          {26, 39, 55, 123, 124, 125, 174},
    {17, 48, 54, 123, 140, 166, 174},       {5, 32, 84, 107, 115, 155, 174},
    {27, 47, 69, 84, 104, 128, 157},        {8, 53, 62, 130, 146, 154, 174},
    {21, 52, 67, 108, 120, 173, 174},       {2, 12, 47, 77, 94, 122, 174},
    {30, 68, 132, 149, 154, 168, 174},      {11, 42, 65, 88, 96, 134, 158},
    {4, 38, 74, 101, 135, 166, 174},        {1, 53, 85, 100, 134, 163, 174},
    {14, 55, 86, 107, 118, 170, 174},       {9, 43, 81, 90, 110, 143, 148},
    {22, 33, 70, 93, 126, 152, 174},        {10, 48, 87, 91, 141, 156, 174},
    {28, 33, 86, 96, 146, 161, 174},        {29, 49, 59, 85, 136, 141, 161},
    {9, 52, 65, 83, 111, 127, 164},         {21, 56, 84, 92, 139, 158, 174},
    {27, 31, 71, 102, 131, 165, 174},       {27, 28, 83, 87, 116, 142, 149},
    {0, 25, 44, 79, 127, 146, 174},         {16, 26, 88, 102, 115, 152, 174},
    {50, 56, 97, 162, 164, 171, 174},       {20, 36, 72, 137, 151, 168, 174},
    {15, 46, 75, 129, 136, 153, 174},       {2, 23, 29, 71, 103, 138, 174},
    {8, 39, 89, 105, 133, 150, 174},        {14, 57, 59, 73, 110, 149, 162},
    {17, 41, 78, 143, 145, 151, 174},       {24, 37, 64, 98, 121, 159, 174},
    {16, 41, 74, 128, 169, 171, 174},
};
// clang-format on

void ft8_eliminate(struct ft8_codeword *rows, int row_count, const uint8_t *columns,
                   int column_count, uint8_t *pivots)
{
    for (int i = 0, done = 0; i < column_count && done < row_count; i++) {
        int part = columns[i] / FT8_PART_BITS, found = done;
        int shift = FT8_PART_BITS - 1 - columns[i] % FT8_PART_BITS;
        while (found < row_count && !(rows[found].parts[part] >> shift & 1))
            found++;
        if (found == row_count)
            continue;
        struct ft8_codeword pivot = rows[found];
        rows[found] = rows[done];
        for (int row = 0; row < row_count; row++) {
            uint64_t mask = -(rows[row].parts[part] >> shift & 1);
            for (int j = 0; j < FT8_PARTS; j++)
                rows[row].parts[j] ^= pivot.parts[j] & mask;
        }
        rows[done] = pivot;
        pivots[done++] = columns[i];
    }
}

/* The CRC of a payload in which only this bit is set. */
static unsigned crc_of_bit(int bit)
{
    unsigned remainder = 1;
    for (int i = bit + 1; i < FT8_PAYLOAD_BITS + CRC_PADDING + CRC_BITS; i++) {
        remainder <<= 1;
        if (remainder >> CRC_BITS)
            remainder ^= CRC_POLYNOMIAL;
    }
    return remainder;
}

static bool overlap_is_odd(const struct ft8_codeword *one, const struct ft8_codeword *other)
{
    uint64_t sum = 0;
    for (int i = 0; i < FT8_PARTS; i++)
        sum ^= one->parts[i] & other->parts[i];
    return __builtin_parityll(sum);
}

void ft8_code_init(struct ft8_code *code)
{
    struct ft8_codeword checks[FT8_CHECKS] = {0};
    uint8_t parity_bits[FT8_CHECKS], pivots[FT8_CHECKS];
    for (int check = 0; check < FT8_CHECKS; check++) {
        parity_bits[check] = (uint8_t)(FIRST_PARITY + check);
        for (int i = 0; i < FT8_CHECK_SIZE && ft8_checks[check][i] < FT8_CODE_BITS; i++)
            ft8_flip(&checks[check], ft8_checks[check][i]);
    }
    ft8_eliminate(checks, FT8_CHECKS, parity_bits, FT8_CHECKS, pivots);
    for (int bit = 0; bit < FT8_PAYLOAD_BITS; bit++) {
        struct ft8_codeword row = {0};
        unsigned crc = crc_of_bit(bit);
        ft8_flip(&row, bit);
        for (int i = 0; i < CRC_BITS; i++)
            if (crc >> i & 1)
                ft8_flip(&row, FIRST_PARITY - 1 - i);
        for (int check = 0; check < FT8_CHECKS; check++)
            if (overlap_is_odd(&row, &checks[check]))
                ft8_flip(&row, FIRST_PARITY + check);
        code->generator[bit] = row;
    }
}

struct ft8_codeword ft8_encode(const struct ft8_code *code, const struct ft8_payload *payload)
{
    struct ft8_codeword word = {0};
    for (int bit = 0; bit < FT8_PAYLOAD_BITS; bit++)
        if (payload->bits[bit])
            ft8_add(&word, &code->generator[bit]);
    return word;
}

struct ft8_payload ft8_payload_of(const struct ft8_codeword *word)
{
    struct ft8_payload payload;
    for (int bit = 0; bit < FT8_PAYLOAD_BITS; bit++)
        payload.bits[bit] = (uint8_t)ft8_bits_at(word, bit, 1);
    return payload;
}
