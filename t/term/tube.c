#include "t/term/tube.h"

#include <string.h>

#include "emu/base/reader.h"
#include "term/stream3270.h"

static unsigned cells_of(const struct tube *tube)
{
    return tube->rows * tube->columns;
}

static unsigned read_address(const struct tube *tube, struct reader *orders)
{
    unsigned high = reader_byte(orders);
    unsigned low = reader_byte(orders);
    unsigned address = (high & 0x3F) << 6 | (low & 0x3F);
    if (high < FIRST_GRAPHIC || low < FIRST_GRAPHIC || address >= cells_of(tube))
        orders->overrun = true;
    return address % cells_of(tube);
}

static uint8_t read_character(struct tube *tube, struct reader *orders, uint8_t first)
{
    if (first == ORDER_GRAPHIC_ESCAPE) {
        tube->extended = true;
        first = reader_byte(orders);
    }
    if (first != 0 && first < FIRST_GRAPHIC)
        orders->overrun = true;
    return first;
}

static unsigned store(struct tube *tube, unsigned address, uint8_t code, uint8_t field)
{
    tube->codes[address] = code;
    tube->fields[address] = field;
    return (address + 1) % cells_of(tube);
}

static unsigned obey(struct tube *tube, struct reader *orders, unsigned address)
{
    uint8_t order = reader_byte(orders);
    switch (order) {
    case ORDER_SET_BUFFER_ADDRESS:
        return read_address(tube, orders);
    case ORDER_INSERT_CURSOR:
        tube->cursor = address;
        return address;
    case ORDER_START_FIELD:
        return store(tube, address, 0, reader_byte(orders));
    case ORDER_SET_ATTRIBUTE:
        tube->extended = true;
        reader_take(orders, 2);
        return address;
    case ORDER_START_FIELD_EXTENDED: {
        tube->extended = true;
        size_t count = reader_byte(orders);
        const uint8_t *pairs = reader_take(orders, 2 * count);
        return store(tube, address, 0, pairs && count > 0 ? pairs[1] : FIRST_GRAPHIC);
    }
    case ORDER_REPEAT_TO_ADDRESS: {
        unsigned stop = read_address(tube, orders);
        uint8_t code = read_character(tube, orders, reader_byte(orders));
        do
            address = store(tube, address, code, 0);
        while (address != stop);
        return address;
    }
    default:
        return store(tube, address, read_character(tube, orders, order), 0);
    }
}

static bool carry_out(struct tube *tube, struct reader orders)
{
    uint8_t command = reader_byte(&orders);
    bool usual_size = tube->rows == 24 && tube->columns == 80;
    if (command == COMMAND_ERASE_WRITE_ALTERNATE || (command == COMMAND_ERASE_WRITE && usual_size))
        *tube = (struct tube){.rows = tube->rows, .columns = tube->columns};
    else if (command != COMMAND_WRITE)
        return false;
    if (reader_byte(&orders) & WCC_RESTORE_KEYBOARD)
        tube->unlocked = true;
    for (unsigned address = tube->cursor; orders.left > 0 && !orders.overrun;)
        address = obey(tube, &orders, address);
    return !orders.overrun;
}

bool tube_receive(struct tube *tube, const struct buffer *sent)
{
    struct reader stream = reader_over(sent->data, sent->length);
    struct buffer record = {0};
    bool valid = true;
    while (valid && stream.left > 0) {
        uint8_t byte = reader_byte(&stream);
        uint8_t command = byte == TELNET_IAC ? reader_byte(&stream) : TELNET_IAC;
        if (command == TELNET_IAC) {
            buffer_add_byte(&record, byte);
        } else if (command == TELNET_EOR) {
            valid = carry_out(tube, reader_over(record.data, record.length));
            buffer_truncate(&record, 0);
        } else {
            valid = command >= TELNET_WILL && reader_take(&stream, 1);
        }
    }
    valid = valid && record.length == 0;
    buffer_free(&record);
    return valid;
}

char *tube_text(const struct tube *tube, const struct codepage *codepage)
{
    struct buffer text = {0};
    for (unsigned row = 0; row < tube->rows; row++) {
        codepage_decode(codepage, tube->codes + (row * tube->columns), tube->columns, ' ', &text);
        while (text.length > 0 && text.data[text.length - 1] == ' ')
            buffer_truncate(&text, text.length - 1);
        buffer_add_byte(&text, '\n');
    }
    return buffer_take(&text);
}
