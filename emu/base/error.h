/* An error as a value: one line for the user, which names the cause and the remedy. */
#pragma once

#include <stdbool.h>

#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

struct error {
    char message[512];
};

void error_format(struct error *error, const char *format, ...) PRINTF_LIKE(2);

/* Puts a place, such as a file and line, and ": " before the message. */
void error_prefix(struct error *error, const char *format, ...) PRINTF_LIKE(2);

/* Sets the message and returns false, for `return error_set(error, ...)`. */
#define error_set(...)                                                                             \
    ({                                                                                             \
        error_format(__VA_ARGS__);                                                                 \
        false;                                                                                     \
    })
