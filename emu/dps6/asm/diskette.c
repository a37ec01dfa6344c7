/*
 * A diskette that loads a program. Its first 128 bytes are the loader below, and the program lies
 * from cylinder 1 on.
 */
#include "emu/dps6/asm/instruction_set.h"
#include "emu/dps6/asm/link.h"
#include "emu/dps6/asm/private.h"

enum {
    CYLINDERS = 80,
    CYLINDER_BYTES = 2 * 16 * 256,
    BOOT_END = 0x140, /* the word after those that IPL reads */
    BOOT_WORDS = 64,
};

/* IPL leaves the channel in R1. If a read fails, the loader halts with the errors in R5. */
static const char loader[] =
    "         ORG   X'100'\n"
    "         LAB   $B2,MOVED          The program may belong here, so move away\n"
    "         LAB   $B3,<REFUGE\n"
    "         CL    =$R2\n"
    "         CL    =$R3\n"
    "         LDV   $R6,2*(LAST-MOVED)\n"
    "         MMM\n"
    "         JMP   $B3\n"
    "MOVED    LAB   $B2,<FIRST         Where the next cylinder goes\n"
    "         LAB   $B4,EXCHANGE\n"
    "         LDR   $R2,=X'0100'       Cylinder 1, head 0\n"
    "         LDV   $R7,WHOLE          Whole cylinders before the last\n"
    "NEXT     LDV   $R4,X'11'          Configuration A\n"
    "         LDR   $R5,=$R2\n"
    "         LNJ   $B1,$B4\n"
    "         LDV   $R4,X'13'          Configuration B: sector 0, of 256 bytes\n"
    "         LDV   $R5,1\n"
    "         LNJ   $B1,$B4\n"
    "         LDV   $R4,7\n"
    "         LDR   $R5,=X'0100'       Seek\n"
    "         LNJ   $B1,$B4\n"
    "         ADD   $R2,=$R5           That is also the step to the next cylinder\n"
    "         LDR   $R6,=CYLINDER\n"
    "         BNEZ  $R7,>RANGED\n"
    "         LDR   $R6,=REST\n"
    "RANGED   ADV   $R4,2              Function 09\n"
    "BUFFER   IOLD  $B2,=$R4,=$R6\n"
    "         BIOF  >BUFFER\n"
    "         LDV   $R4,7\n"
    "         LDR   $R5,=X'8100'       Read\n"
    "         LNJ   $B1,$B4\n"
    "         LDV   $R4,X'18'          The status, once the read has ended\n"
    "         LNJ   $B1,$B4\n"
    "         AND   $R5,=X'3F27'\n"
    "         BNEZ  $R5,>FAILED\n"
    "         LAB   $B2,$B2.CYLINDER/2\n"
    "         BDEC  $R7,>NEXT\n"
    "         JMP   <PROGRAM\n"
    "FAILED   HLT\n"
    "EXCHANGE OR    $R4,=$R1           Sends or fetches R5, with the function in R4\n"
    "AGAIN    IO    =$R5,=$R4\n"
    "         BIOF  >AGAIN\n"
    "         JMP   $B1\n"
    "LAST     EQU   $\n"
    "         END\n";

static bool add_loader(const struct buffer *source, enum dps6_form form, struct buffer *out,
                       struct error *error)
{
    struct asm_request request = {.name = "the boot sector",
                                  .source = source->data,
                                  .length = source->length,
                                  .instructions = form == DPS6_LONG_FORM
                                                      ? &dps6_long_instruction_set
                                                      : &dps6_short_instruction_set};
    struct asm_result result;
    struct load_module boot = {0};
    bool made =
        asm_assemble(&request, &result) || error_set(error, "%s", buffer_text(&result.diagnostics));
    struct object_deck deck = {request.name, result.deck.data, result.deck.length};
    made = made && dps6_link(&deck, 1, form, WORD * BOOT_END, &boot, error);
    buffer_add(out, boot.image.data, boot.image.length);
    load_module_free(&boot);
    asm_result_free(&result);
    return made;
}

bool dps6_make_diskette(const struct load_module *module, enum dps6_form form, struct buffer *out,
                        struct error *error)
{
    uint32_t length = (uint32_t)module->image.length;
    uint32_t first = module->origin / WORD;
    uint32_t end = first + length / WORD;
    uint32_t refuge = first >= BOOT_END + BOOT_WORDS || end < BOOT_END ? BOOT_END : end;
    uint32_t whole = (length - 1) / CYLINDER_BYTES;
    if (whole >= CYLINDERS - 1)
        return error_set(error, "the program has %uK, and a diskette holds %dK; make it smaller",
                         (length + 1023) / 1024, (CYLINDERS - 1) * CYLINDER_BYTES / 1024);
    if (refuge + BOOT_WORDS > dps6_address_mask(form) + 1)
        return error_set(error, "the loader needs %d words after the program; make it smaller",
                         BOOT_WORDS);

    struct buffer source = {0};
    buffer_printf(&source,
                  "FIRST EQU %u\nPROGRAM EQU %u\nREFUGE EQU %u\n"
                  "CYLINDER EQU %d\nWHOLE EQU %u\nREST EQU %u\n%s",
                  first, module->entry / WORD, refuge, CYLINDER_BYTES, whole,
                  length - whole * CYLINDER_BYTES, loader);
    size_t start = out->length;
    bool made = add_loader(&source, form, out, error);
    buffer_free(&source);
    buffer_fill(out, 0, start + CYLINDER_BYTES - out->length);
    buffer_add(out, module->image.data, length);
    buffer_fill(out, 0, start + (size_t)CYLINDERS * CYLINDER_BYTES - out->length);
    return made;
}
