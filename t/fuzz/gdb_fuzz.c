/* Any bytes from gdb: as they are, and then each line as a packet with a right checksum. */
#include "emu/media/text.h"
#include "emu/s360/s360.h"
#include "server/s360/spy/tables.h"
#include "server/spy/gdb/image.h"
#include "server/spy/gdb/stub.h"
#include "t/fuzz/fuzz.h"

static bool allow(void *context, const char *what)
{
    (void)context;
    return *what != '\0';
}

static void feed(struct gdb_stub *stub, const uint8_t *bytes, size_t length)
{
    buffer_add(&stub->wire.in, bytes, length);
    gdb_take_interrupt(&stub->wire);
    for (enum gdb_order order; (order = gdb_stub_next(stub)) != GDB_NO_PACKET;) {
        if (order == GDB_FRAMES) {
            struct call_chain chain;
            calls_in_state(stub->machine, &chain);
            gdb_answer_frames(stub, &chain);
        }
        FUZZ_REQUIRE(order != GDB_ANSWERED || stub->wire.out.length > 0);
        buffer_truncate(&stub->wire.out, 0);
    }
    FUZZ_REQUIRE(stub->wire.in.length <= GDB_MOST_PACKET + sizeof "$#0");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct machine_config config = {.model = S360_MODEL(size % 3),
                                    .storage_size = 4 * MACHINE_PAGE_SIZE};
    struct gdb_stub stub = {
        .machine = machine_create(&config), .target = &s360_gdb_target, .may_alter = allow};
    gdb_build_image(stub.machine, stub.target, NULL, false, &stub.image);
    feed(&stub, data, size / 2);
    feed(&stub, data + size / 2, size - size / 2);

    struct gdb_wire client = {0};
    struct buffer line = {0};
    for (struct reader lines = reader_over(data, size); text_next_line(&lines, &line);) {
        gdb_send_binary(&client, "", line.data, line.length);
        feed(&stub, client.latest.data, client.latest.length);
    }
    buffer_free(&line);
    gdb_wire_free(&client);
    gdb_stub_reset(&stub);
    machine_destroy(stub.machine);
    return 0;
}
