/*
 * Macro libraries in the host's folders, for the commands that run on the user's own account. The
 * service never uses this for a guest.
 */
#pragma once

#include "emu/asm/asm.h"

struct asm_folders {
    const char *source; /* the folder of this file is searched first */
    const char *const *folders;
    size_t count;
    asm_library *fallback; /* may be null; it gets no context */
};

/*
 * An asm_library whose context is a struct asm_folders. Member NAME is the file NAME, NAME.mac,
 * NAME.macro, NAME.copy or NAME.cpy, all in capitals or all in small letters.
 */
bool asm_find_in_folders(void *context, const char *name, struct buffer *text);
