/* The general registers, in the processor and in their homes. */
#include "emu/s360/native/emit.h"

struct place gpr_in_cpu(unsigned number)
{
    return beyond(IN_CPU(gpr), number * (int64_t)sizeof(uint32_t));
}

struct place gpr(struct emitter *e, unsigned number)
{
    e->survey->reads |= just(number);
    return e->loaded & just(number) ? reg(e->plan->homes[number]) : gpr_in_cpu(number);
}

struct place gpr_in_register(struct emitter *e, unsigned number, struct place spare)
{
    struct place place = gpr(e, number);
    if (place.kind == PLACE_REGISTER)
        return place;
    host_move(e->host, 4, spare, place);
    return spare;
}

static bool has_home(const struct emitter *e, unsigned number)
{
    return e->host && (e->plan->housed & just(number));
}

struct place gpr_workplace(const struct emitter *e, unsigned number, struct place spare)
{
    return has_home(e, number) ? reg(e->plan->homes[number]) : spare;
}

void gpr_set(struct emitter *e, unsigned number, struct place value)
{
    struct place home = gpr_workplace(e, number, value.kind == PLACE_MEMORY ? A : value);
    e->survey->writes |= just(number);
    if (home.kind != value.kind || home.base != value.base)
        host_move(e->host, 4, home, value);
    host_move(e->host, 4, gpr_in_cpu(number), home);
    if (has_home(e, number))
        e->loaded |= just(number);
}

void gpr_load(struct emitter *e, register_set registers)
{
    if (!e->host)
        return;
    registers &= e->plan->housed & (register_set)~e->loaded;
    e->loaded |= registers;
    for (; registers; registers &= (register_set)(registers - 1)) {
        unsigned number = (unsigned)__builtin_ctz(registers);
        host_move(e->host, 4, reg(e->plan->homes[number]), gpr_in_cpu(number));
    }
}

void gpr_changed_in_cpu(struct emitter *e, register_set registers)
{
    e->survey->writes |= registers;
    e->loaded &= (register_set)~registers;
}

void gpr_given(struct emitter *e, unsigned number, struct address address)
{
    e->survey->given = (uint8_t)number;
    e->survey->gift = address;
}
