#include "t/emu/s360/cpu/outcomes.h"

#include <string.h>

#include "emu/base/memory.h"
#include "emu/base/words.h"
#include "emu/s360/s360.h"

enum {
    MONITOR_CODE = 0x40,
    PER_CODE = 0x80,
    MONITOR_BIT = 0x14,
    FIRST_CONDITION_BIT = 0x15,
    FIRST_LATER_BIT = 32,
};

/* An exception's bit is its interruption code. */
enum {
    OPERATION = 1 << 0x1,
    PRIVILEGED = 1 << 0x2,
    EXECUTE = 1 << 0x3,
    PROTECTION = 1 << 0x4,
    ADDRESSING = 1 << 0x5,
    SPECIFICATION = 1 << 0x6,
    DATA = 1 << 0x7,
    FIXED_OVERFLOW = 1 << 0x8,
    FIXED_DIVIDE = 1 << 0x9,
    DECIMAL_OVERFLOW = 1 << 0xA,
    DECIMAL_DIVIDE = 1 << 0xB,
    EXPONENT_OVERFLOW = 1 << 0xC,
    EXPONENT_UNDERFLOW = 1 << 0xD,
    SIGNIFICANCE = 1 << 0xE,
    FLOATING_DIVIDE = 1 << 0xF,
    SEGMENT = 1 << 0x10,
    PAGE = 1 << 0x11,
    TRANSLATION_SPECIFICATION = 1 << 0x12,
    SPECIAL_OPERATION = 1 << 0x13,
    MONITOR = 1 << MONITOR_BIT,
    CC0 = 1 << FIRST_CONDITION_BIT,
    CC1 = CC0 << 1,
    CC2 = CC0 << 2,
    CC3 = CC0 << 3,

    /* These stand for different exceptions on different models. */
    ACCESS = CC3 << 1,    /* those of any operand in storage */
    ALIGNED = CC3 << 2,   /* an operand is off its boundary, which the 370 allows */
    BAD_TABLE = CC3 << 3, /* a translation table is malformed */

    CC01 = CC0 | CC1,
    CC012 = CC01 | CC2,
    CC0123 = CC012 | CC3,
    INTEGRAL = ACCESS | ALIGNED,
    EXPONENT = EXPONENT_OVERFLOW | EXPONENT_UNDERFLOW,
};

/* The exceptions of dual address spaces have their bits in the left half. */
#define LATER(code) (UINT64_C(1) << (FIRST_LATER_BIT + (code)-EXCEPTION_ASN_SPECIFICATION))
#define ASN_TRANSLATION                                                                            \
    (ADDRESSING | LATER(EXCEPTION_ASN_SPECIFICATION) | LATER(EXCEPTION_AFX_TRANSLATION) |          \
     LATER(EXCEPTION_ASX_TRANSLATION))
#define LINKAGE (PRIVILEGED | SPECIAL_OPERATION | ASN_TRANSLATION | LATER(EXCEPTION_SPACE_SWITCH))

static const struct {
    const char *mnemonics;
    outcome_set outcomes;
} declarations[] = {
    {"LR LA SRL SLL BALR BAL BASR BAS BCTR BCT BCR BC BXH BXLE SVC", 0},
    {"SPM ALR", CC0123},
    {"SLR", CC1 | CC2 | CC3},
    {"LTR CR CLR SRA", CC012},
    {"LNR NR OR XR", CC01},
    {"LPR", CC0 | CC2 | CC3 | FIXED_OVERFLOW},
    {"LCR AR SR SLA", CC0123 | FIXED_OVERFLOW},
    {"MR SRDL SLDL", SPECIFICATION},
    {"DR", SPECIFICATION | FIXED_DIVIDE},
    {"SRDA", CC012 | SPECIFICATION},
    {"SLDA", CC0123 | SPECIFICATION | FIXED_OVERFLOW},
    {"L LH LM ST STH STM MH CVD", INTEGRAL},
    {"N O X", CC01 | INTEGRAL},
    {"C CH CL", CC012 | INTEGRAL},
    {"A AH S SH", CC0123 | INTEGRAL | FIXED_OVERFLOW},
    {"AL", CC0123 | INTEGRAL},
    {"SL", CC1 | CC2 | CC3 | INTEGRAL},
    {"M", ACCESS | SPECIFICATION},
    {"D", ACCESS | SPECIFICATION | FIXED_DIVIDE},
    {"CS CDS", CC01 | ACCESS | SPECIFICATION},
    {"EX", ACCESS | SPECIFICATION | EXECUTE},

    {"IC STC STCM MVI MVC MVN MVZ TR MVO PACK UNPK", ACCESS},
    {"NI OI XI TS NC OC XC", CC01 | ACCESS},
    {"CLI CLC CLM ICM TRT", CC012 | ACCESS},
    {"TM", CC01 | CC3 | ACCESS},
    {"MVCL", CC0123 | ACCESS | SPECIFICATION},
    {"CLCL", CC012 | ACCESS | SPECIFICATION},

    {"CVB", INTEGRAL | DATA | FIXED_DIVIDE},
    {"CP ED EDMK", CC012 | ACCESS | DATA},
    {"ZAP AP SP SRP", CC0123 | ACCESS | DATA | DECIMAL_OVERFLOW},
    {"MP", ACCESS | SPECIFICATION | DATA},
    {"DP", ACCESS | SPECIFICATION | DATA | DECIMAL_DIVIDE},

    {"LER LDR", SPECIFICATION},
    {"LE LD STE STD", SPECIFICATION | ACCESS},
    {"LPER LPDR", SPECIFICATION | CC0 | CC2},
    {"LNER LNDR", SPECIFICATION | CC01},
    {"LTER LTDR LCER LCDR CER CDR", SPECIFICATION | CC012},
    {"CE CD", SPECIFICATION | CC012 | ACCESS},
    {"HER HDR", SPECIFICATION | EXPONENT_UNDERFLOW},
    {"LRER LRDR", SPECIFICATION | EXPONENT_OVERFLOW},
    {"AER ADR AXR SER SDR SXR", SPECIFICATION | CC012 | EXPONENT | SIGNIFICANCE},
    {"AE AD SE SD", SPECIFICATION | CC012 | EXPONENT | SIGNIFICANCE | ACCESS},
    {"AUR AWR SUR SWR", SPECIFICATION | CC012 | EXPONENT_OVERFLOW | SIGNIFICANCE},
    {"AU AW SU SW", SPECIFICATION | CC012 | EXPONENT_OVERFLOW | SIGNIFICANCE | ACCESS},
    {"MER MDR MXR MXDR", SPECIFICATION | EXPONENT},
    {"ME MD MXD", SPECIFICATION | EXPONENT | ACCESS},
    {"DER DDR", SPECIFICATION | EXPONENT | FLOATING_DIVIDE},
    {"DE DD", SPECIFICATION | EXPONENT | FLOATING_DIVIDE | ACCESS},

    {"DIAG SPKA IPK PTLB", PRIVILEGED},
    {"SSK ISK", PRIVILEGED | ADDRESSING | SPECIFICATION},
    {"RRB", PRIVILEGED | ADDRESSING | CC0123},
    {"SSM", PRIVILEGED | ACCESS | SPECIFICATION | SPECIAL_OPERATION},
    {"STNSM", PRIVILEGED | ACCESS},
    {"STOSM LPSW LCTL STCTL STMC STIDP STAP SPX STPX", PRIVILEGED | ACCESS | SPECIFICATION},
    {"LMC", PRIVILEGED | ACCESS | SPECIFICATION | DATA},
    {"LRA", PRIVILEGED | ADDRESSING | BAD_TABLE | CC0123},
    {"MC", SPECIFICATION | MONITOR},

    /* The clock is always set and running, and no other processor can be busy. */
    {"SCKC STCKC SPT STPT", PRIVILEGED | ACCESS | SPECIFICATION},
    {"SCK", PRIVILEGED | ACCESS | SPECIFICATION | CC0},
    {"STCK", ACCESS | CC0},
    {"SIGP", PRIVILEGED | CC01 | CC3},

    /* No channel works in burst mode, which the codes that are missing here would report. */
    {"SIO SIOF TIO", PRIVILEGED | CC0123},
    {"HIO HDV CLRIO TCH", PRIVILEGED | CC01 | CC3},
    {"STIDC", PRIVILEGED | CC0 | CC3},

    /* The 370x. What goes wrong with a trace table is left to cases that count for none. */
    {"IPM", 0},
    {"MVCIN", ACCESS},
    {"DXR", SPECIFICATION | EXPONENT | FLOATING_DIVIDE},
    {"SSKE ISKE", PRIVILEGED | ADDRESSING},
    {"RRBE", PRIVILEGED | ADDRESSING | CC0123},
    {"TB", PRIVILEGED | ADDRESSING | PROTECTION | CC0},
    {"IPTE", PRIVILEGED | ADDRESSING | BAD_TABLE},
    {"TPROT", PRIVILEGED | ADDRESSING | BAD_TABLE | CC0123},
    {"IVSK", PRIVILEGED | SPECIAL_OPERATION | ADDRESSING | SEGMENT | PAGE | BAD_TABLE},
    {"CONCS DISCS", PRIVILEGED | CC0 | CC3},
    {"IUCV", OPERATION | CC3},
    {"SAC", SPECIAL_OPERATION | SPECIFICATION},
    {"IAC", PRIVILEGED | SPECIAL_OPERATION | CC01},
    {"EPAR ESAR", PRIVILEGED | SPECIAL_OPERATION},
    {"MVCK", PRIVILEGED | ACCESS | CC0 | CC3},
    {"MVCP MVCS", PRIVILEGED | SPECIAL_OPERATION | ACCESS | CC0 | CC3},
    {"SSAR", SPECIAL_OPERATION | ASN_TRANSLATION | LATER(EXCEPTION_SECONDARY_AUTHORITY)},
    {"LASP", PRIVILEGED | SPECIAL_OPERATION | SPECIFICATION | ACCESS | CC0123 |
                 LATER(EXCEPTION_ASN_SPECIFICATION)},
    {"PC", LINKAGE | LATER(EXCEPTION_PC_SPECIFICATION) | LATER(EXCEPTION_LX_TRANSLATION) |
               LATER(EXCEPTION_EX_TRANSLATION)},
    {"PT", LINKAGE | SPECIFICATION | LATER(EXCEPTION_PRIMARY_AUTHORITY)},
    {"OBLL RELL OBCL RECL", PRIVILEGED | SPECIFICATION | ACCESS},
    {"FIXPG SVCAS", PRIVILEGED},
    {"TRSVC TRPGM TRSRB TRIO TRTSK TRRTN", PRIVILEGED | SPECIFICATION},

    /* The later instructions. */
    {"LHI MHI MSFI IILF IILH IILL LLILF LLILH LLILL LARL LAY LAE LAEY PFD PFDRL MSR LRVR LBR LHR",
     0},
    {"LLCR LLHR RLL SLLK SRLK LOCR LOCHI SELR SAR EAR CPYA EPSW SAM24 SAM31 BSM BASSM", 0},
    {"BRC BRCL BRAS BRASL BRCT BRXH BRXLE CRJ CLRJ CIJ CLIJ CRB CLRB CIB CLIB", 0},
    {"TAM", CC0},
    {"NILF NILH NILL OILF OILH OILL XILF NRK ORK XRK NCRK OCRK NNRK NORK NXRK POPCNT", CC01},
    {"CHI CFI CLFI SRAK", CC012},
    {"TMLH TMLL ALFI ALRK ALHSIK ALCR SLBR", CC0123},
    {"SLFI SLRK", CC1 | CC2 | CC3},
    {"AHI AFI AHIK ARK SRK SLAK MSRKC", CC0123 | FIXED_OVERFLOW},
    {"MLR", SPECIFICATION},
    {"DLR", SPECIFICATION | FIXED_DIVIDE},
    {"CRT CLRT CIT CLFIT", DATA},
    {"LY LHY LB LLC LLH LRV LRVH LZRF LHRL LLHRL LMY ICY LOC MS MSY MHY CVDY", ACCESS},
    {"STY STHY STCY STRV STRVH STHRL STMY STCMY STOC MVIY MVHI MVHHI", ACCESS},
    {"LRL STRL LAM LAMY STAM STAMY MFY ML LEY LDY STEY STDY PKA", ACCESS | SPECIFICATION},
    {"NY OY XY NIY OIY XIY", CC01 | ACCESS},
    {"LT CY CHY CLY CLIY CLMY ICMY CHRL CLHRL CHSI CHHSI CLFHSI CLHHSI TRTR", CC012 | ACCESS},
    {"TMY", CC01 | CC3 | ACCESS},
    {"ALY ALC SLB ALSI TP", CC0123 | ACCESS},
    {"SLY", CC1 | CC2 | CC3 | ACCESS},
    {"AY AHY SY SHY ASI MSC", CC0123 | ACCESS | FIXED_OVERFLOW},
    {"LAA", CC0123 | ACCESS | FIXED_OVERFLOW | SPECIFICATION},
    {"LAAL CLST", CC0123 | ACCESS | SPECIFICATION},
    {"CSY CDSY LAN LAO LAX TRE TROO TROT TRTO TRTT", CC01 | ACCESS | SPECIFICATION},
    {"CRL CLRL MVCLE CLCLE", CC012 | ACCESS | SPECIFICATION},
    {"DL", ACCESS | SPECIFICATION | FIXED_DIVIDE},
    {"CVBY", ACCESS | DATA | FIXED_DIVIDE},
    {"LAT CLT", ACCESS | DATA},
    {"EXRL", ACCESS | EXECUTE},
    {"MVST", CC1 | CC3 | ACCESS | SPECIFICATION},
    {"SRST", CC1 | CC2 | CC3 | ACCESS | SPECIFICATION},
    {"CKSM", CC0 | ACCESS | SPECIFICATION},
    {"UNPKA", CC01 | CC3 | ACCESS | SPECIFICATION},
    {"STCKE STCKF", CC0 | ACCESS},
    {"BAKR", LATER(EXCEPTION_STACK_FULL)},
    {"PR EREG", LATER(EXCEPTION_STACK_EMPTY)},
    {"MSTA", SPECIFICATION | LATER(EXCEPTION_STACK_EMPTY)},
    {"ESTA", CC0 | SPECIFICATION | LATER(EXCEPTION_STACK_EMPTY)},
};

outcome_set outcome_of_exception(unsigned code)
{
    code &= ~(unsigned)PER_CODE;
    if (code >= EXCEPTION_ASN_SPECIFICATION && code < MONITOR_CODE)
        return LATER(code);
    return 1U << (code == MONITOR_CODE ? MONITOR_BIT : code);
}

outcome_set outcome_of_condition(unsigned code)
{
    return (outcome_set)CC0 << code;
}

static outcome_set on_model(outcome_set outcomes, enum s360_model model)
{
    if (outcomes & ACCESS)
        outcomes |= PROTECTION | ADDRESSING | (model == MODEL_360 ? 0 : SEGMENT | PAGE | BAD_TABLE);
    if (outcomes & BAD_TABLE)
        outcomes |= model >= MODEL_370 ? TRANSLATION_SPECIFICATION : SPECIFICATION;
    if ((outcomes & ALIGNED) && model < MODEL_370)
        outcomes |= SPECIFICATION;
    return outcomes & ~(outcome_set)(ACCESS | ALIGNED | BAD_TABLE);
}

static bool lists(const char *mnemonics, const char *mnemonic)
{
    struct words words = words_of(mnemonics);
    for (const char *word = words_next(&words); word; word = words_next(&words)) {
        if (strcmp(word, mnemonic) == 0)
            return true;
    }
    return false;
}

outcome_set outcomes_declared(const struct opcode *opcode, enum s360_model model)
{
    /* The 360 ignores the second byte of an I/O instruction, and so takes SIOF for SIO. */
    if (!(opcode->models >> model & 1) && !lists("SIOF CLRIO HDV", opcode->mnemonic))
        return OPERATION;
    for (size_t i = 0; i < COUNT_OF(declarations); i++) {
        outcome_set outcomes = declarations[i].outcomes;
        if (!lists(declarations[i].mnemonics, opcode->mnemonic))
            continue;

        /* On the 360, CLRIO is TIO. */
        if (lists("CLRIO", opcode->mnemonic) && model < MODEL_370)
            outcomes |= CC2;

        /* Only the 370 can suppress SSM, or has a mask with bits that must be zero. */
        if ((outcomes & SPECIAL_OPERATION) && model < MODEL_370)
            outcomes &= ~(outcome_set)(SPECIAL_OPERATION | SPECIFICATION);
        return OUTCOME_COMPLETED | on_model(outcomes, model);
    }
    return 0;
}

outcome_set outcomes_excused(const struct opcode *opcode)
{
    return opcode->flags & OPCODE_LATER ? OPERATION | SEGMENT | PAGE | TRANSLATION_SPECIFICATION
                                        : 0;
}

void outcomes_describe(outcome_set outcomes, struct buffer *out)
{
    if (outcomes & OUTCOME_COMPLETED)
        buffer_add_text(out, " completion");
    for (unsigned code = 1; code <= MONITOR_CODE; code++) {
        bool exists = code <= EXCEPTION_SPECIAL_OPERATION || code == MONITOR_CODE ||
                      (code >= EXCEPTION_ASN_SPECIFICATION && code <= EXCEPTION_STACK_EMPTY);
        if (exists && (outcomes & outcome_of_exception(code)))
            buffer_printf(out, " program=%X", code);
    }
    for (unsigned code = 0; code < 4; code++) {
        if (outcomes & outcome_of_condition(code))
            buffer_printf(out, " cc=%u", code);
    }
}
