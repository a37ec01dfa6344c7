/* A site's settings, from espion.conf. A plain value: once loaded, any thread may read it. */
#pragma once

#include <stdint.h>

#include "emu/base/buffer.h"
#include "emu/machine.h"

enum {
    SETTING_TEXT_CAPACITY = 256,
};

enum clock_kind {
    CLOCK_KIND_REAL,    /* guest clocks are brought back to real time */
    CLOCK_KIND_COUNTED, /* they follow the instruction count alone */
};

struct settings {
    char listen[SETTING_TEXT_CAPACITY];     /* ADDR:PORT */
    char tls_listen[SETTING_TEXT_CAPACITY]; /* empty for none */
    char web_listen[SETTING_TEXT_CAPACITY]; /* likewise */
    unsigned code_page;
    int year_offset;
    unsigned workers; /* 0: one per core */
    unsigned most_users;
    unsigned disconnect_seconds; /* for which a disconnected machine is kept */
    unsigned checkpoint_seconds; /* 0: no checkpoints */
    enum clock_kind clock;
    enum native_use native;
    bool tell_spied_user;

    /* The front door. */
    char tls_certificate[SETTING_TEXT_CAPACITY]; /* empty for a self-signed one */
    char tls_key[SETTING_TEXT_CAPACITY];
    char web_hosts[SETTING_TEXT_CAPACITY]; /* the names by which browsers may call the site */
    char web_proxy[SETTING_TEXT_CAPACITY]; /* addresses and ranges that may speak for a caller */
    bool clear_passwords;                  /* on unencrypted lines from beyond loopback */
    unsigned most_connections;
    unsigned most_anonymous; /* connections that have not logged in */
    unsigned most_anonymous_per_address;
    unsigned most_visitors_per_address; /* guests and dialled lines; 0 for no limit */
    unsigned login_seconds;
    unsigned wrong_passwords; /* on one connection */
    unsigned line_length;
    unsigned record_length;
    uint64_t output_backlog;
    unsigned line_speed_tenths; /* of a character a second; 0 for full speed */

    /* The budgets, in bytes. Zero leaves the first to the host, and the second to the quotas. */
    uint64_t memory;
    uint64_t user_memory;

    /* For each user. Sizes are in bytes. */
    uint64_t history_quota;
    uint64_t spool_quota;
    unsigned most_spool_files;
    uint64_t system_quota;
    unsigned most_systems;
    unsigned temporary_cylinders;
    unsigned check_seconds;
    uint64_t work_quota;
    uint64_t tape_size;
    unsigned most_tapes;
};

struct settings settings_default(void);

/* One setting, as the line "name = value" would set it. */
bool settings_set(struct settings *settings, const char *name, const char *value,
                  struct error *error);

/* Applies the content of a file, in any usual encoding. Errors start with "path:line". */
bool settings_parse(struct settings *settings, const char *path, const void *bytes, size_t length,
                    struct error *error);

/* Blocks. A file that does not exist changes nothing. */
bool settings_load(struct settings *settings, const char *path, struct error *error);

/* Null past the last. */
const char *settings_name_at(size_t index);
bool settings_differ_at(const struct settings *one, const struct settings *other, size_t index);
