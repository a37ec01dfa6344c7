/* The input's last eight bytes are the seed of a random guest, which both engines must run alike.
 */
#include <inttypes.h>

#include "t/emu/s360/native/twins.h"
#include "t/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    uint64_t seed = 0;
    for (size_t i = 0; i < size; i++)
        seed = seed << 8 | data[i];
    struct twins_outcome outcome = twins_run(seed);
    if (outcome.difference.text[0])
        fprintf(stderr, "seed %" PRIu64 ", %s\n", seed, outcome.difference.text);
    FUZZ_REQUIRE(!outcome.difference.text[0]);
    return 0;
}
