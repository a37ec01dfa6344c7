#include "server/site/course/columns.h"

#include <string.h>

#include "server/site/course/spelling.h"

enum {
    MOST_TITLE_ROWS = 30,
};

/* As spelling_to_compare gives them. */
static const char *const headings[COLUMN_KINDS] = {
    [COLUMN_OTHER] = "",
    [COLUMN_FULL_NAME] = " NAME NAMES FULLNAME STUDENT STUDENTS DISPLAYNAME SORTABLENAME PUPIL "
                         "LEARNER PARTICIPANT LASTFIRST NAMELASTFIRST LASTNAMEFIRSTNAME NOMCOMPLET "
                         "NOMPRENOM NOMETPRENOM ELEVE ETUDIANT SCHULER VOLLSTANDIGERNAME NAAM NAMN "
                         "NAVN NOMBRECOMPLETO NOMECOMPLETO ALUMNO ALUNO ESTUDIANTE STUDENTE FIO "
                         "ONOMATEPONYMO 姓名 氏名 名前 이름 성명 الاسم שם ",
    [COLUMN_GIVEN_NAME] = " FIRSTNAME FIRSTNAMES FIRST FNAME GIVENNAME GIVENNAMES GIVEN FORENAME "
                          "FORENAMES PRENOM VORNAME NOMBRE NOMBRES NOME VOORNAAM FORNAMN FORNAVN "
                          "ETUNIMI IMIE JMENO IMYA ONOMA 名 ",
    [COLUMN_FAMILY_NAME] = " LASTNAME LAST LNAME SURNAME FAMILYNAME FAMILY NOM NOMDEFAMILLE "
                           "NACHNAME FAMILIENNAME APELLIDO APELLIDOS COGNOME SOBRENOME ACHTERNAAM "
                           "EFTERNAMN ETTERNAVN EFTERNAVN SUKUNIMI NAZWISKO PRIJMENI FAMILIYA "
                           "PRIZVISHCHE EPONYMO 姓 ",
    [COLUMN_ID] = " ID IDNUMBER STUDENTNUMBER STUDENTNO SID SISID SISUSERID ORGDEFINEDID ROLLNO "
                  "ROLLNUMBER MATRIKELNUMMER MATRIKELNR MATRICULE MATRICOLA MATRICULA "
                  "NUMEROETUDIANT NUMERODIDENTIFICATION 学号 学籍番号 학번 ",
    [COLUMN_LOGIN] = " USERNAME USER USERID LOGIN LOGINID LOGINNAME SISLOGINID NETID ACCOUNT "
                     "BENUTZERNAME ANMELDENAME IDENTIFIANT NOMDUTILISATEUR USUARIO ",
    [COLUMN_EMAIL] = " EMAIL MAIL EMAILADDRESS EMAILADRESSE ADRESSEEMAIL ADRESSEDECOURRIEL "
                     "COURRIEL CORREO CORREOELECTRONICO EPOST POCHTA 邮箱 メール ",
    [COLUMN_ROLE] = " ROLE ROLES ROLLE ROLLEN ",
    [COLUMN_STATUS] = " STATUS ENROLLMENTSTATUS ENROLMENTSTATUS ",
};

static enum column_kind kind_spelt(const char *spelt)
{
    struct phrase word = phrase_of(" %s ", spelt);
    for (enum column_kind kind = COLUMN_OTHER; *spelt && kind < COLUMN_KINDS; kind++)
        if (strstr(headings[kind], word.text))
            return kind;
    return COLUMN_OTHER;
}

/* "Student ID" is "ID", and "Name (required)" is "Name". */
static enum column_kind kind_headed(const char *cell)
{
    static const char student[] = "STUDENT";
    struct phrase spelt =
        spelling_to_compare(phrase_of("%.*s", (int)strcspn(cell, "(["), cell).text);
    enum column_kind kind = kind_spelt(spelt.text);
    if (!kind && strncmp(spelt.text, student, strlen(student)) == 0)
        kind = kind_spelt(spelt.text + strlen(student));
    return kind;
}

static bool names_someone(const struct columns *columns)
{
    const size_t *place = columns->place;
    return place[COLUMN_FULL_NAME] || place[COLUMN_GIVEN_NAME] || place[COLUMN_FAMILY_NAME] ||
           place[COLUMN_LOGIN] || place[COLUMN_EMAIL];
}

static struct columns read_headings(const struct csv *table, size_t index)
{
    const struct csv_row *row = &table->rows[index];
    struct columns columns = {.first_row = index + 1, .width = row->count};
    for (size_t i = 0; i < row->count; i++) {
        enum column_kind kind = kind_headed(row->cells[i]);
        if (kind && !columns.place[kind]) {
            columns.place[kind] = i + 1;
            columns.headings++;
        }
    }
    return names_someone(&columns) ? columns : (struct columns){0};
}

static enum column_kind kind_held(const char *cell)
{
    if (!*cell)
        return COLUMN_OTHER;
    if (strchr(cell, '@'))
        return COLUMN_EMAIL;
    return strpbrk(cell, "0123456789") ? COLUMN_ID : COLUMN_FULL_NAME;
}

/* What most rows have in the column. */
static enum column_kind kind_of_column(const struct csv *table, size_t column)
{
    size_t votes[COLUMN_KINDS] = {0};
    enum column_kind most = COLUMN_OTHER;
    for (const struct csv_row *row = table->rows; row < table->rows + table->count; row++) {
        enum column_kind kind = kind_held(column < row->count ? row->cells[column] : "");
        if (++votes[kind] >= votes[most])
            most = kind;
    }
    return most;
}

/* A title or an unknown heading lacks the address, the number or the second name of a student. */
static bool looks_like_student(const struct columns *columns, const struct csv_row *row)
{
    if (columns->place[COLUMN_EMAIL])
        return kind_held(columns_cell(columns, row, COLUMN_EMAIL)) == COLUMN_EMAIL;
    if (columns->place[COLUMN_ID])
        return kind_held(columns_cell(columns, row, COLUMN_ID)) == COLUMN_ID;
    return !columns->place[COLUMN_FAMILY_NAME] || *columns_cell(columns, row, COLUMN_FAMILY_NAME);
}

static bool holds_whole_names(const struct csv *table, const struct columns *columns)
{
    size_t whole = 0;
    for (size_t i = 0; i < table->count; i++)
        whole += strchr(columns_cell(columns, &table->rows[i], COLUMN_FULL_NAME), ' ') != NULL;
    return whole * 4 > table->count * 3;
}

/* The first column of words is the name; or else the first two are the given and the family name.
 */
static struct columns guess(const struct csv *table)
{
    struct columns columns = {.width = table->rows[table->count / 2].count};
    for (size_t i = 0; i < columns.width; i++) {
        enum column_kind kind = kind_of_column(table, i);
        if (kind == COLUMN_FULL_NAME && columns.place[kind] && !holds_whole_names(table, &columns))
            kind = COLUMN_FAMILY_NAME;
        if (kind && !columns.place[kind])
            columns.place[kind] = i + 1;
    }
    while (columns.first_row < table->count &&
           !looks_like_student(&columns, &table->rows[columns.first_row]))
        columns.first_row++;
    if (!names_someone(&columns))
        columns.place[COLUMN_LOGIN] = columns.place[COLUMN_ID];
    columns.place[COLUMN_ID] = 0; /* it may be a mark, or the row's number */
    return columns;
}

struct columns columns_find(const struct csv *table)
{
    struct columns best = {0};
    for (size_t i = 0; i < table->count && i <= MOST_TITLE_ROWS; i++) {
        struct columns columns = read_headings(table, i);
        if (columns.headings > best.headings)
            best = columns;
    }
    return best.headings || table->count == 0 ? best : guess(table);
}

const char *columns_cell(const struct columns *columns, const struct csv_row *row,
                         enum column_kind kind)
{
    size_t place = columns->place[kind];
    return place && place <= row->count ? row->cells[place - 1] : "";
}

bool columns_repeat_headings(const struct columns *columns, const struct csv_row *row)
{
    for (enum column_kind kind = COLUMN_FULL_NAME; kind < COLUMN_KINDS; kind++)
        if (columns->place[kind] && kind_headed(columns_cell(columns, row, kind)) != kind)
            return false;
    return true;
}
