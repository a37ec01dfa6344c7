/* Any bytes as a roster: each student has a sound user's name, and facts that fit on one line. */
#include <string.h>

#include "server/site/course/roster.h"
#include "t/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct roster roster;
    struct error error = {""};
    bool sound = roster_parse(data, size, NULL, &roster, &error);
    FUZZ_REQUIRE(sound ? roster.count > 0 : *error.message != '\0');
    for (size_t i = 0; sound && i < roster.count; i++) {
        const struct student *student = &roster.students[i];
        char name[NAME_CAPACITY];
        FUZZ_REQUIRE(name_take(student->wish, name) && strcmp(name, student->wish) == 0);
        FUZZ_REQUIRE(people_compare(student->person, student->person) == LIKENESS_SAME);
        for (size_t fact = 0; fact < PERSON_FACTS; fact++)
            FUZZ_REQUIRE(!student->person[fact] || !strpbrk(student->person[fact], "\r\n\t\033"));
    }
    roster_free(&roster);
    return 0;
}
