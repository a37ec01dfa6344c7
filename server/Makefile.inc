libserver_a_SOURCES = \
	server/cli/admin.c \
	server/cli/asm.c server/cli/asm.h \
	server/cli/assign.c \
	server/cli/backup.c \
	server/cli/client.c server/cli/client.h \
	server/cli/collect.c \
	server/cli/commands.h \
	server/cli/connect.c \
	server/cli/control_client.c server/cli/control_client.h \
	server/cli/course_client.c server/cli/course_client.h \
	server/cli/dap.c server/cli/dap.h \
	server/cli/dap_attach.c \
	server/cli/dap_launch.c \
	server/cli/dap_port.c server/cli/dap_port.h \
	server/cli/dap_stream.c server/cli/dap_stream.h \
	server/cli/deadline.c server/cli/deadline.h \
	server/cli/deluser.c \
	server/cli/disk.c \
	server/cli/gdb_relay.c server/cli/gdb_relay.h \
	server/cli/handout.c \
	server/cli/interruption.c server/cli/interruption.h \
	server/cli/keystrokes.c server/cli/keystrokes.h \
	server/cli/mark.c \
	server/cli/mark_files.c server/cli/mark_files.h \
	server/cli/mark_pool.c server/cli/mark_pool.h \
	server/cli/mark_rules.c server/cli/mark_rules.h \
	server/cli/metrics.c server/cli/metrics.h \
	server/cli/progress.c server/cli/progress.h \
	server/cli/receive.c \
	server/cli/restore.c \
	server/cli/roster.c server/cli/roster.h \
	server/cli/run.c \
	server/cli/run_machine.c server/cli/run_machine.h \
	server/cli/run_program.c server/cli/run_program.h \
	server/cli/send.c \
	server/cli/serve.c \
	server/cli/service.h \
	server/cli/service_reload.c \
	server/cli/site_command.c server/cli/site_command.h \
	server/cli/status.c \
	server/cli/stdio_port.c server/cli/stdio_port.h \
	server/cli/stillness.c server/cli/stillness.h \
	server/cli/submit.c \
	server/cli/tables.c server/cli/tables.h \
	server/cli/toolchains.c server/cli/toolchains.h \
	server/cli/transfer_client.c server/cli/transfer_client.h \
	server/cli/tty.c server/cli/tty.h \
	server/cli/tty_screen.c server/cli/tty_screen.h \
	server/cli/usage.c server/cli/usage.h \
	server/cp/budget.c server/cp/budget.h \
	server/cp/call.c server/cp/call.h \
	server/cp/clock.c server/cp/clock.h \
	server/cp/computing.c server/cp/computing.h \
	server/cp/countdown.c server/cp/countdown.h \
	server/cp/cp.c server/cp/cp.h \
	server/cp/crew.c server/cp/crew.h \
	server/cp/debugger.h \
	server/cp/dispatcher.c server/cp/dispatcher.h \
	server/cp/extension.h \
	server/cp/function.h \
	server/cp/guest.c server/cp/guest.h \
	server/cp/hibernate.c server/cp/hibernate.h \
	server/cp/idle.c server/cp/idle.h \
	server/cp/ipl_symbols.c server/cp/ipl_symbols.h \
	server/cp/logging.c \
	server/cp/logon.c server/cp/logon.h \
	server/cp/logout.c server/cp/logout.h \
	server/cp/nap.c server/cp/nap.h \
	server/cp/pace.c server/cp/pace.h \
	server/cp/password_check.c server/cp/password_check.h \
	server/cp/relief.c server/cp/relief.h \
	server/cp/slice.c server/cp/slice.h \
	server/cp/ticket.c server/cp/ticket.h \
	server/cp/tracer.c server/cp/tracer.h \
	server/cp/user.c server/cp/user.h \
	server/cp/user_private.h \
	server/cp/vm.c server/cp/vm.h \
	server/cp/checkpoint/checkpoint.c server/cp/checkpoint/checkpoint.h \
	server/cp/checkpoint/file.c server/cp/checkpoint/file.h \
	server/cp/checkpoint/keeper.h \
	server/cp/checkpoint/resume.c server/cp/checkpoint/resume.h \
	server/cp/checkpoint/saved.c server/cp/checkpoint/saved.h \
	server/cp/checkpoint/snapshot.c \
	server/cp/course/assigning.c \
	server/cp/course/collecting.c \
	server/cp/course/handouts.c \
	server/cp/course/member.c server/cp/course/member.h \
	server/cp/course/private.h \
	server/cp/course/serve.c server/cp/course/serve.h \
	server/cp/devices/access.c \
	server/cp/devices/cable.c server/cp/devices/cable.h \
	server/cp/devices/carriage.c \
	server/cp/devices/devices.c server/cp/devices/devices.h \
	server/cp/devices/disks.c \
	server/cp/devices/holding.h \
	server/cp/devices/holdings.c server/cp/devices/holdings.h \
	server/cp/devices/host_files.c \
	server/cp/devices/operands.c \
	server/cp/devices/permit.c \
	server/cp/devices/recovery.c \
	server/cp/devices/specification.c server/cp/devices/specification.h \
	server/cp/devices/spooled.c \
	server/cp/devices/state.c \
	server/cp/devices/tapes.c \
	server/cp/devices/trail.c server/cp/devices/trail.h \
	server/cp/devices/unit.h \
	server/cp/functions/attach.c \
	server/cp/functions/couple.c \
	server/cp/functions/define.c \
	server/cp/functions/device_handlers.h \
	server/cp/functions/device_operands.c server/cp/functions/device_operands.h \
	server/cp/functions/display.c \
	server/cp/functions/files.c \
	server/cp/functions/handlers.h \
	server/cp/functions/host_files.c \
	server/cp/functions/keys.c server/cp/functions/keys.h \
	server/cp/functions/link.c \
	server/cp/functions/lookup.c \
	server/cp/functions/machine.c \
	server/cp/functions/memory.c \
	server/cp/functions/operator.c \
	server/cp/functions/password.c \
	server/cp/functions/query.c \
	server/cp/functions/redefine.c \
	server/cp/functions/savesys.c \
	server/cp/functions/session.c \
	server/cp/functions/spooling.c \
	server/cp/functions/store.c \
	server/cp/functions/table.c \
	server/cp/functions/tapes.c \
	server/cp/functions/unattended.c \
	server/cp/functions/visitors.c \
	server/cp/terminal/caller.c \
	server/cp/terminal/caller_private.h \
	server/cp/terminal/channel.c server/cp/terminal/channel.h \
	server/cp/terminal/console.c server/cp/terminal/console.h \
	server/cp/terminal/dial.c server/cp/terminal/dial.h \
	server/cp/terminal/dialogue.c server/cp/terminal/dialogue.h \
	server/cp/terminal/discretion.c server/cp/terminal/discretion.h \
	server/cp/terminal/keyboard.c server/cp/terminal/keyboard.h \
	server/cp/terminal/login.c server/cp/terminal/login.h \
	server/cp/terminal/onlookers.c server/cp/terminal/onlookers.h \
	server/cp/terminal/output.c \
	server/cp/terminal/page.c server/cp/terminal/page.h \
	server/cp/terminal/port.h \
	server/cp/terminal/records.c server/cp/terminal/records.h \
	server/cp/terminal/remote.c server/cp/terminal/remote.h \
	server/cp/terminal/screen.c server/cp/terminal/screen.h \
	server/cp/terminal/shipment.c server/cp/terminal/shipment.h \
	server/cp/terminal/tenant.c server/cp/terminal/tenant.h \
	server/cp/terminal/transcript.c server/cp/terminal/transcript.h \
	server/cp/terminal/transfer.c server/cp/terminal/transfer.h \
	server/cp/terminal/typed.c server/cp/terminal/typed.h \
	server/cp/workbench/console.c \
	server/cp/workbench/lights.c \
	server/cp/workbench/machine.c \
	server/cp/workbench/private.h \
	server/cp/workbench/spool.c \
	server/cp/workbench/workbench.c server/cp/workbench/workbench.h \
	server/debraine/assembling.c \
	server/debraine/diagnose.c \
	server/debraine/extension.c server/debraine/extension.h \
	server/debraine/fault.c \
	server/debraine/job.c \
	server/debraine/job_private.h \
	server/debraine/launcher.c \
	server/debraine/private.h \
	server/debraine/requests.c \
	server/debraine/symbols.c \
	server/dps6/extension.c server/dps6/extension.h \
	server/dps6/launcher.c server/dps6/launcher.h \
	server/dps6/load.c \
	server/dps6/private.h \
	server/dps6/registers.c \
	server/dps6/step.c \
	server/dps6/structures.c \
	server/hercules/configuration.c server/hercules/configuration.h \
	server/hercules/device.c \
	server/hercules/entry.c server/hercules/entry.h \
	server/hercules/private.h \
	server/hercules/symbols.c \
	server/hercules/system.c \
	server/host/address.c server/host/address.h \
	server/host/builtin.c server/host/builtin.h \
	server/host/capacity.c server/host/capacity.h \
	server/host/chores.c server/host/chores.h \
	server/host/ledger.c server/host/ledger.h \
	server/host/log.c server/host/log.h \
	server/host/network.c server/host/network.h \
	server/host/peer.c server/host/peer.h \
	server/host/systemd.c server/host/systemd.h \
	server/host/threads.c server/host/threads.h \
	server/net/admission.c \
	server/net/certificate.c server/net/certificate.h \
	server/net/check.c server/net/check.h \
	server/net/connection.c server/net/connection.h \
	server/net/connection_input.c \
	server/net/control.c server/net/control.h \
	server/net/control_hold.c \
	server/net/control_private.h \
	server/net/control_remove.c \
	server/net/device_socket.c server/net/device_socket.h \
	server/net/http.c server/net/http.h \
	server/net/http_reply.c server/net/http_reply.h \
	server/net/http_request.c server/net/http_request.h \
	server/net/http_trust.c server/net/http_trust.h \
	server/net/lobby.c server/net/lobby.h \
	server/net/net.c server/net/net.h \
	server/net/places.c server/net/places.h \
	server/net/session.c server/net/session.h \
	server/net/session_port.c \
	server/net/status.c server/net/status.h \
	server/net/tls.c server/net/tls.h \
	server/net/websocket.c server/net/websocket.h \
	server/runner/bare.c server/runner/bare.h \
	server/runner/beside.c server/runner/beside.h \
	server/runner/build.c server/runner/build.h \
	server/runner/codes.h \
	server/runner/comparison.c server/runner/comparison.h \
	server/runner/dialect.c server/runner/dialect.h \
	server/runner/dump.c server/runner/dump.h \
	server/runner/ending.c \
	server/runner/escape.c server/runner/escape.h \
	server/runner/explain.c server/runner/explain.h \
	server/runner/fault.c server/runner/fault.h \
	server/runner/handover.c \
	server/runner/host.c \
	server/runner/host_files.c server/runner/host_files.h \
	server/runner/laps.c server/runner/laps.h \
	server/runner/limit.h \
	server/runner/limits.c \
	server/runner/marking.c server/runner/marking.h \
	server/runner/private.h \
	server/runner/program.c server/runner/program.h \
	server/runner/runner.c server/runner/runner.h \
	server/runner/service.c server/runner/service.h \
	server/runner/shelf.c server/runner/shelf.h \
	server/runner/start.c \
	server/runner/system_launcher.c \
	server/runner/trial.c server/runner/trial.h \
	server/runner/os/area.c server/runner/os/area.h \
	server/runner/os/cards.c \
	server/runner/os/clock.c \
	server/runner/os/dcb.c server/runner/os/dcb.h \
	server/runner/os/files.c server/runner/os/files.h \
	server/runner/os/modules.c \
	server/runner/os/multiply.c \
	server/runner/os/opening.c \
	server/runner/os/os.h \
	server/runner/os/qsam.c \
	server/runner/os/sets.c server/runner/os/sets.h \
	server/runner/os/snap.c \
	server/runner/os/steps.c \
	server/runner/os/storage.c \
	server/runner/os/supervisor.c \
	server/runner/plan/data.c \
	server/runner/plan/decks.c \
	server/runner/plan/modules.c \
	server/runner/plan/plan.c server/runner/plan/plan.h \
	server/runner/plan/private.h \
	server/runner/plan/records.c \
	server/runner/plan/shelving.c \
	server/runner/plan/steps.c \
	server/runner/plan/survey.c \
	server/s360/extension.c server/s360/extension.h \
	server/s360/launcher.c server/s360/launcher.h \
	server/s360/course/check.c \
	server/s360/course/errand.c \
	server/s360/course/functions.h \
	server/s360/course/private.h \
	server/s360/course/submit.c \
	server/s360/diagnose/command.c \
	server/s360/diagnose/diagnose.c server/s360/diagnose/diagnose.h \
	server/s360/diagnose/espion.c \
	server/s360/diagnose/handlers.h \
	server/s360/diagnose/hypercall.c server/s360/diagnose/hypercall.h \
	server/s360/diagnose/inquiry.c \
	server/s360/diagnose/io.c \
	server/s360/diagnose/reader.c \
	server/s360/diagnose/state.h \
	server/s360/diagnose/storage.c \
	server/s360/lab/access.c \
	server/s360/lab/build.c \
	server/s360/lab/data_sets.c server/s360/lab/data_sets.h \
	server/s360/lab/disks.c server/s360/lab/disks.h \
	server/s360/lab/editing.c \
	server/s360/lab/examples.c server/s360/lab/examples.h \
	server/s360/lab/files.c server/s360/lab/files.h \
	server/s360/lab/job_block.c server/s360/lab/job_block.h \
	server/s360/lab/lab.h \
	server/s360/lab/library.h \
	server/s360/lab/memory.c server/s360/lab/memory.h \
	server/s360/lab/names.c server/s360/lab/names.h \
	server/s360/lab/program.c \
	server/s360/lab/shelter.c server/s360/lab/shelter.h \
	server/s360/lab/start.c \
	server/s360/lab/survey.c \
	server/s360/lab/transferring.c \
	server/s360/lab/editor/changing.c \
	server/s360/lab/editor/commands.c \
	server/s360/lab/editor/errors.c \
	server/s360/lab/editor/files.c \
	server/s360/lab/editor/finding.c \
	server/s360/lab/editor/form.c \
	server/s360/lab/editor/help.c \
	server/s360/lab/editor/keys.c \
	server/s360/lab/editor/prefix.c \
	server/s360/lab/editor/private.h \
	server/s360/lab/editor/rows.c \
	server/s360/lab/editor/stored.c \
	server/s360/lab/editor/text.c server/s360/lab/editor/text.h \
	server/s360/lab/editor/view.c \
	server/s360/lab/editor/xedit.c server/s360/lab/editor/xedit.h \
	server/s360/lab/indfile/command.c server/s360/lab/indfile/command.h \
	server/s360/lab/indfile/content.c server/s360/lab/indfile/content.h \
	server/s360/lab/indfile/dft.c server/s360/lab/indfile/dft.h \
	server/s360/spy/channel_program.c \
	server/s360/spy/forms.c \
	server/s360/spy/gdb.c \
	server/s360/spy/requests.c \
	server/s360/spy/structures.c \
	server/s360/spy/tables.h \
	server/s360/workbench/explain.c \
	server/s360/workbench/requests.c server/s360/workbench/requests.h \
	server/s360/workbench/showpiece.c \
	server/site/access.c server/site/access.h \
	server/site/amendment.c server/site/amendment.h \
	server/site/backup.h \
	server/site/backup_format.c server/site/backup_format.h \
	server/site/backup_read.c \
	server/site/backup_write.c \
	server/site/banner.c server/site/banner.h \
	server/site/bans.c server/site/bans.h \
	server/site/catalog.c server/site/catalog.h \
	server/site/check.c server/site/check.h \
	server/site/control_socket.c server/site/control_socket.h \
	server/site/cp_word.c server/site/cp_word.h \
	server/site/creation.c server/site/creation.h \
	server/site/directory.c server/site/directory.h \
	server/site/directory_edit.c server/site/directory_edit.h \
	server/site/drafts.c server/site/drafts.h \
	server/site/duration.c server/site/duration.h \
	server/site/entry.c \
	server/site/erasure.c server/site/erasure.h \
	server/site/exhibit.c \
	server/site/folder.c server/site/folder.h \
	server/site/guests.c server/site/guests.h \
	server/site/images.c server/site/images.h \
	server/site/members.c server/site/members.h \
	server/site/mirror.c server/site/mirror.h \
	server/site/owner.c server/site/owner.h \
	server/site/passwords.c server/site/passwords.h \
	server/site/progress.h \
	server/site/removal.c server/site/removal.h \
	server/site/replica.c server/site/replica.h \
	server/site/settings.c server/site/settings.h \
	server/site/site.c server/site/site.h \
	server/site/site_text.c server/site/site_text.h \
	server/site/spool.c server/site/spool.h \
	server/site/spool_file.c server/site/spool_file.h \
	server/site/statements.c server/site/statements.h \
	server/site/systems.c server/site/systems.h \
	server/site/table.c server/site/table.h \
	server/site/tree.c server/site/tree.h \
	server/site/volumes.c server/site/volumes.h \
	server/site/course/assignment.c server/site/course/assignment.h \
	server/site/course/bundle.c server/site/course/bundle.h \
	server/site/course/columns.c server/site/course/columns.h \
	server/site/course/csv.c server/site/course/csv.h \
	server/site/course/enrolment.c server/site/course/enrolment.h \
	server/site/course/people.c server/site/course/people.h \
	server/site/course/request.c server/site/course/request.h \
	server/site/course/roster.c server/site/course/roster.h \
	server/site/course/sheet.c server/site/course/sheet.h \
	server/site/course/spelling.c server/site/course/spelling.h \
	server/site/course/work.c server/site/course/work.h \
	server/spy/activity.c server/spy/activity.h \
	server/spy/address.c \
	server/spy/constant.c server/spy/constant.h \
	server/spy/coupling.c server/spy/coupling.h \
	server/spy/definitions.c server/spy/definitions.h \
	server/spy/draft.c \
	server/spy/expression.c server/spy/expression.h \
	server/spy/extension.h \
	server/spy/form.c server/spy/form.h \
	server/spy/formula.c server/spy/formula.h \
	server/spy/function.c \
	server/spy/guard.c server/spy/guard.h \
	server/spy/io_trace.c server/spy/io_trace.h \
	server/spy/io_words.c server/spy/io_words.h \
	server/spy/line_step.c server/spy/line_step.h \
	server/spy/log_point.c server/spy/log_point.h \
	server/spy/marks.c server/spy/marks.h \
	server/spy/names.c server/spy/names.h \
	server/spy/operations.c server/spy/operations.h \
	server/spy/past.c server/spy/past.h \
	server/spy/place.c server/spy/place.h \
	server/spy/pointer.c server/spy/pointer.h \
	server/spy/profile.c server/spy/profile.h \
	server/spy/report.c \
	server/spy/request.c server/spy/request.h \
	server/spy/returning.c server/spy/returning.h \
	server/spy/run.c server/spy/run.h \
	server/spy/script.c server/spy/script.h \
	server/spy/search.c server/spy/search.h \
	server/spy/spy.h \
	server/spy/stops.c server/spy/stops.h \
	server/spy/trace.c server/spy/trace.h \
	server/spy/trace_scope.c \
	server/spy/where.c server/spy/where.h \
	server/spy/who.c \
	server/spy/dap/asking.c \
	server/spy/dap/attach.c \
	server/spy/dap/dap.h \
	server/spy/dap/disassembly.c \
	server/spy/dap/evaluate.c \
	server/spy/dap/events.c \
	server/spy/dap/filters.c \
	server/spy/dap/frames.c \
	server/spy/dap/link.c \
	server/spy/dap/moving.c \
	server/spy/dap/placing.c \
	server/spy/dap/points.c \
	server/spy/dap/private.h \
	server/spy/dap/protocol.c \
	server/spy/dap/session.c \
	server/spy/dap/sources.c \
	server/spy/dap/stopped.c \
	server/spy/dap/storage.c \
	server/spy/dap/table.c \
	server/spy/dap/timeline.c \
	server/spy/dap/values.c \
	server/spy/dap/variables.c \
	server/spy/gdb/frames.c server/spy/gdb/frames.h \
	server/spy/gdb/gdb.c server/spy/gdb/gdb.h \
	server/spy/gdb/image.c server/spy/gdb/image.h \
	server/spy/gdb/link.c server/spy/gdb/link.h \
	server/spy/gdb/packet.c server/spy/gdb/packet.h \
	server/spy/gdb/points.c \
	server/spy/gdb/routines.c server/spy/gdb/routines.h \
	server/spy/gdb/stub.c server/spy/gdb/stub.h \
	server/spy/gdb/stub_private.h \
	server/spy/gdb/target.h \
	server/spy/panel/channel.c \
	server/spy/panel/code.c \
	server/spy/panel/keys.c \
	server/spy/panel/lists.c \
	server/spy/panel/messages.c \
	server/spy/panel/panel.c server/spy/panel/panel.h \
	server/spy/panel/pen.c \
	server/spy/panel/picture.h \
	server/spy/panel/private.h \
	server/spy/panel/registers.c \
	server/spy/panel/storage.c \
	server/spy/panel/view.c \
	server/spy/requests/alter.c \
	server/spy/requests/arithmetic.c \
	server/spy/requests/directives.c \
	server/spy/requests/dump.c \
	server/spy/requests/examine.c \
	server/spy/requests/find.c \
	server/spy/requests/handlers.h \
	server/spy/requests/inquiries.c \
	server/spy/requests/list.c \
	server/spy/requests/registers.c \
	server/spy/requests/running.c \
	server/spy/requests/stopping.c server/spy/requests/stopping.h \
	server/spy/requests/symbols.c \
	server/spy/requests/table.c \
	server/spy/requests/tracing.c \
	server/spy/requests/track.c \
	server/spy/symbols/fit.c server/spy/symbols/fit.h \
	server/spy/symbols/load.c server/spy/symbols/load.h \
	server/spy/symbols/shelf.c server/spy/symbols/shelf.h
