libemu_a_SOURCES += emu/debug/history.h
