libemu_a_SOURCES = \
	emu/adapter.c emu/adapter.h \
	emu/architecture.c emu/architecture.h \
	emu/calls.c emu/calls.h \
	emu/describe.c emu/describe.h \
	emu/device.c emu/device.h \
	emu/device_host.c emu/device_host.h \
	emu/identity.c emu/identity.h \
	emu/inquiry.c emu/inquiry.h \
	emu/machine.c emu/machine.h \
	emu/probe.c emu/probe.h \
	emu/registers.c emu/registers.h \
	emu/storage.c emu/storage.h \
	emu/swap.c emu/swap.h \
	emu/system.c emu/system.h \
	emu/terminal.h \
	emu/watch.c emu/watch.h \
	emu/asm/asm.c emu/asm/asm.h \
	emu/asm/assembly.h \
	emu/asm/attribute.c \
	emu/asm/character.c emu/asm/character.h \
	emu/asm/condition.c \
	emu/asm/constant.c emu/asm/constant.h \
	emu/asm/decode.c \
	emu/asm/describe.c \
	emu/asm/directive.c emu/asm/directive.h \
	emu/asm/expand.c \
	emu/asm/expression.c emu/asm/expression.h \
	emu/asm/externals.c emu/asm/externals.h \
	emu/asm/folders.c emu/asm/folders.h \
	emu/asm/function.c \
	emu/asm/instruction_set.h \
	emu/asm/jcl.c emu/asm/jcl.h \
	emu/asm/jcl_condition.c \
	emu/asm/jcl_dd.c \
	emu/asm/jcl_operands.c \
	emu/asm/jcl_private.h \
	emu/asm/jcl_procedure.c \
	emu/asm/jcl_step.c \
	emu/asm/job.c emu/asm/job.h \
	emu/asm/limits.h \
	emu/asm/listing.c emu/asm/listing.h \
	emu/asm/literal.c \
	emu/asm/load_map.c emu/asm/load_map.h \
	emu/asm/loader.c emu/asm/loader.h \
	emu/asm/lookahead.c emu/asm/lookahead.h \
	emu/asm/macro.c emu/asm/macro.h \
	emu/asm/message.c \
	emu/asm/module.c emu/asm/module.h \
	emu/asm/names.c \
	emu/asm/nominal.c \
	emu/asm/number.c emu/asm/number.h \
	emu/asm/object.h \
	emu/asm/operation.c \
	emu/asm/punch.c emu/asm/punch.h \
	emu/asm/records.c emu/asm/records.h \
	emu/asm/reference.c \
	emu/asm/scan.c emu/asm/scan.h \
	emu/asm/section.c emu/asm/section.h \
	emu/asm/source.c emu/asm/source.h \
	emu/asm/spelling.c emu/asm/spelling.h \
	emu/asm/symbol.c \
	emu/asm/symbol_file.c emu/asm/symbol_file.h \
	emu/asm/symbol_sets.c \
	emu/asm/symbol_table.h \
	emu/asm/symbols.c emu/asm/symbols.h \
	emu/asm/system.c \
	emu/asm/testran.c emu/asm/testran.h \
	emu/asm/toolchain.c emu/asm/toolchain.h \
	emu/asm/variable.c \
	emu/base/blob.c emu/base/blob.h \
	emu/base/buffer.c emu/base/buffer.h \
	emu/base/bytes.h \
	emu/base/codepage.c emu/base/codepage.h \
	emu/base/error.c emu/base/error.h \
	emu/base/file.c emu/base/file.h \
	emu/base/least.h \
	emu/base/memory.c emu/base/memory.h \
	emu/base/payer.c emu/base/payer.h \
	emu/base/phrase.c emu/base/phrase.h \
	emu/base/reader.c emu/base/reader.h \
	emu/base/state.c emu/base/state.h \
	emu/base/words.c emu/base/words.h \
	emu/debraine/debraine.c emu/debraine/debraine.h \
	emu/debraine/describe.c \
	emu/debraine/disassemble.c emu/debraine/disassemble.h \
	emu/debraine/inquiries.c \
	emu/debraine/inspect.c \
	emu/debraine/linkage.c \
	emu/debraine/numbers.h \
	emu/debraine/opcode.c emu/debraine/opcode.h \
	emu/debraine/private.h \
	emu/debraine/asm/file.c emu/debraine/asm/file.h \
	emu/debraine/asm/instruction.c \
	emu/debraine/asm/instruction_set.c emu/debraine/asm/instruction_set.h \
	emu/debraine/asm/linkage.c \
	emu/debraine/asm/links.c emu/debraine/asm/links.h \
	emu/debraine/asm/operand.c \
	emu/debraine/asm/private.h \
	emu/debraine/asm/terms.c \
	emu/debraine/asm/toolchain.c emu/debraine/asm/toolchain.h \
	emu/debraine/asm/using.c \
	emu/debraine/cpu/absent.c \
	emu/debraine/cpu/assist.c \
	emu/debraine/cpu/branch.c \
	emu/debraine/cpu/cells.c \
	emu/debraine/cpu/channels.c \
	emu/debraine/cpu/character.c \
	emu/debraine/cpu/control.c \
	emu/debraine/cpu/decimal.c \
	emu/debraine/cpu/dispatch.c \
	emu/debraine/cpu/drum.c \
	emu/debraine/cpu/fixed.c \
	emu/debraine/cpu/floating.c \
	emu/debraine/cpu/input.c \
	emu/debraine/cpu/interrupt.c \
	emu/debraine/cpu/operand.c \
	emu/debraine/cpu/processor.c emu/debraine/cpu/processor.h \
	emu/debraine/cpu/run.c \
	emu/debraine/cpu/step.h \
	emu/debraine/cpu/watch.c \
	emu/dps6/arithmetic.c \
	emu/dps6/console.c \
	emu/dps6/context.c \
	emu/dps6/control.c \
	emu/dps6/decode.c \
	emu/dps6/describe.c \
	emu/dps6/device.c \
	emu/dps6/device_private.h \
	emu/dps6/disk.c \
	emu/dps6/dps6.c emu/dps6/dps6.h \
	emu/dps6/inquiries.c \
	emu/dps6/inspect.c \
	emu/dps6/io.c \
	emu/dps6/jump.c \
	emu/dps6/level.c \
	emu/dps6/linkage.c \
	emu/dps6/memory.c \
	emu/dps6/memory_private.h \
	emu/dps6/op.c \
	emu/dps6/opcode.c emu/dps6/opcode.h \
	emu/dps6/operand.c \
	emu/dps6/operand_private.h \
	emu/dps6/polling.c \
	emu/dps6/private.h \
	emu/dps6/probes.c \
	emu/dps6/run.c \
	emu/dps6/shift.c \
	emu/dps6/state.c \
	emu/dps6/timer.c \
	emu/dps6/transfer.c \
	emu/dps6/trap.c \
	emu/dps6/asm/commercial.c emu/dps6/asm/commercial.h \
	emu/dps6/asm/directive.c \
	emu/dps6/asm/disassemble.c emu/dps6/asm/disassemble.h \
	emu/dps6/asm/diskette.c \
	emu/dps6/asm/free_form.c \
	emu/dps6/asm/instruction.c \
	emu/dps6/asm/instruction_set.c emu/dps6/asm/instruction_set.h \
	emu/dps6/asm/link.c emu/dps6/asm/link.h \
	emu/dps6/asm/operand.c \
	emu/dps6/asm/private.h \
	emu/dps6/asm/toolchain.c emu/dps6/asm/toolchain.h \
	emu/history/call_tracker.c emu/history/call_tracker.h \
	emu/history/checkpoints.c \
	emu/history/history.c emu/history/history.h \
	emu/history/log.c \
	emu/history/parts.h \
	emu/history/register_search.c emu/history/register_search.h \
	emu/history/review.c emu/history/review.h \
	emu/history/tracks.h \
	emu/history/travel.c \
	emu/history/who.c \
	emu/media/aws.c \
	emu/media/bare.c \
	emu/media/cards.c emu/media/cards.h \
	emu/media/cckd.c emu/media/cckd.h \
	emu/media/cckd_write.c \
	emu/media/ckd.c \
	emu/media/draft.c \
	emu/media/fingerprint.c emu/media/fingerprint.h \
	emu/media/geometry.c emu/media/geometry.h \
	emu/media/image.c emu/media/image.h \
	emu/media/journal.c emu/media/journal.h \
	emu/media/label.c \
	emu/media/layer.h \
	emu/media/overlay.c \
	emu/media/records.c emu/media/records.h \
	emu/media/reel.h \
	emu/media/shadows.c \
	emu/media/tap.c \
	emu/media/tape.c emu/media/tape.h \
	emu/media/text.c emu/media/text.h \
	emu/media/volume.c emu/media/volume.h \
	emu/media/volume_describe.c \
	emu/media/volume_open.c \
	emu/media/cms/blocks.c \
	emu/media/cms/cms.h \
	emu/media/cms/directory.c \
	emu/media/cms/endings.c emu/media/cms/endings.h \
	emu/media/cms/file.c \
	emu/media/cms/private.h \
	emu/media/cms/reading.c \
	emu/media/cms/writing.c \
	emu/s360/devices.c emu/s360/devices.h \
	emu/s360/numbers.h \
	emu/s360/s360.c emu/s360/s360.h \
	emu/s360/toolchain.c emu/s360/toolchain.h \
	emu/s360/asm/address.c \
	emu/s360/asm/advice.c emu/s360/asm/advice.h \
	emu/s360/asm/directive.c emu/s360/asm/directive.h \
	emu/s360/asm/disassemble.c emu/s360/asm/disassemble.h \
	emu/s360/asm/escape.c emu/s360/asm/escape.h \
	emu/s360/asm/instruction.c emu/s360/asm/instruction.h \
	emu/s360/asm/instruction_set.c emu/s360/asm/instruction_set.h \
	emu/s360/asm/ipl.c emu/s360/asm/ipl.h \
	emu/s360/asm/mnemonic.c emu/s360/asm/mnemonic.h \
	emu/s360/asm/relative.c \
	emu/s360/asm/using.c \
	emu/s360/cpu/access.c emu/s360/cpu/access.h \
	emu/s360/cpu/asn.c emu/s360/cpu/asn.h \
	emu/s360/cpu/assist.c \
	emu/s360/cpu/branch.c emu/s360/cpu/branch.h \
	emu/s360/cpu/cache.c emu/s360/cpu/cache.h \
	emu/s360/cpu/cache_private.h \
	emu/s360/cpu/character.c \
	emu/s360/cpu/control.c \
	emu/s360/cpu/cpu.c emu/s360/cpu/cpu.h \
	emu/s360/cpu/decimal.c \
	emu/s360/cpu/decode.c emu/s360/cpu/decode.h \
	emu/s360/cpu/dispatch.c emu/s360/cpu/dispatch.h \
	emu/s360/cpu/edit.c \
	emu/s360/cpu/engine.h \
	emu/s360/cpu/extended.c \
	emu/s360/cpu/fixed.c \
	emu/s360/cpu/floating.c \
	emu/s360/cpu/identity.c \
	emu/s360/cpu/input.c \
	emu/s360/cpu/interrupt.c emu/s360/cpu/interrupt.h \
	emu/s360/cpu/linkage.c \
	emu/s360/cpu/links.c \
	emu/s360/cpu/logical.c \
	emu/s360/cpu/long.c \
	emu/s360/cpu/op.h \
	emu/s360/cpu/opcode.c emu/s360/cpu/opcode.h \
	emu/s360/cpu/opcode_table.c \
	emu/s360/cpu/operand.c emu/s360/cpu/operand.h \
	emu/s360/cpu/parts.c emu/s360/cpu/parts.h \
	emu/s360/cpu/per.c emu/s360/cpu/per.h \
	emu/s360/cpu/peripheral.c \
	emu/s360/cpu/polling.c emu/s360/cpu/polling.h \
	emu/s360/cpu/protection.c \
	emu/s360/cpu/psw.c emu/s360/cpu/psw.h \
	emu/s360/cpu/real.c emu/s360/cpu/real.h \
	emu/s360/cpu/run.c \
	emu/s360/cpu/runs.c \
	emu/s360/cpu/spaces.c \
	emu/s360/cpu/step.h \
	emu/s360/cpu/system.c \
	emu/s360/cpu/timer.c emu/s360/cpu/timer.h \
	emu/s360/cpu/tlb.c emu/s360/cpu/tlb.h \
	emu/s360/cpu/translate.c emu/s360/cpu/translate.h \
	emu/s360/cpu/watch.c emu/s360/cpu/watch.h \
	emu/s360/cpu/later/binary.c \
	emu/s360/cpu/later/bits.c \
	emu/s360/cpu/later/branch.c \
	emu/s360/cpu/later/decode.c \
	emu/s360/cpu/later/forms.h \
	emu/s360/cpu/later/later.h \
	emu/s360/cpu/later/stack.c \
	emu/s360/cpu/later/string.c \
	emu/s360/cpu/shared/bytewise.h \
	emu/s360/cpu/shared/character.h \
	emu/s360/cpu/shared/common.h \
	emu/s360/cpu/shared/decimal.h \
	emu/s360/cpu/shared/edit.h \
	emu/s360/cpu/shared/field.h \
	emu/s360/cpu/shared/fixed.h \
	emu/s360/cpu/shared/floating.h \
	emu/s360/cpu/shared/hexadecimal.h \
	emu/s360/cpu/shared/logical.h \
	emu/s360/cpu/shared/packed.h \
	emu/s360/debug/inquiries.c emu/s360/debug/inquiries.h \
	emu/s360/debug/inspect.c emu/s360/debug/inspect.h \
	emu/s360/debug/instructions.c emu/s360/debug/instructions.h \
	emu/s360/debug/linkage.c emu/s360/debug/linkage.h \
	emu/s360/debug/operands.c \
	emu/s360/debug/status.c emu/s360/debug/status.h \
	emu/s360/io/adapter.c \
	emu/s360/io/buffer_address.c emu/s360/io/buffer_address.h \
	emu/s360/io/card_punch.c \
	emu/s360/io/card_reader.c \
	emu/s360/io/ccw.c \
	emu/s360/io/chain.c emu/s360/io/chain.h \
	emu/s360/io/channel.h \
	emu/s360/io/channels.c emu/s360/io/channels.h \
	emu/s360/io/console.c \
	emu/s360/io/device.c emu/s360/io/device.h \
	emu/s360/io/disk.c emu/s360/io/disk.h \
	emu/s360/io/disk_commands.c emu/s360/io/disk_commands.h \
	emu/s360/io/disk_control.c \
	emu/s360/io/disk_drives.c \
	emu/s360/io/disk_fixed_block.c \
	emu/s360/io/disk_identity.c \
	emu/s360/io/disk_locate.c \
	emu/s360/io/disk_search.c \
	emu/s360/io/disk_track.c \
	emu/s360/io/disk_transfer.c \
	emu/s360/io/display.c emu/s360/io/display.h \
	emu/s360/io/display_console.c \
	emu/s360/io/events.c \
	emu/s360/io/forms.c emu/s360/io/forms.h \
	emu/s360/io/inquiry.c \
	emu/s360/io/instructions.c \
	emu/s360/io/keyboard.c emu/s360/io/keyboard.h \
	emu/s360/io/line.c \
	emu/s360/io/line_code.c emu/s360/io/line_code.h \
	emu/s360/io/printer.c \
	emu/s360/io/pseudo_timer.c \
	emu/s360/io/selector.c \
	emu/s360/io/subchannel.c emu/s360/io/subchannel.h \
	emu/s360/io/subsystem.h \
	emu/s360/io/tape_drive.c \
	emu/s360/io/telling.c emu/s360/io/telling.h \
	emu/s360/io/transfer.c \
	emu/s360/io/types.c \
	emu/s360/io/typewriter.c emu/s360/io/typewriter.h \
	emu/s360/io/words.c emu/s360/io/words.h \
	emu/s360/native/arena.c emu/s360/native/arena.h \
	emu/s360/native/catalog.c emu/s360/native/catalog.h \
	emu/s360/native/condition.c \
	emu/s360/native/discover.c \
	emu/s360/native/emit.c emu/s360/native/emit.h \
	emu/s360/native/flow.c \
	emu/s360/native/known.c \
	emu/s360/native/native.c emu/s360/native/native.h \
	emu/s360/native/operand.c \
	emu/s360/native/plan.h \
	emu/s360/native/registers.c \
	emu/s360/native/short_decimal.c emu/s360/native/short_decimal.h \
	emu/s360/native/transfer.c \
	emu/s360/native/windows.c \
	emu/s360/native/host/host.h \
	emu/s360/native/host/none.c \
	emu/s360/native/host/x86.c \
	emu/s360/native/host/x86_encoder.c emu/s360/native/host/x86_encoder.h \
	emu/s360/native/rules/branch.c \
	emu/s360/native/rules/character.c \
	emu/s360/native/rules/control.c \
	emu/s360/native/rules/decimal.c \
	emu/s360/native/rules/fixed.c \
	emu/s360/native/rules/floating.c \
	emu/s360/native/rules/logical.c \
	emu/s360/native/rules/rules.c emu/s360/native/rules/rules.h \
	emu/s360/native/rules/shift.c
