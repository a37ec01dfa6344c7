/* The handlers that the table of requests names, file by file. */
#pragma once

#include "server/spy/request.h"

/* examine.c */
request_handler request_x, request_x_indirect, request_gpr_indirect;

/* registers.c */
request_handler request_psw, request_caw, request_csw, request_gpr, request_fpr, request_cr;
void registers_add_general(const struct machine *machine, enum machine_register kind,
                           unsigned first, unsigned count, struct buffer *line);
void registers_add_psw(const struct machine *machine, struct buffer *line);
bool request_has_control_registers(struct request *request);
bool request_is_floating(struct request *request, unsigned number);

/* alter.c */
request_handler request_store, request_set, request_iplspy;

/* dump.c */
request_handler request_dump, request_print, request_close;

/* arithmetic.c */
request_handler request_add, request_subtract, request_dechex, request_hexdec, request_origin,
    request_symbols;

/* stop_requests.c */
request_handler request_break, request_at, request_stop, request_when, request_on;
bool request_opcode(struct request *request, struct probe *probe);
bool request_conditions(struct request *request, unsigned *first, unsigned *last);

/* list.c */
request_handler request_list, request_clear;

/* run_requests.c */
request_handler request_go, request_step, request_monitor, request_numbinst, request_logspy;

/* trace_requests.c */
request_handler request_trace, request_collect, request_count, request_blip;

/* script.c, expression.c, definitions.c, profile.c, panel.c */
request_handler request_read, request_if, request_define, request_profile, request_panel;
