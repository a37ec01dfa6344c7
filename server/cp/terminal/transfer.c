#include "server/cp/terminal/transfer.h"

#include <inttypes.h>
#include <openssl/evp.h>
#include <string.h>

#include "emu/base/memory.h"
#include "server/cp/budget.h"
#include "server/cp/course/serve.h"
#include "server/cp/terminal/shipment.h"
#include "server/host/chores.h"

enum stage {
    AWAITING_REQUEST,
    TAKING_FILE,
    IN_CHORE,
    GIVING_FILE,
};

/* It belongs to the loop; but in a chore, all from `file` on belongs to that. */
struct transfer {
    struct diversion diversion;
    struct cp *cp;
    struct dialogue *dialogue; /* null once it has gone */
    char user[NAME_CAPACITY];
    enum stage stage;
    size_t size; /* of the file on its way */
    size_t given;
    bool for_course; /* what is on its way is a request, and no deck */

    struct spool_file file;
    enum cards_format format;
    struct buffer content;
    bool failed;
    struct error error;
};

size_t transfer_encode(const uint8_t *bytes, size_t length, char line[TRANSFER_LINE_CAPACITY])
{
    size_t taken = length < TRANSFER_LINE_BYTES ? length : TRANSFER_LINE_BYTES;
    EVP_EncodeBlock((uint8_t *)line, bytes, (int)taken);
    return taken;
}

bool transfer_decode(const char *line, struct buffer *content)
{
    size_t length = strlen(line);
    size_t padding = length - strcspn(line, "=");
    uint8_t bytes[TRANSFER_LINE_BYTES];
    if (length == 0 || length >= TRANSFER_LINE_CAPACITY || length % 4 != 0 || padding > 2)
        return false;
    int size = EVP_DecodeBlock(bytes, (const uint8_t *)line, (int)length);
    if (size <= (int)padding)
        return false;
    buffer_add(content, bytes, (size_t)size - padding);
    return true;
}

static struct spool *spool_of(const struct transfer *transfer)
{
    return site_spool(transfer->cp->site);
}

static void rest(struct transfer *transfer)
{
    buffer_free(&transfer->content);
    transfer->size = 0;
    transfer->for_course = false;
    transfer->stage = AWAITING_REQUEST;
}

static void on_ended(void *context)
{
    struct transfer *transfer = context;
    transfer->dialogue = NULL;
    if (transfer->stage == IN_CHORE)
        return;
    rest(transfer);
    memory_free(transfer);
}

static void start_chore(struct transfer *transfer, chore_step *work, chore_step *done)
{
    transfer->stage = IN_CHORE;
    transfer->failed = false;
    chores_add(transfer->cp->chores, work, done, transfer);
}

/* False if there is no more to be done: the chore has failed, or the line has gone. */
static bool end_chore(struct transfer *transfer)
{
    transfer->stage = AWAITING_REQUEST;
    if (!transfer->dialogue) {
        on_ended(transfer);
        return false;
    }
    if (transfer->failed) {
        dialogue_say(transfer->dialogue, "? %s", transfer->error.message);
        rest(transfer);
    }
    return !transfer->failed;
}

/* What a user's transfers hold together. */
struct load {
    size_t lines;
    size_t bytes;
};

static struct load load_of(const struct cp *cp, const char *user)
{
    struct load load = {0};
    const struct dialogue *dialogue;
    LIST_FOREACH (dialogue, &cp->dialogues, link) {
        if (!dialogue->diversion || dialogue->diversion->ended != on_ended)
            continue;
        const struct transfer *transfer = dialogue->diversion->context;
        if (strcmp(transfer->user, user) == 0)
            load = (struct load){load.lines + 1, load.bytes + transfer->size};
    }
    return load;
}

/* Says what the error is, and returns false. */
static bool refuse(struct transfer *transfer)
{
    dialogue_say(transfer->dialogue, "? %s", transfer->error.message);
    return false;
}

static bool reserve(struct transfer *transfer, size_t size)
{
    size_t others = load_of(transfer->cp, transfer->user).bytes;
    if (others > 0 && others + size > TRANSFER_LARGEST_FILE) {
        dialogue_say(transfer->dialogue, "? your other transfers are too large; wait for them");
        return false;
    }
    if (!shipment_has_memory(size, &transfer->error))
        return refuse(transfer);
    transfer->size = size;
    buffer_reserve(&transfer->content, size + TRANSFER_LINE_BYTES);
    return true;
}

static bool is_drained(struct transfer *transfer, enum spool_queue queue)
{
    return shipment_is_drained(transfer->cp, queue, &transfer->error) && !refuse(transfer);
}

static bool read_format(struct words *words, enum cards_format *format)
{
    if (words_accept(words, "ANY"))
        *format = CARDS_DETECT;
    else if (words_accept(words, "TEXT"))
        *format = CARDS_TEXT;
    else if (words_accept(words, "EBCDIC"))
        *format = CARDS_EBCDIC;
    else
        return false;
    return true;
}

/* SEND size format [name] */

static void spool_deck(void *context)
{
    struct transfer *transfer = context;
    transfer->failed = !shipment_spool(transfer->cp, &transfer->file, &transfer->content,
                                       transfer->format, &transfer->error);
}

static void deck_spooled(void *context)
{
    struct transfer *transfer = context;
    if (!end_chore(transfer))
        return;
    dialogue_say(transfer->dialogue, "SPOOLED %" PRIu32 " %" PRIu32, transfer->file.id,
                 transfer->file.records);
    rest(transfer);
}

static bool request_send(struct transfer *transfer, struct words *words)
{
    uint64_t size = 0;
    if (!word_decimal(words_next(words), TRANSFER_LARGEST_FILE, &size) ||
        !read_format(words, &transfer->format))
        return false;
    transfer->file = shipment_deck(transfer->user, words_rest(words));
    if (!shipment_admit(transfer->cp, &transfer->file, size, &transfer->error)) {
        refuse(transfer);
        return true;
    }
    if (!reserve(transfer, size))
        return true;
    dialogue_say(transfer->dialogue, "GO");
    transfer->stage = TAKING_FILE;
    if (size == 0)
        start_chore(transfer, spool_deck, deck_spooled);
    return true;
}

/* COURSE size */

static chore_step file_was_read;

static void serve_course(void *context)
{
    struct transfer *transfer = context;
    transfer->format = CARDS_EBCDIC;
    transfer->failed =
        !course_serve(transfer->cp->site, transfer->user, &transfer->content, &transfer->error);
}

static bool request_course(struct transfer *transfer, struct words *words)
{
    uint64_t size = 0;
    if (!word_decimal(words_next(words), COURSE_REQUEST_MOST_BYTES, &size) || size == 0)
        return false;
    if (!reserve(transfer, size))
        return true;
    dialogue_say(transfer->dialogue, "GO");
    transfer->stage = TAKING_FILE;
    transfer->for_course = true;
    return true;
}

static bool take_piece(struct transfer *transfer, const char *line)
{
    if (!transfer_decode(line, &transfer->content) || transfer->content.length > transfer->size)
        return false;
    if (transfer->content.length == transfer->size && transfer->for_course)
        start_chore(transfer, serve_course, file_was_read);
    else if (transfer->content.length == transfer->size)
        start_chore(transfer, spool_deck, deck_spooled);
    return true;
}

/* LIST */

static bool is_offered(const struct transfer *transfer, const struct spool_file *file)
{
    return file->queue != SPOOL_READER && !spool_drained(spool_of(transfer), file->queue);
}

static bool request_list(struct transfer *transfer)
{
    size_t count = 0;
    struct spool_file *files = spool_list(spool_of(transfer), transfer->user, &count);
    struct buffer lines = {0};
    size_t offered = 0;
    enum spool_queue withheld = SPOOL_READER;
    for (const struct spool_file *file = files; file < files + count; file++) {
        if (is_offered(transfer, file)) {
            buffer_printf(&lines, "\nFILE %" PRIu32 " %s %s", file->id,
                          file->queue == SPOOL_PRINTER ? "PRT" : "PUN", file->name);
            offered++;
        } else if (file->queue != SPOOL_READER) {
            withheld = file->queue;
        }
    }
    if (offered > 0 || withheld == SPOOL_READER || !is_drained(transfer, withheld))
        dialogue_say(transfer->dialogue, "FILES %zu%s", offered, buffer_text(&lines));
    buffer_free(&lines);
    memory_free(files);
    return true;
}

/* GET id format; PURGE id */

static bool find_file(struct transfer *transfer, uint64_t id)
{
    return shipment_find(transfer->cp, transfer->user, id, &transfer->file, &transfer->error) ||
           refuse(transfer);
}

static void read_file(void *context)
{
    struct transfer *transfer = context;
    transfer->failed = !shipment_read(transfer->cp, &transfer->file, &transfer->format,
                                      &transfer->content, &transfer->error);
}

static void give_more(void *context)
{
    struct transfer *transfer = context;
    if (transfer->stage != GIVING_FILE)
        return;
    struct port *port = transfer->dialogue->port;
    const struct buffer *content = &transfer->content;
    while (transfer->given < content->length) {
        if (port->ops->congested(port))
            return;
        char line[TRANSFER_LINE_CAPACITY];
        transfer->given += transfer_encode(content->data + transfer->given,
                                           content->length - transfer->given, line);
        dialogue_say(transfer->dialogue, "%s", line);
    }
    rest(transfer);
}

static void file_was_read(void *context)
{
    struct transfer *transfer = context;
    if (!end_chore(transfer))
        return;
    dialogue_say(transfer->dialogue, "DATA %zu %s", transfer->content.length,
                 transfer->format == CARDS_TEXT ? "TEXT" : "EBCDIC");
    transfer->stage = GIVING_FILE;
    transfer->given = 0;
    give_more(transfer);
}

static bool request_get(struct transfer *transfer, struct words *words)
{
    uint64_t id = 0;
    if (!word_decimal(words_next(words), UINT32_MAX, &id) || !read_format(words, &transfer->format))
        return false;
    if (find_file(transfer, id) && !is_drained(transfer, transfer->file.queue) &&
        reserve(transfer, transfer->file.size))
        start_chore(transfer, read_file, file_was_read);
    return true;
}

static void purge_file(void *context)
{
    struct transfer *transfer = context;
    transfer->failed = !spool_remove(spool_of(transfer), transfer->file.owner, transfer->file.id);
    error_format(&transfer->error, "file %" PRIu32 " could not be purged; see QUERY FILES",
                 transfer->file.id);
}

static void file_purged(void *context)
{
    struct transfer *transfer = context;
    if (end_chore(transfer))
        dialogue_say(transfer->dialogue, "PURGED");
}

static bool request_purge(struct transfer *transfer, struct words *words)
{
    uint64_t id = 0;
    if (!word_decimal(words_next(words), UINT32_MAX, &id))
        return false;
    if (find_file(transfer, id))
        start_chore(transfer, purge_file, file_purged);
    return true;
}

static bool take_request(struct transfer *transfer, const char *line)
{
    struct words words = words_of(line);
    if (words_accept(&words, "SEND"))
        return request_send(transfer, &words);
    if (words_accept(&words, "COURSE"))
        return request_course(transfer, &words);
    if (words_accept(&words, "GET"))
        return request_get(transfer, &words);
    if (words_accept(&words, "PURGE"))
        return request_purge(transfer, &words);
    return words_accept(&words, "LIST") && request_list(transfer);
}

static void on_line(void *context, const char *line)
{
    struct transfer *transfer = context;
    if ((transfer->stage == AWAITING_REQUEST && take_request(transfer, line)) ||
        (transfer->stage == TAKING_FILE && take_piece(transfer, line)))
        return;
    dialogue_say(transfer->dialogue, "? that is no part of a transfer; use espion send or receive");
    dialogue_close(transfer->dialogue);
}

static void admitted(struct dialogue *dialogue, const struct directory_entry *entry)
{
    struct cp *cp = dialogue->cp;
    if (cp->disabled || cp->shutting_down) {
        dialogue_say(dialogue, "? the operator has disabled logins; try again later");
        return;
    }
    if (load_of(cp, entry->name).lines >= TRANSFER_MOST_LINES) {
        dialogue_say(dialogue, "? %d of your transfers are under way; wait for one to end",
                     TRANSFER_MOST_LINES);
        return;
    }
    struct error lack;
    if (!budget_lets_in(cp, entry, dialogue->port, &lack)) {
        dialogue_say(dialogue, "? %s", lack.message);
        return;
    }
    dialogue->payer = budget_page(cp, entry);
    struct payer *former = payer_switch(dialogue->payer);
    struct transfer *transfer = memory_new(1, sizeof *transfer);
    transfer->diversion = (struct diversion){
        .context = transfer, .line = on_line, .drained = give_more, .ended = on_ended};
    transfer->cp = cp;
    transfer->dialogue = dialogue;
    memcpy(transfer->user, entry->name, sizeof transfer->user);
    dialogue_divert(dialogue, &transfer->diversion);
    if (dialogue->port->ops->identify)
        dialogue->port->ops->identify(dialogue->port, entry->name);
    cp_log(cp, "%s TRANSFERS FILES FROM %s", entry->name, dialogue->port->origin);
    dialogue_say(dialogue, "TRANSFER READY");
    payer_switch(former);
}

void transfer_command(struct dialogue *dialogue, struct words *operands)
{
    uint64_t version = 0;
    if (!word_decimal(words_next(operands), UINT32_MAX, &version) || words_ended(operands))
        dialogue_say(dialogue, "? TRANSFER is for espion send and espion receive; use those");
    else if (version != TRANSFER_VERSION)
        dialogue_say(dialogue,
                     "? this service knows version %d of the transfer; use its own espion program",
                     TRANSFER_VERSION);
    else
        dialogue_authenticate(dialogue, words_next(operands), admitted);
}
