libemu_a_SOURCES += \
	emu/machine.h emu/system.h \
	emu/cpu/opcode.c emu/cpu/opcode.h \
	emu/debug/inspect.h emu/debug/probe.h
