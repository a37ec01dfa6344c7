/*
 * CP's side of ACCESS: it finds and supplies the files of every disk but the one that LAB is using
 * itself. Another user may be writing such a disk, and a file is read as one whole version.
 */
#include <string.h>
#include <sys/param.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "server/s360/lab/disks.h"
#include "server/s360/lab/lab.h"
#include "server/s360/lab/memory.h"
#include "server/s360/lab/names.h"

/* The start of LAB's FILE; see conf/lab/layouts.copy. */
enum {
    MODE_AT = 24,
    RECORDS_AT = 26,
    FORMAT_AT = 30,
    WIDTH_AT = 32,
    BLOCKS_AT = 36,
    STAMP_AT = 40,
    PLACE_AT = 48, /* of a search: the letter of a mode, and then the next slot in 16 bits */
    FILE_SIZE = 52,

    PATTERN_SIZE = LAB_ID_SIZE + 1,
};

enum supply_condition {
    SUPPLIED,
    HAS_CHANGED,
    UNREADABLE,
};

static bool word_fits(const struct codepage *codepage, const uint8_t *pattern, const uint8_t *word)
{
    for (size_t i = 0; i < CMS_WORD && pattern[i] != codepage->to_ebcdic['*']; i++)
        if (pattern[i] != word[i])
            return false;
    return true;
}

static bool find_on_disk(const struct hypercall *request, const uint8_t *pattern, char mode,
                         unsigned first_slot)
{
    const struct codepage *codepage = &request->vm->user->cp->codepage;
    struct cms_listing listing;
    struct error ignored;
    lab_list(request->vm, mode, &listing, &ignored);
    bool found = false;
    for (size_t i = 0; i < listing.count && !found; i++) {
        struct cms_entry *entry = &listing.entries[i];
        found = entry->slot >= first_slot && word_fits(codepage, pattern, entry->fst) &&
                word_fits(codepage, pattern + CMS_WORD, entry->fst + CMS_WORD);
        if (!found)
            continue;
        uint32_t address = hypercall_address(request, request->rx);
        entry->fst[MODE_AT] = codepage->to_ebcdic[(uint8_t)mode];
        machine_write(request->machine, address, entry->fst, sizeof entry->fst);
        hypercall_store(request, address + PLACE_AT, (uint32_t)mode << 16 | (entry->slot + 1));
    }
    memory_free(listing.entries);
    return found;
}

enum diagnose_result lab_find(const struct hypercall *request)
{
    uint8_t pattern[PATTERN_SIZE];
    uint32_t address = hypercall_address(request, request->rx);
    if (!hypercall_reaches(request, address, FILE_SIZE) ||
        !machine_read(request->machine, hypercall_address(request, request->ry), pattern,
                      sizeof pattern))
        return hypercall_fault(request, FAULT_ADDRESSING);
    uint8_t wanted = request->vm->user->cp->codepage.to_latin1[pattern[LAB_ID_SIZE]];
    bool any = wanted < 'A';
    uint32_t place = hypercall_fetch(request, address + PLACE_AT);
    for (uint32_t mode = MAX(place >> 16, 'B'); mode <= 'Z'; mode++)
        if (mode != LAB_EXAMPLES_MODE && (any || mode == wanted) &&
            find_on_disk(request, pattern, (char)mode, mode == place >> 16 ? place & 0xFFFF : 0))
            return hypercall_condition(request, 0);
    return hypercall_condition(request, 1);
}

static enum supply_condition take_file(const struct hypercall *request, const uint8_t *entry)
{
    struct lab_memory *memory = lab_memory_of(request->vm);
    char mode = (char)request->vm->user->cp->codepage.to_latin1[entry[MODE_AT]];
    struct cms_name id;
    struct error ignored;
    cms_file_free(&memory->supplied);
    memory->supplied_stamp = 0;
    if (!lab_fetch_name(request->vm, hypercall_address(request, request->rx), &id))
        return UNREADABLE;
    enum lab_result result = lab_read(request->vm, &id, &mode, &memory->supplied, &ignored);
    if (result != LAB_DONE)
        return result == LAB_FAILED ? UNREADABLE : HAS_CHANGED;
    memory->supplied_stamp = cms_file_fingerprint(&memory->supplied);
    return SUPPLIED;
}

static enum supply_condition open_file(const struct hypercall *request, uint8_t *entry)
{
    enum supply_condition condition = take_file(request, entry);
    if (condition != SUPPLIED)
        return condition;
    const struct lab_memory *memory = lab_memory_of(request->vm);
    const struct cms_file *file = &memory->supplied;
    store_be16(entry + RECORDS_AT, (uint16_t)file->records);
    entry[FORMAT_AT] = request->vm->user->cp->codepage.to_ebcdic[file->fixed ? 'F' : 'V'];
    store_be32(entry + WIDTH_AT, MAX(file->width, file->fixed));
    store_be16(entry + BLOCKS_AT, (uint16_t)((file->data.length + CMS_BLOCK - 1) / CMS_BLOCK));
    store_be64(entry + STAMP_AT, memory->supplied_stamp);
    machine_write(request->machine, hypercall_address(request, request->rx), entry, FILE_SIZE);
    return SUPPLIED;
}

/* A machine that was saved meanwhile has the file read again, which must then be the same. */
static enum supply_condition supply_block(const struct hypercall *request, const uint8_t *entry,
                                          uint32_t number, uint32_t destination)
{
    struct lab_memory *memory = lab_memory_of(request->vm);
    uint64_t stamp = load_be64(entry + STAMP_AT);
    if (memory->supplied_stamp != stamp &&
        (take_file(request, entry) != SUPPLIED || memory->supplied_stamp != stamp))
        return HAS_CHANGED;
    const struct buffer *data = &memory->supplied.data;
    uint8_t block[CMS_BLOCK] = {0};
    uint64_t start = (uint64_t)(number - 1) * CMS_BLOCK;
    if (start < data->length)
        memcpy(block, data->data + start, MIN(data->length - start, CMS_BLOCK));
    machine_write(request->machine, destination, block, sizeof block);
    if (start + CMS_BLOCK >= data->length) {
        cms_file_free(&memory->supplied);
        memory->supplied_stamp = 0;
    }
    return SUPPLIED;
}

enum diagnose_result lab_supply(const struct hypercall *request)
{
    if (request->ry == LAST_REGISTER)
        return hypercall_fault(request, FAULT_SPECIFICATION);
    uint8_t entry[FILE_SIZE];
    uint32_t address = hypercall_address(request, request->rx);
    uint32_t number = hypercall_get(request, request->ry);
    uint32_t destination = hypercall_address(request, request->ry + 1);
    if (!hypercall_reaches(request, address, sizeof entry) ||
        !hypercall_reaches(request, destination, CMS_BLOCK))
        return hypercall_fault(request, FAULT_ADDRESSING);
    machine_read(request->machine, address, entry, sizeof entry);
    return hypercall_condition(request, number == 0
                                            ? open_file(request, entry)
                                            : supply_block(request, entry, number, destination));
}

enum diagnose_result lab_describe_mode(const struct hypercall *request)
{
    enum {
        WORDS = 5
    };
    uint32_t address = hypercall_address(request, request->rx);
    if (!hypercall_reaches(request, address, (size_t)WORDS * WORD_SIZE))
        return hypercall_fault(request, FAULT_ADDRESSING);
    uint8_t letter = (uint8_t)hypercall_get(request, request->ry);
    struct lab_disk disk;
    if (!lab_disk(request->vm, (char)request->vm->user->cp->codepage.to_latin1[letter], &disk))
        return hypercall_condition(request, 1);
    struct cms_listing listing;
    struct error ignored;
    bool listed = cms_list(&disk.cms, &listing, &ignored);
    const uint32_t words[WORDS] = {disk.address, disk.read_only, (uint32_t)listing.count,
                                   listing.used, listed ? listing.blocks : UINT32_MAX};
    memory_free(listing.entries);
    for (uint32_t i = 0; i < WORDS; i++)
        hypercall_store(request, address + i * WORD_SIZE, words[i]);
    return hypercall_condition(request, 0);
}
