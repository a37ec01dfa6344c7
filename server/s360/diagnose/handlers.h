/* The handlers that the table in diagnose.c names, by file. */
#pragma once

#include "server/s360/diagnose/hypercall.h"

/* command.c */
diagnose_handler diagnose_command;

/* inquiry.c */
diagnose_handler diagnose_identify;
diagnose_handler diagnose_examine;
diagnose_handler diagnose_time;
diagnose_handler diagnose_device_type;
diagnose_handler diagnose_account;
diagnose_handler diagnose_pa2;
diagnose_handler diagnose_edit_message;

/* io.c */
diagnose_handler diagnose_disk_cp67;
diagnose_handler diagnose_disk_vm370;
diagnose_handler diagnose_general_io;
diagnose_handler diagnose_ccw_altered;
diagnose_handler diagnose_display;

/* reader.c */
diagnose_handler diagnose_reader;

/* storage.c */
diagnose_handler diagnose_release;
diagnose_handler diagnose_storage_size;
diagnose_handler diagnose_segment;

/* espion.c */
diagnose_handler diagnose_spy_finish;
diagnose_handler diagnose_spy_request;
diagnose_handler diagnose_spy_unknown;
