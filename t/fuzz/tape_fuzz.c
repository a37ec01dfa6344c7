/* Any file as an AWS, HET or TAP image, read to its end and back. Each movement must move. */
#include <sys/mman.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/media/tape.h"
#include "t/fuzz/fuzz.h"

static void wind(struct tape *tape, enum tape_motion motion, uint64_t *position)
{
    struct buffer block = {0};
    for (bool moved = true; moved;) {
        uint64_t before = *position;
        enum tape_result result = tape_move(tape, motion, position, &block);
        moved = motion == TAPE_READ ? *position > before : *position < before;
        FUZZ_REQUIRE(moved || (*position == before && result != TAPE_DONE && result != TAPE_MARK));
        FUZZ_REQUIRE((block.length > 0) == (result == TAPE_DONE) &&
                     block.length <= TAPE_MOST_BLOCK);
    }
    buffer_free(&block);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    int file = memfd_create("tape", MFD_CLOEXEC);
    FUZZ_REQUIRE(file_write_all(file, data, size));
    char path[64];
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    struct error error;
    struct tape *tape = tape_open(path, false, &error);
    if (tape) {
        uint64_t position = TAPE_LOAD_POINT;
        wind(tape, TAPE_READ, &position);
        wind(tape, TAPE_READ_BACKWARD, &position);
    }
    tape_close(tape);
    close(file);
    return 0;
}
