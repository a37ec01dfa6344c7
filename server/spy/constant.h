/* Constants as a DC has them, for STORE and FIND: C'ABC', X'0A23', PL4'5', 3F'0', A(LOOP). */
#pragma once

#include "emu/asm/number.h"
#include "server/spy/place.h"

enum {
    LONGEST_CONSTANT = 4096, /* bytes */
};

/* True if the next operand begins as one does. */
bool constant_follows(const struct request *request);

/*
 * Appends its bytes. False after a refusal. A number that has no length, and has the type of
 * `field`, gets that field's length. The field may be null.
 */
bool request_constant(struct request *request, const struct symbol *field, struct buffer *bytes);

/* True if the field, which may be null, was declared to hold a number. */
bool constant_field_is_numeric(const struct coupling *coupling, const struct symbol *field);

/* Appends a decimal number in the type and the length of such a field. False after a refusal. */
bool constant_for_field(struct coupling *coupling, const struct symbol *field, const char *number,
                        struct buffer *bytes);

/* Reads -12, 3.5 or 1E-6. It prints no message. */
bool constant_decimal(const char *text, struct decimal *number);
