/*
 * XEDIT: the DIAGNOSE that runs the full-screen editor, and lasts until the user leaves it. After
 * each batch of keys the editor's state is stored in LAB's area, where hibernation and checkpoints
 * find it. The editor in CP's memory is only a working copy.
 */
#include <string.h>
#include <sys/param.h>

#include "emu/base/memory.h"
#include "emu/base/payer.h"
#include "server/cp/computing.h"
#include "server/s360/lab/editor/xedit.h"
#include "server/s360/lab/lab.h"
#include "server/s360/lab/library.h"
#include "server/s360/lab/memory.h"
#include "server/s360/lab/names.h"

/* The words of the block at Rx; see conf/lab/screen.copy. */
enum block_word {
    BLOCK_AREA,
    BLOCK_TOP,
    BLOCK_LENGTH, /* of what is stored; 0 to open the file */
    BLOCK_SERIAL, /* counts the times that it was stored */
    BLOCK_LINE,   /* if not 0, the address of a command, after its length in a halfword */
    BLOCK_WRITTEN,
    BLOCK_WORDS,
};

enum {
    NAME_AT = BLOCK_WORDS * WORD_SIZE,
    MODE_AT = NAME_AT + LAB_ID_SIZE,
    STORED_PIECE = 256,
    MEMORY_PER_BYTE = 4, /* that a stored byte may need, when it is restored */
};

enum ending {
    ENDED,
    REFUSED,
    WANTS_LINE_EDITOR,
    WANTS_COMMAND,
};

struct editing_session {
    struct xedit *xedit;
    struct buffer stored;
    uint64_t stored_version;
    uint32_t serial;
    bool has_screen;
    bool is_amid_keys; /* it has taken some since it last painted */
};

void editing_session_free(struct editing_session *session)
{
    if (!session)
        return;
    xedit_free(session->xedit);
    buffer_free(&session->stored);
    memory_free(session);
}

static uint32_t block_get(const struct hypercall *request, enum block_word word)
{
    return hypercall_fetch(request, hypercall_address(request, request->rx) + word * WORD_SIZE);
}

static void block_set(const struct hypercall *request, enum block_word word, uint32_t value)
{
    hypercall_store(request, hypercall_address(request, request->rx) + word * WORD_SIZE, value);
}

static enum cms_result read_file(void *vm, const struct cms_name *id, char *mode,
                                 struct cms_file *file, struct error *error)
{
    enum lab_result result = lab_read(vm, id, mode, file, error);
    if (result == LAB_DONE || result == LAB_ABSENT)
        return result == LAB_DONE ? CMS_DONE : CMS_ABSENT;
    return CMS_FAILED;
}

static bool may_write(void *vm, char mode, struct error *error)
{
    return lab_may_write(vm, mode, error) == LAB_DONE;
}

static bool write_file(void *vm, const struct cms_name *id, char mode, const struct cms_file *file,
                       struct error *error)
{
    return lab_write(vm, id, mode, file, error) == LAB_DONE;
}

static bool erase_file(void *vm, const struct cms_name *id, char mode, struct error *error)
{
    return lab_erase(vm, id, mode, error) == LAB_DONE;
}

/* Only what differs is written, so that a key makes few pages dirty. */
static void renew(const struct hypercall *request, struct buffer *stored, size_t offset,
                  const struct buffer *part)
{
    size_t known = stored->length;
    if (offset + part->length > known)
        buffer_fill(stored, 0, offset + part->length - known);
    for (size_t at = 0; at < part->length; at += STORED_PIECE) {
        size_t length = MIN(part->length - at, STORED_PIECE);
        uint8_t *old = stored->data + offset + at;
        if (offset + at + length <= known && memcmp(old, part->data + at, length) == 0)
            continue;
        memcpy(old, part->data + at, length);
        machine_write(request->machine, block_get(request, BLOCK_AREA) + offset + at, old, length);
    }
}

static void store(const struct hypercall *request, struct editing_session *session)
{
    bool is_new = session->stored.length == 0;
    struct buffer part = {0};
    xedit_store_heading(session->xedit, &part);
    renew(request, &session->stored, 0, &part);
    if (is_new || session->stored_version != xedit_version(session->xedit)) {
        buffer_truncate(&part, 0);
        xedit_store_lines(session->xedit, &part);
        renew(request, &session->stored, XEDIT_HEADING_SIZE, &part);
        buffer_truncate(&session->stored, XEDIT_HEADING_SIZE + part.length);
    }
    buffer_free(&part);
    session->stored_version = xedit_version(session->xedit);
    block_set(request, BLOCK_LENGTH, (uint32_t)session->stored.length);
    block_set(request, BLOCK_SERIAL, ++session->serial);
}

static struct xedit *open_or_restore(const struct hypercall *request, struct buffer *stored,
                                     struct error *error)
{
    const struct codepage *codepage = &request->vm->user->cp->codepage;
    struct xedit_files files = {request->vm, codepage,   read_file,
                                may_write,   write_file, erase_file};
    uint32_t block = hypercall_address(request, request->rx);
    uint32_t room = block_get(request, BLOCK_TOP) - block_get(request, BLOCK_AREA);
    uint32_t length = block_get(request, BLOCK_LENGTH);
    struct cms_name id;
    uint8_t mode = 0;
    machine_read(request->machine, block + MODE_AT, &mode, 1);
    error_format(error, "The editor's storage is damaged. Type #CP IPL LAB; your files are safe.");
    if (length > room || !lab_fetch_name(request->vm, block + NAME_AT, &id))
        return NULL;
    if (length == 0)
        return xedit_open(&files, &id, (char)codepage->to_latin1[mode], room, error);
    if (!payer_may_take((size_t)length * MEMORY_PER_BYTE, error))
        return NULL;
    machine_read(request->machine, block_get(request, BLOCK_AREA), buffer_extend(stored, length),
                 length);
    return xedit_restore(&files, stored, room);
}

/* The working copy, made anew unless it is the one that the guest's storage holds. */
static struct editing_session *session_of(const struct hypercall *request, struct error *error)
{
    struct lab_memory *memory = lab_memory_of(request->vm);
    struct editing_session *session = memory->editing;
    if (session && session->serial == block_get(request, BLOCK_SERIAL) &&
        session->stored.length == block_get(request, BLOCK_LENGTH))
        return session;
    editing_session_free(session);
    session = memory->editing = memory_new(1, sizeof *session);
    session->xedit = open_or_restore(request, &session->stored, error);
    if (!session->xedit)
        return NULL;
    session->serial = block_get(request, BLOCK_SERIAL);
    session->stored_version = xedit_version(session->xedit);
    store(request, session);
    return session;
}

static enum diagnose_result end(const struct hypercall *request, enum ending ending)
{
    struct lab_memory *memory = lab_memory_of(request->vm);
    const struct xedit *xedit = memory->editing ? memory->editing->xedit : NULL;
    block_set(request, BLOCK_WRITTEN, xedit && xedit_has_written(xedit));
    if (ending != WANTS_COMMAND) {
        editing_session_free(memory->editing);
        memory->editing = NULL;
    }
    tenant_end(request->vm->user);
    return hypercall_condition(request, ending);
}

static void assemble(struct call *call)
{
    struct editing_session *session = lab_memory_of(call->vm)->editing;
    if (!session || !session->xedit)
        return;
    struct buffer source = {0};
    struct asm_result result;
    xedit_source(session->xedit, &source);
    lab_assemble_text(call, call->vm, xedit_title(session->xedit), &source, false, &result);
    if (!computing_is_cut_short(call))
        xedit_show_errors(session->xedit, buffer_text(&result.diagnostics));
    if (!session->has_screen)
        buffer_add_text(&call->reply, buffer_text(&result.diagnostics));
    asm_result_free(&result);
    buffer_free(&source);
}

static void start_assembling(struct call *call)
{
    call_compute(call, assemble, NULL);
}

static enum xedit_request obey_typed_command(const struct hypercall *request, struct xedit *xedit)
{
    uint32_t address = block_get(request, BLOCK_LINE);
    uint8_t line[2 + LAB_MOST_ITEM] = {0};
    machine_read(request->machine, address, line, sizeof line);
    block_set(request, BLOCK_LINE, 0);
    struct buffer command = {0};
    struct buffer answer = {0};
    codepage_decode(&request->vm->user->cp->codepage, line + 2, line[1], ' ', &command);
    enum xedit_request wish = xedit_command(xedit, buffer_text(&command), &answer);
    buffer_truncate(&command, 0);
    text_add_harmless(&command, buffer_text(&answer));
    if (command.length > 0)
        user_printf(request->vm->user, "%s\n", buffer_text(&command));
    buffer_free(&command);
    buffer_free(&answer);
    return wish;
}

/* Keys that come before the screen's size is known were meant for another screen. */
static enum xedit_request take_event(struct editing_session *session,
                                     const struct tenant_event *event)
{
    const struct port_screen *screen = &event->screen;
    if (event->kind == TENANT_HAS_SCREEN)
        xedit_resize(session->xedit, screen->rows, screen->columns, screen->is_3270);
    if (event->kind == TENANT_HAS_SCREEN || event->kind == TENANT_LOST_SCREEN)
        session->has_screen = event->kind == TENANT_HAS_SCREEN;
    if (event->kind == TENANT_NOTICE)
        xedit_notice(session->xedit, event->bytes, event->length);
    if (event->kind != TENANT_KEY || !session->has_screen)
        return XEDIT_GOES_ON;
    if (!session->is_amid_keys)
        xedit_begin_keys(session->xedit);
    session->is_amid_keys = true;
    return xedit_key(session->xedit, &event->key);
}

static enum diagnose_result converse(const struct hypercall *request,
                                     struct editing_session *session)
{
    struct user *user = request->vm->user;
    bool typed = block_get(request, BLOCK_LINE) != 0;
    enum xedit_request wish = typed ? obey_typed_command(request, session->xedit) : XEDIT_GOES_ON;
    bool lacks_screen = false;
    bool is_over = false;
    for (struct tenant_event event;
         wish == XEDIT_GOES_ON && !is_over && tenant_next_event(user, &event);) {
        wish = take_event(session, &event);
        lacks_screen |= event.kind == TENANT_NO_SCREEN;
        is_over = slice_over(request->slice);
    }
    if (wish == XEDIT_ENDS)
        return end(request, ENDED);
    store(request, session);
    if (lacks_screen)
        return end(request, xedit_is_saved(session->xedit) ? WANTS_LINE_EDITOR : WANTS_COMMAND);
    if (wish == XEDIT_ASSEMBLES)
        return vm_call(request->vm, request->slice, start_assembling);
    if (is_over)
        return DIAGNOSE_AGAIN;
    if (session->has_screen) {
        struct canvas canvas = xedit_draw(session->xedit);
        tenant_paint(user, &canvas);
    }
    session->is_amid_keys = false;
    tenant_wait(request->vm, TENANT_PAINTS);
    return DIAGNOSE_WAITING;
}

enum diagnose_result lab_edit(const struct hypercall *request)
{
    uint32_t block = hypercall_address(request, request->rx);
    if (!hypercall_reaches(request, block, MODE_AT + 1))
        return hypercall_fault(request, FAULT_ADDRESSING);
    uint32_t area = block_get(request, BLOCK_AREA);
    uint32_t top = block_get(request, BLOCK_TOP);
    if (area <= block + MODE_AT || top <= area || top - area <= XEDIT_HEADING_SIZE)
        return hypercall_fault(request, FAULT_SPECIFICATION);
    if (!hypercall_reaches(request, area, top - area))
        return hypercall_fault(request, FAULT_ADDRESSING);
    if (request->vm->objet) /* SPY has the terminal */
        return hypercall_condition(request, WANTS_LINE_EDITOR);
    struct error error;
    struct editing_session *session = session_of(request, &error);
    if (session)
        return converse(request, session);
    user_printf(request->vm->user, "? %s\n", error.message);
    return end(request, REFUSED);
}
