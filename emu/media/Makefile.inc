libemu_a_SOURCES += \
	emu/media/cards.c emu/media/cards.h \
	emu/media/geometry.c emu/media/geometry.h \
	emu/media/tape.h \
	emu/media/text.c emu/media/text.h \
	emu/media/volume.h
