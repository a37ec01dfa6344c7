/*
 * IND$FILE: the DIAGNOSE that moves one file to or from a 3270 client. An upload is written only
 * when all of it has come, so one that is broken off changes nothing.
 */
#include <sys/param.h>

#include "emu/base/memory.h"
#include "server/s360/lab/disks.h"
#include "server/s360/lab/indfile/content.h"
#include "server/s360/lab/indfile/dft.h"
#include "server/s360/lab/lab.h"
#include "server/s360/lab/memory.h"

/* A client that was never asked for a transfer, as when the command is typed, ignores the open. */
#define PATIENCE (10 * NANOSECONDS_PER_SECOND)
#define PATIENCE_UNDER_WAY (60 * NANOSECONDS_PER_SECOND)

#define BEGUN 0x80000000U /* in Ry, beside the length of the operands */

struct transfer_session {
    struct indfile_command command;
    struct dft dft;
    struct error outcome; /* for the console; after a failure, also for the client */
    bool has_failed;
    bool has_screen;
    uint64_t deadline;
};

void transfer_session_free(struct transfer_session *session)
{
    if (!session)
        return;
    dft_free(&session->dft);
    memory_free(session);
}

static struct indfile_code code_of(const struct vm *vm, const struct transfer_session *session)
{
    return (struct indfile_code){&vm->user->cp->codepage, session->dft.is_x3270,
                                 lab_memory_of(vm)->brackets_of_037};
}

/* Gives the outcome IND$FILE's number for it. */
static bool succeeds(struct transfer_session *session, enum lab_result result)
{
    static const unsigned numbers[] = {
        [LAB_ABSENT] = 34, [LAB_NO_DISK] = 36, [LAB_READ_ONLY] = 35,
        [LAB_BUSY] = 19,   [LAB_FULL] = 37,    [LAB_FAILED] = 13,
    };
    struct error reason = session->outcome;
    session->has_failed = result != LAB_DONE;
    if (session->has_failed)
        error_format(&session->outcome, "TRANS%02u %s", numbers[result], reason.message);
    return !session->has_failed;
}

static void describe(struct transfer_session *session, const struct cms_file *file)
{
    const struct indfile_command *command = &session->command;
    error_format(&session->outcome, "%s %s %c is %s: %u record%s.%s", command->id.name,
                 command->id.type, command->mode, command->is_upload ? "received" : "sent",
                 file->records, file->records == 1 ? "" : "s",
                 command->allocates ? " A minidisk needs no BLKSIZE or SPACE." : "");
}

static void begin_moving(const struct vm *vm, struct transfer_session *session)
{
    struct indfile_command *command = &session->command;
    if (command->is_upload) {
        if (command->mode == LAB_ANY_MODE)
            command->mode = LAB_OWN_MODE;
        if (succeeds(session, lab_may_write(vm, command->mode, &session->outcome)))
            dft_upload(&session->dft, INDFILE_MOST_BYTES);
        return;
    }
    struct cms_file file;
    if (!succeeds(session, lab_read(vm, &command->id, &command->mode, &file, &session->outcome)))
        return;
    struct indfile_code code = code_of(vm, session);
    indfile_encode(command, &code, &file, &session->dft.data);
    describe(session, &file);
    cms_file_free(&file);
    dft_download(&session->dft);
}

static void keep_upload(const struct vm *vm, struct transfer_session *session)
{
    struct indfile_command *command = &session->command;
    struct error *error = &session->outcome;
    struct indfile_code code = code_of(vm, session);
    struct cms_file file = {0};
    enum lab_result result =
        command->appends ? lab_read(vm, &command->id, &command->mode, &file, error) : LAB_DONE;
    if (result == LAB_DONE || result == LAB_ABSENT)
        result = indfile_decode(command, &code, &session->dft.data, &file, error)
                     ? lab_write(vm, &command->id, command->mode, &file, error)
                     : LAB_FAILED;
    if (succeeds(session, result))
        describe(session, &file);
    lab_memory_of(vm)->brackets_of_037 = code.brackets_of_037;
    cms_file_free(&file);
}

/* Each of these two returns false when the transfer is over. */
static bool break_off(struct transfer_session *session, const char *reason)
{
    bool has_outcome = session->dft.stage == DFT_TELLING ||
                       (session->dft.stage == DFT_OPENING_MESSAGE && !session->has_failed);
    if (!has_outcome && !session->has_failed)
        error_format(&session->outcome, "%s", reason);
    session->has_failed |= !has_outcome;
    return false;
}

static bool take_record(const struct vm *vm, struct transfer_session *session,
                        const struct tenant_event *event)
{
    struct dft *dft = &session->dft;
    enum dft_turn turn = dft_take(dft, event->bytes, event->length);
    if (turn == DFT_IS_OVER || turn == DFT_IS_BROKEN_OFF)
        return break_off(session, "The transfer was broken off by a key, and no file was changed.");
    if (turn == DFT_WAITS)
        return true;
    if (turn == DFT_KNOWS_CLIENT && !session->has_failed)
        begin_moving(vm, session);
    if (turn == DFT_HAS_MOVED && session->command.is_upload)
        keep_upload(vm, session);
    if (turn == DFT_HAS_FAILED) {
        session->outcome = dft->failure;
        session->has_failed = true;
    }
    if (turn != DFT_SENDS && (session->has_failed || turn == DFT_HAS_MOVED))
        dft_tell(dft, session->has_failed ? session->outcome.message
                                          : "TRANS03   File transfer complete");
    tenant_send(vm->user, &dft->out);
    session->deadline = host_now() + (turn == DFT_KNOWS_CLIENT ? PATIENCE : PATIENCE_UNDER_WAY);
    return true;
}

static bool take_event(const struct vm *vm, struct transfer_session *session,
                       const struct tenant_event *event)
{
    if (event->kind == TENANT_NO_SCREEN)
        return break_off(session, "IND$FILE is for a 3270 client's own file transfer. From other "
                                  "terminals, use espion send and READCARD.");
    if (event->kind == TENANT_HAS_SCREEN && !session->has_screen) {
        session->has_screen = true;
        dft_query(&session->dft);
        tenant_send(vm->user, &session->dft.out);
    }
    if (event->kind == TENANT_LOST_SCREEN && session->has_screen)
        return break_off(session, "The transfer was broken off, and no file was changed.");
    return event->kind != TENANT_RECORD || !session->has_screen || take_record(vm, session, event);
}

static struct transfer_session *begin_session(const struct hypercall *request)
{
    uint8_t operands[LAB_MOST_ITEM] = {0};
    uint32_t length = MIN(hypercall_get(request, request->ry), sizeof operands);
    machine_read(request->machine, hypercall_address(request, request->rx), operands, length);
    hypercall_set(request, request->ry, length | BEGUN);
    struct buffer text = {0};
    codepage_decode(&request->vm->user->cp->codepage, operands, length, ' ', &text);
    struct transfer_session *session = memory_new(1, sizeof *session);
    session->has_failed =
        !indfile_command_read(buffer_text(&text), &session->command, &session->outcome);
    session->deadline = host_now() + PATIENCE;
    buffer_free(&text);
    return session;
}

static bool goes_on(const struct vm *vm, struct transfer_session *session)
{
    if (vm->objet)
        return break_off(session, "Files cannot be transferred under SPY. LOGSPY first.");
    for (struct tenant_event event; tenant_next_event(vm->user, &event);)
        if (!take_event(vm, session, &event))
            return false;
    return host_now() < session->deadline ||
           break_off(session, "The client does not answer. Start a transfer from its own menu, in "
                              "DFT or structured field mode.");
}

enum diagnose_result lab_transfer(const struct hypercall *request)
{
    struct lab_memory *memory = lab_memory_of(request->vm);
    struct user *user = request->vm->user;
    if (!(hypercall_get(request, request->ry) & BEGUN)) {
        transfer_session_free(memory->transfer);
        memory->transfer = begin_session(request);
    }
    struct transfer_session *session = memory->transfer;
    if (session && goes_on(request->vm, session)) {
        tenant_wait(request->vm, TENANT_SENDS_RECORDS);
        request->slice->wake_at = MIN(request->slice->wake_at, session->deadline);
        return DIAGNOSE_WAITING;
    }
    bool failed = !session || session->has_failed;
    user_printf(user, "%s%s\n", failed ? "? " : "",
                session ? session->outcome.message
                        : "The transfer was broken off. Start it again.");
    transfer_session_free(session);
    memory->transfer = NULL;
    tenant_end(user);
    return hypercall_condition(request, failed);
}
