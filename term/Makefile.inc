libterm_a_SOURCES += \
	term/ansi.c term/ansi.h \
	term/canvas.c term/canvas.h \
	term/console3270.c \
	term/editor.c term/editor.h \
	term/face.h \
	term/function_keys.c term/function_keys.h \
	term/key.h \
	term/logon3270.c term/logon3270.h \
	term/negotiation.c term/negotiation.h \
	term/pager.c term/pager.h \
	term/painter3270.c term/painter3270.h \
	term/recall.c term/recall.h \
	term/stream3270.c term/stream3270.h \
	term/terminal.c term/terminal.h \
	term/text.c term/text.h \
	term/typewriter.c \
	term/wire.c term/wire.h

libtest_a_SOURCES += \
	t/fuzz/fuzz.h t/fuzz/replay.c \
	t/term/bench.c t/term/bench.h \
	t/term/tube.c t/term/tube.h
SUITES += t/term/console_test t/term/telnet_test t/term/typewriter_test
SUITES += t/fuzz/screen3270_fuzz t/fuzz/telnet_fuzz t/fuzz/tn3270_fuzz
EXTRA_DIST += t/fuzz/run t/fuzz/screen3270 t/fuzz/telnet t/fuzz/tn3270
