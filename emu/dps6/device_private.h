/* The devices on the bus. Each has a channel for input and one for output. */
#pragma once

#include "emu/dps6/private.h"

enum {
    CHANNELS = 2,
    OUTPUT_CHANNEL = 0x40, /* added to the device's address */
    DEVICE_SPACING = 0x80,
    FUNCTION_BITS = 0x3F,
};

/* An odd function sends a word to the device. The even one before it fetches that word back. */
enum function {
    FUNCTION_NOTHING = 0x00,
    FUNCTION_CONTROL = 0x01,
    FUNCTION_INTERRUPTION = 0x03,
    FUNCTION_TASK = 0x07,
    FUNCTION_ADDRESS = 0x09,
    FUNCTION_MODULE = 0x0A,
    FUNCTION_RANGE = 0x0D,
    FUNCTION_OFFSET = 0x0F,
    FUNCTION_CONFIGURATION_A = 0x11,
    FUNCTION_CONFIGURATION_B = 0x13,
    FUNCTION_STATUS = 0x18,
    FUNCTION_STATUS_2 = 0x1A,
    FUNCTION_IDENTITY = 0x26,
};

enum status {
    STATUS_READY = 0x8000,
    STATUS_ATTENTION = 0x4000,
    STATUS_OVERRUN = 0x2000,
    STATUS_READ_ERROR = 0x0800,
    STATUS_FAULT = 0x0400,
    STATUS_NOT_FOUND = 0x0100,
    STATUS_SEEK_ERROR = 0x0020,
    STATUS_NO_MEMORY = 0x0004,
};

enum work {
    WORK_NONE,
    WORK_TIMED, /* it is done all at once, at the cycle `due` */
    WORK_AWAITS_LINE,
};

/* The controller's scratch pad. */
struct channel {
    uint16_t interruption;
    uint16_t task;
    uint32_t address; /* real, in bytes */
    uint16_t range;
    uint16_t offset;
    uint16_t configuration_a;
    uint16_t configuration_b;
    uint16_t status; /* without STATUS_READY */

    enum work work;
    bool output; /* the latest work was started on the output channel */
    uint64_t due;
    uint32_t started_at; /* the instruction that started it */
    bool requesting;     /* an interruption */
};

struct device {
    struct device_config config;
    struct channel channels[CHANNELS]; /* a disk uses the first for both */
    uint16_t cylinder;                 /* disks: where the arm is */
    struct buffer line;                /* consoles: typed, and not yet stored */
};

static inline bool is_console(const struct device *device)
{
    return device->config.type->class == DEVICE_CONSOLE;
}

static inline unsigned channel_number(const struct device *device, const struct channel *channel)
{
    return device->config.address + (channel->output ? OUTPUT_CHANNEL : 0U);
}

/* device.c */
const struct device_type *dps6_type_at(size_t index);
bool dps6_attach(struct machine *machine, const struct device_config *config, struct error *error);
bool dps6_detach(struct machine *machine, uint16_t address);
bool dps6_reconfigure(struct machine *machine, const struct device_config *config);
const struct device_config *dps6_config_of(const struct machine *machine, uint16_t address);
const struct device_config *dps6_config_at(const struct machine *machine, size_t index);

struct device *dps6_device(const struct dps6 *cpu, unsigned address); /* null if there is none */
void dps6_initialise_device(struct device *device);
uint16_t dps6_device_status(const struct device *device, const struct channel *channel);
void dps6_call_attention(struct dps6 *cpu, struct device *device);

/* Work takes a number of cycles, which grows with the bytes that it moves. */
void dps6_schedule(struct dps6 *cpu, struct channel *channel, unsigned bytes);
uint64_t dps6_device_cycle(const struct dps6 *cpu); /* of the next work to end, or MACHINE_NEVER */
void dps6_finish_work(struct dps6 *cpu);

/*
 * Moves bytes between `data` and the channel's buffer, as far as its range and memory go, and
 * advances its registers. Returns how many.
 */
size_t dps6_transfer(struct dps6 *cpu, struct channel *channel, uint8_t *data, size_t length);

/* console.c */
void dps6_start_console(struct dps6 *cpu, struct channel *channel);
void dps6_finish_console(struct dps6 *cpu, struct device *device, struct channel *channel);
bool dps6_take_line(struct dps6 *cpu, const struct input *input);
enum console_read dps6_console_read(const struct machine *machine, uint16_t address);
bool dps6_console_can_interrupt(const struct dps6 *cpu);

/* disk.c */
bool dps6_disk_fits(const struct device_config *config, struct error *error);
uint16_t dps6_disk_identity(const struct device *device);
const char *dps6_task_name(const struct channel *channel);
bool dps6_task_moves_data(const struct channel *channel);
void dps6_finish_disk(struct dps6 *cpu, struct device *device);
bool dps6_boot(struct dps6 *cpu); /* if it fails, `load_failure` tells why */

/* inquiries.c: what a debugger is told. */
void dps6_report_start(const struct dps6 *cpu, const struct device *device,
                       const struct channel *channel);
void dps6_report_work(const struct dps6 *cpu, const struct device *device,
                      const struct channel *before, const struct channel *after);
void dps6_report_device(const struct machine *machine, uint16_t address,
                        struct device_report *answer);
bool dps6_pending_at(const struct machine *machine, size_t index,
                     struct pending_interruption *pending);
void dps6_explain_translation(const struct machine *machine, uint64_t virtual,
                              struct translation_path *path);
