/*
 * The inside of a session. link.c carries messages on the loop, session.c takes them up on the
 * worker, events.c tells what has happened, and the other files each answer a family of requests.
 */
#pragma once

#include "server/spy/dap/dap.h"
#include "server/spy/form.h"

enum {
    DAP_THREAD = 1,
    DAP_LONGEST_LINE = 1000, /* of a request for SPY, or of what is typed */
    DAP_MOST_FRAMES = 256,
};

struct dap;
struct job;

/* False after job_fail. One that has more to do sets the job's `then`. */
typedef bool job_step(struct dap *dap, struct job *job);

/* One request, from when it is taken up until it is answered. */
struct job {
    json_t *request;
    json_t *arguments; /* within the request; always an object */
    json_t *body;      /* of the response */
    struct buffer error;
    job_step *then;    /* to be called once the coupling is at rest again */
    bool ends_at_move; /* or as soon as the OBJET is set going */
    uint64_t moves;    /* the coupling's count of those, at first */
};

/* A request that waits for its turn. */
struct waiting {
    struct blob *message;
    const struct job_type *type; /* null if it is of none */
    json_int_t seq;
    bool cancelled;
};

enum job_needs {
    NEEDS_NOTHING,
    NEEDS_TURN,     /* no journey or macro is under way; there need be no coupling */
    NEEDS_COUPLING, /* and there is one, whose OBJET may be running */
    NEEDS_REST,     /* and it is not running */
};

struct job_type {
    const char *command;
    job_step *run;
    enum job_needs needs;
    bool overtakes;
};

/* What is done at the terminal's side of CP, and so on the loop. */
struct errands {
    bool interrupt;
    bool uncouple;
    bool leave;             /* the session ends */
    struct buffer function; /* a console function */
    struct buffer typed;    /* lines, each ended by a NUL */
    bool attention;
};

/* Where SPY's replies go while a request is made for the client. */
enum hearing {
    HEARING_EVENTS, /* to the terminal, and to the client as output */
    HEARING_BOTH,   /* to the terminal, and into `heard` */
    HEARING_ALONE,  /* into `heard` */
};

struct dap {
    struct user *user;
    struct coupling *coupling; /* that has been taken up, or null */

    struct waiting *queue;
    size_t queue_count;
    size_t queue_capacity;
    size_t queue_bytes;
    size_t peeked; /* that many of the queue have their type */
    struct job job;
    struct errands errands;
    bool congested;
    bool drives; /* it has started activities, and moves them itself */
    bool waits;  /* they can do nothing until the user is woken */

    struct buffer out; /* messages, each ended by a NUL */
    json_int_t seq;

    /* What the client has chosen. */
    int first_line;
    bool attached;
    bool configured;
    bool follows;
    bool launched;
    bool records;
    bool stops_on_entry;
    bool stops_at_end;
    bool made_coupling;
    bool terminating;
    struct buffer commands; /* to be typed once it is configured, each ended by a NUL */
    json_t *paths;          /* of its files */
    json_t *filters;        /* the arguments of setExceptionBreakpoints, or null */
    json_t *files;          /* the names of sources, by their reference */

    struct point *points;
    size_t point_count;
    size_t point_capacity;
    int last_point;

    /* What it has been told. */
    struct told {
        bool initialized;
        bool coupling;
        bool terminated;
        bool running;
        bool position;
        bool input;
        uint64_t moves;
        uint64_t cycles;
        uint64_t alterations;
        uint64_t stops;
    } told;
    bool set_up;             /* its stops are in the coupling, for the symbols below */
    struct symbols *symbols; /* a reference */
    bool own_move;           /* the client has asked for the move that is under way */
    bool unseen_move;        /* and the terminal is not to hear of it */
    bool was_in_past;
    uint64_t frames[DAP_MOST_FRAMES]; /* their addresses in the symbols, as last reported */
    size_t frame_count;

    enum hearing hearing;
    struct buffer heard;
    bool has_heard_line;       /* the next that is written for the terminal */
    struct buffer others_line; /* unfinished, of the user who is spied on */
    struct buffer output;
    const char *output_category;
    json_int_t output_position; /* below zero for none */
};

/* protocol.c */

/* Each takes over its JSON. */
void dap_send(struct dap *dap, json_t *message);
void dap_tell(struct dap *dap, const char *event, json_t *body);

void dap_output(struct dap *dap, const char *category, const char *text, size_t length);
void dap_flush_output(struct dap *dap);

bool job_fail(struct job *job, const char *format, ...) PRINTF_LIKE(2);
bool job_fail_as_heard(struct dap *dap, struct job *job); /* with SPY's latest refusal */
const char *dap_refusal(struct dap *dap);

/* As json_unpack, but it fails the job. */
bool job_unpack(struct job *job, json_t *value, const char *format, ...);

/* Fails the job unless the text can be part of one line for SPY. It may be null. */
bool job_check_line(struct job *job, const char *text);

/* Adds a member to the response's body, which takes it over. */
void job_add(struct job *job, const char *key, json_t *value);

/* session.c */

enum diagnose_result session_work(struct user *user, struct slice *slice);
bool session_has_work(const struct user *user);
void session_drop_job(struct dap *dap, const char *why);
bool session_has_errands(const struct dap *dap);

/* True if nothing is under way, or only what waits for its next request. */
bool coupling_at_rest(const struct coupling *coupling);

/* table.c */

const struct job_type *job_type_named(const char *command);

/* asking.c: requests of SPY. Replies are left in `heard`. False after a refusal. */

/* Between these two, SPY's parsers may be called: nothing under way ends, and no reply is shown. */
struct aside {
    enum outcome outcome;
    enum hearing hearing;
};
struct aside aside_begin(struct dap *dap);
bool aside_end(struct dap *dap, struct aside aside);

/* For one that is over at once, and may be made while the OBJET runs. The terminal sees it. */
bool ask_briefly(struct dap *dap, const char *format, ...) PRINTF_LIKE(2);

/* For any, with the coupling at rest. What it starts goes on in session_work. */
bool ask(struct dap *dap, enum hearing hearing, const char *line);

/* Shows the terminal a request as if it had been typed there. */
void ask_echo(struct dap *dap, const char *line);

/* attach.c */

job_step job_initialize, job_attach, job_launch, job_configuration_done, job_disconnect,
    job_terminate, job_threads, job_type_line;

/* Notices that the top coupling is another. */
void attach_follow(struct dap *dap);

/* On the worker, when it is the session's turn: starts the history, and sets the stops. */
bool attach_needs_setting_up(const struct dap *dap);
void attach_set_up(struct dap *dap);

void attach_let_go(struct dap *dap);

/* events.c */

void events_observe(struct dap *dap);
void events_tell_continued(struct dap *dap);
bool events_take_long(const struct dap *dap); /* too long for the loop */
void events_see(struct user *user, const struct user *writer, const struct vm *vm, const char *text,
                size_t length);

/* stopped.c */

void stopped_tell(struct dap *dap);
job_step job_exception_info;

/* moving.c */

job_step job_continue, job_next, job_step_in, job_step_out, job_step_back, job_reverse_continue,
    job_pause, job_cancel, job_goto_targets, job_goto;

/* Makes a request that moves the OBJET. */
bool moving_start(struct dap *dap, struct job *job, const char *line, bool unseen);

/* points.c */

enum point_kind {
    POINT_SOURCE,
    POINT_FUNCTION,
    POINT_INSTRUCTION,
    POINT_DATA,
};

/* A breakpoint that the client knows of. */
struct point {
    int id;
    enum point_kind kind;
    json_t *wish;    /* as the client wrote it; for one from the terminal, as it would */
    char *file;      /* SOURCE: the client's path or name */
    uint64_t serial; /* of its stop, or zero */
    bool foreign;    /* it was set at the terminal */
    struct buffer problem;
};

job_step job_set_breakpoints, job_set_function_breakpoints, job_set_instruction_breakpoints,
    job_set_data_breakpoints;

void points_set_again(struct dap *dap);  /* for a new coupling, or new symbols */
void points_reconcile(struct dap *dap);  /* tells what the terminal has set and removed */
void points_let_go(struct dap *dap);     /* the coupling is no longer the session's */
void points_remove_own(struct dap *dap); /* with their stops */
void points_free(struct dap *dap);

/* placing.c */

/* Sets the point's stop, or else its `problem`. */
void point_place(struct dap *dap, struct point *point);
void point_lift(struct dap *dap, struct point *point);

/* filters.c */

job_step job_set_exception_breakpoints;
json_t *filters_offered(void);
json_t *filters_in_force(const struct coupling *coupling);
json_t *filters_apply(struct dap *dap); /* a Breakpoint for each that the client has named */

/* sources.c */

job_step job_source, job_loaded_sources, job_breakpoint_locations;

json_t *source_of_file(struct dap *dap, const char *file);

/* Adds `key`, the source, and "line". It accepts a null statement. */
void source_add_line(struct dap *dap, json_t *object, const char *key,
                     const struct source_line *statement);

/* What the client calls a Source: its path, or else its name. Null after job_fail. */
const char *source_named(struct dap *dap, struct job *job, json_t *source);
void source_remember(struct dap *dap, const char *path);
bool source_is(const struct dap *dap, const char *file, const char *client_name);

/* The first instruction at or after that line, counted as the client does; or null. */
const struct source_line *source_statement(const struct dap *dap, const char *client_name,
                                           json_int_t line, bool *file_is_known);

/* frames.c */

job_step job_stack_trace;

/* values.c */

/* What an expression stands for. */
struct value {
    enum {
        VALUE_NUMBER,
        VALUE_REGISTER,
        VALUE_STORAGE,
    } kind;
    int64_t number;
    unsigned set;
    unsigned register_number;
    struct place place;
    struct form form;
};

/* False after job_fail. */
bool value_read(struct dap *dap, struct job *job, const char *text, struct value *value);
bool value_assign(struct dap *dap, struct job *job, const struct value *value, const char *text);

/* An object with `key`, the text; and "type", "memoryReference" and "written" where they apply. */
json_t *value_show(const struct dap *dap, const struct value *value, const char *key);

/* What value_read reads as the same value. */
struct phrase value_name(const struct dap *dap, const struct value *value);

/* variables.c */

job_step job_scopes, job_variables, job_set_variable, job_data_breakpoint_info;

/* By which the items of an array are asked for; or zero. */
json_int_t variables_reference(const struct dap *dap, const struct value *value);

/* evaluate.c */

job_step job_evaluate, job_set_expression, job_completions;

/* storage.c */

job_step job_read_memory, job_write_memory, job_storage;

json_t *reference_of(const struct coupling *coupling, struct place place);
bool reference_read(const struct coupling *coupling, const char *reference, json_int_t offset,
                    struct place *place);
bool job_reference(struct dap *dap, struct job *job, const char *reference, json_int_t offset,
                   struct place *place);

/* Adds `key`, the reference, and "written". */
void reference_add(const struct coupling *coupling, json_t *object, const char *key,
                   struct place place);

/* So that SPY reads it as that place, whatever its ORIGIN. */
struct phrase place_for_request(const struct coupling *coupling, struct place place);

/* disassembly.c */

job_step job_disassemble;

/* timeline.c */

job_step job_timeline, job_seek, job_who, job_profile;

/* Adds "position", and if there is a history "first" and "present". */
void timeline_add_extent(const struct coupling *coupling, json_t *object);
