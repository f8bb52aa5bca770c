/* TARGET FILE...: runs a fuzz target over kept inputs, with no libFuzzer. */

#include "fuzz.h"

int main(int argc, char **argv)
{
    static uint8_t bytes[LARGEST_TEXT_FILE];
    require(argc > 1, "there are inputs");
    for (int i = 1; i < argc; i++) {
        (void)fprintf(stderr, "%s\n", argv[i]);
        FILE *file = fopen(argv[i], "rb");
        require(file, "the input opens");
        size_t size = fread(bytes, 1, sizeof bytes, file);
        require(feof(file) && fclose(file) == 0, "the input is read whole");
        LLVMFuzzerTestOneInput(bytes, size);
    }
    return EXIT_SUCCESS;
}
