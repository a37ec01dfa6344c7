/*
 * Any bytes as a source for the DPS 6, and as its instructions. What is said is safe to show, and a
 * deck that is made can be linked and put on a diskette. The length chooses the address form.
 */
#include <string.h>

#include "emu/asm/asm.h"
#include "emu/asm/limits.h"
#include "emu/dps6/asm/disassemble.h"
#include "emu/dps6/asm/instruction_set.h"
#include "emu/dps6/asm/link.h"
#include "t/fuzz/fuzz.h"

static bool is_safe(const struct buffer *text)
{
    for (size_t i = 0; i < text->length; i++) {
        if (text->data[i] < ' ' && text->data[i] != '\n' && text->data[i] != '\f')
            return false;
    }
    return true;
}

static void link_deck(const struct buffer *cards, enum dps6_form form)
{
    struct object_deck deck = {"fuzz", cards->data, cards->length};
    struct load_module module;
    struct error error;
    struct buffer diskette = {0};
    if (!dps6_link(&deck, 1, form, 1 << 20, &module, &error)) {
        FUZZ_REQUIRE(!strstr(error.message, "assemble"));
        return;
    }
    FUZZ_REQUIRE(module.image.length % 2 == 0);
    FUZZ_REQUIRE(dps6_make_diskette(&module, form, &diskette, &error) ||
                 !strstr(error.message, "boot sector"));
    buffer_free(&diskette);
    load_module_free(&module);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    enum dps6_form form = size % 2 ? DPS6_SHORT_FORM : DPS6_LONG_FORM;
    struct asm_request request = {.name = "fuzz",
                                  .source = data,
                                  .length = size,
                                  .instructions = size % 2 ? &dps6_short_instruction_set
                                                           : &dps6_long_instruction_set,
                                  .most_work = ASM_BASE_WORK / 10,
                                  .wants_listing = true};
    struct asm_result result;
    bool assembled = asm_assemble(&request, &result);
    FUZZ_REQUIRE(assembled ? result.deck.length : result.diagnostics.length);
    const char *unsettled = "a location changed"; /* unless it is quoted from the source */
    FUZZ_REQUIRE(!strstr(buffer_text(&result.diagnostics), unsettled) ||
                 memmem(data, size, unsettled, strlen(unsettled)));
    FUZZ_REQUIRE(is_safe(&result.diagnostics) && is_safe(&result.listing));
    if (assembled)
        link_deck(&result.deck, form);
    asm_result_free(&result);

    struct buffer text = {0};
    if (size >= 2 * DPS6_LONGEST)
        dps6_disassemble(data, 0, form, &text);
    FUZZ_REQUIRE(is_safe(&text));
    buffer_free(&text);
    return 0;
}
