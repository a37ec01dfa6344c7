#include "server/s360/lab/job_block.h"

#include <string.h>

#include "emu/asm/job.h"
#include "emu/base/memory.h"
#include "server/s360/lab/data_sets.h"

uint32_t job_get(const struct hypercall *request, enum job_word word)
{
    return hypercall_fetch(request, hypercall_address(request, request->rx) + word * WORD_SIZE);
}

void job_set(const struct hypercall *request, enum job_word word, size_t value)
{
    hypercall_store(request, hypercall_address(request, request->rx) + word * WORD_SIZE,
                    (uint32_t)value);
}

static enum hypercall_fault check_job(const struct hypercall *request)
{
    if (!hypercall_reaches(request, hypercall_address(request, request->rx),
                           (size_t)JOB_WORDS * WORD_SIZE))
        return FAULT_ADDRESSING;
    uint32_t start = job_get(request, JOB_ITEMS);
    uint32_t end = job_get(request, JOB_ITEMS_END);
    uint32_t top = job_get(request, JOB_TOP);
    if (start == 0 || start > end || end > top || start == top || (start | top) % MACHINE_PAGE_SIZE)
        return FAULT_SPECIFICATION;
    return top > machine_configuration(request->machine)->storage_size ? FAULT_ADDRESSING
                                                                       : FAULT_NONE;
}

/* The block is checked here, in the chore, as it may have been altered since the DIAGNOSE came. */
bool job_take_files(const struct hypercall *request, struct lab_files *files)
{
    enum hypercall_fault fault = check_job(request);
    if (fault != FAULT_NONE) {
        hypercall_fault(request, fault);
        return false;
    }
    *files = lab_files_take(request, job_get(request, JOB_ITEMS), job_get(request, JOB_ITEMS_END));
    if (files->count > 0)
        return true;
    hypercall_fault(request, FAULT_SPECIFICATION);
    return false;
}

/* Each becomes a member, under the name by which job_split has it copied. */
static void add_data_sets(const struct vm *vm, struct lab_files *files, const struct buffer *source)
{
    struct job job = job_split(source);
    char *rest = (char *)job.copied.data;
    for (char *name; rest && *(name = strsep(&rest, "\n")) && files->count < LAB_MOST_FILES;) {
        struct plan_file file;
        if (!lab_find_data_set(vm, PLAN_PROGRAM, name, &file, &(struct error){0}))
            continue;
        files->items =
            memory_grow(files->items, files->count, &files->capacity, sizeof *files->items);
        files->items[files->count++] =
            (struct lab_file){.kind = LAB_MEMBER,
                              .name = memory_string(jcl_split_name(name).last),
                              .title = buffer_take(&file.title),
                              .content = file.content};
    }
    job_free(&job);
}

bool job_assemble(const struct hypercall *request, struct lab_files *files,
                  const struct lab_file *source, bool wants_listing, struct asm_result *result)
{
    struct lab_file copy = *source; /* which may be one of the items, and so move */
    add_data_sets(request->vm, files, &copy.content);
    return lab_files_assemble(files, &copy, hypercall_now(request), wants_listing, result);
}
