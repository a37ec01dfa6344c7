/* The words in which SPY shows commands, their data and the status of devices. */
#pragma once

#include "emu/inquiry.h"
#include "server/spy/request.h"

/* "00C", with as many digits as the OBJET's devices have. */
struct phrase io_device_text(const struct coupling *coupling, uint16_t device);

/* Refuses, and returns null, unless the next word is the address of one of the OBJET's devices. */
const struct device_config *request_device(struct request *request);

/* Appends "09000238 2000000B", and a blank; or nothing if the command does not lie in storage. */
void io_add_code(const struct io_command *command, struct buffer *line);

/* Appends "WRITE, 11 AT 000238, CC SLI" or "TIC TO 000228". */
void io_add_meaning(const struct coupling *coupling, const struct io_command *command, bool virtual,
                    struct buffer *line);

/* Appends "'ALL IS WELL'" if it is all text, and otherwise its first bytes in hexadecimal. */
void io_add_data(const struct coupling *coupling, const uint8_t *data, size_t length, bool more,
                 struct buffer *line);

/* Appends "SENSE 8000 COMMAND REJECT", without the zeros at the end of a long one. */
void io_add_sense(const struct io_status *status, struct buffer *line);
