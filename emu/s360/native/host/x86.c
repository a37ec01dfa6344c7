/* The back end for x86-64, with the System V way of calling. It needs MOVBE, LZCNT and BMI2. */
#include "config.h"

#ifdef NATIVE_X86_64
#include <Zydis/Zydis.h> /* before host.h, which defines A, B and C */
#include <cpuid.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/s360/native/host/host.h"
#include "emu/s360/native/host/x86_encoder.h"

#define OP(name) ZYDIS_MNEMONIC_##name
#define EMIT(host, mnemonic, ...)                                                                  \
    emit(host, mnemonic, (const struct x86_operand[X86_MOST_OPERANDS]){__VA_ARGS__})

enum x86_register {
    RAX,
    RCX,
    RDX,
    RBX,
    RSP,
    RBP,
    RSI,
    RDI,
    R8,
    R9,
    R10,
    R11,
    R12,
    R13,
    R14,
    R15
};

enum {
    MOST_LABELS = 2048,
    MOST_JUMPS = 4096,
    UNPLACED = UINT32_MAX >> 1,
    CPU_BIAS = 128, /* RBX points this far into the processor, so that a byte reaches more of it */
    REVERSAL = 7,   /* the vector register that holds the order of bytes for host_copy_words */
};

static const uint8_t homes[REG_GUEST + HOST_GUEST_REGISTERS] = {
    [REG_NONE] = X86_NO_INDEX,
    [REG_A] = RAX,
    [REG_B] = RDX,
    [REG_C] = RCX,
    [REG_WINDOW] = RSI,
    [REG_OTHER_WINDOW] = RDI,
    [REG_CPU] = RBX,
    [REG_TLB] = RBP,
    [REG_LEFT] = R15,
    [REG_CC] = R14,
    [REG_GUEST] = R12,
    R13,
    R8,
    R9,
    R10,
    R11,
};

static const uint8_t saved_registers[] = {RBX, RBP, R12, R13, R14, R15};

struct host {
    struct x86_encoder encoder;
    bool failed;
    uint32_t length;
    unsigned label_count;
    unsigned jump_count;
    uint32_t labels[MOST_LABELS];
    struct {
        uint32_t end; /* of a jump whose label was not yet placed */
        host_label label;
    } jumps[MOST_JUMPS];
    uint8_t code[HOST_MOST_BYTES + X86_ROOM];
};

static bool is_able(void)
{
    unsigned a, b, c, d;
    return __get_cpuid(1, &a, &b, &c, &d) && (c & bit_MOVBE) && (c & bit_SSE4_1) &&
           __get_cpuid_count(7, 0, &a, &b, &c, &d) && (b & bit_BMI2) &&
           __get_cpuid(0x80000001, &a, &b, &c, &d) && (c & bit_LZCNT);
}

bool host_exists(void)
{
    return true;
}

struct host *host_create(void)
{
    return is_able() ? memory_new(1, sizeof(struct host)) : NULL;
}

void host_destroy(struct host *host)
{
    memory_free(host);
}

size_t host_private_bytes(const struct host *host)
{
    return host ? sizeof *host : 0;
}

void host_begin(struct host *host)
{
    host->failed = false;
    host->length = 0;
    host->label_count = 1;
    host->jump_count = 0;
}

const uint8_t *host_end(struct host *host, size_t *length)
{
    for (unsigned i = 0; !host->failed && i < host->jump_count; i++) {
        uint32_t end = host->jumps[i].end;
        uint32_t target = host->labels[host->jumps[i].label];
        host->failed = target == UNPLACED;
        store_le32(host->code + end - sizeof end, target - end);
    }
    *length = host->length;
    return host->failed ? NULL : host->code;
}

/* Operands. */

static void emit(struct host *host, ZydisMnemonic mnemonic, const struct x86_operand *operands)
{
    if (!host || host->failed)
        return;
    size_t length = x86_encode(&host->encoder, mnemonic, operands, host->code + host->length);
    host->length += (uint32_t)length;
    host->failed = length == 0 || host->length > HOST_MOST_BYTES;
}

static struct x86_operand own(unsigned size, unsigned number)
{
    return (struct x86_operand){X86_REGISTER, (uint8_t)size, (uint8_t)number, 0, 0, 0};
}

static struct x86_operand vector(unsigned number)
{
    return own(X86_VECTOR, number);
}

/* The instructions take their constants with a sign. */
static struct x86_operand number(unsigned size, int64_t value)
{
    unsigned unused = 64 - 8 * size;
    value = (int64_t)((uint64_t)value << unused) >> unused;
    return (struct x86_operand){X86_CONSTANT, (uint8_t)size, 0, 0, 0, value};
}

static struct x86_operand sized(unsigned size, struct place place)
{
    if (place.kind == PLACE_REGISTER)
        return own(size, homes[place.base]);
    if (place.kind == PLACE_CONSTANT)
        return number(size, place.value);
    if (place.base == REG_CPU)
        place.value -= CPU_BIAS;
    return (struct x86_operand){X86_MEMORY,         (uint8_t)size, homes[place.base],
                                homes[place.index], place.shift,   place.value};
}

static bool is_same_register(struct place one, struct place other)
{
    return one.kind == PLACE_REGISTER && other.kind == PLACE_REGISTER && one.base == other.base;
}

/* Moving. */

void host_move(struct host *host, unsigned size, struct place to, struct place from)
{
    if (size == 8 && is_same_register(to, from))
        return;
    if (size == 8 && to.kind == PLACE_REGISTER && from.kind == PLACE_CONSTANT &&
        from.value == (uint32_t)from.value)
        size = 4;
    EMIT(host, OP(MOV), sized(size, to), sized(size, from));
}

void host_widen(struct host *host, struct place to, unsigned from_size, struct place from)
{
    if (from_size >= 4)
        host_move(host, from_size, to, from);
    else
        EMIT(host, OP(MOVZX), sized(4, to), sized(from_size, from));
}

void host_widen_signed(struct host *host, unsigned size, struct place to, unsigned from_size,
                       struct place from)
{
    if (from.kind == PLACE_CONSTANT)
        host_move(host, size, to, constant(number(from_size, from.value).value));
    else
        EMIT(host, from_size == 4 ? OP(MOVSXD) : OP(MOVSX), sized(size, to),
             sized(from_size, from));
}

void host_load_big(struct host *host, unsigned size, struct place to, struct place memory)
{
    EMIT(host, size == 1 ? OP(MOV) : OP(MOVBE), sized(size, to), sized(size, memory));
}

void host_store_big(struct host *host, unsigned size, struct place memory, struct place from)
{
    EMIT(host, size == 1 ? OP(MOV) : OP(MOVBE), sized(size, memory), sized(size, from));
}

void host_address(struct host *host, unsigned size, struct place to, struct place memory)
{
    if (memory.index == REG_NONE && memory.value == 0)
        host_move(host, size, to, reg(memory.base));
    else
        EMIT(host, OP(LEA), sized(size, to), sized(8, memory));
}

static const struct {
    ZydisMnemonic jump;
    ZydisMnemonic move;
} conditionals[] = {
    [IF_EQUAL] = {OP(JZ), OP(CMOVZ)},       [IF_UNEQUAL] = {OP(JNZ), OP(CMOVNZ)},
    [IF_LESS] = {OP(JL), OP(CMOVL)},        [IF_NOT_LESS] = {OP(JNL), OP(CMOVNL)},
    [IF_GREATER] = {OP(JNLE), OP(CMOVNLE)}, [IF_NOT_GREATER] = {OP(JLE), OP(CMOVLE)},
    [IF_BELOW] = {OP(JB), OP(CMOVB)},       [IF_NOT_BELOW] = {OP(JNB), OP(CMOVNB)},
    [IF_ABOVE] = {OP(JNBE), OP(CMOVNBE)},   [IF_NOT_ABOVE] = {OP(JBE), OP(CMOVBE)},
    [IF_OVERFLOW] = {OP(JO), OP(CMOVO)},    [IF_NO_OVERFLOW] = {OP(JNO), OP(CMOVNO)},
    [IF_CARRY] = {OP(JB), OP(CMOVB)},       [IF_NO_CARRY] = {OP(JNB), OP(CMOVNB)},
    [IF_ALWAYS] = {OP(JMP), OP(MOV)},
};

void host_move_if(struct host *host, enum host_relation relation, struct place to,
                  struct place from)
{
    if (relation != IF_NEVER)
        EMIT(host, conditionals[relation].move, sized(8, to), sized(8, from));
}

/* Arithmetic. */

void host_compute(struct host *host, enum host_operation operation, unsigned size, struct place to,
                  struct place from)
{
    static const ZydisMnemonic mnemonics[] = {OP(ADD), OP(SUB), OP(AND), OP(OR), OP(XOR), OP(IMUL)};
    if (operation == HOST_MULTIPLY && from.kind == PLACE_CONSTANT)
        EMIT(host, OP(IMUL), sized(size, to), sized(size, to), sized(size, from));
    else
        EMIT(host, mnemonics[operation], sized(size, to), sized(size, from));
}

void host_negate(struct host *host, unsigned size, struct place to)
{
    EMIT(host, OP(NEG), sized(size, to));
}

void host_shift(struct host *host, enum host_shift shift, unsigned size, struct place to,
                struct place from, struct place count)
{
    static const ZydisMnemonic by_constant[] = {OP(SHL), OP(SHR), OP(SAR)};
    static const ZydisMnemonic by_register[] = {OP(SHLX), OP(SHRX), OP(SARX)};
    if (shift == HOST_ROTATE_RIGHT) {
        EMIT(host, OP(RORX), sized(size, to), sized(size, from), sized(1, count));
    } else if (count.kind == PLACE_REGISTER) {
        EMIT(host, by_register[shift], sized(size, to), sized(size, from), sized(size, count));
    } else {
        if (!is_same_register(to, from) || count.value == 0)
            host_move(host, size, to, from);
        if (count.value != 0)
            EMIT(host, by_constant[shift], sized(size, to), sized(1, count));
    }
}

void host_leading_zeros(struct host *host, struct place to, struct place from)
{
    EMIT(host, OP(LZCNT), sized(8, to), sized(8, from));
}

void host_multiply_wide(struct host *host, struct place factor)
{
    EMIT(host, OP(MUL), sized(8, factor));
}

void host_divide(struct host *host, struct place divisor)
{
    EMIT(host, OP(CQO), {0});
    EMIT(host, OP(IDIV), sized(8, divisor));
}

void host_divide_wide(struct host *host, struct place divisor)
{
    EMIT(host, OP(DIV), sized(8, divisor));
}

void host_compare(struct host *host, unsigned size, struct place first, struct place second)
{
    if (first.kind == PLACE_REGISTER && second.kind == PLACE_CONSTANT && second.value == 0)
        host_test(host, size, first, first);
    else
        EMIT(host, OP(CMP), sized(size, first), sized(size, second));
}

void host_test(struct host *host, unsigned size, struct place first, struct place bits)
{
    EMIT(host, OP(TEST), sized(size, first), sized(size, bits));
}

/* Fields. The last vector of each ends with the field, and so may overlap the one before. */

static struct x86_operand vector_at(struct place field, unsigned offset)
{
    return sized(X86_VECTOR, beyond(field, offset));
}

void host_copy(struct host *host, struct place to, struct place from, unsigned length)
{
    unsigned last = length - X86_VECTOR;
    EMIT(host, OP(MOVUPS), vector(1), vector_at(from, last));
    for (unsigned offset = 0; offset < last; offset += X86_VECTOR) {
        EMIT(host, OP(MOVUPS), vector(0), vector_at(from, offset));
        EMIT(host, OP(MOVUPS), vector_at(to, offset), vector(0));
    }
    EMIT(host, OP(MOVUPS), vector_at(to, last), vector(1));
}

void host_fill(struct host *host, struct place to, struct place eight_bytes, unsigned length)
{
    unsigned last = length - X86_VECTOR;
    EMIT(host, OP(MOVQ), vector(0), sized(8, eight_bytes));
    EMIT(host, OP(PUNPCKLQDQ), vector(0), vector(0));
    for (unsigned offset = 0; offset < last; offset += X86_VECTOR)
        EMIT(host, OP(MOVUPS), vector_at(to, offset), vector(0));
    EMIT(host, OP(MOVUPS), vector_at(to, last), vector(0));
}

void host_test_field(struct host *host, struct place field, unsigned length)
{
    unsigned last = length - X86_VECTOR;
    EMIT(host, OP(MOVUPS), vector(0), vector_at(field, last));
    for (unsigned offset = 0; offset < last; offset += X86_VECTOR) {
        EMIT(host, OP(MOVUPS), vector(1), vector_at(field, offset));
        EMIT(host, OP(ORPS), vector(0), vector(1));
    }
    EMIT(host, OP(PTEST), vector(0), vector(0));
}

/* host_open_frame has left the order of the bytes on the stack, above the return address. */
void host_copy_words(struct host *host, struct place to, struct place from, unsigned count)
{
    struct x86_operand order = {X86_MEMORY, X86_VECTOR, RSP, X86_NO_INDEX, 0, 16};
    unsigned last = 4 * count - X86_VECTOR;
    EMIT(host, OP(MOVUPS), vector(REVERSAL), order);
    for (unsigned offset = 0; offset < 4 * count; offset += X86_VECTOR) {
        EMIT(host, OP(MOVUPS), vector(0), vector_at(from, offset < last ? offset : last));
        EMIT(host, OP(PSHUFB), vector(0), vector(REVERSAL));
        EMIT(host, OP(MOVUPS), vector_at(to, offset < last ? offset : last), vector(0));
    }
}

/* Jumps and calls. */

host_label host_new_label(struct host *host)
{
    if (!host || (host->failed |= host->label_count == MOST_LABELS))
        return 1;
    host->labels[host->label_count] = UNPLACED;
    return (host_label)host->label_count++;
}

void host_place_label(struct host *host, host_label label)
{
    if (host)
        host->labels[label] = host->length;
}

static struct x86_operand distance(unsigned size, int64_t value)
{
    return (struct x86_operand){X86_DISTANCE, (uint8_t)size, 0, 0, 0, value};
}

void host_jump_if(struct host *host, enum host_relation relation, host_label label)
{
    enum {
        SHORT_JUMP = 2, /* its length */
    };
    if (!host || relation == IF_NEVER || (host->failed |= host->jump_count == MOST_JUMPS))
        return;
    int64_t back = (int64_t)host->labels[label] - host->length - SHORT_JUMP;
    if (back == (int8_t)back) {
        EMIT(host, conditionals[relation].jump, distance(1, back));
        return;
    }
    EMIT(host, conditionals[relation].jump, distance(4, 0));
    host->jumps[host->jump_count].end = host->length;
    host->jumps[host->jump_count++].label = label;
}

void host_jump_to(struct host *host, struct place address)
{
    EMIT(host, OP(JMP), sized(8, address));
}

void host_call(struct host *host, host_function *function)
{
    EMIT(host, OP(LEA), own(8, RDI), sized(8, at(REG_CPU, 0)));
    host_move(host, 8, A, constant((intptr_t)function));
    EMIT(host, OP(CALL), own(8, RAX));
}

/* Two words are padding, so that the stack is aligned within the call of host_run. */
static const int64_t frame_words[] = {0, INT64_C(0x0C0D0E0F08090A0B), INT64_C(0x0405060700010203),
                                      0};

void host_open_frame(struct host *host)
{
    for (size_t i = 0; i < COUNT_OF(saved_registers); i++)
        EMIT(host, OP(PUSH), own(8, saved_registers[i]));
    for (size_t i = 0; i < COUNT_OF(frame_words); i++) {
        host_move(host, 8, A, constant(frame_words[i]));
        EMIT(host, OP(PUSH), own(8, RAX));
    }
    EMIT(host, OP(LEA), own(8, RBX), sized(8, at(REG_OTHER_WINDOW, CPU_BIAS)));
}

void host_close_frame(struct host *host)
{
    EMIT(host, OP(ADD), own(8, RSP), number(8, sizeof frame_words));
    for (size_t i = COUNT_OF(saved_registers); i-- > 0;)
        EMIT(host, OP(POP), own(8, saved_registers[i]));
    host_return(host);
}

void host_run(struct host *host)
{
    EMIT(host, OP(CALL), own(8, RSI));
}

void host_return(struct host *host)
{
    EMIT(host, OP(RET), {0});
}
#endif
