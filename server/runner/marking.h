/*
 * The verdict on one program and one case, for `espion mark` and for CHECK alike. The program sees
 * its own files, the course's, and the case's input: never a file of the host, nor what is
 * expected. Any number of threads may share a marker and the bundles.
 */
#pragma once

#include "server/runner/program.h"
#include "server/site/course/assignment.h"

/* The files after a program's first that are linked with it. */
#define MARKING_PROGRAM_ENDINGS " asm assemble alc bal hlasm jcl job mlc obj s "

/* The others that an assembly may ask for. */
#define MARKING_MEMBER_ENDINGS " mac macro copy cpy "

enum {
    MARKING_MOST_SECONDS = 86400,
};

struct marker {
    const struct launcher *launcher;
    const struct model *model;
    struct program_options options;
    unsigned seconds;
    enum native_use native;

    /* These may be null, and get the context. */
    void *context;
    bool (*read_common)(void *context, const char *name, struct buffer *out); /* the course's */
    const char *(*objection)(void *context); /* asked while assembling: null, or why it must end */
};

struct verdict_on_case {
    enum {
        MARK_PASSED,
        MARK_DIFFERENT,
        MARK_FAULTED,
        MARK_UNBUILT, /* and so it is on every case */
    } kind;
    struct buffer reason; /* one line, without its end: "pass", or why not */
    struct buffer detail; /* whole lines, which say the same at more length */
};

/* Fails if the rules name a model or a dialect that the launcher does not have. */
bool marker_prepare(struct marker *marker, const struct launcher *launcher,
                    const struct toolchain *const *toolchains, const struct marking_rules *rules,
                    const struct codepage *codepage, struct error *error);

/* A case is NAME.expected. False if the file is none; otherwise `name` is replaced by its NAME. */
bool marking_case_name(const struct bundled_file *file, struct buffer *name);

/* Refuses cases that no program could pass, or a file that belongs to no case. */
bool marking_check_cases(const struct bundle *cases, const struct codepage *codepage,
                         struct error *error);

/* `work` has the main program first. The caller frees the verdict. */
struct verdict_on_case marking_judge(const struct marker *marker, const struct bundle *work,
                                     const struct bundle *cases, const char *name);

/*
 * The same in steps, for a caller who must not keep a thread for long. The first assembles and
 * links. The second runs the program until this thread's CPU time reaches `until`, and returns true
 * once there is a verdict. The third may come at any time, and does not block. With no
 * cases, the verdict is MARK_PASSED if the program could be built.
 */
struct sitting *sitting_begin(const struct marker *marker, const struct bundle *work,
                              const struct bundle *cases, const char *name);
bool sitting_advance(struct sitting *sitting, uint64_t until);
struct verdict_on_case sitting_end(struct sitting *sitting);

/* Appends "  NAME: " and the detail, indented. */
void verdict_show(const struct verdict_on_case *verdict, const char *name, struct buffer *out);
void verdict_free(struct verdict_on_case *verdict);
