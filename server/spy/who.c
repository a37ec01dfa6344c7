/* WHO: what last changed some bytes, or a register. */
#include "emu/base/bytes.h"
#include "emu/history/register_search.h"
#include "server/spy/form.h"
#include "server/spy/formula.h"
#include "server/spy/past.h"
#include "server/spy/run.h"

struct who {
    struct form form;
    uint32_t length;
};

/* A system of one's own may well patch its code, so its source alone would not do. */
static bool is_from_a_deck(const struct vm *objet)
{
    return !objet->latest_ipl[0] && !objet->overseer.context;
}

static void add_instruction(const struct coupling *coupling, const struct history_change *change,
                            struct buffer *line)
{
    struct place place = place_of(change->hit.instruction, change->virtual);

    buffer_printf(line, "AT %s", place_written(coupling->objet->machine, place).text);
    if (is_from_a_deck(coupling->objet) || !place_statement(coupling, place)) {
        buffer_add_text(line, "   ");
        instruction_add_source(coupling->objet->machine, place.address, change->code, line);
    }
    place_annotate(coupling, place, line);
}

static void add_culprit(const struct coupling *coupling, const struct history_change *change,
                        struct buffer *line)
{
    const struct machine *machine = coupling->objet->machine;
    const struct probe_hit *hit = &change->hit;
    switch (change->cause) {
    case CAUSE_INSTRUCTION:
    case CAUSE_DIAGNOSE:
        add_instruction(coupling, change, line);
        buffer_add_text(line, change->cause == CAUSE_DIAGNOSE ? "   (BY CP)" : "");
        break;
    case CAUSE_DEVICE:
        add_transfer(coupling, hit, line);
        break;
    case CAUSE_INTERRUPTION:
        buffer_printf(line, "BY INTERRUPT %s, OLD %s %s",
                      condition_name(coupling, hit->interruption), status_name(machine),
                      status_text(machine, hit->old_status, STATUS_PACKED).text);
        break;
    case CAUSE_OUTSIDE:
        buffer_add_text(line, "FROM OUTSIDE: BY SPY, CP OR AN IPL");
        break;
    case CAUSE_TIMER:
        buffer_add_text(line, "BY THE INTERVAL TIMER");
        break;
    }
}

static void add_value(const struct coupling *coupling, const struct who *who, const uint8_t *bytes,
                      struct buffer *line)
{
    for (uint32_t at = 0; at < who->length; at += who->form.length) {
        buffer_add_text(line, at > 0 ? " " : "");
        form_show(coupling, who->form.type, bytes + at, who->form.length, line);
    }
    if (who->form.type == 'X' || who->length > sizeof(uint64_t))
        return;
    buffer_add_text(line, " (");
    form_show(coupling, 'X', bytes, who->length, line);
    buffer_add_byte(line, ')');
}

static void keep_answer(struct who_answer *answer, const struct history_change *change,
                        const char *old, const char *new)
{
    answer->found = true;
    answer->instructions = change->instructions;
    answer->by_instruction = change->cause == CAUSE_INSTRUCTION || change->cause == CAUSE_DIAGNOSE;
    answer->instruction = place_of(change->hit.instruction, change->virtual);
    buffer_truncate(&answer->old, 0);
    buffer_add_text(&answer->old, old);
    buffer_truncate(&answer->new, 0);
    buffer_add_text(&answer->new, new);
}

static void report_change(struct coupling *coupling, const struct history_change *change,
                          const char *old, const char *new)
{
    uint64_t ago = machine_instructions(coupling->objet->machine) - change->instructions;
    struct buffer line = {0};
    keep_answer(past_answer(coupling), change, old, new);
    add_culprit(coupling, change, &line);
    spy_say(coupling, "LAST STORE %s", buffer_text(&line));
    spy_say(coupling, "OLD %s, NEW %s, %" PRIu64 " INSTRUCTION%s AGO", old, new, ago, plural(ago));
    buffer_free(&line);
}

static void report_bytes(struct coupling *coupling, const struct who *who,
                         const struct history_change *change)
{
    struct buffer old = {0};
    struct buffer new = {0};
    add_value(coupling, who, change->before, &old);
    add_value(coupling, who, change->after, &new);
    report_change(coupling, change, buffer_text(&old), buffer_text(&new));
    buffer_free(&old);
    buffer_free(&new);
}

static enum progress conclude(struct coupling *coupling, enum history_progress progress,
                              bool skimmed)
{
    if (progress == HISTORY_EDGE)
        spy_say(coupling, "NO CHANGE %sSINCE THE %s", skimmed ? "WAS SEEN " : "",
                past_edge_name(coupling));
    if (skimmed)
        spy_say(coupling, "(TO FIND AN OLD CHANGE THAT WAS SOON UNDONE, ADD THE WORD ALL)");
    return PROGRESS_DONE;
}

static enum progress step_who(struct coupling *coupling, void *context, struct slice *slice)
{
    enum history_progress progress = past_travel(coupling, slice);
    if (progress == HISTORY_TRAVELLING)
        return PROGRESS_MORE;
    if (progress == HISTORY_LOST)
        return PROGRESS_DONE;
    const struct history_change *change = history_answer(coupling->objet->history);
    if (progress == HISTORY_ARRIVED)
        report_bytes(coupling, context, change);
    return conclude(coupling, progress, change->skimmed);
}

/* Registers. */

static enum progress step_register(struct coupling *coupling, void *context, struct slice *slice)
{
    struct register_search *search = context;
    struct vm *objet = coupling->objet;
    const struct history_change *change = &search->change;
    enum history_progress progress =
        objet->history ? register_search_step(search, objet->history, objet->machine, slice->cut)
                       : HISTORY_LOST;
    if (progress == HISTORY_TRAVELLING)
        return PROGRESS_MORE;
    if (progress == HISTORY_LOST) {
        past_refuse_lost(coupling);
        return PROGRESS_DONE;
    }
    const struct register_set *row = register_set_at(objet->machine, search->set);
    if (progress == HISTORY_ARRIVED)
        report_change(coupling, change, register_text(row, load_be64(change->before)).text,
                      register_text(row, load_be64(change->after)).text);
    return conclude(coupling, progress, change->skimmed);
}

/* R5 or GPR5, unless it is a label too: R5 EQU 5 is none. C1 is an address, but B1 a register. */
static bool take_register(struct request *request, unsigned *set, unsigned *number)
{
    struct words ahead = request->words;
    const char *word = words_next(&ahead);
    struct node node;
    uint64_t address;
    bool virtual;

    if (!word || !formula_register(request->coupling, word, &node))
        return false;
    const struct symbol *symbol = symbols_find(request->coupling->objet->symbols, NULL, word, NULL);
    bool general = register_set_at(request->machine, node.set)->role == ROLE_GENERAL &&
                   !word_decimal(word, UINT64_MAX, &address);
    if ((symbol && symbol->kind != SYMBOL_ABSOLUTE) ||
        (!general && address_read(request->machine, word, &address, &virtual)))
        return false;
    request->words = ahead;
    *set = node.set;
    *number = node.number;
    return true;
}

/* The GPR of GPR 5. */
static bool take_set(struct request *request, unsigned *set)
{
    struct words ahead = request->words;
    const char *word = words_next(&ahead);

    if (!word || symbols_find(request->coupling->objet->symbols, NULL, word, NULL) ||
        !register_set_named(request->machine, word, set) ||
        !register_set_is_numbered(register_set_at(request->machine, *set)))
        return false;
    request->words = ahead;
    return true;
}

/* False if the operand is no register. */
static bool ask_of_register(struct request *request)
{
    static const struct activity_type type = {.step = step_register,
                                              .release = past_release_journey};
    unsigned set = 0;
    unsigned number = 0;

    if (take_set(request, &set)) {
        const struct register_set *row = register_set_at(request->machine, set);
        number = row->first;
        if (!request_has_registers(request, set) ||
            (row->first != row->last && !request_register(request, row, &number)) ||
            !request_has_register(request, row, number))
            return true;
    } else if (!take_register(request, &set, &number)) {
        return false;
    }
    bool thorough = request_accept(request, "ALL");
    if (!request_ended(request) || !past_is_kept(request))
        return true;
    struct register_search *search = activity_start(request->coupling, &type, sizeof *search);
    if (search) {
        *search = (struct register_search){.set = set, .number = number, .thorough = thorough};
        coupling_freeze(request->coupling);
    }
    return true;
}

/* Storage. */

/* ALL must be spelt out, as a form could begin it. */
static bool take_form(struct request *request, const struct place *place, struct form *form,
                      bool *thorough)
{
    *thorough = words_accept(&request->words, "ALL");
    if (!request_form(request, place, form))
        return false;
    *thorough = *thorough || words_accept(&request->words, "ALL");
    uint8_t code[LONGEST_INSTRUCTION];
    if (form->type == 'I') {
        place_read_instruction(request->machine, *place, code);
        *form = (struct form){
            .type = 'X', .length = instruction_shape(request->machine, code).length, .count = 1};
    }
    return request_ended(request);
}

void request_who(struct request *request)
{
    static const struct activity_type type = {.step = step_who, .release = past_release_journey};
    struct coupling *coupling = request->coupling;
    struct place place;
    struct form form;
    bool thorough;
    if (ask_of_register(request) || !request_place(request, &place) ||
        !take_form(request, &place, &form, &thorough))
        return;
    uint64_t length = (uint64_t)form.length * form.count;
    if (length > HISTORY_MOST_WATCHED) {
        spy_refuse(coupling, "WHO WATCHES AT MOST %d BYTES: GIVE A SHORTER FORM",
                   HISTORY_MOST_WATCHED);
        return;
    }
    if (!place_check(coupling, place, length) || !past_is_kept(request))
        return;
    struct who *who = activity_start(coupling, &type, sizeof *who);
    if (!who)
        return;
    *who = (struct who){.form = form, .length = (uint32_t)length};
    coupling_freeze(coupling);
    history_ask(coupling->objet->history, &(struct history_question){
                                              .address = place.address,
                                              .length = who->length,
                                              .virtual = place.virtual,
                                              .thorough = thorough,
                                          });
}
