libemu_a_SOURCES = \
	emu/input.c \
	emu/machine.c emu/machine.h \
	emu/model.c emu/model.h \
	emu/parts.h \
	emu/storage.c emu/storage.h \
	emu/system.c emu/system.h \
	emu/asm/address.c \
	emu/asm/asm.c emu/asm/asm.h \
	emu/asm/assembly.h \
	emu/asm/attribute.c \
	emu/asm/condition.c \
	emu/asm/constant.c emu/asm/constant.h \
	emu/asm/describe.c \
	emu/asm/directive.c emu/asm/directive.h \
	emu/asm/disassemble.c emu/asm/disassemble.h \
	emu/asm/escape.c emu/asm/escape.h \
	emu/asm/expand.c \
	emu/asm/expression.c emu/asm/expression.h \
	emu/asm/folders.c emu/asm/folders.h \
	emu/asm/instruction.c emu/asm/instruction.h \
	emu/asm/ipl.c \
	emu/asm/job.c emu/asm/job.h \
	emu/asm/limits.h \
	emu/asm/listing.c emu/asm/listing.h \
	emu/asm/literal.c \
	emu/asm/loader.c emu/asm/loader.h \
	emu/asm/macro.c emu/asm/macro.h \
	emu/asm/message.c \
	emu/asm/mnemonic.c emu/asm/mnemonic.h \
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
	emu/asm/symbol_table.h \
	emu/asm/symbols.c emu/asm/symbols.h \
	emu/asm/testran.c emu/asm/testran.h \
	emu/asm/variable.c \
	emu/base/blob.c emu/base/blob.h \
	emu/base/buffer.c emu/base/buffer.h \
	emu/base/bytes.h \
	emu/base/codepage.c emu/base/codepage.h \
	emu/base/error.c emu/base/error.h \
	emu/base/file.c emu/base/file.h \
	emu/base/memory.c emu/base/memory.h \
	emu/base/reader.c emu/base/reader.h \
	emu/base/state.c emu/base/state.h \
	emu/base/words.c emu/base/words.h \
	emu/cpu/access.c emu/cpu/access.h \
	emu/cpu/architecture.h \
	emu/cpu/branch.c \
	emu/cpu/cache.c emu/cpu/cache.h \
	emu/cpu/character.c \
	emu/cpu/control.c \
	emu/cpu/cpu.c emu/cpu/cpu.h \
	emu/cpu/decimal.c \
	emu/cpu/decode.c emu/cpu/decode.h \
	emu/cpu/dispatch.c emu/cpu/dispatch.h \
	emu/cpu/edit.c \
	emu/cpu/extended.c \
	emu/cpu/field.h \
	emu/cpu/fixed.c \
	emu/cpu/floating.c \
	emu/cpu/hexadecimal.h \
	emu/cpu/identity.c \
	emu/cpu/interrupt.c emu/cpu/interrupt.h \
	emu/cpu/logical.c \
	emu/cpu/long.c \
	emu/cpu/op.h \
	emu/cpu/opcode.c emu/cpu/opcode.h \
	emu/cpu/packed.h \
	emu/cpu/per.c emu/cpu/per.h \
	emu/cpu/peripheral.c \
	emu/cpu/psw.c emu/cpu/psw.h \
	emu/cpu/real.c emu/cpu/real.h \
	emu/cpu/run.c \
	emu/cpu/step.h \
	emu/cpu/timer.c emu/cpu/timer.h \
	emu/cpu/tlb.c emu/cpu/tlb.h \
	emu/cpu/translate.c emu/cpu/translate.h \
	emu/debug/history.c emu/debug/history.h \
	emu/debug/history_checkpoints.c \
	emu/debug/history_log.c \
	emu/debug/history_parts.h \
	emu/debug/history_travel.c \
	emu/debug/history_who.c \
	emu/debug/inspect.c emu/debug/inspect.h \
	emu/debug/probe.c emu/debug/probe.h \
	emu/debug/watch.c emu/debug/watch.h \
	emu/io/buffer_address.c emu/io/buffer_address.h \
	emu/io/card_punch.c \
	emu/io/card_reader.c \
	emu/io/ccw.c \
	emu/io/channel.h \
	emu/io/channels.c emu/io/channels.h \
	emu/io/console.c \
	emu/io/device.c emu/io/device.h \
	emu/io/disk.c emu/io/disk.h \
	emu/io/disk_commands.c \
	emu/io/disk_track.c \
	emu/io/display.c \
	emu/io/events.c \
	emu/io/host.c emu/io/host.h \
	emu/io/instructions.c \
	emu/io/keyboard.c emu/io/keyboard.h \
	emu/io/line.c \
	emu/io/printer.c \
	emu/io/pseudo_timer.c \
	emu/io/subchannel.c emu/io/subchannel.h \
	emu/io/subsystem.h \
	emu/io/tape_drive.c \
	emu/io/terminal.h \
	emu/io/transfer.c \
	emu/io/types.c \
	emu/media/aws.c \
	emu/media/cards.c emu/media/cards.h \
	emu/media/cckd.c \
	emu/media/ckd.c \
	emu/media/geometry.c emu/media/geometry.h \
	emu/media/image.c emu/media/image.h \
	emu/media/journal.c emu/media/journal.h \
	emu/media/layer.h \
	emu/media/overlay.c \
	emu/media/reel.h \
	emu/media/tap.c \
	emu/media/tape.c emu/media/tape.h \
	emu/media/text.c emu/media/text.h \
	emu/media/volume.c emu/media/volume.h \
	emu/media/volume_open.c
