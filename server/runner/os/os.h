/*
 * The services of OS that course programs use, behind the macros in conf/macros. docs/os.md says
 * what each does and which registers it takes. Private to the runner.
 */
#pragma once

#include "server/runner/os/area.h"

typedef void os_call(struct service *service);

/* supervisor.c. An unknown number is an operation exception. */
void os_serve(struct service *service, unsigned number, bool by_svc);
os_call os_wto;

/* storage.c */
os_call os_getmain_or_freemain;
os_call os_obtain;
os_call os_release;
void storage_begin(struct service *service); /* of the job */
void storage_free_all(struct service *service);

/* clock.c */
os_call os_time;
os_call os_clock;

/* qsam.c */
os_call os_open;
os_call os_close;
void os_get(struct service *service, uint32_t area, uint32_t dcb_address);
void os_put(struct service *service, uint32_t area, uint32_t dcb_address);
os_call os_putx;
void qsam_close_all(struct service *service);

/* snap.c */
os_call os_snap;

/* modules.c */
os_call os_link;
os_call os_xctl;
os_call os_load;
os_call os_delete;
void modules_refresh(struct service *service, const struct shelf_entry *entry);
void modules_forget(struct service *service);
bool modules_return(struct service *service); /* false unless a LINK is under way */

/* steps.c */
os_call os_exit;
void steps_enter(struct service *service);

/* cards.c: XREAD, XGET and XPUT. */
void cards_read(struct service *service, uint32_t address, uint32_t length);
void cards_get(struct service *service, uint32_t address, uint32_t length);
void cards_put(struct service *service, uint32_t address, uint32_t length);

/* multiply.c. True if the instruction is an MP that z390 takes, which has then been carried out. */
bool os_multiply(struct service *service, uint32_t instruction);
