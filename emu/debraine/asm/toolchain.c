#include "emu/debraine/asm/toolchain.h"

#include "emu/asm/records.h"
#include "emu/base/bytes.h"
#include "emu/debraine/asm/file.h"
#include "emu/debraine/asm/instruction_set.h"
#include "emu/debraine/debraine.h"
#include "emu/s360/asm/ipl.h"

enum {
    PSW_BYTES = 12,
    PSW_FILE = 4,
    PSW_LOCAL = 8,
};

static bool join_files(const struct object_deck *decks, size_t count, struct buffer *out,
                       struct error *error)
{
    struct debraine_files files = {0};
    bool read = debraine_read_decks(decks, count, &files, error);
    if (read)
        debraine_write_deck(&files, out);
    debraine_files_free(&files);
    return read;
}

/* With no supervisor there is no directory, and so nothing to edit with. */
static bool read_lone_file(const struct object_deck *decks, size_t count,
                           struct debraine_files *files, struct error *error)
{
    if (!debraine_read_decks(decks, count, files, error))
        return false;
    if (files->count > 1)
        return error_set(error,
                         "only one file can be loaded without ASA; join the sources by COPY");
    return !debraine_external(&files->items->tables, 0) ||
           error_set(error, "only ASA can fill in an EXTRN that has names; give it numbers, as in "
                            "EXTRN 272,3.08");
}

static bool make_image(const struct object_deck *decks, size_t count, struct buffer *out,
                       struct error *error)
{
    struct debraine_files files = {0};
    bool read = read_lone_file(decks, count, &files, error);
    if (read)
        buffer_add(out, files.items->text.data, files.items->text.length);
    debraine_files_free(&files);
    return read;
}

/* A file that has the machine to itself is file 0. It starts where END says, or else its PSW. */
static bool find_start(const struct debraine_file *file, uint32_t *start, struct error *error)
{
    const struct buffer *text = &file->text;
    if (load_be32(file->tables.data + TABLES_NUMBER))
        return error_set(error, "a program that is loaded without ASA is file 0; write START 0");
    *start = load_be32(file->tables.data + TABLES_START);
    if (*start & START_IMPLIED)
        *start = 0;
    if (!*start && text->length >= PSW_BYTES && !load_be32(text->data + PSW_FILE))
        *start = load_be32(text->data + PSW_LOCAL) & LOCAL_BITS;
    return (*start >= ASSIGNED_END && *start < text->length) ||
           error_set(error, "the program must start above the assigned storage; begin it with "
                            "ORG *+256, and name its first instruction in END");
}

/* In the file whose number START gave, or else in file 0. */
static struct symbols *placed_symbols(const struct debraine_file *file)
{
    struct symbols *local = debraine_symbols(&file->tables);
    struct buffer records = {0};
    debraine_place_symbols(local, load_be32(file->tables.data + TABLES_NUMBER), NULL, NULL,
                           &records);
    struct symbols *placed = symbols_from_records(buffer_text(&records), records.length);
    buffer_free(&records);
    symbols_release(local);
    return placed;
}

static bool read_deck(const struct object_deck *deck, struct load_module *module,
                      struct error *error)
{
    struct debraine_files files = {0};
    bool read = debraine_read_decks(deck, 1, &files, error) &&
                (files.count == 1 ||
                 error_set(error, "%s holds several files; give the source of each", deck->name));
    *module = (struct load_module){0};
    if (read) {
        buffer_add(&module->image, files.items->text.data, files.items->text.length);
        module->symbols = placed_symbols(files.items);
    }
    debraine_files_free(&files);
    return read;
}

/* The IPL takes the address from the first two words, where a 360 takes its PSW. */
static bool make_ipl_deck(const struct object_deck *decks, size_t count, struct buffer *out,
                          struct error *error)
{
    struct debraine_files files = {0};
    struct load_module module = {0};
    bool made = read_lone_file(decks, count, &files, error) &&
                find_start(files.items, &module.entry, error);
    if (made) {
        module.image = files.items->text;
        store_be64(module.image.data, module.entry);
        module.symbols = placed_symbols(files.items);
        made = loader_punch_ipl(&module, out, error);
        symbols_release(module.symbols);
    }
    debraine_files_free(&files);
    return made;
}

static struct saved_system *capture(const struct buffer *text, uint32_t start)
{
    uint32_t last = ((uint32_t)text->length - 1) | (MACHINE_PAGE_SIZE - 1);
    struct machine *machine =
        machine_create(&(struct machine_config){.model = DEBRAINE_MODEL, .storage_size = last + 1});
    machine_write(machine, 0, text->data, text->length);
    machine_jump(machine, symbolic_address(0, start));
    struct saved_system *system = system_capture(machine, 0, last);
    machine_destroy(machine);
    return system;
}

static struct saved_system *make_system(const struct object_deck *decks, size_t count,
                                        struct symbols **symbols, struct error *error)
{
    struct debraine_files files = {0};
    struct saved_system *system = NULL;
    uint32_t start = 0;
    if (read_lone_file(decks, count, &files, error) && find_start(files.items, &start, error)) {
        system = capture(&files.items->text, start);
        *symbols = placed_symbols(files.items);
    }
    debraine_files_free(&files);
    return system;
}

const struct toolchain debraine_toolchain = {
    .architecture = &debraine_architecture,
    .instructions = &debraine_instruction_set,
    .macros = "debraine/macros",
    .is_deck = debraine_is_deck,
    .products = {[PRODUCT_OBJECT] = {".obj", join_files},
                 [PRODUCT_IPL] = {".ipl", make_ipl_deck},
                 [PRODUCT_IMAGE] = {".bin", make_image}},
    .make_system = make_system,
    .read_deck = read_deck,
    .read_ipl = loader_read_ipl,
};
