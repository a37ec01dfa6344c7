libserver_a_SOURCES += \
	server/spy/activity.h \
	server/spy/coupling.h \
	server/spy/form.h \
	server/spy/place.h \
	server/spy/request.h \
	server/spy/run.h \
	server/spy/spy.h \
	server/spy/stops.h \
	server/spy/trace.h
