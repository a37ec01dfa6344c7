libemu_a_SOURCES += \
	emu/input.c \
	emu/machine.c emu/machine.h \
	emu/model.c emu/model.h \
	emu/parts.h \
	emu/storage.c emu/storage.h \
	emu/system.c emu/system.h \
	emu/cpu/access.c emu/cpu/access.h \
	emu/cpu/architecture.h \
	emu/cpu/branch.c \
	emu/cpu/cache.c emu/cpu/cache.h \
	emu/cpu/character.c \
	emu/cpu/control.c \
	emu/cpu/cpu.c emu/cpu/cpu.h \
	emu/cpu/decimal.c \
	emu/cpu/decode.c emu/cpu/decode.h \
	emu/cpu/dispatch.c emu/cpu/dispatch.h \
	emu/cpu/edit.c \
	emu/cpu/extended.c \
	emu/cpu/field.h \
	emu/cpu/fixed.c \
	emu/cpu/floating.c \
	emu/cpu/hexadecimal.h \
	emu/cpu/identity.c \
	emu/cpu/interrupt.c emu/cpu/interrupt.h \
	emu/cpu/logical.c \
	emu/cpu/long.c \
	emu/cpu/op.h \
	emu/cpu/opcode.c emu/cpu/opcode.h \
	emu/cpu/packed.h \
	emu/cpu/per.c emu/cpu/per.h \
	emu/cpu/peripheral.c \
	emu/cpu/psw.c emu/cpu/psw.h \
	emu/cpu/real.c emu/cpu/real.h \
	emu/cpu/run.c \
	emu/cpu/step.h \
	emu/cpu/timer.c emu/cpu/timer.h \
	emu/cpu/tlb.c emu/cpu/tlb.h \
	emu/cpu/translate.c emu/cpu/translate.h \
	emu/debug/inspect.c emu/debug/inspect.h \
	emu/debug/probe.c emu/debug/probe.h \
	emu/debug/watch.c emu/debug/watch.h

libtest_a_SOURCES += t/emu/cpu/guest.c t/emu/cpu/guest.h
SUITES += t/emu/machine_test t/emu/cpu/instruction_test t/emu/cpu/interrupt_test \
	t/emu/cpu/translate_test t/emu/debug/probe_test
EXTRA_DIST += t/emu/cpu/busy.asm t/emu/cpu/pager.asm t/fixtures/system-1

SUITES += t/fuzz/guest_fuzz t/fuzz/state_fuzz
EXTRA_DIST += t/fuzz/guest t/fuzz/state
EXTRA_DIST += t/bench/processor.py t/bench/kernels
