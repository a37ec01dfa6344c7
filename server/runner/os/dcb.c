#include "server/runner/os/dcb.h"

#include "emu/base/bytes.h"
#include "emu/s360/numbers.h"

bool dcb_read(struct service *service, uint32_t address, struct dcb *dcb)
{
    dcb->address = address & ADDRESS_24_BITS;
    if (!service_fetch(service, dcb->address, dcb->bytes, sizeof dcb->bytes))
        return false;
    dcb->is_open = dcb->address > OWNER_XPUT &&
                   file_find(service, dcb->address, (struct shelf_name){{0}}, &dcb->file);
    return true;
}

static void store_layout(struct service *service, struct dcb *dcb,
                         const struct record_layout *layout, bool is_open)
{
    uint8_t *bytes = dcb->bytes;
    bytes[DCB_RECFM] = (uint8_t)layout->format;
    bytes[DCB_OFLGS] = (uint8_t)((bytes[DCB_OFLGS] & ~DCB_IS_OPEN) | (is_open ? DCB_IS_OPEN : 0));
    store_be16(bytes + DCB_BLKSIZE, (uint16_t)layout->block_size);
    store_be16(bytes + DCB_LRECL, (uint16_t)layout->length);
    service_store(service, dcb->address, bytes, sizeof dcb->bytes);
    dcb->is_open = is_open;
}

/* The macro makes every DCB's DSORG say PS. */
static bool is_dcb(const struct dcb *dcb)
{
    enum {
        DSORG = 26,
        SEQUENTIAL = 0x4000
    };
    return dcb->address > OWNER_XPUT && load_be16(dcb->bytes + DSORG) == SEQUENTIAL;
}

bool dcb_open(struct service *service, struct dcb *dcb, enum file_mode mode)
{
    const uint8_t *bytes = dcb->bytes;
    if (!is_dcb(dcb))
        return service_abend(service, ABEND_BAD_OPEN,
                             "There is no DCB at %06X, or something has stored over it.",
                             dcb->address);
    dcb->file = (struct open_file){
        .link.owner = dcb->address,
        .name = service_fetch_name(service, dcb->address + DCB_DDNAME),
        .mode = mode,
        .asked = {bytes[DCB_RECFM], load_be16(bytes + DCB_LRECL), load_be16(bytes + DCB_BLKSIZE)},
    };
    if (!service_can_store(service, dcb->address, sizeof dcb->bytes) ||
        !file_open(service, &dcb->file))
        return false;
    store_layout(service, dcb, &dcb->file.layout, true);
    return true;
}

bool dcb_prepare(struct service *service, uint32_t address, bool writing, const char *use,
                 struct dcb *dcb)
{
    if (!dcb_read(service, address, dcb))
        return false;
    if (!dcb->is_open && !dcb_open(service, dcb, writing ? FILE_OUTPUT : FILE_INPUT))
        return service_abend(service, ABEND_BAD_OPEN, "%s has no DD statement; %s.",
                             service_name_text(service, dcb->file.name).text,
                             service->host->advice->data_set);
    return file_writes(&dcb->file) == writing ||
           service_abend(service, ABEND_BAD_OPEN, "%s is open for %s, so %s cannot use it.",
                         service_name_text(service, dcb->file.name).text,
                         writing ? "input" : "output", use);
}

void dcb_close(struct service *service, struct dcb *dcb)
{
    file_close(service, &dcb->file);
    store_layout(service, dcb, &dcb->file.asked, false);
}

/* IBM's DCB has 1 where it has no routine. */
uint32_t dcb_routine(struct service *service, const struct dcb *dcb, unsigned field,
                     unsigned extension_field)
{
    uint32_t extension = load_be32(dcb->bytes + DCB_EXTENSION);
    uint32_t routine = extension ? service_fetch_word(service, extension + extension_field) : 0;
    routine = (routine ? routine : load_be32(dcb->bytes + field)) & ADDRESS_24_BITS;
    return routine == 1 ? 0 : routine;
}

void dcb_set_length(struct service *service, const struct dcb *dcb, size_t length)
{
    uint8_t field[sizeof(uint16_t)];
    store_be16(field, (uint16_t)length);
    service_store(service, dcb->address + DCB_LRECL, field, sizeof field);
}
