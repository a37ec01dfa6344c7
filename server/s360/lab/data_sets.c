#include "server/s360/lab/data_sets.h"

#include <string.h>

#include "emu/asm/jcl.h"
#include "emu/base/words.h"
#include "server/cp/user.h"
#include "server/cp/vm.h"
#include "server/s360/lab/disks.h"

static void take_content(const struct vm *vm, const struct cms_name *id, enum plan_need need,
                         const struct cms_file *content, struct plan_file *file)
{
    const uint8_t *record = NULL;
    size_t length = 0;
    *file = (struct plan_file){.has_records = need != PLAN_PROGRAM};
    buffer_printf(&file->title, "%s %s", id->name, id->type);
    if (need == PLAN_PROGRAM && strcmp(id->type, "TEXT") != 0) {
        cms_file_to_text(content, &vm->user->cp->codepage, &file->content);
        return;
    }
    for (size_t place = 0; cms_file_next(content, &place, &record, &length);) {
        while (content->fixed && file->has_records && length && record[length - 1] == EBCDIC_BLANK)
            length--;
        if (file->has_records)
            record_list_add(&file->content, record, length);
        else
            buffer_add(&file->content, record, length);
    }
}

/* The examples are left out: a job's name is not meant for one of those. */
static bool try_file(const struct vm *vm, enum plan_need need, const char *name, const char *type,
                     struct plan_file *file, struct error *failure)
{
    struct cms_name id;
    struct cms_file content;
    struct error error;
    char mode = LAB_ANY_MODE;
    enum lab_result result = cms_name_make(name, type, &id, &error)
                                 ? lab_read(vm, &id, &mode, &content, &error)
                                 : LAB_ABSENT;
    if (result == LAB_FAILED)
        error_format(failure, "%s %s cannot be read: %s", id.name, id.type, error.message);
    if (result != LAB_DONE)
        return false;
    if (mode != LAB_EXAMPLES_MODE)
        take_content(vm, &id, need, &content, file);
    cms_file_free(&content);
    return mode != LAB_EXAMPLES_MODE;
}

bool lab_find_data_set(const struct vm *vm, enum plan_need need, const char *name,
                       struct plan_file *file, struct error *failure)
{
    struct data_set_name parts = jcl_split_name(name);
    char *dot = strrchr(parts.library, '.');
    if (*parts.member &&
        try_file(vm, need, parts.member, dot ? dot + 1 : parts.library, file, failure))
        return true;
    if (!*parts.member && dot) {
        *dot = '\0';
        if (try_file(vm, need, jcl_split_name(parts.library).last, parts.last, file, failure))
            return true;
    }
    if (need != PLAN_PROGRAM)
        return try_file(vm, need, parts.last, "DATA", file, failure);
    return try_file(vm, need, parts.last, "ASSEMBLE", file, failure) ||
           try_file(vm, need, parts.last, "TEXT", file, failure) ||
           try_file(vm, need, parts.last, "COPY", file, failure);
}

void lab_name_home(const char *data_set, const struct plan_file *found, struct buffer *home)
{
    struct cms_name id;
    struct error ignored;
    if (found)
        buffer_add_text(home, buffer_text(&found->title));
    else if (cms_name_make(jcl_split_name(data_set).last, "DATA", &id, &ignored))
        buffer_printf(home, "%s %s", id.name, id.type);
}

static bool fill(struct cms_file *file, const struct buffer *records, struct error *error)
{
    size_t at = 0;
    size_t length = 0;
    for (const uint8_t *record; (record = record_list_next(records, &at, &length));) {
        if (file->records == CMS_MOST_RECORDS)
            return error_set(error, "a file holds %d records at most", CMS_MOST_RECORDS);
        cms_file_add(file, record, length);
    }
    return true;
}

static size_t longest(const struct buffer *records)
{
    size_t at = 0;
    size_t length = 0;
    size_t most = 0;
    while (record_list_next(records, &at, &length))
        most = length > most ? length : most;
    return most;
}

/* A disk cannot hold an empty file, so writing none erases what was there. */
bool lab_keep_data_set(struct vm *vm, const char *home, const struct buffer *records,
                       const struct record_layout *layout, struct error *error)
{
    struct words name = words_of(home);
    words_next(&name);
    struct cms_name id;
    if (!cms_name_make(name.word, words_rest(&name), &id, error))
        return false;
    if (!records->length) {
        enum lab_result result = lab_erase(vm, &id, LAB_OWN_MODE, error);
        return result == LAB_DONE || result == LAB_ABSENT;
    }
    bool is_fixed = (layout->format & FORMAT_UNDEFINED) == FORMAT_FIXED &&
                    layout->length <= CMS_LONGEST_LINE && longest(records) <= layout->length;
    struct cms_file file = {.fixed = is_fixed ? layout->length : 0};
    bool kept =
        fill(&file, records, error) && lab_write(vm, &id, LAB_OWN_MODE, &file, error) == LAB_DONE;
    cms_file_free(&file);
    return kept;
}
