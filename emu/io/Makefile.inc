libemu_a_SOURCES += \
	emu/io/buffer_address.c \
	emu/io/buffer_address.h \
	emu/io/card_punch.c \
	emu/io/card_reader.c \
	emu/io/ccw.c \
	emu/io/channel.h \
	emu/io/channels.c \
	emu/io/channels.h \
	emu/io/console.c \
	emu/io/device.c \
	emu/io/device.h \
	emu/io/disk.c \
	emu/io/disk.h \
	emu/io/disk_commands.c \
	emu/io/disk_track.c \
	emu/io/display.c \
	emu/io/events.c \
	emu/io/host.c \
	emu/io/host.h \
	emu/io/instructions.c \
	emu/io/keyboard.c \
	emu/io/keyboard.h \
	emu/io/line.c \
	emu/io/printer.c \
	emu/io/pseudo_timer.c \
	emu/io/subchannel.c \
	emu/io/subchannel.h \
	emu/io/subsystem.h \
	emu/io/tape_drive.c \
	emu/io/terminal.h \
	emu/io/transfer.c \
	emu/io/types.c

libtest_a_SOURCES += t/emu/io/harness.c t/emu/io/harness.h
SUITES += \
	t/emu/io/channel_test \
	t/emu/io/disk_test \
	t/emu/io/tape_drive_test \
	t/emu/io/terminal_test \
	t/emu/io/unit_record_test
SUITES += t/fuzz/channel_fuzz
EXTRA_DIST += t/fuzz/channel t/support/emulators.py t/support/guests.py
DIALOGUES += t/guests/ibm_test.py
