#include "emu/asm/symbol_file.h"

#include <string.h>

#include "emu/asm/job.h"
#include "emu/asm/load_map.h"
#include "emu/asm/records.h"
#include "emu/base/memory.h"

enum {
    MAPS_LISTED = 12,
    OTHER_ORIGIN = 0x010108, /* this far off, each byte of an address differs */
};

/* If the source is known, only its instructions count, since a program changes its data. */
static void keep_instructions(struct symbol_file *file)
{
    size_t count = 0;
    const struct source_line *lines = symbols_lines(file->symbols, &count);
    uint8_t *kept = memory_new(file->sure.length + 1, 1);
    uint64_t done = 0;

    for (const struct source_line *line = lines; line && line < lines + count; line++) {
        uint64_t start = line->address - file->origin;
        if (!line->executable || start >= file->sure.length)
            continue;
        file->sure_of_instructions = true;
        for (done = done > start ? done : start;
             done < start + line->length && done < file->sure.length; done++)
            kept[done] = file->sure.data[done];
    }
    if (file->sure_of_instructions)
        memcpy(file->sure.data, kept, file->sure.length);
    memory_free(kept);
}

static void take_module(struct symbol_file *file, struct load_module *module)
{
    file->symbols = module->symbols;
    file->origin = module->origin;
    file->code = module->image;
    buffer_fill(&file->sure, true, file->code.length);
}

/* Linked again at another address and over other rubbish, what is sure comes out the same. */
static void find_sure_bytes(const struct object_deck *deck, struct symbol_file *file)
{
    uint32_t origin = (uint32_t)file->origin;
    struct loader_options options = {
        .origin = origin >= OTHER_ORIGIN ? origin - OTHER_ORIGIN : origin + OTHER_ORIGIN,
        .fill = UINT8_MAX,
        .partial = true,
    };
    struct load_module other;
    struct error error;

    if (!loader_link(deck, 1, &options, &other, &error))
        return;
    for (size_t i = 0; i < file->code.length && i < other.image.length; i++)
        file->sure.data[i] = file->code.data[i] == other.image.data[i];
    load_module_free(&other);
}

static bool read_deck(const struct toolchain *toolchain, const struct object_deck *deck,
                      struct symbol_file *file, struct error *error)
{
    static const struct loader_options options = {.origin = LOADER_AS_ASSEMBLED, .partial = true};
    struct load_module module;
    bool is_own = toolchain && toolchain->read_deck;

    if (is_own ? !toolchain->read_deck(deck, &module, error)
               : !loader_link(deck, 1, &options, &module, error))
        return false;
    take_module(file, &module);
    if (!is_own)
        find_sure_bytes(deck, file);
    else if (symbols_count(file->symbols) > 0)
        file->origin = symbols_item(file->symbols, 0)->value;
    keep_instructions(file);
    return true;
}

static bool read_source(const struct symbol_file_request *request, struct symbol_file *file,
                        struct error *error)
{
    struct asm_request assembly = request->assembly;
    struct asm_result result;

    if (!request->toolchain)
        return error_set(error, "%s is no deck and no load map, and this model has no assembler",
                         assembly.name);
    assembly.instructions = request->toolchain->instructions;
    bool read = asm_assemble(&assembly, &result);
    if (read) {
        struct object_deck deck = {assembly.name, buffer_text(&result.deck), result.deck.length};
        read = read_deck(request->toolchain, &deck, file, error);
    } else {
        buffer_add(&file->diagnostics, result.diagnostics.data, result.diagnostics.length);
        error_format(error, "%s is no deck and no load map, and as a source it has %u error%s",
                     assembly.name, result.errors, result.errors == 1 ? "" : "s");
    }
    asm_result_free(&result);
    return read;
}

static bool refuse_choice(const char *name, const struct load_map_summary *maps, size_t count,
                          struct symbol_file *file, struct error *error)
{
    for (size_t i = 0; i < count && i < MAPS_LISTED; i++)
        buffer_printf(&file->diagnostics, "PART %zu: %zu NAME%s FROM LINE %zu ON, FIRST %s\n",
                      i + 1, maps[i].names, maps[i].names == 1 ? "" : "S", maps[i].line,
                      maps[i].first);
    return error_set(error, "%s holds %zu map%s; choose one, as with PART 1", name, count,
                     count == 1 ? "" : "s");
}

static bool read_text(const struct symbol_file_request *request, const char *text,
                      struct symbol_file *file, struct error *error)
{
    struct load_map_summary maps[MAPS_LISTED];
    size_t count = load_map_survey(text, maps, MAPS_LISTED);

    if (count == 0)
        return read_source(request, file, error);
    if (request->part > count || (request->part == 0 && count > 1))
        return refuse_choice(request->assembly.name, maps, count, file, error);
    file->is_map = true;
    file->symbols =
        load_map_read(text, request->part ? request->part - 1 : 0, request->unit, error);
    file->origin = file->symbols ? symbols_item(file->symbols, 0)->value : 0;
    return file->symbols != NULL;
}

static bool read_other(const struct symbol_file_request *request, struct symbol_file *file,
                       struct error *error)
{
    const struct asm_request *content = &request->assembly;
    struct buffer text = {0};
    bool read = job_decode(content->source, content->length, content->codepage, &text, error);

    if (read)
        read = read_text(request, buffer_text(&text), file, error);
    else
        error_format(error, "%s is no object deck, source or load map", content->name);
    buffer_free(&text);
    return read;
}

static bool read_any(const struct symbol_file_request *request, struct symbol_file *file,
                     struct error *error)
{
    const struct toolchain *toolchain = request->toolchain;
    struct object_deck deck = {request->assembly.name, request->assembly.source,
                               request->assembly.length};
    struct load_module module;

    if (deck.length == 0)
        return error_set(error, "%s is empty", deck.name);
    if (toolchain && toolchain->read_ipl &&
        toolchain->read_ipl(deck.cards, deck.length, MOST_RECORD_BYTES, &module)) {
        take_module(file, &module);
        keep_instructions(file);
        return file->symbols || error_set(error,
                                          "%s is a deck for IPL whose symbols are missing or "
                                          "damaged; give its source or its object deck",
                                          deck.name);
    }
    if ((toolchain ? toolchain->is_deck : loader_recognises)(deck.cards, deck.length))
        return read_deck(toolchain, &deck, file, error);
    return read_other(request, file, error);
}

bool symbol_file_read(const struct symbol_file_request *request, struct symbol_file *file,
                      struct error *error)
{
    const char *name = request->assembly.name;

    *file = (struct symbol_file){0};
    if (!read_any(request, file, error))
        return false;
    if (request->part && !file->is_map)
        return error_set(error, "%s is no load map, and has no parts; leave out PART", name);
    return symbols_count(file->symbols) > 0 || error_set(error, "%s defines no names", name);
}

void symbol_file_free(struct symbol_file *file)
{
    symbols_release(file->symbols);
    buffer_free(&file->code);
    buffer_free(&file->sure);
    buffer_free(&file->diagnostics);
    *file = (struct symbol_file){0};
}
