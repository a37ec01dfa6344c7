/*
 * Any text as a job: it is planned, and if that succeeds it runs for a while. Its program is free
 * to damage all that the services keep in storage. Every other file that it names holds a few
 * lines.
 */
#include <string.h>

#include "emu/s360/s360.h"
#include "emu/s360/toolchain.h"
#include "server/runner/trial.h"
#include "server/s360/launcher.h"
#include "t/fuzz/fuzz.h"

enum {
    STORAGE = 128 << 10,
    MOST_SOURCE = 8 << 10,
    MOST_LOOKS = 50, /* by the assembler's watchman */
};

struct session {
    struct buffer job;
    unsigned looks;
};

static bool read_file(void *context, const char *path, struct buffer *out)
{
    const struct session *session = context;
    FUZZ_REQUIRE(!strstr(path, "..") && *path != '/');
    if (!strcmp(path, "job"))
        buffer_add(out, session->job.data, session->job.length);
    else if (strstr(path, "SUB.asm"))
        buffer_add_text(out, "SUB CSECT\n BR 14\n END\n");
    else if (strstr(path, ".data"))
        buffer_add_text(out, "ONE\n\nTHREE\n");
    else
        return false;
    return true;
}

static const char *watch(void *context)
{
    return ++((struct session *)context)->looks > MOST_LOOKS ? "that is enough" : NULL;
}

static void print(void *context, const char *text, size_t length)
{
    (void)context;
    FUZZ_REQUIRE(!memchr(text, '\033', length));
}

static void run(struct program *program, const struct model *model)
{
    struct trial trial = {.model = model, .storage_size = STORAGE, .seconds = 10, .print = print};
    struct stage *stage = trial_begin(&trial, program);
    struct buffer report = {0};
    while (trial_advance(stage, UINT64_MAX, &report) == TRIAL_UNDER_WAY)
        continue;
    trial_finish(stage);
    buffer_free(&report);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const struct model *model = S360_MODEL(MODEL_370X);
    struct session session = {0};
    struct buffer messages = {0};
    struct codepage codepage;
    struct error error;
    struct program_options options = program_options_default();
    options.instructions.most = 200000;
    options.lines.most = 500;
    options.no_spy = true;
    options.build.files = (struct build_files){&session, read_file};
    options.build.messages = &messages;
    options.build.watchman = watch;
    options.build.watchman_context = &session;
    buffer_add(&session.job, data, size < MOST_SOURCE ? size : MOST_SOURCE);
    FUZZ_REQUIRE(codepage_load(&codepage, CODEPAGE_DEFAULT, &error));
    FUZZ_REQUIRE(build_choose_model(
        &options.build, (const struct toolchain *[]){&s360_toolchain, NULL}, model, &error));

    struct program *program = program_create(&s360_launcher, &options, (char *[]){(char[]){"job"}},
                                             1, STORAGE, &codepage, &error);
    if (program) {
        program_end_cards(program);
        run(program, model);
    } else {
        FUZZ_REQUIRE(*error.message);
    }
    program_destroy(program);
    buffer_free(&messages);
    buffer_free(&session.job);
    return 0;
}
