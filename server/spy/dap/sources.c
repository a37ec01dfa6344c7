/* The files of the symbols, and the client's names for them. No file of the host is ever opened. */
#include <ctype.h>
#include <string.h>

#include "emu/base/memory.h"
#include "server/spy/dap/private.h"

enum {
    MOST_PATHS = 1024,
    MOST_FILES = 1024,
    LONGEST_PATH = 1024,
    MOST_LINES = 100000, /* of a source that is made from the symbols */
    LONGEST_SOURCE = 1024 * 1024,
};

/* The client may be on another kind of host. */
static const char *name_in(const char *path)
{
    const char *name = path;

    for (const char *at = path; *at; at++)
        if (*at == '/' || *at == '\\')
            name = at + 1;
    return name;
}

/* Under `espion dap`, the client and the assembler see the same files. */
static bool is_clients_own(const struct dap *dap, const char *file)
{
    return dap->user->cp->alone && file[0] == '/';
}

bool source_is(const struct dap *dap, const char *file, const char *client_name)
{
    const char *ours = name_in(file);
    const char *theirs = name_in(client_name);
    size_t stem = strcspn(ours, ". ");

    if (is_clients_own(dap, file) && client_name[0] == '/')
        return strcmp(file, client_name) == 0;
    if (strcasecmp(ours, theirs) == 0)
        return true;
    return ours[stem] != '.' && theirs[stem <= strlen(theirs) ? stem : 0] == '.' &&
           strncasecmp(ours, theirs, stem) == 0;
}

void source_remember(struct dap *dap, const char *path)
{
    if (json_object_size(dap->paths) < MOST_PATHS && strlen(path) < LONGEST_PATH)
        json_object_set_new(dap->paths, path, json_true());
}

/* A path that has been named later goes first: it is the file in which breakpoints were set. */
static const char *path_of(const struct dap *dap, const char *file)
{
    const char *found = is_clients_own(dap, file) ? file : NULL;
    const char *path;
    json_t *unused;

    json_object_foreach (dap->paths, path, unused)
        if (source_is(dap, file, path))
            found = path;
    return found;
}

/* Null if it gets none, for the ledger does not count JSON. The client can still give its name. */
static json_t *reference_of_file(struct dap *dap, const char *file)
{
    json_t *name = dap_text(file);
    json_t *each;
    size_t index;

    json_array_foreach (dap->files, index, each)
        if (json_equal(each, name))
            break;
    if (index == json_array_size(dap->files) && index < MOST_FILES && strlen(file) < LONGEST_PATH)
        json_array_append(dap->files, name);
    json_decref(name);
    return index < json_array_size(dap->files) ? json_integer((json_int_t)index + 1) : NULL;
}

json_t *source_of_file(struct dap *dap, const char *file)
{
    const char *path = path_of(dap, file);

    if (path)
        return json_pack("{so so}", "name", dap_text(name_in(file)), "path", dap_text(path));
    return json_pack("{so so*}", "name", dap_text(name_in(file)), "sourceReference",
                     reference_of_file(dap, file));
}

static json_int_t line_for_client(const struct dap *dap, const struct source_line *statement)
{
    return (json_int_t)statement->number - 1 + dap->first_line;
}

void source_add_line(struct dap *dap, json_t *object, const char *key,
                     const struct source_line *statement)
{
    if (statement) {
        json_object_set_new(object, key, source_of_file(dap, statement->file));
        json_object_set_new(object, "line", json_integer(line_for_client(dap, statement)));
    }
}

const char *source_named(struct dap *dap, struct job *job, json_t *source)
{
    const char *path = NULL;
    const char *name = NULL;
    json_int_t reference = 0;

    if (source && !job_unpack(job, source, "{s?s s?s s?I}", "path", &path, "name", &name,
                              "sourceReference", &reference))
        return NULL;
    const char *file = json_string_value(json_array_get(dap->files, (size_t)reference - 1));
    file = file ? file : path ? path : name;
    if (file && strlen(file) < LONGEST_PATH)
        return file;
    job_fail(job, "the source needs a path or a name, of fewer than %d characters", LONGEST_PATH);
    return NULL;
}

/* Goes through the statements of one of the client's files. */
struct walk {
    const struct dap *dap;
    const char *client_name;
    const struct source_line *next;
    size_t left;
    const char *file; /* the latest that was compared */
    bool matches;
};

static struct walk walk_of(const struct dap *dap, const char *client_name)
{
    struct walk walk = {.dap = dap, .client_name = client_name};

    walk.next = symbols_lines(dap->coupling ? dap->coupling->objet->symbols : NULL, &walk.left);
    return walk;
}

static const struct source_line *walk_next(struct walk *walk)
{
    while (walk->left > 0) {
        const struct source_line *line = walk->next++;
        walk->left--;
        if (line->file != walk->file)
            walk->matches = source_is(walk->dap, line->file, walk->client_name);
        walk->file = line->file;
        if (walk->matches)
            return line;
    }
    return NULL;
}

const struct source_line *source_statement(const struct dap *dap, const char *client_name,
                                           json_int_t line, bool *file_is_known)
{
    struct walk walk = walk_of(dap, client_name);
    const struct source_line *best = NULL;

    *file_is_known = false;
    for (const struct source_line *each; (each = walk_next(&walk));) {
        *file_is_known = true;
        if (each->executable && line_for_client(dap, each) >= line &&
            (!best || each->number < best->number))
            best = each;
    }
    return best;
}

/* The statements of a file by their numbers, up to `count`. The caller frees the list. */
static const struct source_line **by_number(const struct dap *dap, const char *name, size_t *count)
{
    struct walk walk = walk_of(dap, name);
    const struct source_line *each;

    *count = 0;
    while ((each = walk_next(&walk)))
        if (each->number >= *count && each->number <= MOST_LINES)
            *count = each->number + 1;
    const struct source_line **lines = memory_new(*count + 1, sizeof(void *));
    for (walk = walk_of(dap, name); (each = walk_next(&walk));)
        if (each->number < *count && (!lines[each->number] || each->executable))
            lines[each->number] = each;
    return lines;
}

bool job_breakpoint_locations(struct dap *dap, struct job *job)
{
    const char *name = source_named(dap, job, json_object_get(job->arguments, "source"));
    json_int_t first;
    json_int_t last = -1;
    size_t count;

    if (!name || !job_unpack(job, job->arguments, "{sI s?I}", "line", &first, "endLine", &last))
        return false;
    const struct source_line **lines = by_number(dap, name, &count);
    json_t *locations = json_array();
    for (size_t i = 0; i < count; i++) {
        json_int_t line = lines[i] ? line_for_client(dap, lines[i]) : 0;
        if (lines[i] && lines[i]->executable && (line == first || (line > first && line <= last)))
            json_array_append_new(locations, json_pack("{sI}", "line", line));
    }
    memory_free(lines);
    job_add(job, "breakpoints", locations);
    return true;
}

bool job_source(struct dap *dap, struct job *job)
{
    json_t *source = json_object_get(job->arguments, "source");
    const char *name = source_named(dap, job, source ? source : job->arguments);
    struct buffer text = {0};
    size_t count;

    if (!name)
        return false;
    const struct source_line **lines = by_number(dap, name, &count);
    for (size_t i = 1; i < count && text.length < LONGEST_SOURCE; i++)
        buffer_printf(&text, "%s\n", lines[i] ? lines[i]->text : "");
    memory_free(lines);
    job_add(job, "content", dap_text(buffer_text(&text)));
    job_add(job, "mimeType", json_string("text/x-espion-asm"));
    buffer_free(&text);
    return count > 0 || job_fail(job, "the symbols hold no source of that name");
}

bool job_loaded_sources(struct dap *dap, struct job *job)
{
    size_t count;
    const struct source_line *lines =
        symbols_lines(dap->coupling ? dap->coupling->objet->symbols : NULL, &count);
    json_t *seen = json_object();
    json_t *sources = json_array();

    for (size_t i = 0; i < count && json_array_size(sources) < MOST_FILES; i++) {
        if ((i > 0 && lines[i].file == lines[i - 1].file) || json_object_get(seen, lines[i].file))
            continue;
        json_object_set_new_nocheck(seen, lines[i].file, json_true());
        json_array_append_new(sources, source_of_file(dap, lines[i].file));
    }
    json_decref(seen);
    job_add(job, "sources", sources);
    return true;
}
