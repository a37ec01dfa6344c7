#include "server/runner/program.h"

#include "emu/base/memory.h"
#include "emu/media/cards.h"

struct program_options program_options_default(void)
{
    return (struct program_options){
        .instructions = {PROGRAM_USUAL_INSTRUCTIONS, "--max-instructions"},
        .lines = {PROGRAM_USUAL_LINES, "--max-lines"},
    };
}

static struct blob *read_cards(const struct program *program, const char *path, struct error *error)
{
    if (!program->options.build.files.read)
        return cards_read_file(path, CARDS_DETECT, &program->codepage, error);
    struct buffer content = {0};
    struct blob *cards = NULL;
    if (build_read(&program->options.build, path, &content, error)) {
        cards = cards_decode(buffer_text(&content), content.length, CARDS_DETECT,
                             &program->codepage, error);
        if (!cards)
            error_prefix(error, "%s", path);
    }
    buffer_free(&content);
    return cards;
}

static bool read_data(struct program *program, const struct job *job, struct error *error)
{
    const char *path = program->options.data;
    if (!path && !job->has_data) {
        buffer_add(&program->data_set, job->data_set.data, job->data_set.length);
        return true;
    }
    struct blob *cards = path ? read_cards(program, path, error)
                              : cards_decode(buffer_text(&job->data), job->data.length, CARDS_TEXT,
                                             &program->codepage, error);
    if (!cards) {
        if (!path)
            error_prefix(error, "in the job's data");
        return false;
    }
    buffer_add(&program->cards, cards->data, cards->length);
    program->has_all_cards = true;
    blob_release(cards);
    return true;
}

struct program *program_create(const struct launcher *launcher,
                               const struct program_options *options, char *const *paths,
                               size_t count, uint32_t storage_size, const struct codepage *codepage,
                               struct error *error)
{
    struct program *program = memory_new(1, sizeof *program);
    program->launcher = launcher;
    program->options = *options;
    program->codepage = *codepage;
    program->options.build.codepage = &program->codepage;

    struct build build = {0};
    bool ready = launcher->prepare_files
                     ? launcher->prepare_files(program, paths, count, storage_size, error)
                     : build_decks(&program->options.build, paths, count, &build, error) &&
                           launcher->prepare(program, &build, storage_size, error);
    ready = ready && read_data(program, &build.job, error);
    program->is_job |= build.job.has_control;
    build_free(&build);
    if (ready)
        return program;
    program_destroy(program);
    return NULL;
}

static void stop_asking(void *context)
{
    ((struct program *)context)->asking = false;
}

void program_will_ask(struct program *program, struct call *call)
{
    if (program->data_set.length) {
        build_remark(&program->options.build,
                     "the job's data are in %s, which is not here; reading standard input instead "
                     "(or give --data FILE)",
                     buffer_text(&program->data_set));
        buffer_free(&program->data_set);
    }
    program->asking = true;
    call->context = program;
    call->release = stop_asking;
}

void program_take_card(struct call *call)
{
    struct program *program = call->context;
    if (!program->has_all_cards)
        codepage_encode_field(&program->codepage, call->words.rest,
                              buffer_extend(&program->cards, PROGRAM_CARD), PROGRAM_CARD);
}

const char *program_skip(char control, const char *new_page)
{
    return control == '0' ? "\n" : control == '-' ? "\n\n" : control == '1' ? new_page : "";
}

bool program_wants_card(const struct program *program)
{
    return program && program->asking;
}

void program_end_cards(struct program *program)
{
    program->has_all_cards = true;
}

bool program_failed(const struct program *program)
{
    return program && program->failed;
}

void program_destroy(struct program *program)
{
    if (!program)
        return;
    if (program->own)
        program->launcher->release(program->own);
    buffer_free(&program->data_set);
    buffer_free(&program->cards);
    memory_free(program);
}
