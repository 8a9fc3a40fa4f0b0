/*
 * A driver for an installed FLINT 3.
 *
 *   flint digits EXPR N BASE THREADS   N proved, truncated digits of EXPR on stdout
 *   flint mul LIMBS THREADS            the seconds for one LIMBS x LIMBS product
 */
#include <ctype.h>
#include <string.h>

#include "timing.h"

#include <flint/arb.h>
#include <flint/fmpz.h>
#include <flint/mpn_extras.h>

#if __FLINT_VERSION < 3
#error "FLINT 2 lacks the small-prime FFT, so it would be no fair peer"
#endif

static const char *at; /* the unread part of the expression */
static slong prec;

static void fail(const char *why) {
    fprintf(stderr, "flint: %s\n", why);
    exit(2);
}

static int eat(char c) {
    while (*at == ' ') at++;
    if (*at != c) return 0;
    at++;
    return 1;
}

static void golden_ratio(arb_t z, slong p) {
    arb_sqrt_ui(z, 5, p);
    arb_add_ui(z, z, 1, p);
    arb_mul_2exp_si(z, z, -1);
}

static const struct { const char *name; void (*eval)(arb_t, slong); } constants[] = {
    {"pi", arb_const_pi},           {"e", arb_const_e},         {"phi", golden_ratio},
    {"catalan", arb_const_catalan}, {"zeta3", arb_const_apery}, {"euler", arb_const_euler},
};

static const struct { const char *name; void (*eval)(arb_t, const arb_t, slong); } functions[] = {
    {"exp", arb_exp},   {"log", arb_log},     {"sqrt", arb_sqrt},   {"sin", arb_sin},
    {"cos", arb_cos},   {"tan", arb_tan},     {"sinh", arb_sinh},   {"cosh", arb_cosh},
    {"tanh", arb_tanh}, {"asin", arb_asin},   {"acos", arb_acos},   {"atan", arb_atan},
    {"asinh", arb_asinh}, {"acosh", arb_acosh}, {"atanh", arb_atanh},
};

static void sum(arb_t z);
static void signed_power(arb_t z);

static void named(arb_t z) {
    char name[16] = "";
    for (size_t n = 0; isalnum(*at) && n + 1 < sizeof name; n++) name[n] = *at++;
    for (size_t i = 0; i < sizeof constants / sizeof *constants; i++)
        if (!strcmp(name, constants[i].name)) return constants[i].eval(z, prec);
    if (!eat('(')) fail("unknown constant");
    sum(z);
    if (!strcmp(name, "agm")) {
        arb_t y;
        arb_init(y);
        if (!eat(',')) fail("agm takes two arguments");
        sum(y);
        arb_agm(z, z, y, prec);
        arb_clear(y);
    } else {
        size_t i = 0, n = sizeof functions / sizeof *functions;
        while (i < n && strcmp(name, functions[i].name)) i++;
        if (i == n) fail("unknown function");
        functions[i].eval(z, z, prec);
    }
    if (!eat(')')) fail("missing )");
}

static void atom(arb_t z) {
    if (eat('(')) {
        sum(z);
        if (!eat(')')) fail("missing )");
    } else if (isdigit(*at)) {
        size_t n = strspn(at, "0123456789.");
        char *number = strndup(at, n);
        if (arb_set_str(z, number, prec)) fail("bad number");
        free(number);
        at += n;
    } else {
        named(z);
    }
}

static void power(arb_t z) {
    atom(z);
    if (!eat('^')) return;
    arb_t y;
    arb_init(y);
    signed_power(y);
    arb_pow(z, z, y, prec);
    arb_clear(y);
}

static void signed_power(arb_t z) {
    int negative = eat('-');
    power(z);
    if (negative) arb_neg(z, z);
}

static void product(arb_t z) {
    arb_t y;
    arb_init(y);
    for (signed_power(z);;) {
        if (eat('*')) signed_power(y), arb_mul(z, z, y, prec);
        else if (eat('/')) signed_power(y), arb_div(z, z, y, prec);
        else break;
    }
    arb_clear(y);
}

static void sum(arb_t z) {
    arb_t y;
    arb_init(y);
    for (product(z);;) {
        if (eat('+')) product(y), arb_add(z, z, y, prec);
        else if (eat('-')) product(y), arb_sub(z, z, y, prec);
        else break;
    }
    arb_clear(y);
}

/* Sets scaled to floor(|expr| base^n); returns 0 when the ball is too wide to decide it. */
static int truncated(fmpz_t scaled, int *negative, const char *expr, slong n, int base) {
    arb_t x, scale;
    arb_init(x);
    arb_init(scale);
    at = expr;
    sum(x);
    if (*at) fail("text after the expression");
    *negative = arb_is_negative(x);
    arb_abs(x, x);
    arb_ui_pow_ui(scale, base, n, prec);
    arb_mul(x, x, scale, prec);
    arb_floor(x, x, prec);
    int decided = arb_get_unique_fmpz(scaled, x);
    arb_clear(x);
    arb_clear(scale);
    return decided;
}

static void digits(const char *expr, slong n, int base) {
    fmpz_t scaled;
    fmpz_init(scaled);
    int negative;
    for (slong guard = 128;; guard *= 4) {
        if (guard > 1 << 26) fail("the last digit cannot be decided");
        prec = (slong)(n * log2(base)) + guard;
        if (truncated(scaled, &negative, expr, n, base)) break;
    }
    char *text = fmpz_get_str(NULL, base, scaled);
    slong len = strlen(text), whole = len > n ? len - n : 0;
    if (negative) putchar('-');
    if (whole) fwrite(text, 1, whole, stdout);
    else putchar('0');
    putchar('.');
    for (slong i = len; i < n; i++) putchar('0');
    fwrite(text + whole, 1, len - whole, stdout);
}

static void multiply(mp_ptr z, mp_srcptr x, mp_srcptr y, mp_size_t n) { flint_mpn_mul_n(z, x, y, n); }

int main(int argc, char **argv) {
    if (argc == 6 && !strcmp(argv[1], "digits")) {
        flint_set_num_threads(atoi(argv[5]));
        digits(argv[2], atol(argv[3]), atoi(argv[4]));
    } else if (argc == 4 && !strcmp(argv[1], "mul")) {
        flint_set_num_threads(atoi(argv[3]));
        time_product(multiply, atol(argv[2]));
    } else {
        fail("usage: digits EXPR N BASE THREADS | mul LIMBS THREADS");
    }
    return 0;
}
