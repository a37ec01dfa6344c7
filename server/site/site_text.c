#include "server/site/site_text.h"

#include "emu/media/text.h"

enum {
    NO_BREAK_SPACE = 0xA0,
    EN_QUAD = 0x2000, /* the first of the typographer's spaces */
    HAIR_SPACE = 0x200A,
    ZERO_WIDTH_SPACE = 0x200B,
    NARROW_NO_BREAK_SPACE = 0x202F,
    IDEOGRAPHIC_SPACE = 0x3000,
    BYTE_ORDER_MARK = 0xFEFF, /* within files that were joined */
};

static bool is_blank(uint32_t character)
{
    return character == NO_BREAK_SPACE || (character >= EN_QUAD && character <= HAIR_SPACE) ||
           character == NARROW_NO_BREAK_SPACE || character == IDEOGRAPHIC_SPACE;
}

bool site_text_decode(const char *path, const void *bytes, size_t length, struct buffer *text,
                      struct error *error)
{
    struct buffer decoded = {0};
    bool sound = text_decode(bytes, length, &decoded, error);
    if (!sound)
        error_prefix(error, "%s", path);
    for (struct reader rest = reader_over(decoded.data, decoded.length); sound && rest.left > 0;) {
        uint32_t character = reader_utf8(&rest);
        if (character != ZERO_WIDTH_SPACE && character != BYTE_ORDER_MARK)
            buffer_add_utf8(text, is_blank(character) ? ' ' : character);
    }
    buffer_free(&decoded);
    return sound;
}
