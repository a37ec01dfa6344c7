/* The passes of an assembly; emu/asm/assembly.h tells how they fit together. */
#include "emu/asm/asm.h"

#include <string.h>

#include "emu/asm/constant.h"
#include "emu/asm/instruction_set.h"
#include "emu/asm/job.h"
#include "emu/asm/listing.h"
#include "emu/asm/macro.h"
#include "emu/asm/punch.h"
#include "emu/asm/scan.h"
#include "emu/asm/section.h"
#include "emu/asm/source.h"
#include "emu/base/memory.h"

void asm_record(struct assembly *as, const struct statement *statement)
{
    as->statements = memory_grow(as->statements, as->count, &as->capacity, sizeof *as->statements);
    as->index = as->count++;
    as->statements[as->index] = *statement;
    as->statements[as->index].index = as->index;
    asm_hold(as, 2 * sizeof *statement);
}

static void check_label(struct assembly *as)
{
    const char *label = as->now.line->label;
    size_t length = asm_symbol_length(label);
    if (as->now.label || !label[0] || label[0] == '.')
        return;
    if (as->now.operation->perform == asm_do_title) /* that names the deck, and is no symbol */
        return;
    if (length > ASM_MOST_NAME)
        asm_error(as, label, "a name may have %d characters at most", ASM_MOST_NAME);
    else
        asm_error(as, label + length,
                  "%s is not a valid label\n"
                  "a label is a letter followed by letters and digits; a comment starts with *",
                  label);
}

void asm_perform(struct assembly *as)
{
    as->now = as->statements[as->index];
    as->at = as->now.line->operands;
    as->depth = 0;
    as->failed = as->abandoned;
    as->has_here = as->takes_literals = false;
    if (!as->now.operation)
        return;
    if (as->final)
        check_label(as);
    as->now.operation->perform(as);
    if (as->unit_shift && as->section)
        asm_align(as, as->set->unit, true);
}

static void begin_pass(struct assembly *as)
{
    as->pass++;
    as->moved = as->looked_forward = false;
    memset(as->usings, 0, as->set->usings_size);
    memset(as->own, 0, as->set->own_size);
    as->push_count = 0;
    asm_rewind_sections(as);
    asm_rewind_literals(as);
}

static void resolve_locations(struct assembly *as)
{
    as->quiet = true;
    asm_chain_counters(as);
    while (as->looked_forward && as->moved && !as->abandoned) {
        if (as->pass == ASM_MOST_PASSES) {
            as->now = (struct statement){0};
            asm_abandon(as,
                        "the locations have not settled after %d passes\n"
                        "define the symbols in EQU, ORG and lengths before they are used",
                        ASM_MOST_PASSES);
            break;
        }
        begin_pass(as);
        for (size_t i = 0; i < as->count && !as->abandoned; i++) {
            as->index = i;
            asm_perform(as);
            asm_spend(as, strlen(as->now.line->operands) + 1);
        }
        asm_chain_counters(as);
    }
    as->quiet = false;
}

static void finish(struct assembly *as)
{
    asm_place_sections(as);
    begin_pass(as);
    as->final = true;
    asm_start_deck(as);
    asm_start_listing(as);
    for (size_t i = 0; i < as->count; i++) {
        as->index = i;
        as->now = as->statements[i];
        asm_list_begin(as);
        if (!as->abandoned)
            asm_perform(as);
        asm_list_end(as);
        for (const struct message *message = as->statements[i].messages; message;
             message = message->next)
            buffer_add_text(&as->result->diagnostics, message->text);
    }
    as->index = as->count;
    as->now = (struct statement){0};
    if (as->moved && !as->result->errors)
        asm_abandon(as, "a location changed in the last pass\ndefine symbols before they are used");
    asm_finish_listing(as);
    asm_finish_deck(as);
    if (as->set->finish_deck && !as->result->errors)
        as->set->finish_deck(as);
}

static void assemble(struct assembly *as, const struct buffer *text)
{
    struct job job = job_split(text);
    struct lines open_code = {0};
    asm_read_source(as, &job.source, job.first_line, &open_code);
    as->job_sysparm = asm_copy(as, job.sysparm, strlen(job.sysparm));
    job_free(&job);

    begin_pass(as);
    asm_expand(as, &open_code);
    resolve_locations(as);
    finish(as);
    memory_free(open_code.items);
    if (as->result->errors > ASM_MOST_MESSAGES || as->result->warnings > ASM_MOST_MESSAGES)
        buffer_printf(&as->result->diagnostics, "only the first %d errors and warnings are shown\n",
                      ASM_MOST_MESSAGES);
}

static bool prepare(struct assembly *as, struct buffer *text, struct error *error)
{
    const struct asm_request *request = as->request;
    if (request->length > ASM_MOST_SOURCE)
        return error_set(error, "a source may have %d MB at most", ASM_MOST_SOURCE >> 20);
    if (request->codepage)
        as->codepage = *request->codepage;
    else if (!codepage_load(&as->codepage, CODEPAGE_DEFAULT, error))
        return false;
    as->text_code = as->set->ascii ? codepage_for_ascii() : as->codepage;
    as->unit_shift = as->set->unit > 1;
    asm_start_allowances(as);
    return job_decode(request->source, request->length, &as->codepage, text, error) &&
           job_check(text, error);
}

/* Returns true if it would have done better without stand-ins. */
static bool attempt(const struct asm_request *request, bool takes_stand_ins,
                    struct asm_result *result)
{
    *result = (struct asm_result){0};
    struct assembly *as = memory_new(1, sizeof *as);
    as->request = request;
    as->set = request->instructions;
    as->result = result;
    as->takes_stand_ins = takes_stand_ins;
    as->usings = memory_new(1, as->set->usings_size);
    as->own = memory_new(1, as->set->own_size);
    as->pushed_usings = memory_new(ASM_MOST_PUSHES, as->set->usings_size);
    as->last_definition = &as->definitions;
    as->last_section = &as->sections;

    struct buffer text = {0};
    struct error error;
    if (prepare(as, &text, &error))
        assemble(as, &text);
    else
        asm_abandon(as, "%s", error.message);

    buffer_free(&text);
    memory_free(as->statements);
    memory_free(as->usings);
    memory_free(as->own);
    memory_free(as->pushed_usings);
    asm_free_arena(as);
    bool regrets = as->used_stand_in && !as->abandoned && (as->used_later || result->errors);
    memory_free(as);
    return regrets;
}

bool asm_assemble(const struct asm_request *request, struct asm_result *result)
{
    if (attempt(request, request->vintage != ASM_NEWEST_MODEL, result) &&
        request->vintage == ASM_ANY_MODEL) {
        asm_result_free(result);
        attempt(request, false, result);
    }
    if (result->errors)
        buffer_free(&result->deck);
    return !result->errors;
}

void asm_result_free(struct asm_result *result)
{
    buffer_free(&result->deck);
    buffer_free(&result->listing);
    buffer_free(&result->diagnostics);
}
