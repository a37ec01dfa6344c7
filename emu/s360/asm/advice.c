#include "emu/s360/asm/advice.h"

#include <string.h>

#include "emu/asm/scan.h"
#include "emu/s360/asm/mnemonic.h"

/*
 * What later machines have beyond the 370x. No instruction is named as a substitute for one of 64
 * bits: its operands in storage are twice as long, so a look-alike would assemble and be wrong.
 */
static const struct {
    const char *names; /* one that ends in a dash may go on with a condition: CGIJNE */
    const char *remedy;
} groups[] = {
    {"AG AGF AGFI AGFR AGH AGHI AGHIK AGR AGRK AGSI ALCG ALCGR ALG ALGF ALGFI ALGFR ALGHSIK ALGR "
     "ALGRK ALGSI BCTG BCTGR BRCTG BRXHG BRXLG BXHG BXLEG JCTG JXHG JXLEG CDSG CG CGF CGFI CGFR "
     "CGFRL CGH CGHI CGHRL CGHSI CGIB- CGIJ- CGIT- CGR CGRB- CGRJ- CGRL CGRT- CLG CLGF CLGFI CLGFR "
     "CLGFRL CLGHRL CLGHSI CLGIB- CLGIJ- CLGIT- CLGR CLGRB- CLGRJ- CLGRL CLGRT- CLGT- CSG CVBG "
     "CVDG "
     "DLG DLGR DSG DSGF DSGFR DSGR EREGG FLOGR LAAG LAALG LANG LAOG LAXG LCGFR LCGR LG LGAT LGB "
     "LGBR "
     "LGF LGFI LGFR LGFRL LGH LGHI LGHR LGHRL LGR LGRL LLGC LLGCR LLGF LLGFI LLGFR LLGFRL LLGH "
     "LLGHR "
     "LLGHRL LLGT LLGTR LMD LMG LNGFR LNGR LOCG- LOCGHI- LOCGR- LPGFR LPGR LPQ LRVG LRVGR LTG LTGF "
     "LTGFR LTGR MG MGH MGHI MGRK MLG MLGR MSG MSGC MSGF MSGFI MSGFR MSGR MSGRKC MVGHI NG NGR NGRK "
     "OG OGR OGRK RISBG RISBGN RISBGZ RLLG RNSBG ROSBG RXSBG SAM64 SELGR- SG SGF SGFR SGH SGR SGRK "
     "SLAG SLBG SLBGR SLG SLGF SLGFI SLGFR SLGR SLGRK SLLG SRAG SRLG STG STGRL STMG STOCG- STPQ "
     "LGG LLGFAT LLGFSG LLGTAT LLZRGF LPDG LZRG NCGRK NNGRK NOGRK NXGRK OCGRK CDGR CEGR CXGR CGDR "
     "CGER CGXR "
     "LCTLG LPSWE LRAG STCTG STRAG "
     "STRVG XG XGR XGRK LDGR LGDR",
     "it needs registers of 64 bits, and these have 32: rework the code, and its data too, for "
     "fullwords or register pairs"},
    {"ALSIHN LFHAT LOCFH- LOCFHR- LOCHHI- SELFHR- SLHHHR SLHHLR STOCFH- "
     "AHHHR AHHLR AIH ALHHHR ALHHLR ALSIH BRCTH CHF CHHR CHLR CIH CLHF CLHHR CLHLR CLIH CLMH ICMH "
     "IIHF IIHH IIHL LBH LFH LHH LLCH LLHH LLIHF LLIHH LLIHL LMH NIHF NIHH NIHL OIHF OIHH OIHL "
     "RISBHG RISBLG SHHHR SHHLR STCH STCMH STFH STHH STMH TMHH TMHL XIHF",
     "it needs registers of 64 bits, whose left halves it works on, and these have 32"},
    {"CDGTR CEGBR CFXBR CGDTR CGEBR CGXBR CGXTR CXBR CXFBR CXGBR CXGTR CXTR LXDBR MADBR MAEBR "
     "SQXBR "
     "ADB ADBR ADTR AEB AEBR AXBR AXTR CDB CDBR CDFBR CDGBR CDTR CEB CEBR CEFBR CFDBR CFEBR CGDBR "
     "DDB DDBR DDTR DEB DEBR DXBR DXTR EFPC FIDBR FIEBR LCDBR LCEBR LDEB LDEBR LEDBR LFPC LNDBR "
     "LNEBR "
     "LPDBR LPEBR LTDBR LTEBR MDB MDBR MDTR MEEB MEEBR MXBR MXTR SDB SDBR SDTR SEB SEBR SFPC SQDB "
     "SQDBR SQEB SQEBR SRNM STFPC SXBR SXTR",
     "floating point here is hexadecimal, with constants of types E, D and L"},
    {"LCXR LDXR LEDR LEXR LNXR LPXR LTXR LXE LXER MAD MADR MAE MAER MDE MDER MSD MSDR MSE MSER "
     "CDFR CEFR CFDR CFER CFXR CXFR CXR FIDR FIER FIXR LDE LDER LXD LXDR LXR LZDR LZER LZXR MEE "
     "MEER "
     "SQD SQDR SQE SQER SQXR",
     "floating point here has only the instructions of the System/370"},
    {"CLCLU CU12 CU14 CU21 CU24 CU41 CU42 CUTFU CUUTF MVCLU PKU SRSTU UNPKU",
     "no model here has the instructions for Unicode"},
    {"CFC CMPSC CSST CUSE ECAG ECTG KIMD KLMD KM KMAC KMC LPD MVCOS MVCRL MVPG PLO STFLE TBEGIN "
     "TEND "
     "TRTE TRTRE UPT",
     "no model here has it"},
    {"CCW1 CSCH HSCH MSCH SSCH STSCH TPI TSCH",
     "channels here are the 370's, with SIO, TIO and CCW"},
    {"AINSERT", "this assembler cannot put statements back into its input"},
    {"ALIAS CATTR XATTR", "it is for GOFF files, and decks here are OS/360's"},
    {"XSAVE XRETURN", "use SAVE and RETURN"},
    {"XSNAP", "use XDUMP"},
};

static bool is_listed(const char *names, const char *name)
{
    for (size_t length; *names; names += length + (names[length] == ' ')) {
        length = strcspn(names, " ");
        bool takes_condition = names[length - 1] == '-';
        size_t stem = length - takes_condition;
        if (strncasecmp(names, name, stem) == 0 &&
            (!name[stem] || (takes_condition && mnemonic_is_condition(name + stem))))
            return true;
    }
    return false;
}

const char *s360_advise_on_operation(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(groups); i++) {
        if (is_listed(groups[i].names, name))
            return groups[i].remedy;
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
