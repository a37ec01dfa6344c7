libterm_a_SOURCES += \
	term/ansi.h \
	term/canvas.c term/canvas.h \
	term/function_keys.c term/function_keys.h \
	term/key.h \
	term/text.c term/text.h
