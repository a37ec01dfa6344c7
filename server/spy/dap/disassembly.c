/* Instructions on either side of an address. Where the source has data, that is shown as data. */
#include <sys/param.h>

#include "server/spy/dap/private.h"
#include "server/spy/panel/panel.h"

enum {
    MOST_INSTRUCTIONS = 2000,
    DATA_PER_ROW = 8,
};

struct row {
    unsigned length;
    bool present;
    bool is_code;
    uint8_t bytes[LONGEST_INSTRUCTION];
    const struct source_line *statement;
};

/* No row runs into the next statement, so that rows are the same from wherever they are counted. */
static struct row row_at(const struct coupling *coupling, struct place place)
{
    const struct machine *machine = coupling->objet->machine;
    struct row row = {.statement = place_statement(coupling, place)};

    row.is_code = (!row.statement || row.statement->executable) &&
                  place.address % instruction_boundary(machine) == 0 &&
                  place_read_instruction(machine, place, row.bytes);
    unsigned most = row.is_code     ? instruction_shape(machine, row.bytes).length
                    : row.statement ? DATA_PER_ROW
                                    : instruction_boundary(machine) -
                                          (unsigned)(place.address % instruction_boundary(machine));
    row.length = 1;
    while (row.length < most &&
           place_statement(coupling, place_after(place, row.length)) == row.statement)
        row.length++;
    row.is_code &= row.length == most;
    row.present = row.is_code || place_read(machine, place, row.bytes, row.length);
    return row;
}

static uint64_t row_before(const struct coupling *coupling, struct place place)
{
    const struct source_line *statement = place_statement(coupling, place_after(place, UINT64_MAX));
    uint64_t at = view_previous(coupling, place.address);

    if (statement && !statement->executable) {
        uint64_t into =
            place_in_symbols(coupling, place_after(place, UINT64_MAX)) - statement->address;
        return place.address - 1 - into % DATA_PER_ROW;
    }
    if (at >= place.address)
        return place.address - 1;
    for (uint64_t next;
         (next = at + row_at(coupling, place_of(at, place.virtual)).length) < place.address;)
        at = next;
    return at;
}

static json_t *text_of(const struct coupling *coupling, struct place place, const struct row *row)
{
    struct buffer text = {0};

    if (row->is_code) {
        place_add_instruction(coupling, place, row->bytes, &text);
    } else if (row->present) {
        buffer_add_text(&text, "DC X'");
        for (unsigned i = 0; i < row->length; i++)
            buffer_printf(&text, "%02X", row->bytes[i]);
        buffer_add_byte(&text, '\'');
    } else {
        buffer_add_text(&text, "(absent)");
    }
    json_t *string = dap_text(buffer_text(&text));
    buffer_free(&text);
    return string;
}

static json_t *describe(struct dap *dap, struct place place, const struct row *row)
{
    const struct coupling *coupling = dap->coupling;
    uint64_t in_symbols = place_in_symbols(coupling, place);
    const struct symbol *near = symbols_near(coupling->objet->symbols, in_symbols);
    json_t *described =
        json_pack("{so so so}", "address", json_sprintf("0x%" PRIX64, place.address), "instruction",
                  text_of(coupling, place, row), "written",
                  dap_text(place_written(coupling->objet->machine, place).text));
    struct buffer bytes = {0};

    for (unsigned i = 0; row->present && i < row->length; i++)
        buffer_printf(&bytes, "%02X", row->bytes[i]);
    if (row->present)
        json_object_set_new(described, "instructionBytes", json_string(buffer_text(&bytes)));
    else
        json_object_set_new(described, "presentationHint", json_string("invalid"));
    if (near && near->value == in_symbols)
        json_object_set_new(described, "symbol", dap_text(near->name));
    source_add_line(dap, described, "location", row->statement);
    buffer_free(&bytes);
    return described;
}

bool job_disassemble(struct dap *dap, struct job *job)
{
    const struct coupling *coupling = dap->coupling;
    const char *reference;
    json_int_t offset = 0;
    json_int_t skipped = 0;
    json_int_t count;
    struct place place;

    if (!job_unpack(job, job->arguments, "{ss s?I s?I sI}", "memoryReference", &reference, "offset",
                    &offset, "instructionOffset", &skipped, "instructionCount", &count) ||
        !job_reference(dap, job, reference, offset, &place))
        return false;
    if (count < 0 || count > MOST_INSTRUCTIONS || skipped < -MOST_INSTRUCTIONS ||
        skipped > MOST_INSTRUCTIONS)
        return job_fail(job, "ask for at most %d instructions, no further away than that",
                        MOST_INSTRUCTIONS);
    for (; skipped < 0 && place.address > 0; skipped++)
        place.address = row_before(coupling, place);
    json_t *rows = json_array();
    for (; skipped < 0 && count > 0; skipped++, count--) /* the client counts on getting them all */
        json_array_append_new(rows, json_pack("{ss ss ss}", "address", "-1", "instruction", "",
                                              "presentationHint", "invalid"));
    while (count > 0) {
        struct row row = row_at(coupling, place);
        if (skipped-- <= 0) {
            json_array_append_new(rows, describe(dap, place, &row));
            count--;
        }
        place.address = (place.address + row.length) & address_highest(coupling->objet->machine);
    }
    job_add(job, "instructions", rows);
    return true;
}
