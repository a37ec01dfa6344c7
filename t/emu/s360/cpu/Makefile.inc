# The processor's cases. case.h describes them.
CASE_SUITES = t/emu/s360/cpu/cases_test t/emu/s360/cpu/coverage_test
SUITES += $(CASE_SUITES)

libtest_a_SOURCES += \
	t/emu/s360/cpu/case.c t/emu/s360/cpu/case.h \
	t/emu/s360/cpu/outcomes.c t/emu/s360/cpu/outcomes.h \
	t/emu/s360/cpu/snapshot.c t/emu/s360/cpu/snapshot.h \
	t/emu/s360/cpu/trial.c t/emu/s360/cpu/trial.h

EXTRA_DIST += \
	t/emu/s360/cpu/record \
	t/emu/s360/cpu/recorded \
	t/emu/s360/cpu/worked

# Runs every suite in a folder named cpu.
.PHONY: check-cpu
check-cpu:
	suites=$$(for t in $(SUITES); do case $$t in */cpu/*) printf '%s ' $$t; esac; done); \
	$(MAKE) $(AM_MAKEFLAGS) check TESTS="$$suites" check_PROGRAMS="$$suites"

SUITES += \
	t/emu/s360/cpu/instruction_test \
	t/emu/s360/cpu/interrupt_test \
	t/emu/s360/cpu/time_test \
	t/emu/s360/cpu/translate_test
libtest_a_SOURCES += t/emu/s360/cpu/guest.c t/emu/s360/cpu/guest.h
EXTRA_DIST += t/emu/s360/cpu/busy.asm t/emu/s360/cpu/pager.asm
