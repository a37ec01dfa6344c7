/* Any bytes as a spool file. The heading is sealed afresh, so that its fields are reached. */
#include "emu/base/file.h"
#include "server/site/spool_file.h"
#include "t/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer file = {0};
    struct error error = {0};
    buffer_add(&file, data, size);
    if (size >= SPOOL_HEADING_SIZE) {
        buffer_truncate(&file, SPOOL_HEADING_SIZE - sizeof(uint32_t));
        file_seal(&file);
        buffer_add(&file, data + SPOOL_HEADING_SIZE, size - SPOOL_HEADING_SIZE);
    }
    struct blob *content = spool_file_decode(buffer_text(&file), file.length, &error);
    FUZZ_REQUIRE(content ? content->length == size - SPOOL_HEADING_SIZE : error.message[0] != 0);
    blob_release(content);
    buffer_free(&file);
    return 0;
}
