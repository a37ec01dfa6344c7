libemu_a_SOURCES += \
	emu/base/blob.c emu/base/blob.h \
	emu/base/buffer.c emu/base/buffer.h \
	emu/base/bytes.h \
	emu/base/codepage.c emu/base/codepage.h \
	emu/base/error.c emu/base/error.h \
	emu/base/file.c emu/base/file.h \
	emu/base/memory.c emu/base/memory.h \
	emu/base/reader.c emu/base/reader.h \
	emu/base/state.c emu/base/state.h \
	emu/base/words.c emu/base/words.h

SUITES += t/emu/base/base_test
