/* gmp LIMBS: the seconds for one LIMBS x LIMBS product in GMP. */
#include "timing.h"

int main(int argc, char **argv) {
    if (argc != 2) {
        fputs("usage: gmp LIMBS\n", stderr);
        return 2;
    }
    time_product(mpn_mul_n, atol(argv[1]));
    return 0;
}
