/* Small sources, assembled and linked. The library has the built-in macros and a few members. */
#pragma once

#include "emu/asm/asm.h"
#include "emu/asm/loader.h"

/* A source, and the bytes that it makes or the words that it draws. */
struct sample {
    const char *source;
    const char *expected;
};

/* As the file "p.asm". An END is added if it has none. */
struct asm_result sample_assemble(const char *source);

/* Each source must assemble without a message. The list ends with null. */
struct load_module sample_link(uint32_t origin, const char *const *sources);

/* The hex digits may have blanks among them. Storage without a value is EE. */
void sample_makes(const struct sample *sample);
void sample_assert_bytes(const struct buffer *bytes, const char *hex);

/* The diagnostics hold the expected text, and this is the highest severity. */
void sample_draws(const struct sample *sample, unsigned severity);
