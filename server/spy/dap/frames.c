/* The chain of calls as stack frames. A frame's number is its depth, from 1. */
#include <string.h>

#include "emu/base/memory.h"
#include "server/spy/dap/private.h"
#include "server/spy/panel/panel.h"
#include "server/spy/run.h"
#include "server/spy/where.h"

enum {
    REACH = 1 << 17, /* instructions of history that are studied: a drag must not wait for more */
};

/* `call` entered the frame's routine, and `inner` is where it has called the next. Either may be
 * null. */
static json_t *name_of(const struct coupling *coupling, struct place place,
                       const struct open_call *call, const struct open_call *inner)
{
    const struct symbol *near =
        symbols_near(coupling->objet->symbols, place_in_symbols(coupling, place));
    struct buffer name = {0};

    if (!call || call->entry == 0 ||
        !place_add_name(coupling, place_of(call->entry, call->virtual), &name))
        buffer_add_text(&name, near && place_has_name(coupling, place)
                                   ? near->section
                                   : place_written(coupling->objet->machine, place).text);
    if (inner && inner->interrupted)
        buffer_printf(&name, " (%s %s)", condition_name(coupling, inner->interruption),
                      code_text(coupling, inner->interruption, inner->code).text);
    else if (inner && inner->evidence == EVIDENCE_REGISTER)
        buffer_add_text(&name, " (probably)");
    json_t *text = dap_text(buffer_text(&name));
    buffer_free(&name);
    return text;
}

static struct place place_of_frame(const struct coupling *coupling, const struct call_chain *chain,
                                   size_t depth)
{
    if (depth == 0)
        return place_of_program(coupling->objet->machine, view_current(coupling));
    return place_of(chain->calls[depth - 1].site, chain->calls[depth - 1].virtual);
}

static json_t *frame_at(struct dap *dap, const struct call_chain *chain, size_t depth)
{
    const struct coupling *coupling = dap->coupling;
    struct place place = place_of_frame(coupling, chain, depth);
    const struct source_line *statement = place_statement(coupling, place);
    json_t *frame =
        json_pack("{sI so si si}", "id", (json_int_t)depth + 1, "name",
                  name_of(coupling, place, depth < chain->count ? &chain->calls[depth] : NULL,
                          depth > 0 ? &chain->calls[depth - 1] : NULL),
                  "line", 0, "column", statement ? dap->first_line : 0);

    source_add_line(dap, frame, "source", statement);
    reference_add(coupling, frame, "instructionPointerReference", place);
    if (!statement && depth > 0)
        json_object_set_new(frame, "presentationHint", json_string("subtle"));
    return frame;
}

/* What called a program that is run for its user is the runner, and no frame of theirs. */
static size_t count_frames(const struct coupling *coupling, const struct call_chain *chain)
{
    size_t count = chain->count + 1;
    const struct open_call *last = chain->count > 0 ? &chain->calls[chain->count - 1] : NULL;

    if (last && coupling->objet->overseer.context && !last->interrupted &&
        last->site == last->resume &&
        !place_statement(coupling, place_of(last->site, last->virtual)))
        count--;
    return count;
}

static bool answer(struct dap *dap, struct job *job)
{
    json_int_t first = json_integer_value(json_object_get(job->arguments, "startFrame"));
    json_int_t levels = json_integer_value(json_object_get(job->arguments, "levels"));
    struct call_chain *chain = memory_new(1, sizeof *chain);
    json_t *frames = json_array();

    where_now(dap->coupling, chain);
    /* The runner has undone the interruption that ended the program. */
    if (coupling_at_ending(dap->coupling) && chain->count > 0 && chain->calls[0].interrupted &&
        chain->calls[0].site == chain->address)
        memmove(chain->calls, chain->calls + 1, --chain->count * sizeof *chain->calls);
    dap->frame_count = count_frames(dap->coupling, chain);
    for (size_t i = 0; i < dap->frame_count; i++) {
        dap->frames[i] = place_in_symbols(dap->coupling, place_of_frame(dap->coupling, chain, i));
        if ((json_int_t)i >= first && (levels == 0 || (json_int_t)i - first < levels))
            json_array_append_new(frames, frame_at(dap, chain, i));
    }
    memory_free(chain);
    job_add(job, "stackFrames", frames);
    if (first > 0 || levels != 1)
        job_add(job, "totalFrames", json_integer((json_int_t)dap->frame_count));
    return true;
}

bool job_stack_trace(struct dap *dap, struct job *job)
{
    json_int_t first = 0;
    json_int_t levels = 0;

    if (!job_unpack(job, job->arguments, "{s?I s?I}", "startFrame", &first, "levels", &levels))
        return false;
    if (first < 0 || levels < 0)
        return job_fail(job, "startFrame and levels cannot be below zero");
    /* Nearby positions reach back to the same one, so that a step back can use what is known. */
    uint64_t reach = REACH + machine_instructions(dap->coupling->objet->machine) % REACH;
    if ((first == 0 && levels == 1) || !where_study(dap->coupling, reach))
        return answer(dap, job);
    dap->drives = true;
    dap->waits = false;
    job->then = answer;
    return true;
}
