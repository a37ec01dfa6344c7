/* A program's data control block, which has IBM's layout; see conf/macros/DCBD. */
#pragma once

#include "server/runner/os/files.h"

enum {
    DCB_EXTENSION = 0,
    DCB_EODAD = 32,
    DCB_RECFM = 36,
    DCB_DDNAME = 40,
    DCB_OFLGS = 48,
    DCB_MACRF = 50, /* a byte for input, and one for output */
    DCB_SYNAD = 56,
    DCB_BLKSIZE = 62,
    DCB_RECORD = 76,
    DCB_LRECL = 82,
    DCB_SIZE = 84, /* as far as we use it */

    DCB_IS_OPEN = 0x10,
    MACRF_LOCATES = 0x08,

    DCBE_EODAD = 40,
    DCBE_SYNAD = 44,
};

struct dcb {
    uint32_t address;
    uint8_t bytes[DCB_SIZE];
    struct open_file file;
    bool is_open;
};

/* Reads the DCB, and finds its file. False after an exception. */
bool dcb_read(struct service *service, uint32_t address, struct dcb *dcb);

/* False if it has no DD, or the service has been stopped. */
bool dcb_open(struct service *service, struct dcb *dcb, enum file_mode mode);

/* Opens it if need be, and sees that it is open that way. `use` names the macro. */
bool dcb_prepare(struct service *service, uint32_t address, bool writing, const char *use,
                 struct dcb *dcb);
void dcb_close(struct service *service, struct dcb *dcb);

/* The address of its EODAD or SYNAD routine, which its DCBE may have; or zero. */
uint32_t dcb_routine(struct service *service, const struct dcb *dcb, unsigned field,
                     unsigned extension_field);
void dcb_set_length(struct service *service, const struct dcb *dcb, size_t length);
