/*
 * A fuzz target, t/fuzz/NAME_fuzz.c, defines this one function. Listed in SUITES, it is a suite
 * that replays each file in t/fuzz/NAME/: the seeds, and every input that once found a fault.
 * `t/fuzz/run NAME` links the same file with libFuzzer instead.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* What must hold for any input. */
#define FUZZ_REQUIRE(condition)                                                                    \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fprintf(stderr, "%s:%d: does not hold: %s\n", __FILE__, __LINE__, #condition);         \
            abort();                                                                               \
        }                                                                                          \
    } while (0)
