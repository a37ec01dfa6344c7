/* Bytes that never change, shared by counting references. Any thread may hold one. */
#pragma once

#include <stdatomic.h>
#include <stddef.h>
#include <stdint.h>

struct blob {
    atomic_size_t references;
    size_t length;
    uint8_t data[];
};

struct blob *blob_new(const void *bytes, size_t length);

/* Both accept null. */
struct blob *blob_retain(struct blob *blob);
void blob_release(struct blob *blob);
