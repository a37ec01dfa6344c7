libserver_a_SOURCES += \
	server/cp/site/devices.h \
	server/cp/site/directory.h \
	server/cp/site/passwords.h \
	server/cp/site/settings.h \
	server/cp/site/site.h \
	server/cp/site/spool.h \
	server/cp/site/systems.h
