/* What a Check suite provides. main.c runs it, and reports each test to Automake as TAP. */
#pragma once

#include <check.h>

/* Adds the file's tests, with tcase_add_test and its kin. */
void add_tests(TCase *tests);
