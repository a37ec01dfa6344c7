#include "server/site/course/roster.h"

#include <stdio.h>
#include <string.h>

#include "emu/base/memory.h"
#include "server/site/course/columns.h"
#include "server/site/course/sheet.h"
#include "server/site/course/spelling.h"

struct name_parts {
    struct phrase given;
    struct phrase family;
};

static bool is_suffix(const char *text)
{
    return strstr(" JR SR II III IV ", phrase_of(" %s ", spelling_to_compare(text).text).text);
}

/* "Lovelace, Ada", or "Ada King Lovelace". */
static struct name_parts split_name(const char *full)
{
    const char *comma = strchr(full, ',');
    if (comma && !is_suffix(comma))
        return (struct name_parts){phrase_of("%s", comma + 1 + (comma[1] == ' ')),
                                   phrase_of("%.*s", (int)(comma - full), full)};
    const char *blank = strrchr(full, ' ');
    if (blank && is_suffix(blank))
        blank = memrchr(full, ' ', (size_t)(blank - full));
    if (!blank)
        return (struct name_parts){.family = phrase_of("%s", full)};
    return (struct name_parts){phrase_of("%.*s", (int)(blank - full), full),
                               phrase_of("%s", blank + 1)};
}

/* "Hans" is a part of "Hansen, Hans", but not of "Hansen". An empty part is in any name. */
static bool has_part(const char *full, const char *part)
{
    for (const char *at = full; *part && (at = strstr(at, part)); at++)
        if ((at == full || strchr(" ,", at[-1])) && strchr(" ,", at[strlen(part)]))
            return true;
    return !*part;
}

/* Beside a column of one kind of name, "Name" is the other kind. */
static struct name_parts name_in(const struct columns *columns, const struct csv_row *row)
{
    const char *full = columns_cell(columns, row, COLUMN_FULL_NAME);
    const char *given = columns_cell(columns, row, COLUMN_GIVEN_NAME);
    const char *family = columns_cell(columns, row, COLUMN_FAMILY_NAME);
    if (!columns->place[COLUMN_FAMILY_NAME] && !has_part(full, given))
        family = full;
    else if (!columns->place[COLUMN_GIVEN_NAME] && !has_part(full, family))
        given = full;
    if (*given && *family)
        return (struct name_parts){phrase_of("%s", given), phrase_of("%s", family)};
    return split_name(*full ? full : *given ? given : family);
}

/* An initial and the family name. Empty if that is in a script that cannot be spelt. */
static struct phrase short_name(const char *given, const char *family)
{
    struct phrase spelt = spelling_in_ascii(family);
    return *spelt.text ? phrase_of("%.1s%s", spelling_in_ascii(given).text, spelt.text) : spelt;
}

/* "ada.lovelace@example.edu" gives ALOVELAC. Of a long number, the end tells the most. */
static struct phrase short_login(const char *login)
{
    enum {
        MOST = NAME_CAPACITY - 1
    };
    struct phrase local = phrase_of("%.*s", (int)strcspn(login, "@"), login);
    struct phrase whole = spelling_in_ascii(local.text);
    size_t length = strlen(whole.text);
    const char *last = local.text + strcspn(local.text, "._ ");
    if (length <= MOST)
        return whole;
    if (strspn(whole.text + length - (MOST - 1), "0123456789") == MOST - 1)
        return phrase_of("%c%s", *whole.text, whole.text + length - (MOST - 1));
    return *last && *spelling_in_ascii(last).text ? short_name(local.text, last) : whole;
}

/* In a user's name, "#" and "@" would edit the line on which it is typed. */
static void choose_wish(struct student *student, const struct name_parts *name)
{
    const char *login = student->person[PERSON_LOGIN] ?: "";
    student->has_own_wish = !strpbrk(login, "#@") && *spelling_in_ascii(login).text &&
                            !strchr("-+", *login) && name_take(login, student->wish);
    const struct phrase wishes[] = {
        short_login(login),
        short_name(name->given.text, name->family.text),
        short_login(student->person[PERSON_EMAIL] ?: ""),
        spelling_in_ascii(name->given.text),
        short_login(student->person[PERSON_ID] ?: ""),
        phrase_of("STUDENT"),
    };
    for (size_t i = 0; !*student->wish; i++)
        (void)snprintf(student->wish, sizeof student->wish, "%.8s", wishes[i].text);
}

static char *fact_of(const char *text)
{
    return *spelling_to_compare(text).text ? memory_string(text) : NULL;
}

/* A program that has taken the ID for a number may write 1001 as 1001.0. */
static char *id_of(const char *text)
{
    char *id = fact_of(text);
    char *end = id ? id + strspn(id, "0123456789") : NULL;
    if (id && end > id && (*end == '.' || *end == ',') &&
        (!strcmp(end + 1, "0") || !strcmp(end + 1, "00")))
        *end = '\0';
    return id;
}

static struct student student_in(const struct columns *columns, const struct csv_row *row)
{
    struct name_parts name = name_in(columns, row);
    bool has_both = *name.given.text && *name.family.text;
    struct phrase whole =
        phrase_of("%s%s%s", name.given.text, has_both ? " " : "", name.family.text);
    const char *email = columns_cell(columns, row, COLUMN_EMAIL);
    struct student student = {
        .person = {[PERSON_NAME] = fact_of(whole.text),
                   [PERSON_ID] = id_of(columns_cell(columns, row, COLUMN_ID)),
                   [PERSON_LOGIN] = fact_of(columns_cell(columns, row, COLUMN_LOGIN)),
                   [PERSON_EMAIL] = fact_of(strchr(email, '@') ? email : "")},
        .line = row->line,
    };
    choose_wish(&student, &name);
    return student;
}

static void student_free(struct student *student)
{
    for (size_t i = 0; i < PERSON_FACTS; i++)
        memory_free(student->person[i]);
}

/* The rows that gradebooks and reports add, and remarks. */
static bool is_no_student(const struct columns *columns, const struct csv_row *row,
                          const struct student *student)
{
    static const char others[] = " TOTAL TOTALS COUNT AVERAGE MEAN SUM SUMME GESAMT POINTSPOSSIBLE "
                                 "TESTSTUDENT ";
    const char *title = person_title(student->person);
    const char *first = row->cells[0];
    struct phrase start = phrase_of("%.*s", (int)strcspn(title, ":0123456789"), title);
    bool is_alone = true;
    for (size_t i = 1; i < row->count; i++)
        is_alone &= !*row->cells[i];
    bool is_remark =
        is_alone && (*first == '#' || strchr(first, ':') ||
                     (columns->width > 1 && row->count == 1 && strpbrk(first, "0123456789")));
    return !*title || is_remark ||
           (!student->person[PERSON_EMAIL] &&
            strstr(others, phrase_of(" %s ", spelling_to_compare(start.text).text).text));
}

/* The cell that says so, if the row is of a member of staff or of one who has left. */
static const char *other_standing(const struct columns *columns, const struct csv_row *row)
{
    static const char others[] = " TEACHER EDITINGTEACHER NONEDITINGTEACHER INSTRUCTOR LECTURER TA "
                                 "TEACHINGASSISTANT GRADER OBSERVER DESIGNER MANAGER ENSEIGNANT "
                                 "TRAINER TRAINERIN DROPPED WITHDRAWN SUSPENDED ";
    for (enum column_kind kind = COLUMN_ROLE; kind <= COLUMN_STATUS; kind++) {
        const char *cell = columns_cell(columns, row, kind);
        if (strstr(others, phrase_of(" %s ", spelling_to_compare(cell).text).text))
            return cell;
    }
    return NULL;
}

static bool check_row(const struct columns *columns, const struct csv_row *row,
                      const struct student *student, struct error *error)
{
    for (size_t i = columns->width; i < row->count; i++)
        if (*row->cells[i])
            return error_set(error,
                             "line %u has more cells than the %zu of the others; put a cell that "
                             "holds the separator in quotation marks",
                             row->line, columns->width);
    for (size_t i = 0; i < PERSON_FACTS; i++)
        if (student->person[i] && strlen(student->person[i]) > ROSTER_LONGEST_FACT)
            return error_set(error, "line %u has a name or an address of over %d bytes; shorten it",
                             row->line, ROSTER_LONGEST_FACT);
    return true;
}

/* Takes the student's facts over, unless the roster has that person already. */
static bool add_student(struct roster *roster, struct student *student, struct error *error)
{
    for (size_t i = 0; i < roster->count; i++) {
        const struct student *other = &roster->students[i];
        enum likeness likeness = people_compare(student->person, other->person);
        if (likeness == LIKENESS_NUMBER_ONLY)
            return error_set(error, "lines %u and %u have one ID or login, but two names; mend one",
                             other->line, student->line);
        if (likeness != LIKENESS_SAME)
            continue;
        buffer_printf(&roster->notes,
                      "line %u repeats %s of line %u; if they are two people, give each an ID or "
                      "an email address\n",
                      student->line, person_title(student->person), other->line);
        return true;
    }
    if (roster->count == ROSTER_MOST_STUDENTS)
        return error_set(error, "it has over %d students; divide it", ROSTER_MOST_STUDENTS);
    roster->students =
        memory_grow(roster->students, roster->count, &roster->capacity, sizeof *student);
    roster->students[roster->count++] = *student;
    *student = (struct student){0};
    return true;
}

static bool take_row(struct roster *roster, const struct columns *columns,
                     const struct csv_row *row, struct error *error)
{
    struct student student = student_in(columns, row);
    bool sound = true;
    const char *standing = other_standing(columns, row);
    if (standing)
        buffer_printf(&roster->notes, "line %u says \"%s\", and is passed over\n", row->line,
                      standing);
    else if (is_no_student(columns, row, &student))
        buffer_printf(&roster->notes, "line %u names no student, and is passed over\n", row->line);
    else
        sound = check_row(columns, row, &student, error) && add_student(roster, &student, error);
    student_free(&student);
    return sound;
}

static bool take_rows(struct roster *roster, const struct csv *table, struct error *error)
{
    struct columns columns = columns_find(table);
    if (columns.headings && columns.first_row > 1)
        buffer_printf(&roster->notes, "line %u has the headings; what is above it is passed over\n",
                      table->rows[columns.first_row - 1].line);
    for (size_t i = columns.first_row; i < table->count; i++)
        if (!(columns.headings && columns_repeat_headings(&columns, &table->rows[i])) &&
            !take_row(roster, &columns, &table->rows[i], error))
            return false;
    if (roster->count == 0)
        return error_set(error, "it names no student; it needs a column of names, under a heading "
                                "such as Name, Last name, Username or Email");
    if (!columns.headings)
        buffer_printf(&roster->notes,
                      "there is no heading such as Name, so line %u is taken for the first "
                      "student\n",
                      roster->students[0].line);
    return true;
}

bool roster_parse(const void *bytes, size_t length, const char *encoding, struct roster *roster,
                  struct error *error)
{
    struct csv table = {0};
    *roster = (struct roster){0};
    bool sound =
        sheet_parse(bytes, length, encoding, &table, error) && take_rows(roster, &table, error);
    csv_free(&table);
    return sound;
}

void roster_free(struct roster *roster)
{
    for (size_t i = 0; i < roster->count; i++)
        student_free(&roster->students[i]);
    memory_free(roster->students);
    buffer_free(&roster->notes);
}
