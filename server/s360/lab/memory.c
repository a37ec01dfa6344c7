#include "server/s360/lab/memory.h"

#include "emu/base/memory.h"

struct lab_memory *lab_memory_of(const struct vm *vm)
{
    struct diagnose_state *state = diagnose_state_of(vm);
    if (!state->lab)
        state->lab = memory_new(1, sizeof *state->lab);
    return state->lab;
}

void lab_memory_free(struct lab_memory *memory)
{
    if (!memory)
        return;
    cms_file_free(&memory->supplied);
    editing_session_free(memory->editing);
    transfer_session_free(memory->transfer);
    memory_free(memory);
}
