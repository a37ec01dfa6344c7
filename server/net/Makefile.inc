libserver_a_SOURCES += \
	server/net/address.c server/net/address.h \
	server/net/lobby.c server/net/lobby.h \
	server/net/net.c server/net/net.h \
	server/net/peer.c server/net/peer.h \
	server/net/session.c server/net/session.h \
	server/net/session_port.c \
	server/net/tls.c server/net/tls.h
