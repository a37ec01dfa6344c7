#include "server/spy/gdb/frames.h"

enum {
    STACK_MIDDLE = 0x20000000,
    FRAME_SIZE = 16,
};

/*
 * The history counts calls and returns exactly. It cannot tell of a return from a call that came
 * before it, or after a run too long to study: then the place shows which call has ended.
 */
static int64_t returns_since(const struct call_chain *old, const struct call_chain *new)
{
    int64_t counted = (int64_t)old->seen_open - (int64_t) new->seen_open;

    if (counted > 0 && counted <= (int64_t)old->count &&
        old->calls[counted - 1].resume == new->address)
        return counted;
    for (size_t i = 0; i < old->count && new->address != old->address; i++) {
        bool unseen = i >= old->seen_open && new->seen_open == 0;
        if (old->calls[i].resume == new->address && (unseen || counted > (int64_t)i))
            return (int64_t)i + 1;
    }
    return counted;
}

void gdb_frames_update(struct gdb_frames *frames, const struct call_chain *chain)
{
    frames->depth -= returns_since(&frames->chain, chain);
    frames->chain = *chain;
    frames->current = true;
}

uint8_t gdb_frames_byte(const struct gdb_frames *frames, uint64_t offset)
{
    uint64_t row = offset / GDB_FRAME_ROW;
    uint64_t pointer = STACK_MIDDLE + FRAME_SIZE * (row - (uint64_t)frames->depth);
    uint64_t resume = row < frames->chain.count ? frames->chain.calls[row].resume : GDB_NO_CALLER;

    return (uint8_t)((pointer << 32 | (uint32_t)resume) >>
                     8 * (GDB_FRAME_ROW - 1 - offset % GDB_FRAME_ROW));
}
