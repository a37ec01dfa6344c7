/* Any bytes as object cards and, since a checksum guards those on SYM cards, as symbol records. */
#include "emu/asm/loader.h"
#include "emu/asm/records.h"
#include "emu/s360/asm/ipl.h"
#include "t/fuzz/fuzz.h"

static void look_through(const struct symbols *symbols)
{
    struct buffer text = {0};
    for (size_t i = 0; i < symbols_count(symbols) && i < 100; i++) {
        const struct symbol *symbol = symbols_item(symbols, i);
        FUZZ_REQUIRE(symbols_find(symbols, NULL, symbol->name, NULL));
        symbols_find(symbols, symbol->program, symbol->section, NULL);
        symbols_describe(symbols, symbol->value + 1, 1, &text);
        symbols_line_at(symbols, symbol->value);
    }
    symbols_suggest(symbols, "TOTAL");
    buffer_free(&text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct symbols *symbols = symbols_from_records(data, size);
    look_through(symbols);
    symbols_release(symbols);

    struct object_deck deck = {"fuzz", data, size - size % 80};
    struct loader_options options = {.origin = size % 2 ? LOADER_AS_ASSEMBLED : 0x1000,
                                     .end = 1 << 20};
    struct load_module module;
    struct error error;
    loader_recognises(data, size);
    if (!loader_link(&deck, 1, &options, &module, &error))
        return 0;
    FUZZ_REQUIRE(module.origin + module.image.length <= options.end);
    look_through(module.symbols);
    struct buffer cards = {0};
    loader_punch_ipl(&module, &cards, &error);
    buffer_free(&cards);
    load_module_free(&module);
    return 0;
}
