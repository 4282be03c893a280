/* Runs a fuzzer's target once on each file that is named. */
#include <stdio.h>

#include "fuzz.h"

int main(int count, char **paths)
{
    enum { ROOM = 1 << 20 };
    uint8_t *bytes = malloc(ROOM);
    for (int i = 1; i < count; i++) {
        FILE *file = fopen(paths[i], "rb");
        insist(bytes && file && puts(paths[i]) >= 0);
        const size_t length = fread(bytes, 1, ROOM, file);
        insist(fclose(file) == 0 && LLVMFuzzerTestOneInput(bytes, length) == 0);
    }
    free(bytes);
    return count < 2;
}
