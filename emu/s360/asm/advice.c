#include "emu/s360/asm/advice.h"

#include <stdio.h>
#include <string.h>

#include "emu/asm/scan.h"

/* Courses on later machines and systems use these most. Each has a substitute here. */
const char *s360_advise_on_operation(const char *name)
{
    static const struct {
        const char *names;
        const char *remedy;
    } substitutes[] = {
        {" J JE JNE JH JNH JL JNL JZ JNZ JP JNP JM JNM JO JNO BRC BRCL JCT BRCT JAS BRAS BRASL ",
         "branch with B, BE, BCT, BAL and their like"},
        {" BAKR PR ", "use SAVE and RETURN"},
        {" BSM BASSM ", "use BR or BALR"},
        {" LARL LAY LAE ", "use LA"},
        {" LT ", "use ICM r,15,address"},
        {" MS MSR ", "use M or MR, with a pair of registers"},
        {" LG LGR LGF LGHI LMG STG STMG AG AGR AGHI SG SGR CG CGR CGHI ",
         "registers have 32 bits: leave out the G"},
        {" STORAGE ", "use GETMAIN and FREEMAIN"},
        {" XSAVE XRETURN ", "use SAVE and RETURN"},
        {" SNAP XSNAP ", "use XDUMP"},
    };
    char word[ASM_MOST_NAME + 3];
    snprintf(word, sizeof word, " %s ", name);
    for (size_t i = 0; i < COUNT_OF(substitutes); i++) {
        if (strcasestr(substitutes[i].names, word))
            return substitutes[i].remedy;
    }
    return NULL;
}

const char *s360_advise_on_undefined_symbol(const char *name)
{
    bool is_register =
        name[0] == 'R' && asm_is_digit(name[1]) &&
        (!name[2] || (name[1] == '1' && name[2] >= '0' && name[2] <= '5' && !name[3]));
    return is_register ? "add the macro YREGS, which defines R0 to R15" : NULL;
}
