#include "server/cp/course/member.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "emu/base/memory.h"
#include "emu/media/cms/endings.h"
#include "server/cp/devices/unit.h"
#include "server/site/members.h"

enum {
    COURSE_DISK = 0x191,    /* in the course's own entry */
    MOST_NAMES_SHOWN = 200, /* bytes */
};

bool member_open(struct member *member, struct site *site, const char *user, struct error *error)
{
    *member = (struct member){site, site_path(site, "."), site_directory(site), NULL};
    member->entry = member->folder ? directory_find(member->directory, user) : NULL;
    for (size_t i = 0; member->entry && i < member->entry->course_count; i++)
        if (directory_course(member->directory, member->entry->courses[i].course))
            return true;
    return error_set(error, "%s is in no course; the operator enrols users with espion adduser",
                     user);
}

void member_close(struct member *member)
{
    memory_free(member->folder);
    directory_release(member->directory);
    *member = (struct member){0};
}

/* A look at every assignment of the member's courses. */
struct tour {
    const struct member *member;
    const char *course;
    void (*visit)(struct tour *tour, const char *name);
    void *context;
};

static void visit_name(void *context, const char *name)
{
    struct tour *tour = context;
    tour->visit(tour, name);
}

static size_t make_tour(struct tour *tour, const char *only_course)
{
    const struct member *member = tour->member;
    size_t count = 0;
    for (size_t i = 0; i < member->entry->course_count; i++) {
        tour->course = member->entry->courses[i].course;
        if ((!*only_course || !strcmp(only_course, tour->course)) &&
            directory_course(member->directory, tour->course))
            count += assignments_visit(member->folder, tour->course, visit_name, tour);
    }
    return count;
}

struct choice {
    const char *wanted; /* null for whichever is open */
    size_t matches;
    const char *course;
    char name[NAME_CAPACITY];
    struct buffer all;
};

static bool is_open(const struct tour *tour, const char *name)
{
    struct assignment assignment;
    struct error ignored;
    bool open = assignment_load(tour->member->folder, tour->course, name, &assignment, &ignored) &&
                time(NULL) <= assignment_closes(&assignment, tour->member->entry->name);
    assignment_free(&assignment);
    return open;
}

static void consider(struct tour *tour, const char *name)
{
    struct choice *choice = tour->context;
    if (choice->all.length < MOST_NAMES_SHOWN)
        buffer_printf(&choice->all, "%s%s", choice->all.length ? ", " : "", name);
    if (choice->wanted ? strcasecmp(choice->wanted, name) != 0 : !is_open(tour, name))
        return;
    choice->matches++;
    choice->course = tour->course;
    (void)name_take(name, choice->name);
}

static size_t seek(const struct member *member, const char *course, const char *wanted,
                   struct choice *choice)
{
    buffer_free(&choice->all);
    *choice = (struct choice){.wanted = wanted};
    return make_tour(&(struct tour){.member = member, .visit = consider, .context = choice},
                     course);
}

bool member_choose(const struct member *member, const char *course, const char *name,
                   const char *first, struct assignment *assignment, struct error *error)
{
    *assignment = (struct assignment){0};
    if (*course && !entry_membership(member->entry, course))
        return error_set(error, "you are not in a course %s; leave it out", course);
    struct phrase stem = phrase_of("%.*s", (int)strcspn(first, "."), first);
    struct choice choice = {0};
    size_t count = seek(member, course, *name ? name : stem.text, &choice);
    struct phrase only = phrase_of("%s", buffer_text(&choice.all));
    if (!*name && choice.matches == 0)
        (void)seek(member, course, count == 1 ? only.text : NULL, &choice);
    const char *all = buffer_text(&choice.all);
    if (count == 0)
        error_format(error, "there is no assignment yet; ask your teacher");
    else if (*name && choice.matches == 0)
        error_format(error, "there is no assignment %s; there %s %s", name,
                     count == 1 ? "is" : "are", all);
    else if (*name && choice.matches > 1)
        error_format(error, "two of your courses have a %s; say which, as in FOR %s %s", name, name,
                     choice.course);
    else if (choice.matches != 1)
        error_format(error, "say FOR which assignment: %s", all);
    buffer_free(&choice.all);
    return choice.matches == 1 &&
           assignment_load(member->folder, choice.course, choice.name, assignment, error);
}

bool member_hand_in(const struct member *member, const struct assignment *assignment,
                    const struct bundle *files, int64_t time, struct buffer *out,
                    struct error *error)
{
    struct work work = {.time = time, .files = *files};
    memcpy(work.student, member->entry->name, sizeof work.student);
    if (!work_hand_in(member->folder, assignment, &work, site_settings(member->site)->work_quota,
                      error)) {
        error_prefix(error, "nothing was handed in");
        return false;
    }
    work_describe(assignment, &work, member->entry->person[PERSON_NAME], out);
    if (work.number > 1)
        buffer_printf(out, "It takes the place of your number %u.\n", work.number - 1);
    site_log(member->site, "%s HANDS IN %s OF %s: RECEIPT %s", work.student, assignment->name,
             assignment->course, work_receipt(assignment, &work).text);
    return true;
}

static void add_receipt(const struct member *member, const struct assignment *assignment,
                        struct buffer *out)
{
    const char *student = member->entry->name;
    uint32_t number = work_latest(member->folder, assignment, student);
    struct work work = {0};
    struct error error;
    if (number == 0)
        buffer_add_text(out, "  not handed in\n");
    else if (!work_load(member->folder, assignment, student, number, &work, &error))
        buffer_printf(out, "  %s\n", error.message);
    else
        buffer_printf(out, "  handed in %s, %s, receipt %s\n",
                      zone_time(&assignment->zone, work.time).text,
                      punctuality(work.time, assignment_due(assignment, student)).text,
                      work_receipt(assignment, &work).text);
    bundle_free(&work.files);
}

static void list_receipt(struct tour *tour, const char *name)
{
    const struct member *member = tour->member;
    struct assignment assignment;
    struct error error;
    if (assignment_load(member->folder, tour->course, name, &assignment, &error)) {
        buffer_printf(tour->context, "%s of %s: %s\n", name, tour->course,
                      assignment_terms(&assignment, member->entry->name).text);
        add_receipt(member, &assignment, tour->context);
    } else {
        buffer_printf(tour->context, "%s\n", error.message);
    }
    assignment_free(&assignment);
}

void member_list_receipts(const struct member *member, struct buffer *out)
{
    if (!make_tour(&(struct tour){.member = member, .visit = list_receipt, .context = out}, ""))
        buffer_add_text(out, "There is no assignment yet.\n");
}

bool course_disk_open(struct course_disk *disk, const struct member *member, const char *course,
                      bool writes, struct error *error)
{
    *disk = (struct course_disk){0};
    const struct directory_entry *entry = directory_course(member->directory, course);
    const struct device_statement *minidisk = entry ? directory_device(entry, COURSE_DISK) : NULL;
    if (!minidisk || minidisk->kind != STATEMENT_MDISK)
        return error_set(error, "%s has no disk; ask the operator for an MDISK 191 in its entry",
                         course);
    disk->unit = disk_link(member->site, member->entry->name, course, minidisk, COURSE_DISK,
                           writes ? LINK_M : LINK_RR, error);
    if (disk->unit)
        disk->cms = (struct cms_disk){disk->unit->config.host.volume, minidisk->first_cylinder,
                                      minidisk->cylinders, site_codepage(member->site)};
    return disk->unit != NULL;
}

void course_disk_close(struct course_disk *disk)
{
    unit_destroy(disk->unit, true);
    disk->unit = NULL;
}

struct phrase course_host_name(const struct cms_name *id)
{
    struct phrase name = phrase_of("%s.%s", id->name, cms_ending_for_type(id->type));
    for (char *at = name.text; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    return name;
}

bool course_lab_name(const char *host_name, struct cms_name *id, struct error *error)
{
    const char *type = file_ending(host_name);
    struct phrase name = phrase_of("%.*s", (int)(strlen(host_name) - strlen(type)) - 1, host_name);
    return (*type && cms_name_make(name.text, cms_type_for_ending(type), id, error)) ||
           error_set(error, "LAB takes a name and an ending of up to 8 letters or digits each, as "
                            "in sales.data; rename the file");
}

void course_host_content(const struct cms_name *id, const struct cms_file *file,
                         const struct codepage *codepage, struct buffer *content)
{
    if (strcmp(id->type, "TEXT") == 0 && file->fixed == CARD_SIZE)
        buffer_add(content, file->data.data, (size_t)file->records * CARD_SIZE);
    else
        cms_file_to_text(file, codepage, content);
}
