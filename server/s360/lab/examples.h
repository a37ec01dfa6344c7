/* The examples that are built into the program, as LAB's files of mode S. Any thread may call. */
#pragma once

#include "emu/media/cms/cms.h"

/* They are numbered from 1. False past the last. */
bool lab_example_name(unsigned number, struct cms_name *id);
bool lab_example_read(unsigned number, const struct codepage *codepage, struct cms_file *file);

/* Its entry, as a directory would have it. */
struct cms_entry lab_example_entry(unsigned number, const struct codepage *codepage,
                                   const struct cms_file *file);
