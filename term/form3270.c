#include "term/form3270.h"

#include "emu/base/memory.h"
#include "term/stream3270.h"

static void ask_for_buffer(const struct face *face)
{
    stream3270_send(face->wire, (const uint8_t[]){COMMAND_READ_BUFFER}, 1);
}

bool form_take_record(struct form_keys *keys, struct face *face, struct painter *painter,
                      struct reader record, struct key *key)
{
    unsigned cells = face->traits.rows * face->traits.columns;
    uint8_t *typed = NULL;
    if (keys->aid) {
        typed = memory_new(cells, 1);
        if (!painter_compare(painter, face, record, typed)) { /* Reset, and then another key */
            memory_free(typed);
            return false;
        }
    } else {
        keys->aid = record.at[0];
        keys->cursor = record.left >= READ_HEADER_SIZE ? stream3270_read_address(record.at + 1) : 0;
        if (record.left > READ_HEADER_SIZE && painter->shown) {
            ask_for_buffer(face);
            return false;
        }
    }
    *key = (struct key){
        .code = keys->aid == AID_ENTER ? KEY_ENTER : KEY_FUNCTION,
        .value = stream3270_function_key(keys->aid),
        .row = keys->cursor % cells / face->traits.columns,
        .column = keys->cursor % face->traits.columns,
        .typed = typed,
    };
    keys->aid = 0;
    return true;
}
