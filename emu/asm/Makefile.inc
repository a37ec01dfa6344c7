libemu_a_SOURCES += \
	emu/asm/asm.h \
	emu/asm/disassemble.h \
	emu/asm/loader.h \
	emu/asm/symbols.h
