/* Times products as the Go side does: the best batch in half a second. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include <gmp.h>

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec + t.tv_nsec * 1e-9;
}

/* Prints the seconds for one product of two numbers of n limbs. */
static void time_product(void (*multiply)(mp_ptr, mp_srcptr, mp_srcptr, mp_size_t), mp_size_t n) {
    mp_ptr x = malloc(4 * n * sizeof *x), y = x + n, z = y + n;
    if (!x) abort();
    mpn_random(x, 2 * n);
    double best = INFINITY, start = now();
    for (long batches = 0, calls = 1; batches < 2 || now() - start < 0.5;) {
        double began = now();
        for (long i = 0; i < calls; i++) multiply(z, x, y, n);
        double took = now() - began;
        if (took < 1e-4) {
            calls *= 2;
            continue;
        }
        best = fmin(best, took / calls);
        batches++;
    }
    printf("%g\n", best);
    free(x);
}
