/* The type of a CMS file, and the ending that the file's name has on another computer. */
#pragma once

/* "asm" and "" give ASSEMBLE. An ending with no meaning of its own is returned as it is. */
const char *cms_type_for_ending(const char *ending);

/* ASSEMBLE gives "asm". Likewise. */
const char *cms_ending_for_type(const char *type);
