# A made-up machine, which shows that the shared code knows no processor. toy.h describes it.
SUITES += t/emu/toy/cp_test t/emu/toy/spy_test

libtest_a_SOURCES += \
	t/emu/toy/console.c \
	t/emu/toy/describe.c \
	t/emu/toy/instructions.c \
	t/emu/toy/private.h \
	t/emu/toy/processor.c \
	t/emu/toy/service.c t/emu/toy/service.h \
	t/emu/toy/toy.c t/emu/toy/toy.h
