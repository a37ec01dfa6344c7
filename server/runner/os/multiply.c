/*
 * MP as z390 long had it, and as programs written for it use it: the operands may have any
 * lengths, so long as the product fits in the first.
 */
#include "emu/s360/debug/inspect.h"
#include "server/runner/os/os.h"

enum {
    OPCODE_MP = 0xFC,
    LONGEST = 16,
    MOST_DIGITS = 2 * LONGEST - 1,
    PLUS = 0xC,
    MINUS = 0xD,
};

struct number {
    unsigned digits[2 * MOST_DIGITS + 1]; /* the least comes first */
    bool negative;
};

static bool read_number(struct service *service, uint32_t address, unsigned length,
                        struct number *number)
{
    uint8_t bytes[LONGEST];
    if (!inspect_read(service->machine, address, bytes, length))
        return false;
    for (unsigned i = 1; i < 2 * length; i++) {
        number->digits[i - 1] = bytes[length - 1 - i / 2] >> (i % 2 ? 4 : 0) & 0xFU;
        if (number->digits[i - 1] > 9)
            return false;
    }
    unsigned sign = bytes[length - 1] & 0xFU;
    number->negative = sign == MINUS || sign == 0xB;
    return sign > 9;
}

static struct number product_of(const struct number *one, const struct number *other)
{
    struct number product = {.negative = one->negative != other->negative};
    for (unsigned i = 0; i < MOST_DIGITS; i++)
        for (unsigned k = 0; k < MOST_DIGITS; k++)
            product.digits[i + k] += one->digits[i] * other->digits[k];
    for (unsigned i = 0; i < 2 * MOST_DIGITS; i++) {
        product.digits[i + 1] += product.digits[i] / 10;
        product.digits[i] %= 10;
    }
    return product;
}

static bool write_number(struct service *service, uint32_t address, unsigned length,
                         const struct number *number)
{
    uint8_t bytes[LONGEST] = {0};
    for (unsigned i = 2 * length - 1; i <= 2 * MOST_DIGITS; i++)
        if (number->digits[i])
            return false;
    bytes[length - 1] = number->negative ? MINUS : PLUS;
    for (unsigned i = 1; i < 2 * length; i++)
        bytes[length - 1 - i / 2] |= (uint8_t)(number->digits[i - 1] << (i % 2 ? 4 : 0));
    service_store(service, address, bytes, length);
    return service_is_sound(service);
}

bool os_multiply(struct service *service, uint32_t instruction)
{
    uint8_t text[INSTRUCTION_MOST_BYTES];
    if (!inspect_read(service->machine, instruction, text, sizeof text) || text[0] != OPCODE_MP)
        return false;
    uint32_t address = service_operand(service, text + 2, 0);
    unsigned length = (text[1] >> 4) + 1U;
    struct number one = {0};
    struct number other = {0};
    if (!read_number(service, address, length, &one) ||
        !read_number(service, service_operand(service, text + 4, 0), (text[1] & 0xFU) + 1, &other))
        return false;
    struct number product = product_of(&one, &other);
    return write_number(service, address, length, &product);
}
