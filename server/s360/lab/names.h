/* The names of LAB's files: in its storage, and from the names that other computers give files. */
#pragma once

#include "emu/media/cms/cms.h"

struct vm;

enum {
    LAB_ID_SIZE = 2 * CMS_WORD,
};

/* The caller has checked the address. The first is false if what is there is no name. */
bool lab_fetch_name(const struct vm *vm, uint32_t address, struct cms_name *id);
void lab_store_name(const struct vm *vm, uint32_t address, const struct cms_name *id);

/* "sum.asm" is SUM ASSEMBLE, and so is "sum". Each part is cut to 8 characters. */
bool lab_name_from_host(const char *name, struct cms_name *id);
