/* References to storage, and reading and writing it. */
#include <openssl/evp.h>
#include <string.h>
#include <sys/param.h>

#include "server/spy/dap/private.h"

enum {
    MOST_MOVED = 64 * 1024, /* bytes, by one request */
    ROW_BYTES = 16,
    USUAL_ROWS = 16,
    MOST_ROWS = 256,
    MOST_LOGGED = 32, /* bytes of a store that the terminal and the operator's log are shown */
};

json_t *reference_of(const struct coupling *coupling, struct place place)
{
    const struct machine *machine = coupling->objet->machine;
    bool usual = place_in(machine, place.address, machine_status(machine).translating).virtual;

    return json_sprintf("0x%" PRIX64 "%s", place.address,
                        place.virtual == usual ? ""
                        : place.virtual        ? ".V"
                                               : ".A");
}

void reference_add(const struct coupling *coupling, json_t *object, const char *key,
                   struct place place)
{
    json_object_set_new(object, key, reference_of(coupling, place));
    json_object_set_new(object, "written",
                        dap_text(place_written(coupling->objet->machine, place).text));
}

bool reference_read(const struct coupling *coupling, const char *reference, json_int_t offset,
                    struct place *place)
{
    const struct machine *machine = coupling->objet->machine;
    size_t length = strcspn(reference, ".");
    const char *suffix = reference + length;
    struct phrase digits = phrase_of("%.*s", (int)length, reference);
    uint64_t highest = address_highest(machine);
    uint64_t address;

    if (!(strncasecmp(reference, "0x", 2) == 0 ? word_hex(digits.text + 2, highest, &address)
                                               : word_decimal(digits.text, highest, &address)) ||
        (*suffix && strcmp(suffix, ".V") != 0 && strcmp(suffix, ".A") != 0))
        return false;
    *place = place_in(machine, (address + (uint64_t)offset) & highest,
                      *suffix ? suffix[1] == 'V' : machine_status(machine).translating);
    return true;
}

bool job_reference(struct dap *dap, struct job *job, const char *reference, json_int_t offset,
                   struct place *place)
{
    return reference_read(dap->coupling, reference, offset, place) ||
           job_fail(job, "%.40s is no reference to storage: write as in 0x1008", reference);
}

struct phrase place_for_request(const struct coupling *coupling, struct place place)
{
    return phrase_of("%s%s", place_written(coupling->objet->machine, place).text,
                     coupling->origin != 0 ? ".A" : "");
}

/* Appends as many of the bytes as are there, from the first on. */
static void read_present(const struct machine *machine, struct place place, size_t length,
                         struct buffer *bytes)
{
    while (bytes->length < length) {
        struct place at = place_after(place, bytes->length);
        size_t part = machine_page_part(machine, at.address, length - bytes->length);
        if (!place_read(machine, at, buffer_extend(bytes, part), part)) {
            buffer_truncate(bytes, bytes->length - part);
            return;
        }
    }
}

bool job_read_memory(struct dap *dap, struct job *job)
{
    const struct machine *machine = dap->coupling->objet->machine;
    const char *reference;
    json_int_t offset = 0;
    json_int_t count;
    struct place place = {0};
    struct buffer bytes = {0};
    struct buffer text = {0};

    if (!job_unpack(job, job->arguments, "{ss s?I sI}", "memoryReference", &reference, "offset",
                    &offset, "count", &count) ||
        !job_reference(dap, job, reference, offset, &place))
        return false;
    if (count < 0 || count > 4 * MOST_MOVED)
        return job_fail(job, "count is to be from 0 to %d", 4 * MOST_MOVED);
    read_present(machine, place, (size_t)count, &bytes);
    EVP_EncodeBlock(buffer_extend(&text, (bytes.length + 2) / 3 * 4),
                    (const uint8_t *)buffer_text(&bytes), (int)bytes.length);
    job_add(job, "address", json_sprintf("0x%" PRIX64, place.address));
    job_add(job, "data", json_string(buffer_text(&text)));
    if (bytes.length < (size_t)count) /* a later page may be present again */
        job_add(job, "unreadableBytes",
                json_integer((json_int_t)machine_page_part(machine, place.address + bytes.length,
                                                           (size_t)count - bytes.length)));
    buffer_free(&bytes);
    buffer_free(&text);
    return true;
}

static bool decode(const char *text, struct buffer *bytes)
{
    size_t length = strlen(text);
    size_t padding = length - strcspn(text, "=");

    if (length % 4 != 0 || padding > 2 || length / 4 * 3 > MOST_MOVED + 2 ||
        strpbrk(text, " \t\r\n") ||
        EVP_DecodeBlock(buffer_extend(bytes, length / 4 * 3), (const uint8_t *)text, (int)length) <
            0)
        return false;
    buffer_truncate(bytes, bytes->length - padding);
    return true;
}

/* As STORE, whose line would be too long. */
static bool store(struct dap *dap, struct place place, const struct buffer *bytes)
{
    struct coupling *coupling = dap->coupling;
    struct buffer line = {0};
    struct aside aside = aside_begin(dap);

    buffer_printf(&line, "STORE %s ", place_for_request(coupling, place).text);
    for (size_t i = 0; i < MIN(bytes->length, MOST_LOGGED); i++)
        buffer_printf(&line, "%02X", bytes->data[i]);
    if (bytes->length > MOST_LOGGED)
        buffer_printf(&line, "... (%zu BYTES)", bytes->length);
    dap->hearing = HEARING_BOTH;
    ask_echo(dap, buffer_text(&line));
    if (place_check(coupling, place, bytes->length) &&
        coupling_may_alter(coupling, "%s", buffer_text(&line)))
        place_write(coupling->objet->machine, place, bytes->data, bytes->length);
    buffer_free(&line);
    return aside_end(dap, aside);
}

bool job_write_memory(struct dap *dap, struct job *job)
{
    const char *reference;
    const char *text;
    json_int_t offset = 0;
    struct place place = {0};
    struct buffer bytes = {0};

    if (!job_unpack(job, job->arguments, "{ss s?I ss}", "memoryReference", &reference, "offset",
                    &offset, "data", &text) ||
        !job_reference(dap, job, reference, offset, &place))
        return false;
    bool done = decode(text, &bytes) ||
                job_fail(job, "data is to be base64, of at most %d bytes", MOST_MOVED);
    done = done && (bytes.length == 0 || store(dap, place, &bytes) || job_fail_as_heard(dap, job));
    job_add(job, "bytesWritten", json_integer((json_int_t)bytes.length));
    buffer_free(&bytes);
    return done;
}

static json_t *row_at(const struct coupling *coupling, struct place place)
{
    json_t *row = json_object();
    struct buffer bytes = {0};
    struct buffer text = {0};

    reference_add(coupling, row, "memoryReference", place);
    if (place_add_name(coupling, place, &text))
        json_object_set_new(row, "name", dap_text(buffer_text(&text)));
    read_present(coupling->objet->machine, place, ROW_BYTES, &bytes);
    if (bytes.length > 0) {
        buffer_truncate(&text, 0);
        form_show(coupling, 'X', bytes.data, bytes.length, &text);
        json_object_set_new(row, "hex", dap_text(buffer_text(&text)));
        buffer_truncate(&text, 0);
        form_show_beside(coupling, bytes.data, bytes.length, &text);
        json_object_set_new(row, "text", dap_text(buffer_text(&text)));
    }
    buffer_free(&bytes);
    buffer_free(&text);
    return row;
}

static bool read_address(struct dap *dap, struct job *job, const char *address, struct place *place)
{
    struct words words = words_of(address);
    const char *word = words_next(&words);

    if (!word || !words_ended(&words))
        return job_fail(job, "give one address, as 1000, TOTAL or 8(13)");
    struct aside aside = aside_begin(dap);
    place_parse(dap->coupling, word, place);
    return aside_end(dap, aside) || job_fail_as_heard(dap, job);
}

bool job_storage(struct dap *dap, struct job *job)
{
    const struct machine *machine = dap->coupling->objet->machine;
    const char *reference = NULL;
    const char *address = "";
    json_int_t offset = 0;
    json_int_t count = USUAL_ROWS;
    struct place place = {0};

    if (!job_unpack(job, job->arguments, "{s?s s?s s?I s?I}", "memoryReference", &reference,
                    "address", &address, "offset", &offset, "rows", &count) ||
        !(reference ? job_reference(dap, job, reference, 0, &place)
                    : read_address(dap, job, address, &place)))
        return false;
    if (count < 1 || count > MOST_ROWS)
        return job_fail(job, "rows is to be from 1 to %d", MOST_ROWS);
    bool below_zero = offset < 0 && 0 - (uint64_t)offset > place.address;
    place.address = below_zero ? 0 : place.address + (uint64_t)offset;
    json_t *rows = json_array();
    for (json_int_t i = 0; i < count; i++, place.address += ROW_BYTES)
        json_array_append_new(
            rows, row_at(dap->coupling,
                         place_of(place.address & address_highest(machine), place.virtual)));
    job_add(job, "rows", rows);
    job_add(job, "unit", json_integer(machine_architecture(machine)->unit));
    return true;
}
