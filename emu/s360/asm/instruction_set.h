/* The instructions of System/360 and 370, for asm_request. */
#pragma once

extern const struct instruction_set s360_instruction_set;
