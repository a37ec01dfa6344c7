libserver_a_SOURCES += \
	server/net/address.c server/net/address.h \
	server/net/lobby.c server/net/lobby.h \
	server/net/net.c server/net/net.h \
	server/net/peer.c server/net/peer.h \
	server/net/session.c server/net/session.h \
	server/net/session_input.c \
	server/net/session_port.c \
	server/net/tls.c server/net/tls.h

# The two ends of a line: the clients, and what CP does for terminals that are not logged in.
libserver_a_SOURCES += \
	server/cli/client.c server/cli/client.h \
	server/cli/connect.c \
	server/cli/courier.c server/cli/courier.h \
	server/cli/gdb_relay.c server/cli/gdb_relay.h \
	server/cli/receive.c \
	server/cli/send.c \
	server/cli/tty.c server/cli/tty.h \
	server/cli/tty_screen.c server/cli/tty_screen.h \
	server/cp/dial.c server/cp/dial.h \
	server/cp/functions/keys.c server/cp/functions/keys.h \
	server/cp/records.c server/cp/records.h \
	server/cp/screen.c server/cp/screen.h \
	server/cp/transfer.c server/cp/transfer.h

BUILTIN_SYSTEMS += WALL=conf/wall/wall.asm
BUILTIN_INPUTS += conf/wall/wall.asm

SUITES += t/fuzz/login_fuzz t/server/net/session_test
EXTRA_DIST += t/fuzz/login t/support/clients.py
DIALOGUES += \
	t/server/net/clients_test.py \
	t/server/net/dial_test.py \
	t/server/net/door_test.py \
	t/server/net/tls_test.py \
	t/server/net/transfer_test.py
THREADED += t/server/net/dial_test.py t/server/net/transfer_test.py
