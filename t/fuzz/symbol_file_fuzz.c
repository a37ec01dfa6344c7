/* Any bytes as a file of symbols: an object deck, a deck for IPL or a load map. */
#include "emu/asm/symbol_file.h"
#include "emu/s360/toolchain.h"
#include "t/fuzz/fuzz.h"

/* Whatever was read can be moved, named and joined to itself, and then taken out again. */
static void rearrange(const struct symbols *symbols, uint64_t distance)
{
    struct symbols *moved = symbols_moved(symbols, distance, distance % 2);
    struct symbols *named = symbols_as_set(moved, "SET", NULL);
    struct symbols *joined = symbols_join(symbols, named);

    FUZZ_REQUIRE(symbols_count(named) == symbols_count(symbols));
    FUZZ_REQUIRE(symbols_count(joined) == symbols_count(symbols));
    FUZZ_REQUIRE(!symbols_without(joined, "SET"));
    symbols_release(moved);
    symbols_release(named);
    symbols_release(joined);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct codepage codepage;
    struct symbol_file file;
    struct error error;

    FUZZ_REQUIRE(codepage_load(&codepage, CODEPAGE_DEFAULT, &error));
    for (size_t part = 0; part <= 2; part++) {
        struct symbol_file_request request = {
            .toolchain = &s360_toolchain,
            .assembly = {"fuzz", data, size, .codepage = &codepage, .most_work = 1000},
            .unit = 1,
            .part = part,
        };
        if (symbol_file_read(&request, &file, &error)) {
            FUZZ_REQUIRE(file.sure.length == file.code.length);
            rearrange(file.symbols, (uint64_t)size << (size % 48));
        }
        bool is_deck = file.code.length > 0;
        symbol_file_free(&file);
        if (is_deck)
            break;
    }
    return 0;
}
