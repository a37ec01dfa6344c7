/* IND$FILE: a line of operands, and then records from the client, each after its length. */
#include <string.h>

#include "emu/base/reader.h"
#include "server/s360/lab/indfile/content.h"
#include "server/s360/lab/indfile/dft.h"
#include "t/fuzz/fuzz.h"

static void decode(const struct indfile_command *command, struct dft *dft)
{
    struct codepage codepage;
    struct error error;
    FUZZ_REQUIRE(codepage_load(&codepage, CODEPAGE_DEFAULT, &error));
    struct indfile_code code = {&codepage, dft->is_x3270, false};
    struct cms_file file = {0};
    struct buffer back = {0};
    if (indfile_decode(command, &code, &dft->data, &file, &error))
        indfile_encode(command, &code, &file, &back);
    FUZZ_REQUIRE(file.records <= CMS_MOST_RECORDS);
    buffer_free(&back);
    cms_file_free(&file);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct reader input = reader_over(data, size);
    char operands[UINT8_MAX + 1] = "";
    for (size_t at = 0; at < UINT8_MAX && input.left > 0 && *input.at != '\n'; at++)
        operands[at] = (char)reader_byte(&input);
    reader_byte(&input);
    struct indfile_command command;
    struct error error;
    if (!indfile_command_read(operands, &command, &error))
        return 0;
    struct dft dft = {0};
    dft_query(&dft);
    for (;;) {
        size_t length = reader_byte(&input);
        const uint8_t *record = reader_take(&input, length);
        enum dft_turn turn = input.overrun ? DFT_IS_OVER : dft_take(&dft, record, length);
        if (turn == DFT_IS_OVER)
            break;
        if (turn == DFT_KNOWS_CLIENT && command.is_upload) {
            dft_upload(&dft, 1000);
        } else if (turn == DFT_KNOWS_CLIENT) {
            buffer_fill(&dft.data, 'x', 600);
            dft_download(&dft);
        } else if (turn == DFT_HAS_MOVED || turn == DFT_HAS_FAILED) {
            decode(&command, &dft);
            dft_tell(&dft, "TRANS03");
        }
    }
    dft_free(&dft);
    return 0;
}
