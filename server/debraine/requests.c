/* The requests that only Debraine's machine has: RASR and RASL show the associative registers. */
#include <string.h>

#include "server/debraine/private.h"
#include "server/spy/place.h"

enum {
    LINES_PER_STEP = 64,
};

struct cells {
    bool of_drum;
    bool one_file;
    uint32_t file;
    unsigned next;
    unsigned count;
    unsigned shown;
};

static uint8_t marks_of(uint64_t cell)
{
    return (uint8_t)(cell >> 24);
}

static const char *program_of(const struct coupling *coupling, uint32_t file)
{
    const struct symbol *first = symbols_near(coupling->objet->symbols, symbolic_address(file, 0));
    return first ? first->program : "";
}

/* ASA's own files have no names, so they are described. */
static struct phrase name_of(const struct coupling *coupling, uint32_t file)
{
    if (strcmp(program_of(coupling, 0), ASA_SYSTEM) != 0 || file < ASA_DIRECTORY_FILE ||
        file > ASA_LAST_OWN_FILE)
        return phrase_of("%s", program_of(coupling, file));
    if (file == ASA_DIRECTORY_FILE)
        return phrase_of("(DIRECTORY)");
    return file < ASA_FIRST_TABLES_FILE ? phrase_of("(TASK %u)", file - ASA_DIRECTORY_FILE)
                                        : phrase_of("(TABLES)");
}

static void show_block(struct coupling *coupling, unsigned number, uint64_t cell)
{
    uint32_t file = (uint32_t)(cell >> 32);
    spy_say(coupling, "%5u %10u %4u  %-11s %s", number, file,
            (unsigned)(cell & LOCAL_BITS) / PAGE_BYTES, name_of(coupling, file).text,
            debraine_marks_text(cell).text);
}

static void show_file(struct coupling *coupling, unsigned number, uint64_t cell)
{
    uint32_t file = (uint32_t)(cell >> 32);
    spy_say(coupling, "%5u %10u %5u  %-11s %u", number, file, (uint8_t)(cell >> 16) + 1U,
            name_of(coupling, file).text, (uint16_t)cell);
}

static void show_cell(struct coupling *coupling, struct cells *cells, unsigned number)
{
    const struct machine *machine = coupling->objet->machine;
    uint64_t cell =
        cells->of_drum ? debraine_rasl(machine, number) : debraine_rasr(machine, number);
    if (!(marks_of(cell) & MARK_ASSIGNED) || (cells->one_file && cell >> 32 != cells->file))
        return;
    if (!cells->shown++)
        spy_say(coupling, cells->of_drum ? " CELL       FILE PAGES  NAME        DRUM PAGE"
                                         : "BLOCK       FILE PAGE  NAME        MARKS");
    (cells->of_drum ? show_file : show_block)(coupling, number, cell);
}

static enum progress step_cells(struct coupling *coupling, void *context, struct slice *slice)
{
    (void)slice;
    struct cells *cells = context;
    for (unsigned i = 0; i < LINES_PER_STEP && cells->next < cells->count; i++)
        show_cell(coupling, cells, cells->next++);
    if (cells->next < cells->count)
        return PROGRESS_MORE;
    if (!cells->one_file)
        spy_say(coupling, "%u OF %u CELLS ARE ASSIGNED", cells->shown, cells->count);
    else if (!cells->shown)
        spy_say(coupling, "NO CELL HOLDS FILE %u", cells->file);
    return PROGRESS_DONE;
}

/* A number, or any address in the file. */
static bool take_file(struct request *request, const char *word, uint32_t *file)
{
    uint64_t number = 0;
    struct place place;
    if (word_decimal(word, UINT32_MAX, &number)) {
        *file = (uint32_t)number;
        return true;
    }
    if (!place_parse(request->coupling, word, &place))
        return false;
    *file = symbolic_file(place.address);
    return place.address & SYMBOLIC_MARK ||
           request_bad_operand(request, word, "A FILE'S NUMBER OR NAME");
}

static void start(struct request *request, struct cells wanted)
{
    static const struct activity_type type = {.step = step_cells};
    const char *word = words_next(&request->words);
    wanted.one_file = word != NULL;
    if ((word && !take_file(request, word, &wanted.file)) || !request_ended(request))
        return;
    struct cells *cells = activity_start(request->coupling, &type, sizeof *cells);
    if (cells)
        *cells = wanted;
}

static void request_rasr(struct request *request)
{
    start(request, (struct cells){.count = machine_configuration(request->machine)->storage_size /
                                           PAGE_BYTES});
}

static void request_rasl(struct request *request)
{
    start(request, (struct cells){.of_drum = true, .count = RASL_CELLS});
}

const struct request_type debraine_requests[] = {
    {"RASR", request_rasr, "[file]", "Show which page each block holds, and its marks", "RASR 272",
     "The file is a number or a name. Without one, all the cells that are assigned are shown."},
    {"RASL", request_rasl, "[file]", "Show which files are on the drum", "RASL", NULL},
    {0},
};
