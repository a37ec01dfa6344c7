/* The directives that have no file of their own: private to the assembler. */
#pragma once

#include "emu/asm/assembly.h"

void asm_do_acontrol(struct assembly *as);
void asm_do_end(struct assembly *as);
void asm_do_equ(struct assembly *as);
void asm_do_ltorg(struct assembly *as);
void asm_do_mnote(struct assembly *as);
void asm_do_nothing(struct assembly *as);
void asm_do_org(struct assembly *as);
void asm_do_punch(struct assembly *as);
void asm_do_push_or_pop(struct assembly *as);
void asm_do_repro(struct assembly *as);
