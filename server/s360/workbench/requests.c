#include "server/s360/workbench/requests.h"

#include <inttypes.h>

#include "emu/asm/toolchain.h"
#include "emu/base/memory.h"
#include "emu/device_host.h"
#include "server/cp/computing.h"
#include "server/cp/terminal/shipment.h"
#include "server/s360/lab/lab.h"
#include "server/s360/lab/library.h"
#include "server/s360/lab/names.h"
#include "term/text.h"

/* The operands that name a file. */
struct target {
    struct cms_name id;
    char mode;
    struct error error;
};

/* True for LAB_DONE. Anything else is refused. */
static bool succeeds(struct call *call, enum lab_result result, const struct error *error)
{
    static const char *const reasons[] = {
        [LAB_ABSENT] = "ABSENT", [LAB_NO_DISK] = "NODISK", [LAB_READ_ONLY] = "READONLY",
        [LAB_BUSY] = "BUSY",     [LAB_FULL] = "FULL",      [LAB_FAILED] = "FAILED",
    };
    if (result != LAB_DONE)
        workbench_refuse(call, reasons[result], error->message);
    return result == LAB_DONE;
}

static bool take_target(struct call *call, struct target *target)
{
    struct words name = call->words;
    const char *first = words_next(&name);
    call->words.rest = name.rest;
    const char *type = words_next(&call->words);
    if (!cms_name_make(first ? first : "", type ? type : "", &target->id, &target->error))
        return succeeds(call, LAB_FAILED, &target->error);
    const char *mode = words_next(&call->words);
    target->mode = (char)(mode && !mode[1] ? *mode : '\0');
    if (!target->mode)
        workbench_refuse(call, "FAILED", "a file's name and type are followed by one letter, or *");
    return target->mode;
}

/* FILES */

static void list_disk(struct call *call, char mode)
{
    struct cms_listing listing;
    struct error error;
    enum lab_result result = lab_list(call->vm, mode, &listing, &error);
    if (result == LAB_DONE)
        buffer_printf(&call->reply, "DISK %c %u %u\n", mode, listing.used, listing.blocks);
    else if (result != LAB_NO_DISK)
        buffer_printf(&call->reply, "FAULT %c %s\n", mode, error.message);
    for (size_t i = 0; i < listing.count; i++) {
        const struct cms_entry *entry = &listing.entries[i];
        struct cms_name id;
        if (cms_name_make(entry->id.name, entry->id.type, &id, &error))
            buffer_printf(&call->reply, "FILE %c %s %s %u %s\n", mode, id.name, id.type,
                          entry->records, entry->written);
    }
    memory_free(listing.entries);
}

static void list_files(struct call *call)
{
    for (int mode = 0; mode < LAB_MODES; mode++)
        list_disk(call, (char)('A' + mode));
}

/* READ name type mode */

static bool is_text(const struct cms_file *file, const struct codepage *codepage)
{
    const uint8_t *record;
    size_t length;
    for (size_t place = 0; cms_file_next(file, &place, &record, &length);)
        for (size_t i = 0; i < length; i++)
            if (!text_showable(codepage->to_latin1[record[i]]))
                return false;
    return true;
}

static void give_file(struct call *call, const struct cms_file *file, char mode)
{
    bool text = is_text(file, &call->cp->codepage);
    if (text)
        cms_file_to_text(file, &call->cp->codepage, &call->reply);
    else
        buffer_add(&call->reply, file->data.data, file->data.length);
    workbench_add_word(call, "%c %" PRIX64 " %s", mode, cms_file_fingerprint(file),
                       text ? "TEXT" : "EBCDIC");
}

static void read_file(struct call *call)
{
    struct target target;
    struct cms_file file;
    if (!take_target(call, &target) ||
        !succeeds(call, lab_read(call->vm, &target.id, &target.mode, &file, &target.error),
                  &target.error))
        return;
    if (shipment_has_memory(file.data.length, &target.error))
        give_file(call, &file, target.mode);
    else
        succeeds(call, LAB_FAILED, &target.error);
    cms_file_free(&file);
}

/* WRITE name type mode version, and ERASE likewise. The version is a fingerprint, NONE or ANY. */

static bool is_as_expected(struct call *call, struct target *target)
{
    uint64_t expected = 0;
    if (words_accept(&call->words, "ANY"))
        return true;
    if (!words_accept(&call->words, "NONE") &&
        !word_hex(words_next(&call->words), UINT64_MAX, &expected)) {
        workbench_refuse(call, "FAILED", "give the version that is to be replaced, NONE or ANY");
        return false;
    }
    struct cms_file file;
    enum lab_result result = lab_read(call->vm, &target->id, &target->mode, &file, &target->error);
    if (result == LAB_ABSENT || !succeeds(call, result, &target->error))
        return result == LAB_ABSENT; /* then nothing can be lost */
    bool same = cms_file_fingerprint(&file) == expected;
    cms_file_free(&file);
    if (!same)
        workbench_refuse(call, "CHANGED",
                         phrase_of("%s %s %s", target->id.name, target->id.type,
                                   expected ? "has changed since it was read" : "exists already")
                             .text);
    return same;
}

/* An object deck is kept as it is. */
static bool make_file(const struct call *call, struct cms_file *file, struct error *error)
{
    const struct buffer *content = workbench_body(call);
    if (!toolchain_is_object_deck(content->data, content->length) || content->length % CARD_SIZE)
        return cms_file_from_text(content->data, content->length, &call->cp->codepage, file, error);
    file->fixed = CARD_SIZE;
    for (size_t at = 0; at < content->length; at += CARD_SIZE)
        cms_file_add(file, content->data + at, CARD_SIZE);
    return true;
}

static bool take_writable_target(struct call *call, struct target *target)
{
    return take_target(call, target) &&
           succeeds(call, lab_may_write(call->vm, target->mode, &target->error), &target->error) &&
           is_as_expected(call, target);
}

static void write_file(struct call *call)
{
    struct target target;
    struct cms_file file = {0};
    if (!take_writable_target(call, &target))
        return;
    enum lab_result result =
        make_file(call, &file, &target.error)
            ? lab_write(call->vm, &target.id, target.mode, &file, &target.error)
            : LAB_FAILED;
    if (succeeds(call, result, &target.error))
        workbench_add_word(call, "%" PRIX64, cms_file_fingerprint(&file));
    cms_file_free(&file);
}

static void erase_file(struct call *call)
{
    struct target target;
    if (take_writable_target(call, &target))
        succeeds(call, lab_erase(call->vm, &target.id, target.mode, &target.error), &target.error);
}

/* NAME host-file */
static void name_file(struct call *call)
{
    struct cms_name id;
    if (lab_name_from_host(words_rest(&call->words), &id))
        workbench_add_word(call, "%s %s", id.name, id.type);
    else
        workbench_refuse(call, "FAILED", "LAB can make no name of that; rename it, as to sum.asm");
}

/* CHECK title, and LISTING title. Either may be cut short and begun again. */

static void assemble(struct call *call, bool wants_listing)
{
    struct asm_result result;
    lab_assemble_text(call, call->vm, words_rest(&call->words), workbench_body(call), wants_listing,
                      &result);
    const struct buffer *text = wants_listing ? &result.listing : &result.diagnostics;
    buffer_add(&call->reply, text->data, text->length);
    asm_result_free(&result);
}

static void check(struct call *call)
{
    assemble(call, false);
}

static void make_listing(struct call *call)
{
    assemble(call, true);
}

static const struct workbench_request requests[] = {
    {"FILES", list_files, call_chore},
    {"READ", read_file, call_chore},
    {"WRITE", write_file, call_chore},
    {"ERASE", erase_file, call_chore},
    {"CHECK", check, call_compute},
    {"LISTING", make_listing, call_compute},
    {"NAME", name_file, NULL},
    {"EXPLAIN", workbench_explain, NULL},
    {0},
};

const struct workbench_extension s360_workbench = {
    .requests = requests,
    .awaits_command = lab_awaits_command,
    .add_showpiece = workbench_add_67,
};
