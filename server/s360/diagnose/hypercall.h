/*
 * One DIAGNOSE as its handler sees it, for whoever owns the machine. Addresses are real and have
 * 24 bits. Whatever a handler changes goes through machine_input, so that history can replay it.
 */
#pragma once

#include "server/s360/diagnose/state.h"

enum {
    WORD_SIZE = 4,
    DOUBLEWORD = 8,
    LAST_REGISTER = 15,
};

/* Program interruption codes. */
enum hypercall_fault {
    FAULT_NONE = 0,
    FAULT_PRIVILEGED_OPERATION = 2,
    FAULT_ADDRESSING = 5,
    FAULT_SPECIFICATION = 6,
};

struct hypercall {
    struct vm *vm;
    struct machine *machine;
    struct slice *slice; /* null in the steps of a call */
    unsigned rx;
    unsigned ry;
};

typedef enum diagnose_result diagnose_handler(const struct hypercall *request);

/* The request for which vm_call made this call. */
struct hypercall hypercall_of_call(const struct call *call);

/* True if VM/370's codes apply, rather than CP-67's. */
bool hypercall_under_vm370(const struct hypercall *request);

uint32_t hypercall_get(const struct hypercall *request, unsigned gpr);
uint32_t hypercall_address(const struct hypercall *request, unsigned gpr);
void hypercall_set(const struct hypercall *request, unsigned gpr, uint32_t value);

/* The device whose address is in the register's low half, or null. */
const struct device_config *hypercall_device(const struct hypercall *request, unsigned gpr);

/* True if all of these bytes exist. */
bool hypercall_reaches(const struct hypercall *request, uint32_t address, size_t length);

/* A word of storage. One that does not exist reads as zero, and is not stored. */
uint32_t hypercall_fetch(const struct hypercall *request, uint32_t address);
void hypercall_store(const struct hypercall *request, uint32_t address, uint32_t value);

/* Three ways to end the instruction. The first two leave the condition code alone. */
enum diagnose_result hypercall_end(const struct hypercall *request);
enum diagnose_result hypercall_fault(const struct hypercall *request, enum hypercall_fault fault);
enum diagnose_result hypercall_condition(const struct hypercall *request, unsigned condition);

/* Stores the bytes and ends; or stores nothing, with an addressing exception. */
enum diagnose_result hypercall_deliver(const struct hypercall *request, uint32_t address,
                                       const void *bytes, size_t length);

/* Puts "MM/DD/YY" and "HH:MM:SS", with the separator given, into 16 bytes of EBCDIC. */
void hypercall_stamp(const struct hypercall *request, time_t when, char separator, uint8_t *stamp);

/* The machine's own time of day, which is local: break it down with gmtime_r. */
time_t hypercall_now(const struct hypercall *request);

/* The machine's time, less its waits. */
uint64_t hypercall_microseconds_used(const struct hypercall *request);
