libterm_a_SOURCES = \
	term/ansi.c term/ansi.h \
	term/canvas.c term/canvas.h \
	term/channels.c term/channels.h \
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
