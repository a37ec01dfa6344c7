/*
 * Any bytes as a source for Debraine's machine, and as the body of a deck. What is said is safe to
 * show, the passes agree, and a deck that is made can be read back.
 */
#include <string.h>

#include "emu/asm/asm.h"
#include "emu/asm/limits.h"
#include "emu/base/file.h"
#include "emu/debraine/asm/instruction_set.h"
#include "emu/debraine/asm/links.h"
#include "t/fuzz/fuzz.h"

static bool is_safe(const struct buffer *text)
{
    for (size_t i = 0; i < text->length; i++) {
        if (text->data[i] < ' ' && text->data[i] != '\n' && text->data[i] != '\f')
            return false;
    }
    return true;
}

static bool read_and_check(const struct buffer *bytes)
{
    struct object_deck deck = {"fuzz", bytes->data, bytes->length};
    struct debraine_files files = {0};
    struct buffer messages = {0};
    struct codepage codepage;
    struct error error;
    bool read = debraine_read_decks(&deck, 1, &files, &error);
    if (read && codepage_load(&codepage, CODEPAGE_DEFAULT, &error))
        debraine_check_links(&files, &codepage, &messages);
    FUZZ_REQUIRE(is_safe(&messages));
    buffer_free(&messages);
    debraine_files_free(&files);
    return read;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct asm_request request = {.name = "fuzz",
                                  .source = data,
                                  .length = size,
                                  .instructions = &debraine_instruction_set,
                                  .most_work = ASM_BASE_WORK / 10,
                                  .wants_listing = true};
    struct asm_result result;
    bool assembled = asm_assemble(&request, &result);
    FUZZ_REQUIRE(assembled ? read_and_check(&result.deck) : result.diagnostics.length != 0);
    const char *unsettled = "a location changed"; /* unless it is quoted from the source */
    FUZZ_REQUIRE(!strstr(buffer_text(&result.diagnostics), unsettled) ||
                 memmem(data, size, unsettled, strlen(unsettled)));
    FUZZ_REQUIRE(is_safe(&result.diagnostics) && is_safe(&result.listing));
    asm_result_free(&result);

    struct buffer deck = {0};
    file_begin(&(struct file_format){"ESPNFILE", 1, "deck"}, &deck);
    buffer_add(&deck, data, size);
    file_seal(&deck);
    read_and_check(&deck);
    buffer_free(&deck);
    return 0;
}
