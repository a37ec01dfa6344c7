#include "server/cli/mark_pool.h"

#include <stdio.h>
#include <sys/param.h>
#include <unistd.h>

#include "emu/base/memory.h"

#define LINE_INTERVAL (5 * NANOSECONDS_PER_SECOND)

struct pool {
    const struct examination *examination;
    size_t all;
    pthread_mutex_t lock; /* over the rest, and the candidates' own members */
    pthread_cond_t progressed;
    size_t next;
    size_t done;
};

static struct verdict_on_case copy_of(const struct verdict_on_case *verdict)
{
    struct verdict_on_case copy = {.kind = verdict->kind};
    buffer_add_text(&copy.reason, buffer_text(&verdict->reason));
    buffer_add_text(&copy.detail, buffer_text(&verdict->detail));
    return copy;
}

static void *work(void *context)
{
    struct pool *pool = context;
    const struct examination *examination = pool->examination;
    pthread_mutex_lock(&pool->lock);
    while (pool->next < pool->all) {
        struct candidate *candidate =
            &examination->candidates[pool->next / examination->case_count];
        size_t index = pool->next++ % examination->case_count;
        const struct verdict_on_case *unbuilt = candidate->unbuilt;
        struct verdict_on_case *verdict = &candidate->verdicts[index];
        pthread_mutex_unlock(&pool->lock);
        *verdict = unbuilt ? copy_of(unbuilt)
                           : marking_judge(examination->marker, &candidate->work,
                                           examination->cases, examination->names[index]);
        pthread_mutex_lock(&pool->lock);
        if (verdict->kind == MARK_UNBUILT)
            candidate->unbuilt = verdict;
        candidate->judged++;
        pool->done++;
        pthread_cond_signal(&pool->progressed);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

/* On a terminal one line is written over; elsewhere there is a line now and then. */
static void await(struct pool *pool, const struct candidate *candidate, uint64_t *shown_at)
{
    bool on_terminal = isatty(STDERR_FILENO);
    pthread_mutex_lock(&pool->lock);
    for (;;) {
        if (on_terminal || host_now() - *shown_at >= LINE_INTERVAL) {
            fprintf(stderr, "marking: %zu of %zu runs%c", pool->done, pool->all,
                    on_terminal ? '\r' : '\n');
            *shown_at = host_now();
        }
        if (candidate->judged == pool->examination->case_count)
            break;
        pthread_cond_wait(&pool->progressed, &pool->lock);
    }
    pthread_mutex_unlock(&pool->lock);
    if (on_terminal)
        fputs("\033[K", stderr);
}

void examination_hold(const struct examination *examination, candidate_reporter *report)
{
    struct pool pool = {.examination = examination,
                        .all = examination->count * examination->case_count,
                        .lock = PTHREAD_MUTEX_INITIALIZER,
                        .progressed = PTHREAD_COND_INITIALIZER};
    size_t wanted = MIN(examination->threads, pool.all);
    pthread_t *threads = memory_new(wanted, sizeof *threads);
    size_t started = 0;
    while (started < wanted && thread_start(&threads[started], work, &pool))
        started++;
    if (started == 0)
        work(&pool);
    uint64_t shown_at = host_now();
    for (size_t i = 0; i < examination->count; i++) {
        await(&pool, &examination->candidates[i], &shown_at);
        report(examination, &examination->candidates[i]);
    }
    while (started > 0)
        pthread_join(threads[--started], NULL);
    memory_free(threads);
}
