/* The handlers that the table of requests names, file by file. */
#pragma once

#include "server/spy/request.h"

/* examine.c */
request_handler request_x, request_x_indirect, request_register_indirect;

/* registers.c. The request's name is that of a set of registers. */
request_handler request_registers;

/* Appends "00000000 00000001   GPR 0-1": `count` registers, which wrap after the set's last. */
void registers_add(const struct machine *machine, unsigned set, unsigned first, unsigned count,
                   struct buffer *line);
void registers_add_status(const struct machine *machine, struct buffer *line);

/* alter.c */
request_handler request_store, request_set, request_iplspy;

/* dump.c */
request_handler request_dump, request_print, request_close;

/* arithmetic.c */
request_handler request_add, request_subtract, request_dechex, request_hexdec, request_origin;

/* find.c, symbols.c */
request_handler request_find, request_symbols;

/* stopping.c */
request_handler request_break, request_at, request_stop, request_when, request_on;
bool request_opcode(struct request *request, struct probe *probe);
bool request_conditions(struct request *request, unsigned *first, unsigned *last);

/* inquiries.c and track.c */
request_handler request_devices, request_pending, request_translate, request_track;

/* list.c */
request_handler request_list, request_clear;

/* running.c */
request_handler request_go, request_step, request_monitor, request_numbinst, request_logspy;

/* tracing.c */
request_handler request_trace, request_collect, request_count, request_blip;

/* script.c, expression.c, definitions.c, profile.c, panel.c */
request_handler request_read, request_if, request_define, request_profile, request_panel;
