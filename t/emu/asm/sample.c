#include "t/emu/asm/sample.h"

#include <check.h>
#include <string.h>

#include "emu/base/memory.h"
#include "emu/s360/asm/instruction_set.h"
#include "server/host/builtin.h"

enum {
    MOST_SOURCES = 4,
};

static bool library(void *context, const char *name, struct buffer *text)
{
    static const struct sample members[] = {
        {"FIELDS", "ONE DC X'01'\r\n COPY MORE\r\n"},
        {"MORE", " DC X'02'\n"},
        {"ITSELF", " COPY ITSELF\n"},
        {"TWICE", "* A comment.\n MACRO\n TWICE &X\n DC AL1(&X,&X)\n MEND\n"},
        {"TB", " MACRO\n TB &X\n DC AL1(&X)\n MEND\n"},
        {"J", " MACRO\n J &X\n DC AL1(&X)\n MEND\n"},
        {"MHI", " MACRO\n MHI &X\n DC AL1(&X)\n MEND\n"},
        {"CEJECT", " MACRO\n CEJECT &X\n DC AL1(&X)\n MEND\n"},
        {"LT", "Some notes.\n"},
        {"UNENDED", " MACRO\n UNENDED\n"},
    };
    for (size_t i = 0; i < COUNT_OF(members); i++) {
        if (!strcmp(members[i].source, name)) {
            buffer_add_text(text, members[i].expected);
            return true;
        }
    }
    return builtin_macro(context, name, text);
}

struct asm_result sample_assemble(const char *source)
{
    struct buffer text = {0};
    buffer_printf(&text, "%s\n", source);
    if (!strstr(buffer_text(&text), " END\n") && !strstr(source, "\n END "))
        buffer_add_text(&text, " END\n");
    struct asm_request request = {.name = "p.asm",
                                  .source = text.data,
                                  .length = text.length,
                                  .instructions = &s360_instruction_set,
                                  .library = library,
                                  .sysparm = "7",
                                  .wants_listing = true};
    struct asm_result result;
    bool assembled = asm_assemble(&request, &result);
    ck_assert(assembled == (result.deck.length != 0));
    buffer_free(&text);
    return result;
}

struct load_module sample_link(uint32_t origin, const char *const *sources)
{
    struct asm_result results[MOST_SOURCES];
    struct object_deck decks[MOST_SOURCES] = {0};
    size_t count = 0;
    for (; sources[count]; count++) {
        results[count] = sample_assemble(sources[count]);
        ck_assert_msg(!results[count].severity, "%s", buffer_text(&results[count].diagnostics));
        decks[count] =
            (struct object_deck){"deck", results[count].deck.data, results[count].deck.length};
    }
    struct load_module module;
    struct error error;
    struct loader_options options = {.origin = origin, .fill = 0xEE};
    ck_assert_msg(loader_link(decks, count, &options, &module, &error), "%s", error.message);
    for (size_t i = 0; i < count; i++)
        asm_result_free(&results[i]);
    return module;
}

void sample_assert_bytes(const struct buffer *bytes, const char *hex)
{
    struct buffer made = {0};
    struct buffer expected = {0};
    for (size_t i = 0; i < bytes->length; i++)
        buffer_printf(&made, "%02X", bytes->data[i]);
    for (; *hex; hex++)
        buffer_add(&expected, hex, *hex != ' ');
    ck_assert_str_eq(buffer_text(&made), buffer_text(&expected));
    buffer_free(&made);
    buffer_free(&expected);
}

void sample_makes(const struct sample *sample)
{
    struct load_module module =
        sample_link(LOADER_AS_ASSEMBLED, (const char *const[]){sample->source, NULL});
    sample_assert_bytes(&module.image, sample->expected);
    load_module_free(&module);
}

void sample_draws(const struct sample *sample, unsigned severity)
{
    struct asm_result result = sample_assemble(sample->source);
    const char *said = buffer_text(&result.diagnostics);
    ck_assert_msg(strstr(said, sample->expected), "expected %s in: %.900s", sample->expected, said);
    ck_assert_uint_eq(result.severity, severity);
    asm_result_free(&result);
}
