libserver_a_SOURCES += \
	server/cp/diagnose/command.c \
	server/cp/diagnose/diagnose.c server/cp/diagnose/diagnose.h \
	server/cp/diagnose/handlers.h \
	server/cp/diagnose/inquiry.c \
	server/cp/diagnose/io.c \
	server/cp/diagnose/lab/build.c \
	server/cp/diagnose/lab/files.c server/cp/diagnose/lab/files.h \
	server/cp/diagnose/lab/lab.h \
	server/cp/diagnose/lab/program.c \
	server/cp/diagnose/lab/survey.c \
	server/cp/diagnose/reader.c \
	server/cp/diagnose/hypercall.c server/cp/diagnose/hypercall.h \
	server/cp/diagnose/state.h \
	server/cp/diagnose/storage.c

DIALOGUES += t/guests/cms_test.py t/server/cp/diagnose/diagnose_test.py
