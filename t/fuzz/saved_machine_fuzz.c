/* The body of a machine saved at SHUTDOWN, under a right checksum: restored, run and saved again.
 */
#include "emu/base/file.h"
#include "t/fuzz/fuzz.h"
#include "t/support/inside.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct file_format format = {"ESPIMACH", 1, "saved machine"};
    struct inside inside;
    inside_prepare(&inside, "USER TESTER SESAME 768K\n");
    struct buffer file = {0};
    file_begin(&format, &file);
    buffer_add(&file, data, size);
    file_seal(&file);
    scratch_write(&inside.scratch, "machines/TESTER", file.data, file.length);
    buffer_free(&file);

    inside_log_in(&inside);
    inside_type_impatiently(&inside, "go");
    inside_type_impatiently(&inside, "#cp query virtual");
    inside_close(&inside);
    return 0;
}
