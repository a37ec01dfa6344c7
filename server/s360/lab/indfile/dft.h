/*
 * The host's side of IND$FILE's exchange of structured fields (DFT): one record out, one back. It
 * knows no terminal and no file.
 */
#pragma once

#include "emu/base/buffer.h"

/* What the caller is to do after a record from the client. */
enum dft_turn {
    DFT_WAITS,        /* nothing: that record was no answer */
    DFT_SENDS,        /* send `out` */
    DFT_KNOWS_CLIENT, /* call dft_upload, dft_download or dft_tell */
    DFT_HAS_MOVED,    /* all of `data` has come or gone; call dft_tell */
    DFT_HAS_FAILED,   /* for the reason in `failure`; call dft_tell */
    DFT_IS_OVER,
    DFT_IS_BROKEN_OFF, /* by a key */
};

/* All zero at first. Each call but dft_take leaves a record in `out`. */
struct dft {
    struct buffer out;
    struct buffer data;
    struct error failure;
    bool is_x3270;

    enum dft_stage {
        DFT_QUERYING,
        DFT_OPENING,
        DFT_MOVING,
        DFT_CLOSING,
        DFT_OPENING_MESSAGE,
        DFT_TELLING,
    } stage;
    bool is_upload;
    size_t sent;
    size_t most;         /* bytes in an upload */
    unsigned record_in;  /* the longest record that the client sends */
    unsigned record_out; /* and takes */
};

void dft_query(struct dft *dft);
void dft_upload(struct dft *dft, size_t most);
void dft_download(struct dft *dft); /* of `data` */

/* The message ends the transfer. One that starts with TRANS03 tells of success. */
void dft_tell(struct dft *dft, const char *message);

enum dft_turn dft_take(struct dft *dft, const uint8_t *record, size_t length);
void dft_free(struct dft *dft);
