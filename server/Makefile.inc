libserver_a_SOURCES = \
	server/cli/admin.c \
	server/cli/asm.c \
	server/cli/client.c server/cli/client.h \
	server/cli/commands.h \
	server/cli/connect.c \
	server/cli/courier.c server/cli/courier.h \
	server/cli/disk.c \
	server/cli/gdb_relay.c server/cli/gdb_relay.h \
	server/cli/receive.c \
	server/cli/run.c \
	server/cli/send.c \
	server/cli/serve.c \
	server/cli/stdio_port.c server/cli/stdio_port.h \
	server/cli/tty.c server/cli/tty.h \
	server/cli/tty_screen.c server/cli/tty_screen.h \
	server/cli/usage.c server/cli/usage.h \
	server/cp/arrival.c \
	server/cp/builtin.c server/cp/builtin.h \
	server/cp/call.c \
	server/cp/chores.c server/cp/chores.h \
	server/cp/clock.c server/cp/clock.h \
	server/cp/console.c \
	server/cp/cp.c server/cp/cp.h \
	server/cp/crew.c server/cp/crew.h \
	server/cp/dial.c server/cp/dial.h \
	server/cp/dialogue.c server/cp/dialogue.h \
	server/cp/dispatcher.c server/cp/dispatcher.h \
	server/cp/doorkeeper.c server/cp/doorkeeper.h \
	server/cp/function.h \
	server/cp/hibernate.c \
	server/cp/keyboard.c \
	server/cp/log.c server/cp/log.h \
	server/cp/login.c \
	server/cp/logout.c \
	server/cp/port.h \
	server/cp/records.c server/cp/records.h \
	server/cp/screen.c server/cp/screen.h \
	server/cp/slice.c \
	server/cp/threads.c server/cp/threads.h \
	server/cp/transfer.c server/cp/transfer.h \
	server/cp/typed.c server/cp/typed.h \
	server/cp/user.c server/cp/user.h \
	server/cp/vm.c server/cp/vm.h \
	server/cp/watch.c server/cp/watch.h \
	server/cp/diagnose/command.c \
	server/cp/diagnose/diagnose.c server/cp/diagnose/diagnose.h \
	server/cp/diagnose/handlers.h \
	server/cp/diagnose/hypercall.c server/cp/diagnose/hypercall.h \
	server/cp/diagnose/inquiry.c \
	server/cp/diagnose/io.c \
	server/cp/diagnose/reader.c \
	server/cp/diagnose/state.h \
	server/cp/diagnose/storage.c \
	server/cp/diagnose/lab/build.c \
	server/cp/diagnose/lab/files.c server/cp/diagnose/lab/files.h \
	server/cp/diagnose/lab/lab.h \
	server/cp/diagnose/lab/program.c \
	server/cp/diagnose/lab/survey.c \
	server/cp/functions/display.c \
	server/cp/functions/handlers.h \
	server/cp/functions/keys.c server/cp/functions/keys.h \
	server/cp/functions/lookup.c \
	server/cp/functions/machine.c \
	server/cp/functions/operator.c \
	server/cp/functions/query.c \
	server/cp/functions/session.c \
	server/cp/functions/store.c \
	server/cp/functions/table.c \
	server/cp/site/creation.c server/cp/site/creation.h \
	server/cp/site/devices.c server/cp/site/devices.h \
	server/cp/site/directory.c server/cp/site/directory.h \
	server/cp/site/disks.c \
	server/cp/site/entry.c \
	server/cp/site/folder.c server/cp/site/folder.h \
	server/cp/site/keeping.c \
	server/cp/site/passwords.c server/cp/site/passwords.h \
	server/cp/site/reels.c \
	server/cp/site/review.c server/cp/site/review.h \
	server/cp/site/settings.c server/cp/site/settings.h \
	server/cp/site/site.c server/cp/site/site.h \
	server/cp/site/site_text.c server/cp/site/site_text.h \
	server/cp/site/specification.c \
	server/cp/site/spool.c server/cp/site/spool.h \
	server/cp/site/spool_file.c server/cp/site/spool_file.h \
	server/cp/site/spooled.c \
	server/cp/site/statements.c server/cp/site/statements.h \
	server/cp/site/systems.c server/cp/site/systems.h \
	server/cp/site/table.c server/cp/site/table.h \
	server/cp/site/unit.h \
	server/cp/site/volumes.c server/cp/site/volumes.h \
	server/cp/site/functions/common.c server/cp/site/functions/common.h \
	server/cp/site/functions/define.c \
	server/cp/site/functions/files.c \
	server/cp/site/functions/functions.h \
	server/cp/site/functions/link.c \
	server/cp/site/functions/operator.c \
	server/cp/site/functions/password.c \
	server/cp/site/functions/savesys.c \
	server/cp/site/functions/spooling.c \
	server/cp/site/functions/tapes.c \
	server/net/address.c server/net/address.h \
	server/net/lobby.c server/net/lobby.h \
	server/net/net.c server/net/net.h \
	server/net/peer.c server/net/peer.h \
	server/net/session.c server/net/session.h \
	server/net/session_input.c \
	server/net/session_port.c \
	server/net/tls.c server/net/tls.h \
	server/spy/activity.c server/spy/activity.h \
	server/spy/alter.c \
	server/spy/arithmetic.c \
	server/spy/coupling.c server/spy/coupling.h \
	server/spy/definitions.c server/spy/definitions.h \
	server/spy/draft.c \
	server/spy/dump.c \
	server/spy/examine.c \
	server/spy/expression.c \
	server/spy/form.c server/spy/form.h \
	server/spy/function.c \
	server/spy/gdb.c server/spy/gdb.h \
	server/spy/gdb_image.c server/spy/gdb_image.h \
	server/spy/gdb_link.c server/spy/gdb_link.h \
	server/spy/gdb_packet.c server/spy/gdb_packet.h \
	server/spy/gdb_registers.c server/spy/gdb_registers.h \
	server/spy/gdb_stub.c server/spy/gdb_stub.h \
	server/spy/handlers.h \
	server/spy/list.c \
	server/spy/operations.c server/spy/operations.h \
	server/spy/panel.c server/spy/panel.h \
	server/spy/panel_view.c \
	server/spy/past.c server/spy/past.h \
	server/spy/place.c server/spy/place.h \
	server/spy/profile.c server/spy/profile.h \
	server/spy/registers.c \
	server/spy/report.c \
	server/spy/request.c server/spy/request.h \
	server/spy/run.c server/spy/run.h \
	server/spy/run_requests.c \
	server/spy/script.c server/spy/script.h \
	server/spy/spy.h \
	server/spy/stop_requests.c \
	server/spy/stops.c server/spy/stops.h \
	server/spy/table.c \
	server/spy/trace.c server/spy/trace.h \
	server/spy/trace_requests.c \
	server/supplement/build.c server/supplement/build.h \
	server/supplement/codes.h \
	server/supplement/escape.c server/supplement/escape.h \
	server/supplement/explain.c server/supplement/explain.h \
	server/supplement/fault.c server/supplement/fault.h \
	server/supplement/program.c server/supplement/program.h \
	server/supplement/supplement.c server/supplement/supplement.h
