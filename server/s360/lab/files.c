#include "server/s360/lab/files.h"

#include <string.h>

#include "emu/base/memory.h"
#include "emu/device_host.h"
#include "emu/s360/asm/instruction_set.h"
#include "emu/s360/s360.h"
#include "emu/s360/toolchain.h"
#include "server/cp/computing.h"
#include "server/host/builtin.h"
#include "server/s360/lab/library.h"

static char *decode_name(const struct codepage *codepage, const uint8_t *field)
{
    size_t length = LAB_NAME_SIZE;
    while (length > 0 && field[length - 1] == EBCDIC_BLANK)
        length--;
    struct buffer name = {0};
    codepage_decode(codepage, field, length, '?', &name);
    return buffer_take(&name);
}

static void start_file(struct lab_files *files, const uint8_t *identifier)
{
    char *name = decode_name(files->codepage, identifier);
    char *type = decode_name(files->codepage, identifier + LAB_NAME_SIZE);
    struct buffer title = {0};
    buffer_printf(&title, "%s %s", name, type);
    bool member = strcmp(type, "MACRO") == 0 || strcmp(type, "COPY") == 0;
    enum lab_file_kind program = strcmp(type, "TEXT") == 0 ? LAB_DECK : LAB_SOURCE;
    files->items = memory_grow(files->items, files->count, &files->capacity, sizeof *files->items);
    files->items[files->count++] = (struct lab_file){
        .kind = member ? LAB_MEMBER : program,
        .name = name,
        .title = buffer_take(&title),
    };
    memory_free(type);
}

static void add_record(const struct codepage *codepage, struct lab_file *file,
                       const uint8_t *record, size_t length)
{
    if (file->kind != LAB_DECK) {
        codepage_decode(codepage, record, length, ' ', &file->content);
        buffer_add_byte(&file->content, '\n');
    } else if (length > 0) {
        length = length < CARD_SIZE ? length : CARD_SIZE;
        buffer_add(&file->content, record, length);
        buffer_fill(&file->content, EBCDIC_BLANK, CARD_SIZE - length);
    }
}

static struct lab_files no_files(struct call *call, const struct vm *vm)
{
    return (struct lab_files){
        .call = call,
        .vm = vm,
        .codepage = &vm->user->cp->codepage,
        .any_alignment = machine_architecture(vm->machine) != &s360_architecture ||
                         s360_model(vm->machine) == MODEL_370,
        .vintage = toolchain_vintage(&s360_toolchain, machine_configuration(vm->machine)->model),
    };
}

struct lab_files lab_files_take(const struct hypercall *request, uint32_t start, uint32_t end)
{
    struct lab_files files = no_files(request->vm->user->call, request->vm);
    size_t taken = 0;
    while (end - start >= LAB_ITEM_HEADER && taken < ASM_MOST_SOURCE) {
        uint8_t header[LAB_ITEM_HEADER];
        uint8_t text[LAB_MOST_ITEM];
        machine_read(request->machine, start, header, sizeof header);
        start += LAB_ITEM_HEADER;
        size_t length = header[1];
        if (length > end - start)
            break;
        machine_read(request->machine, start, text, length);
        start += (uint32_t)length;
        if (header[0] == LAB_RECORD_ITEM && files.count > 0)
            add_record(files.codepage, &files.items[files.count - 1], text, length);
        else if (length == (size_t)2 * LAB_NAME_SIZE && files.count < LAB_MOST_FILES)
            start_file(&files, text);
        else
            break;
        taken += CARD_SIZE; /* so that short items cannot grow into a great many cards */
    }
    return files;
}

void lab_files_free(struct lab_files *files)
{
    for (size_t i = 0; i < files->count; i++) {
        memory_free(files->items[i].name);
        memory_free(files->items[i].title);
        buffer_free(&files->items[i].content);
    }
    memory_free(files->items);
}

bool lab_read_member(const struct vm *vm, const char *name, struct buffer *text)
{
    static const char *const types[] = {"MACRO", "COPY"};
    for (size_t i = 0; i < LAB_MODES * COUNT_OF(types); i++) {
        char mode = (char)('A' + i / COUNT_OF(types));
        struct cms_name id;
        struct cms_file file;
        struct error ignored;
        if (!cms_name_make(name, types[i % COUNT_OF(types)], &id, &ignored) ||
            lab_read(vm, &id, &mode, &file, &ignored) != LAB_DONE)
            continue;
        cms_file_to_text(&file, &vm->user->cp->codepage, text);
        cms_file_free(&file);
        return true;
    }
    return false;
}

static bool find_member(void *context, const char *name, struct buffer *text)
{
    const struct lab_files *files = context;
    for (size_t i = 0; i < files->count; i++) {
        const struct lab_file *file = &files->items[i];
        if (file->kind == LAB_MEMBER && strcmp(file->name, name) == 0) {
            buffer_add_text(text, buffer_text(&file->content));
            return true;
        }
    }
    return lab_read_member(files->vm, name, text) || builtin_macro(NULL, name, text);
}

static const char *watch(void *context)
{
    const struct lab_files *files = context;
    return computing_objection(files->call, 0);
}

bool lab_files_assemble(struct lab_files *files, const struct lab_file *source, time_t now,
                        bool wants_listing, struct asm_result *result)
{
    struct asm_request request = {
        .name = source->title,
        .source = buffer_text(&source->content),
        .length = source->content.length,
        .instructions = &s360_instruction_set,
        .codepage = files->codepage,
        .library = find_member,
        .watchman = watch,
        .context = files,
        .any_alignment = files->any_alignment,
        .vintage = files->vintage,
        .leaves_gaps = files->leaves_gaps,
        .any_mp_lengths = files->any_mp_lengths,
        .now = now,
        .wants_listing = wants_listing,
    };
    return asm_assemble(&request, result);
}

bool lab_assemble_text(struct call *call, const struct vm *vm, const char *title,
                       const struct buffer *text, bool wants_listing, struct asm_result *result)
{
    struct lab_files files = no_files(call, vm);
    struct lab_file source = {.title = memory_string(title), .content = *text};
    bool assembled = lab_files_assemble(&files, &source, lab_local_time(vm), wants_listing, result);
    memory_free(source.title);
    return assembled;
}

void lab_add_item(struct buffer *items, const uint8_t *record, size_t length)
{
    length = length < LAB_MOST_ITEM ? length : LAB_MOST_ITEM;
    buffer_add_byte(items, LAB_RECORD_ITEM);
    buffer_add_byte(items, (uint8_t)length);
    buffer_add(items, record, length);
}
