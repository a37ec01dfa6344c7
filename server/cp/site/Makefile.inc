libserver_a_SOURCES += \
	server/cli/admin.c \
	server/cp/site/creation.c \
	server/cp/site/creation.h \
	server/cp/site/devices.c \
	server/cp/site/devices.h \
	server/cp/site/directory.c \
	server/cp/site/directory.h \
	server/cp/site/disks.c \
	server/cp/site/entry.c \
	server/cp/site/folder.c \
	server/cp/site/folder.h \
	server/cp/site/keeping.c \
	server/cp/site/passwords.c \
	server/cp/site/passwords.h \
	server/cp/site/reels.c \
	server/cp/site/review.c \
	server/cp/site/review.h \
	server/cp/site/settings.c \
	server/cp/site/settings.h \
	server/cp/site/site.c \
	server/cp/site/site.h \
	server/cp/site/site_text.c \
	server/cp/site/site_text.h \
	server/cp/site/specification.c \
	server/cp/site/spool.c \
	server/cp/site/spool.h \
	server/cp/site/spool_file.c \
	server/cp/site/spool_file.h \
	server/cp/site/spooled.c \
	server/cp/site/statements.c \
	server/cp/site/statements.h \
	server/cp/site/systems.c \
	server/cp/site/systems.h \
	server/cp/site/table.c \
	server/cp/site/table.h \
	server/cp/site/unit.h \
	server/cp/site/volumes.c \
	server/cp/site/volumes.h \
	server/cp/site/functions/common.c \
	server/cp/site/functions/common.h \
	server/cp/site/functions/define.c \
	server/cp/site/functions/files.c \
	server/cp/site/functions/functions.h \
	server/cp/site/functions/link.c \
	server/cp/site/functions/operator.c \
	server/cp/site/functions/password.c \
	server/cp/site/functions/savesys.c \
	server/cp/site/functions/spooling.c \
	server/cp/site/functions/tapes.c

BUILTIN_FILES += conf/directory conf/espion.conf

SUITES += t/server/cp/site/directory_test t/server/cp/site/settings_test \
	t/fuzz/devices_fuzz t/fuzz/directory_fuzz t/fuzz/settings_fuzz t/fuzz/spool_file_fuzz
DIALOGUES += t/server/cp/site/admin_test.py t/server/cp/site/disks_test.py \
	t/server/cp/site/spool_test.py t/server/cp/site/systems_test.py
EXTRA_DIST += t/support/channel.py t/fixtures/site \
	t/fuzz/devices t/fuzz/directory t/fuzz/settings t/fuzz/spool_file
THREADED += t/server/cp/site/spool_test.py t/server/cp/site/disks_test.py
