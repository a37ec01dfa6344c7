/*
 * Saving and restoring. A module describes its state once, as a run of state_... calls that
 * either write each field or read it back. Integers are big-endian.
 * What is read may be damaged: check each value with state_require before relying on it.
 */
#pragma once

#include "emu/base/blob.h"
#include "emu/base/buffer.h"
#include "emu/base/reader.h"

/* Blobs that a checkpoint holds by reference, where a file would hold a copy. */
struct blob_list {
    struct blob **items;
    size_t count;
    size_t capacity;
};

/*
 * The version of the state that machines, devices and couplings write. A field that a version added
 * stands under `if (state->version >= 2)`, and its default is what the earlier version meant.
 */
enum {
    STATE_VERSION = 3,
};

struct state {
    uint32_t version; /* STATE_VERSION, unless the loader sets that of an older file */
    bool loading;
    bool damaged;
    struct buffer *out;
    struct reader in;
    struct blob_list *blobs; /* null unless blobs go by reference */
    bool fleeting;           /* those references are soon dropped, so pages on disk stay there */
};

struct state state_saving(struct buffer *out);
struct state state_loading(const void *bytes, size_t length);

/* True if all that was read so far was there, and met its requirements. */
bool state_sound(const struct state *state);

/* Marks the state as damaged unless the condition holds; returns state_sound. */
bool state_require(struct state *state, bool condition);

/* Writes `value` and returns it, or returns what is read. */
uint64_t state_integer(struct state *state, uint64_t value, size_t size);

/*
 * Any integer, enumeration or bool lvalue. The width, in bytes, belongs to the format: write it as
 * a number, so that a wider C type changes no file.
 */
#define STATE_FIELD(state, field, width)                                                           \
    ((field) = (__typeof__(field))state_integer(state, (uint64_t)(field), width))

void state_bytes(struct state *state, void *bytes, size_t length);
void state_text(struct state *state, char *text, size_t capacity);
void state_buffer(struct state *state, struct buffer *buffer);
void state_blob(struct state *state, struct blob **blob); /* the blob may be null */

void blob_list_add(struct blob_list *list, struct blob *blob); /* takes over the reference */
void blob_list_free(struct blob_list *list);
