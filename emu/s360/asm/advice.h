/* Remedies for the mistakes that are usual on a System/360; see struct instruction_set. */
#pragma once

const char *s360_advise_on_operation(const char *name);
const char *s360_advise_on_undefined_symbol(const char *name);
