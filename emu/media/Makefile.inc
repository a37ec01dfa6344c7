libemu_a_SOURCES += \
	emu/media/aws.c \
	emu/media/cards.c emu/media/cards.h \
	emu/media/cckd.c \
	emu/media/ckd.c \
	emu/media/geometry.c emu/media/geometry.h \
	emu/media/image.c emu/media/image.h \
	emu/media/journal.c emu/media/journal.h \
	emu/media/layer.h \
	emu/media/overlay.c \
	emu/media/reel.h \
	emu/media/tap.c \
	emu/media/tape.c emu/media/tape.h \
	emu/media/text.c emu/media/text.h \
	emu/media/volume.c emu/media/volume.h \
	emu/media/volume_open.c

libserver_a_SOURCES += server/cli/disk.c

SUITES += t/emu/media/cards_test t/emu/media/tape_test t/emu/media/volume_test
EXTRA_DIST += t/fixtures/bzip2.cckd t/fixtures/zlib.cckd t/fixtures/journal-1 t/fixtures/overlay-1

SUITES += t/fuzz/cards_fuzz t/fuzz/tape_fuzz t/fuzz/volume_fuzz
EXTRA_DIST += t/fuzz/cards t/fuzz/tape t/fuzz/volume

DIALOGUES += t/server/cli/disk_test.py
