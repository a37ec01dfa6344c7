/* The DPS 6's instructions and directives, for the assembler: with long and short addresses. */
#pragma once

extern const struct instruction_set dps6_long_instruction_set;
extern const struct instruction_set dps6_short_instruction_set;
