/* Which characters a terminal may be sent, and how many columns they take. */
#pragma once

#include "emu/base/reader.h"

struct evbuffer;

/* False for controls, for what turns the direction of writing, and for what is not Unicode. */
bool text_showable(uint32_t character);

/* Columns taken: 0, 1 or 2. A character that cannot be shown takes none. */
unsigned text_width(uint32_t character);
size_t text_columns(struct reader text);

/* Appends it as UTF-8. */
void text_add(struct evbuffer *out, uint32_t character);
