/* Any file as a deck. Decoded text must be clean, and printable cards must read back. */
#include <string.h>

#include "emu/media/cards.h"
#include "emu/media/text.h"
#include "t/fuzz/fuzz.h"

static void check_text(const uint8_t *data, size_t size)
{
    struct buffer text = {0};
    struct error error;
    if (text_decode(data, size, &text, &error)) {
        FUZZ_REQUIRE(strlen(buffer_text(&text)) == text.length);
        FUZZ_REQUIRE(text.length == 0 || text.data[text.length - 1] == '\n');
        FUZZ_REQUIRE(!strchr(buffer_text(&text), '\r') && !strstr(buffer_text(&text), " \n"));
    }
    buffer_free(&text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct codepage codepage;
    struct error error;
    FUZZ_REQUIRE(codepage_load(&codepage, CODEPAGE_DEFAULT, &error));
    check_text(data, size);
    struct blob *deck = cards_decode(data, size, CARDS_DETECT, &codepage, &error);
    FUZZ_REQUIRE(!deck || deck->length % CARD_COLUMNS == 0);
    if (deck && cards_are_text(deck->data, deck->length, &codepage)) {
        struct buffer text = {0};
        cards_to_text(deck->data, deck->length, &codepage, &text);
        struct blob *again =
            cards_decode(buffer_text(&text), text.length, CARDS_DETECT, &codepage, &error);
        FUZZ_REQUIRE(again && again->length == deck->length);
        FUZZ_REQUIRE(memcmp(again->data, deck->data, deck->length) == 0);
        blob_release(again);
        buffer_free(&text);
    }
    blob_release(deck);
    return 0;
}
