#include "server/site/members.h"

#include <string.h>

#include "emu/base/memory.h"
#include "server/site/statements.h"

const struct membership *entry_membership(const struct directory_entry *entry, const char *course)
{
    for (size_t i = 0; i < entry->course_count; i++)
        if (strcmp(entry->courses[i].course, course) == 0)
            return &entry->courses[i];
    return NULL;
}

const struct directory_entry *directory_course(const struct directory *directory, const char *name)
{
    const struct directory_entry *entry = directory_find(directory, name);
    return entry && entry->options & OPTION_COURSE ? entry : NULL;
}

const struct directory_entry *directory_next_student(const struct directory *directory,
                                                     const char *course, size_t *next)
{
    for (const struct directory_entry *entry; (entry = directory_at(directory, (*next)++));) {
        const struct membership *membership = entry_membership(entry, course);
        if (membership && !membership->teaches)
            return entry;
    }
    return NULL;
}

const char *person_fact_name(enum person_fact fact)
{
    return (const char *[]){"NAME", "ID", "LOGIN", "EMAIL"}[fact];
}

/* Whoever is named both as a student and as a teacher is a teacher. */
static bool join(struct directory_parser *parser, struct membership membership)
{
    struct directory_entry *entry = parser->entry;
    const struct membership *earlier = entry_membership(entry, membership.course);
    if (earlier) {
        entry->courses[earlier - entry->courses].teaches |= membership.teaches;
        return true;
    }
    if (entry->course_count == MOST_COURSES)
        return error_set(parser->error, "%s is in more than %d courses; remove some", entry->name,
                         MOST_COURSES);
    entry->courses = memory_resize(entry->courses, entry->course_count + 1, sizeof membership);
    entry->courses[entry->course_count++] = membership;
    return true;
}

bool statement_course(struct directory_parser *parser)
{
    struct membership membership = {0};
    const char *word = words_next(&parser->words);
    if (!name_take(word, membership.course))
        return parser_refuse(parser, word, "the name of a course");
    membership.teaches = words_accept(&parser->words, "TEACHER");
    if (!membership.teaches && !words_ended(&parser->words))
        return parser_refuse(parser, words_next(&parser->words), "TEACHER, or nothing more");
    return join(parser, membership);
}

bool statement_person(struct directory_parser *parser)
{
    if (parser->in_profile)
        return error_set(parser->error, "a profile is no person; put this in a user's entry");
    for (enum person_fact fact = 0; fact < PERSON_FACTS; fact++) {
        if (!words_accept(&parser->words, person_fact_name(fact)))
            continue;
        if (words_ended(&parser->words))
            return parser_refuse(parser, NULL, "the text");
        struct buffer text = {0};
        text_add_harmless(&text, words_rest(&parser->words));
        memory_free(parser->entry->person[fact]);
        parser->entry->person[fact] = buffer_take(&text);
        return true;
    }
    return parser_refuse(parser, words_next(&parser->words), "NAME, ID, LOGIN or EMAIL");
}

bool members_include(struct directory_parser *parser, const struct directory_entry *profile)
{
    for (size_t i = 0; i < profile->course_count; i++)
        if (!join(parser, profile->courses[i]))
            return false;
    return true;
}

bool members_finish(struct directory_parser *parser)
{
    const struct directory_entry *entry = parser->entry;
    if (entry->guests && entry->course_count)
        return error_set(parser->error,
                         "anybody can log in as %s, which has OPTION GUESTS; take away its COURSE",
                         entry->name);
    for (size_t i = 0; i < entry->course_count; i++)
        if (!directory_course(parser->directory, entry->courses[i].course))
            parser_warn(parser, "%s is in the course %s, but no such entry has OPTION COURSE",
                        entry->name, entry->courses[i].course);
    return true;
}
