libemu_a_SOURCES += \
	emu/debug/history.c emu/debug/history.h emu/debug/history_parts.h \
	emu/debug/history_checkpoints.c \
	emu/debug/history_log.c \
	emu/debug/history_travel.c \
	emu/debug/history_who.c
libserver_a_SOURCES += \
	server/spy/gdb.c server/spy/gdb.h \
	server/spy/gdb_image.c server/spy/gdb_image.h \
	server/spy/gdb_link.c server/spy/gdb_link.h \
	server/spy/gdb_packet.c server/spy/gdb_packet.h \
	server/spy/gdb_registers.c server/spy/gdb_registers.h \
	server/spy/gdb_stub.c server/spy/gdb_stub.h \
	server/spy/past.c server/spy/past.h

SUITES += t/emu/debug/history_test
EXTRA_DIST += t/emu/debug/restless.asm
DIALOGUES += t/guests/history_test.py t/server/spy/gdb_test.py t/server/spy/past_test.py
THREADED += t/server/spy/gdb_test.py
EXTRA_DIST += t/server/spy/wild.asm t/support/travellers.py

SUITES += t/fuzz/gdb_fuzz
EXTRA_DIST += t/bench/history.py t/fuzz/gdb
