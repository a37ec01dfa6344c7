libserver_a_SOURCES += \
	server/net/net.h
