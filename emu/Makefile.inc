libemu_a_SOURCES += \
	emu/bus.h emu/machine.h emu/system.h \
	emu/cpu/opcode.c emu/cpu/opcode.h \
	emu/debug/probe.h
