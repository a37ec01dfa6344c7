/*
 * Three of the kernels in C, as the limit for any emulator: `limit KERNEL ROUNDS` does the work of
 * KERNEL.asm, and prints the sum that it would punch.
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    FLAGS = 0x10000,
    WORDS = 8192,
    SAMPLED_WORD = 1000,
    FIBONACCI_OF = 24,
};

static uint32_t sieve(uint32_t *seed)
{
    (void)seed;
    uint8_t flags[FLAGS];
    uint32_t sum = 0;
    memset(flags, 1, sizeof flags);
    for (uint32_t number = 2; number < FLAGS; number++) {
        if (!flags[number])
            continue;
        sum += number;
        for (uint32_t multiple = 2 * number; multiple < FLAGS; multiple += number)
            flags[multiple] = 0;
    }
    return sum;
}

static uint32_t sort(uint32_t *seed)
{
    static const size_t gaps[] = {1750, 701, 301, 132, 57, 23, 10, 4, 1, 0};
    int32_t words[WORDS];
    for (size_t i = 0; i < WORDS; i++)
        words[i] = (int32_t)(*seed = (*seed + 1) * 69069);
    for (const size_t *gap = gaps; *gap; gap++) {
        for (size_t i = *gap; i < WORDS; i++) {
            int32_t word = words[i];
            size_t place = i;
            for (; place >= *gap && words[place - *gap] > word; place -= *gap)
                words[place] = words[place - *gap];
            words[place] = word;
        }
    }
    return (uint32_t)words[SAMPLED_WORD];
}

/* What is volatile keeps the compiler from doing without the calls. */
static uint32_t fibonacci(uint32_t number)
{
    uint32_t (*volatile call)(uint32_t) = fibonacci;
    return number < 2 ? number : call(number - 1) + call(number - 2);
}

static uint32_t calls(uint32_t *seed)
{
    (void)seed;
    return fibonacci(FIBONACCI_OF);
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        uint32_t (*volatile round)(uint32_t *seed);
    } kernels[] = {{"sieve", sieve}, {"sort", sort}, {"calls", calls}};
    for (size_t i = 0; argc == 3 && i < sizeof kernels / sizeof *kernels; i++) {
        if (strcmp(argv[1], kernels[i].name) != 0)
            continue;
        uint32_t seed = 1;
        uint32_t sum = 0;
        for (long left = strtol(argv[2], NULL, 10); left > 0; left--)
            sum += kernels[i].round(&seed);
        printf("%08" PRIx32 "\n", sum);
        return EXIT_SUCCESS;
    }
    fputs("usage: limit sieve|sort|calls ROUNDS\n", stderr);
    return EXIT_FAILURE;
}
