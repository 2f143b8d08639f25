/* The baselines of the benchmark: the exchange rate by GSL's VEGAS, or on GSL's Sobol
 * points with 16 random digital shifts, which give an error as our replicas do.
 *
 *     baseline vegas|sobol heg3d|heg2d|mlg COUPLING K OMEGA CALLS SEED
 *
 * prints the rate and the CPU seconds. The integrands have no delta function: they draw
 * the energy of state 1, its direction, and one of the pairs that take up what it gives.
 * In a plane they are for -1 < OMEGA < 0, where all states are in the upper band. */
#include <complex.h>
#include <gsl/gsl_monte_vegas.h>
#include <gsl/gsl_qrng.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

struct state {
    double lambda, k, omega;
    int cone;
};

static double lindhard(double x)
{
    return fabs(x) == 1 ? 2 * x : 2 * x + (1 - x * x) * log(fabs((x + 1) / (x - 1)));
}

/* u(q)/eps(q, nu), inside the continuum. */
static double complex screened(double lambda, double q, double nu)
{
    double a = (nu / q + q) / 2, b = (nu / q - q) / 2, strength = lambda / (q * q * q);
    double re = 1 + strength * (lindhard(a) - lindhard(b)) / M_PI, im = strength * fmin(nu, fmax(1 - b * b, 0));
    return lambda / (M_PI * M_PI * q * q * (re * re + im * im)) * CMPLX(re, -im);
}

static double in_space(double *x, size_t dimensions, void *parameters)
{
    const struct state *s = parameters;
    (void)dimensions;
    double k = s->k, w = s->omega + 1, side = s->omega > 0 ? 1 : -1;
    double from = side > 0 ? 1 : fmax(w, 0), to = side > 0 ? w : 1;
    double e1 = from + x[0] * (to - from), k1 = sqrt(e1), nu1 = fabs(w - e1);
    double least = fmax(fabs(k - k1), sqrt(1 + nu1) - 1), most = fmin(k + k1, sqrt(1 + nu1) + 1);
    if (least >= most)
        return 0;
    double span = log(most / least), q = least * exp(x[1] * span);

    double along = (nu1 - q * q) / (2 * q), outer = 1 - along * along, inner = fmax(0, outer - nu1);
    double across2 = inner + x[2] * (outer - inner);
    if (side > 0)
        along += q; /* state 2 is the pair's electron, not its hole */
    double kx = side * (k * k + q * q - e1) / (2 * q), ky = sqrt(fmax(k * k - kx * kx, 0));
    double q2 = sqrt((along - kx) * (along - kx) + across2 + ky * ky - 2 * ky * sqrt(across2) * cos(M_PI * x[3]));
    double nu2 = fabs(w - along * along - across2);

    double first = (to - from) * M_PI * q * q * span / k, ring = M_PI * (outer - inner) / (2 * q);
    return -2 * M_PI * first * ring * creal(screened(s->lambda, q, nu1) * conj(screened(s->lambda, q2, nu2)));
}

static double root(double x) { return sqrt(fmax(x, 0)); }

/* Wunsch, Stauber, Sols and Guinea's G(x), on either side of 1. */
static double complex wunsch(double x)
{
    return x < 1 ? acos(x) - x * sqrt(1 - x * x) : CMPLX(0, x * sqrt(x * x - 1) - acosh(x));
}

/* u(q)/eps(q, nu) of the sheet or the cone, inside the continuum of the upper band. */
static double complex screened_in_plane(const struct state *s, double q, double nu)
{
    double a = (nu / q + q) / 2, b = (nu / q - q) / 2;
    double complex chi;
    if (s->cone)
        chi = 1 + q * q / (8 * sqrt(fmax(q * q - nu * nu, 1e-30))) * (wunsch((2 + nu) / q) + conj(wunsch((2 - nu) / q)));
    else
        chi = 1 + CMPLX(copysign(root(b * b - 1), b) - root(a * a - 1), root(1 - b * b) - root(1 - a * a)) / q;
    double complex eps = q + (s->cone ? 4 : 2) * s->lambda * chi;
    return s->lambda / ((s->cone ? 2 : 1) * M_PI * (creal(eps) * creal(eps) + cimag(eps) * cimag(eps))) * conj(eps);
}

static double size(double complex p) { return sqrt(creal(p) * creal(p) + cimag(p) * cimag(p)); }

/* A momentum is a complex number here, and q1 is real. The pair and its mirror image share W(q1). */
static double in_plane(double *x, size_t dimensions, void *parameters)
{
    const struct state *s = parameters;
    (void)dimensions;
    double k = s->k, w = s->omega + 1, e1 = w + x[0] * (1 - w), nu1 = e1 - w, k1 = s->cone ? e1 : sqrt(e1);
    double least = s->cone ? nu1 : sqrt(1 + nu1) - 1, most = least + 2;
    double from = acos(fmin(fmax((k * k + k1 * k1 - least * least) / (2 * k * k1), -1), 1));
    double to = acos(fmin(fmax((k * k + k1 * k1 - most * most) / (2 * k * k1), -1), 1));
    if (from >= to)
        return 0;
    double q = sqrt(k * k + k1 * k1 - 2 * k * k1 * cos(from + x[1] * (to - from)));
    double kx = (k1 * k1 - k * k - q * q) / (2 * q), along, across, pairs;
    double complex state = CMPLX(kx, root(k * k - kx * kx)), first = state + q;
    if (s->cone) { /* the pairs lie on a hyperbola */
        double lo = acosh(fmax((2 - nu1) / q, 1)), hi = acosh(fmax((2 + nu1) / q, 1)), sum = q * cosh(lo + x[2] * (hi - lo));
        double opening = sqrt(fmax(q * q - nu1 * nu1, 1e-30));
        along = (sum * nu1 / q - q) / 2, across = root(sum * sum - q * q) * opening / (2 * q);
        pairs = (hi - lo) * (sum * sum - nu1 * nu1) / (4 * opening);
    } else {
        along = (nu1 - q * q) / (2 * q);
        double lo = root(1 - along * along - nu1), hi = root(1 - along * along);
        across = lo + x[2] * (hi - lo), pairs = (hi - lo) / (2 * q);
    }
    double complex partners = 0;
    for (int side = -1; side <= 1; side += 2) {
        double complex second = CMPLX(along, side * across), third = second + q;
        double k2 = size(second), overlap = 1;
        if (s->cone) {
            double complex a = state / k, b = first / k1, c = third / size(third), d = second / k2;
            overlap = creal((1 + conj(a) * b) * (1 + conj(b) * c) * (1 + conj(c) * d) * (1 + conj(d) * a)) / 16;
        }
        partners += overlap * screened_in_plane(s, size(second - state), (s->cone ? k2 : k2 * k2) - w);
    }
    double landings = (1 - w) * (s->cone ? k1 : 0.5) * 2 * (to - from);
    return -2 * M_PI * landings * pairs * creal(screened_in_plane(s, q, nu1) * conj(partners));
}

/* A call makes five iterations. A tenth of the samples trains the grid, and is discarded. */
static double vegas(gsl_monte_function *f, size_t calls, gsl_rng *random)
{
    double lo[4] = {0}, hi[4] = {1, 1, 1, 1}, rate, error;
    gsl_monte_vegas_state *grid = gsl_monte_vegas_alloc(f->dim);
    gsl_monte_vegas_integrate(f, lo, hi, f->dim, calls / 50, random, grid, &rate, &error);
    gsl_monte_vegas_integrate(f, lo, hi, f->dim, calls * 9 / 50, random, grid, &rate, &error);
    gsl_monte_vegas_free(grid);
    return rate;
}

static double sobol(gsl_monte_function *f, size_t calls, gsl_rng *random)
{
    enum { SHIFTS = 16 };
    uint32_t shifts[SHIFTS][4];
    for (int r = 0; r < SHIFTS; r++)
        for (int d = 0; d < 4; d++)
            shifts[r][d] = gsl_rng_get(random);

    /* GSL skips the origin, without which no power of two of its points is balanced. */
    gsl_qrng *points = gsl_qrng_alloc(gsl_qrng_sobol, f->dim);
    double point[4] = {0}, x[4], sum = 0;
    for (size_t i = 0; i < calls / SHIFTS; i++, gsl_qrng_get(points, point))
        for (int r = 0; r < SHIFTS; r++) {
            for (size_t d = 0; d < f->dim; d++)
                x[d] = (((uint32_t)(point[d] * 0x1p32) ^ shifts[r][d]) + 0.5) * 0x1p-32;
            sum += GSL_MONTE_FN_EVAL(f, x);
        }
    gsl_qrng_free(points);
    return sum / (double)(calls / SHIFTS * SHIFTS);
}

int main(int argc, char **argv)
{
    if (argc != 8 || (strcmp(argv[1], "vegas") && strcmp(argv[1], "sobol"))) {
        fprintf(stderr, "usage: exchange vegas|sobol heg3d|heg2d|mlg COUPLING K OMEGA CALLS SEED\n");
        return 2;
    }
    int space = !strcmp(argv[2], "heg3d"), cone = !strcmp(argv[2], "mlg");
    double unit = space ? cbrt(4 / (9 * M_PI)) : cone ? 1 : sqrt(0.5);
    struct state s = {unit * atof(argv[3]), atof(argv[4]), atof(argv[5]), cone};
    gsl_monte_function f = {space ? in_space : in_plane, space ? 4 : 3, &s};
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    gsl_rng_set(random, strtoul(argv[7], NULL, 10));

    clock_t start = clock();
    double rate = (strcmp(argv[1], "vegas") ? sobol : vegas)(&f, strtoul(argv[6], NULL, 10), random);
    printf("%.12g %.6g\n", rate, (double)(clock() - start) / CLOCKS_PER_SEC);

    gsl_rng_free(random);
    return 0;
}
