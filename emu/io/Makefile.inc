libemu_a_SOURCES += emu/io/channel.h emu/io/host.h emu/io/subsystem.h emu/io/terminal.h
