libterm_a_SOURCES = \
	term/ansi.c term/ansi.h \
	term/canvas.c term/canvas.h \
	term/channels.c term/channels.h \
	term/console3270.c \
	term/editor.c term/editor.h \
	term/face.h \
	term/form3270.c term/form3270.h \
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

# The browser's page, which goes into the program; see server/host/builtin.h.
WEB_FILES = \
	term/web/accounts.js \
	term/web/debugger/adapter.js \
	term/web/debugger/blame.js \
	term/web/debugger/breakpoints.js \
	term/web/debugger/calls.js \
	term/web/debugger/controls.js \
	term/web/debugger/debugger.css \
	term/web/debugger/debugger.js \
	term/web/debugger/disassembly.js \
	term/web/debugger/objet.js \
	term/web/debugger/profile.js \
	term/web/debugger/section.js \
	term/web/debugger/sources.js \
	term/web/debugger/stops.js \
	term/web/debugger/storage.js \
	term/web/debugger/timeline.js \
	term/web/debugger/values.js \
	term/web/desk.js \
	term/web/dialog.js \
	term/web/dom.js \
	term/web/icon.svg \
	term/web/index.html \
	term/web/line.js \
	term/web/login.js \
	term/web/logout.js \
	term/web/machine.js \
	term/web/main.js \
	term/web/panel/controls.js \
	term/web/panel/panel.css \
	term/web/panel/panel.js \
	term/web/panel/sources.js \
	term/web/requests.js \
	term/web/session.js \
	term/web/shell.js \
	term/web/spool.js \
	term/web/storage.js \
	term/web/style.css \
	term/web/telnet.js \
	term/web/terminal/alone.js \
	term/web/terminal/buffer.js \
	term/web/terminal/characters.js \
	term/web/terminal/display.js \
	term/web/terminal/greenbar.js \
	term/web/terminal/inbound.js \
	term/web/terminal/index.html \
	term/web/terminal/keyboard.js \
	term/web/terminal/keypad.js \
	term/web/terminal/keys.js \
	term/web/terminal/orders.js \
	term/web/terminal/picture.js \
	term/web/terminal/query.js \
	term/web/terminal/screen.js \
	term/web/terminal/station.js \
	term/web/terminal/terminal.css \
	term/web/terminal/terminal.js \
	term/web/terminal/typewriter.js \
	term/web/terminal/typing.js \
	term/web/terminal/unit-record.js \
	term/web/terminal/voice.js \
	term/web/users.css \
	term/web/users.js \
	term/web/workbench/columns.js \
	term/web/workbench/console.js \
	term/web/workbench/dock.js \
	term/web/workbench/documents.js \
	term/web/workbench/editor.css \
	term/web/workbench/editor.js \
	term/web/workbench/explanation.js \
	term/web/workbench/files.js \
	term/web/workbench/filing.js \
	term/web/workbench/handing.js \
	term/web/workbench/lab.js \
	term/web/workbench/messages.js \
	term/web/workbench/mode.js \
	term/web/workbench/problems.js \
	term/web/workbench/running.js \
	term/web/workbench/toolbar.js \
	term/web/workbench/workbench.css \
	term/web/workbench/workbench.js

# What the page takes from CodeMirror. It is served under vendor/codemirror/.
CODEMIRROR_FILES = \
	addon/dialog/dialog.css \
	addon/dialog/dialog.js \
	addon/search/search.js \
	addon/search/searchcursor.js \
	lib/codemirror.css \
	lib/codemirror.js

WEB_ITEMS = -C $(srcdir) "" $(WEB_FILES)
if WITH_CODEMIRROR
WEB_ITEMS += -C "$(CODEMIRROR)" vendor/codemirror/ $(CODEMIRROR_FILES)
endif
if WITH_FONT_3270
WEB_ITEMS += -F "$(FONT_3270)" vendor/3270.ttf
endif

web_files.c: embed$(EXEEXT) $(WEB_FILES) Makefile
	$(AM_V_GEN)$(EMULATOR) ./embed$(EXEEXT) --web $@ $(WEB_ITEMS)
CLEANFILES += web_files.c
EXTRA_DIST += $(WEB_FILES)
