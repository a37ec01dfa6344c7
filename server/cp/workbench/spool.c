/* The workbench's requests for the spool, under the rules of `espion send` and `receive`. */
#include <inttypes.h>

#include "emu/base/memory.h"
#include "server/cp/terminal/shipment.h"
#include "server/cp/workbench/private.h"

void workbench_spool(struct call *call)
{
    size_t count = 0;
    struct spool_file *files = spool_list(site_spool(call->cp->site), call->user->name, &count);
    for (size_t i = 0; i < count; i++)
        buffer_printf(&call->reply, "%" PRIu32 " %s %" PRIu32 " %s\n", files[i].id,
                      spool_queue_name(files[i].queue), files[i].records, files[i].name);
    memory_free(files);
}

/* SEND [name] */
void workbench_send_deck(struct call *call)
{
    const struct buffer *content = workbench_body(call);
    struct spool_file deck = shipment_deck(call->user->name, words_rest(&call->words));
    struct error error;
    if (shipment_admit(call->cp, &deck, content->length, &error) &&
        shipment_spool(call->cp, &deck, content, CARDS_DETECT, &error))
        workbench_add_word(call, "%" PRIu32 " %" PRIu32, deck.id, deck.records);
    else
        workbench_refuse(call, "FAILED", error.message);
}

/* RECEIVE number */
void workbench_receive(struct call *call)
{
    uint64_t id = 0;
    struct spool_file file;
    enum cards_format format = CARDS_DETECT;
    struct error error;
    if (!word_decimal(words_next(&call->words), UINT32_MAX, &id))
        workbench_refuse(call, "FAILED", "RECEIVE needs the number of a spool file");
    else if (shipment_find(call->cp, call->user->name, id, &file, &error) &&
             !shipment_is_drained(call->cp, file.queue, &error) &&
             shipment_has_memory(file.size, &error) &&
             shipment_read(call->cp, &file, &format, &call->reply, &error))
        workbench_add_word(call, "%s", format == CARDS_TEXT ? "TEXT" : "EBCDIC");
    else
        workbench_refuse(call, "FAILED", error.message);
}
