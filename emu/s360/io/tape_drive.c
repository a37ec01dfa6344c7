/* The 2400 and 3420 nine-track tape drives. */
#include "emu/s360/io/device.h"

enum {
    DRIVE_REWIND = 0x07,
    DRIVE_LOOP_WRITE_TO_READ = 0x8B,
    DRIVE_READ_BACKWARD = 0x0C,
    DRIVE_UNLOAD = 0x0F,
    DRIVE_ERASE_GAP = 0x17,
    DRIVE_TRACK_IN_ERROR = 0x1B,
    DRIVE_WRITE_MARK = 0x1F,
    DRIVE_BACK_BLOCK = 0x27,
    DRIVE_BACK_FILE = 0x2F,
    DRIVE_FORWARD_BLOCK = 0x37,
    DRIVE_FORWARD_FILE = 0x3F,
    DRIVE_SECURITY_ERASE = 0x97,
    DRIVE_RELEASE = 0xD4,
    DRIVE_RESERVE = 0xF4,

    MOTION_MASK = 0xC7, /* 07 to 3F move the tape, and no data */
    MOTION = 0x07,
    MODE_SET_MASK = 0x07, /* the other commands that end in 3 set a density or a parity */
    MODE_SET = 0x03,
};

/* Sense byte 1, and what a 3420 adds. */
enum {
    SENSE_NOISE = 0x80,
    SENSE_READY = 0x40,
    SENSE_NOT_READY = 0x20,
    SENSE_LOAD_POINT = 0x08,
    SENSE_WRITING = 0x04,
    SENSE_FILE_PROTECTED = 0x02,

    SENSE_BYTES_2400 = 6,
    SENSE_PHASE_ENCODED = 0x04, /* byte 3 */
    SENSE_TAPE_INDICATE = 0x20, /* byte 4 */
    SENSE_NEW_SUBSYSTEM = 0x40, /* byte 5 */
    SENSE_MODEL_3 = 0x03,       /* byte 6 */
};

enum {
    BLOCK_CYCLES = 60,
    SPACED_BYTES_PER_CYCLE = 128,
};

struct drive {
    struct device device;
    uint64_t position;
    bool unloaded;
    bool writing;
    bool past_end; /* of the reflective spot */
};

static struct drive *drive_of(struct device *device)
{
    return (struct drive *)device;
}

static bool mounted(const struct drive *drive)
{
    return drive->device.config.host.tape && !drive->unloaded;
}

static bool protected(const struct drive *drive)
{
    return drive->device.config.read_only || !tape_writable(drive->device.config.host.tape);
}

static void rewind_reel(struct drive *drive)
{
    drive->position = TAPE_LOAD_POINT;
    drive->writing = false;
    drive->past_end = false;
}

static enum tape_result move(struct drive *drive, enum tape_motion motion, struct buffer *block)
{
    struct host_call call = {
        .request = HOST_MOVE_TAPE,
        .motion = motion,
        .position = drive->position,
        .block = block,
    };
    device_call(&drive->device, &call);
    device_spend(&drive->device, BLOCK_CYCLES + block->length / SPACED_BYTES_PER_CYCLE);
    drive->position = call.result == TAPE_AT_LOAD_POINT ? TAPE_LOAD_POINT : call.position;
    drive->writing = motion != TAPE_READ && motion != TAPE_READ_BACKWARD;
    drive->past_end = call.result == TAPE_END_WARNING;
    return call.result;
}

static unsigned status_after(struct drive *drive, enum tape_result result)
{
    switch (result) {
    case TAPE_DONE:
        return RESULT_DONE;
    case TAPE_MARK:
    case TAPE_END_WARNING:
        return RESULT_DONE | UNIT_EXCEPTION;
    case TAPE_AT_LOAD_POINT:
        return RESULT_CHECK;
    case TAPE_DAMAGED:
        return device_check(&drive->device, SENSE_DATA_CHECK, SENSE_NOISE);
    default: /* a real drive would run off the end of a blank reel */
        return device_check(&drive->device, SENSE_EQUIPMENT_CHECK, 0);
    }
}

/* Systems read a work tape to see if it has a label, so operators wrote a mark on new reels. */
static enum tape_result read_or_initialise(struct drive *drive, enum tape_motion motion,
                                           struct buffer *block)
{
    enum tape_result result = move(drive, motion, block);
    if (result != TAPE_BLANK || drive->position != TAPE_LOAD_POINT || protected(drive) ||
        drive->device.subchannel.origin == ORIGIN_IPL)
        return result;
    return move(drive, TAPE_WRITE_MARK, block) == TAPE_DONE ? TAPE_MARK : TAPE_FAILED;
}

static unsigned read_block(struct drive *drive, enum tape_motion motion, struct buffer *block)
{
    enum tape_result result = read_or_initialise(drive, motion, block);
    if (result == TAPE_DONE && motion == TAPE_READ)
        transfer_in(&drive->device, block->data, block->length);
    else if (result == TAPE_DONE)
        transfer_in_backward(&drive->device, block->data, block->length);
    return status_after(drive, result);
}

static unsigned record(struct drive *drive, enum tape_motion motion, struct buffer *block)
{
    if (protected(drive))
        return device_reject(&drive->device);
    if (motion != TAPE_WRITE)
        return status_after(drive, move(drive, motion, block)) | RESULT_IMMEDIATE;
    transfer_out_all(&drive->device, block);
    if (transfer_failed(&drive->device))
        return RESULT_DONE;
    return status_after(drive, move(drive, motion, block));
}

static unsigned space_file(struct drive *drive, enum tape_motion motion, struct buffer *block)
{
    enum tape_result result;
    while ((result = move(drive, motion, block)) == TAPE_DONE)
        if (drive->device.subchannel.spent >= STEP_CYCLES)
            return RESULT_CONTINUES;
    return (result == TAPE_MARK ? RESULT_DONE : status_after(drive, result)) | RESULT_IMMEDIATE;
}

/* The unit check for the drive's going not ready comes by itself, after channel end. */
static unsigned unload(struct drive *drive)
{
    rewind_reel(drive);
    drive->unloaded = true;
    if (drive->device.subchannel.origin == ORIGIN_SYNCHRONOUS)
        return RESULT_DONE | RESULT_IMMEDIATE;
    drive->device.unsolicited = UNIT_CONTROL_UNIT_END | UNIT_DEVICE_END | UNIT_CHECK;
    return UNIT_CHANNEL_END | RESULT_IMMEDIATE;
}

static unsigned perform(struct drive *drive, uint8_t command, struct buffer *block)
{
    switch (command) {
    case COMMAND_READ:
        return read_block(drive, TAPE_READ, block);
    case DRIVE_READ_BACKWARD:
        return read_block(drive, TAPE_READ_BACKWARD, block);
    case COMMAND_WRITE:
        return record(drive, TAPE_WRITE, block);
    case DRIVE_WRITE_MARK:
        return record(drive, TAPE_WRITE_MARK, block);
    case DRIVE_ERASE_GAP:
    case DRIVE_SECURITY_ERASE:
        return record(drive, TAPE_ERASE, block);
    case DRIVE_FORWARD_BLOCK:
        return status_after(drive, move(drive, TAPE_READ, block)) | RESULT_IMMEDIATE;
    case DRIVE_BACK_BLOCK:
        return status_after(drive, move(drive, TAPE_READ_BACKWARD, block)) | RESULT_IMMEDIATE;
    case DRIVE_FORWARD_FILE:
        return space_file(drive, TAPE_READ, block);
    case DRIVE_BACK_FILE:
        return space_file(drive, TAPE_READ_BACKWARD, block);
    case DRIVE_REWIND:
        rewind_reel(drive);
        return RESULT_DONE | RESULT_IMMEDIATE;
    case DRIVE_UNLOAD:
        return unload(drive);
    case DRIVE_TRACK_IN_ERROR:
    case DRIVE_LOOP_WRITE_TO_READ:
        transfer_out_all(&drive->device, block);
        return RESULT_DONE;
    case DRIVE_RESERVE:
    case DRIVE_RELEASE:
        return device_send_sense(&drive->device);
    default:
        return RESULT_DONE | RESULT_IMMEDIATE;
    }
}

static bool is_motion(uint8_t command)
{
    return (command & MOTION_MASK) == MOTION || command == DRIVE_SECURITY_ERASE;
}

static unsigned drive_select(struct device *device, uint8_t command)
{
    bool records = command == COMMAND_WRITE || command == DRIVE_WRITE_MARK ||
                   command == DRIVE_ERASE_GAP || command == DRIVE_SECURITY_ERASE;
    if (records && protected(drive_of(device)))
        return device_refuse(device);
    switch (command) {
    case COMMAND_WRITE:
    case COMMAND_READ:
    case DRIVE_READ_BACKWARD:
    case DRIVE_TRACK_IN_ERROR:
    case DRIVE_LOOP_WRITE_TO_READ:
    case DRIVE_RESERVE:
    case DRIVE_RELEASE:
        return SELECT_ACCEPTED;
    default:
        return is_motion(command) || (command & MODE_SET_MASK) == MODE_SET ? SELECT_IMMEDIATE
                                                                           : device_refuse(device);
    }
}

/* A motion frees the channel at once. What it then meets brings control unit end as well. */
static unsigned drive_execute(struct device *device, uint8_t command)
{
    struct buffer block = {0};
    unsigned result = perform(drive_of(device), command, &block);
    buffer_free(&block);
    if (!is_motion(command) || !(result & UNIT_DEVICE_END))
        return result;
    bool unusual = result & (UNIT_CHECK | UNIT_EXCEPTION);
    return result | RESULT_ENDS_LATER | (unusual ? UNIT_CONTROL_UNIT_END : 0);
}

static bool drive_ready(struct device *device, uint8_t command)
{
    (void)command;
    return mounted(drive_of(device));
}

static size_t sense_2400(const struct device *device, uint8_t *sense)
{
    const struct drive *drive = (const struct drive *)device;
    if (!mounted(drive)) {
        sense[0] |= SENSE_INTERVENTION_REQUIRED;
        sense[1] |= SENSE_NOT_READY | SENSE_FILE_PROTECTED;
        return SENSE_BYTES_2400;
    }
    sense[1] |= SENSE_READY;
    if (drive->position == TAPE_LOAD_POINT)
        sense[1] |= SENSE_LOAD_POINT;
    if (drive->writing)
        sense[1] |= SENSE_WRITING;
    if (protected(drive))
        sense[1] |= SENSE_FILE_PROTECTED;
    return SENSE_BYTES_2400;
}

static size_t sense_3420(const struct device *device, uint8_t *sense)
{
    sense_2400(device, sense);
    sense[3] = SENSE_PHASE_ENCODED;
    sense[4] = ((const struct drive *)device)->past_end ? SENSE_TAPE_INDICATE : 0;
    sense[5] = SENSE_NEW_SUBSYSTEM;
    sense[6] = SENSE_MODEL_3;
    return SENSE_MOST_BYTES;
}

static void mount(struct device *device)
{
    rewind_reel(drive_of(device));
    drive_of(device)->unloaded = false;
}

/* Making an unloaded drive ready threads the same reel again. */
static bool drive_input(struct device *device, const struct input *input)
{
    if (input->kind == INPUT_READY)
        drive_of(device)->unloaded = false;
    return device_signal(device, input);
}

static void drive_state(struct device *device, struct state *state)
{
    struct drive *drive = drive_of(device);
    STATE_FIELD(state, drive->position, 8);
    STATE_FIELD(state, drive->unloaded, 1);
    STATE_FIELD(state, drive->writing, 1);
    STATE_FIELD(state, drive->past_end, 1);
}

static void drive_report(const struct device *device, struct device_report *report)
{
    const struct drive *drive = (const struct drive *)device;
    report->not_ready = !mounted(drive);
    if (report->not_ready)
        report->position = phrase_of(drive->unloaded ? "UNLOADED" : "NO REEL");
    else if (drive->position == TAPE_LOAD_POINT)
        report->position = phrase_of("AT THE LOAD POINT");
    else
        report->position = phrase_of("PAST THE %s", drive->past_end ? "END MARKER" : "LOAD POINT");
}

const struct device_model tape_2400_model = {
    .size = sizeof(struct drive),
    .reconfigured = mount,
    .ready = drive_ready,
    .select = drive_select,
    .execute = drive_execute,
    .sense = sense_2400,
    .input = drive_input,
    .report = drive_report,
    .state = drive_state,
};

const struct device_model tape_3420_model = {
    .size = sizeof(struct drive),
    .reconfigured = mount,
    .ready = drive_ready,
    .select = drive_select,
    .execute = drive_execute,
    .sense = sense_3420,
    .input = drive_input,
    .report = drive_report,
    .state = drive_state,
};
