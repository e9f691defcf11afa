/* Feeds files to a fuzz target, for compilers that have no libFuzzer. */
#include "target.h"

int main(int argc, char **argv) {
    for (int i = 1; i < argc; i++) {
        file_bytes file;
        problem why;
        if (!open_bytes(argv[i], &file, &why))
            die("%s: %s", argv[i], why.text);
        /* An exact copy, so that AddressSanitizer sees a read past its end. */
        uint8_t *copy = memcpy(allocate(file.size, 1), file.bytes, file.size);
        LLVMFuzzerTestOneInput(copy, file.size);
        free(copy);
        close_bytes(&file);
    }
    printf("replayed %d inputs\n", argc - 1);
    return argc > 1 ? EXIT_SUCCESS : EXIT_FAILURE;
}
