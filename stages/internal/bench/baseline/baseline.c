/* The baselines of the benchmark: the exchange rate of the 3D gas by GSL's VEGAS, or on
 * GSL's Sobol points with 16 random digital shifts, which give an error as our replicas do.
 *
 *     baseline vegas|sobol RS K OMEGA CALLS SEED
 *
 * prints the rate and the CPU seconds. The integrand has no delta function: it draws the
 * energy of state 1, the logarithm of q1, and a point on the ring of pairs. */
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

static double integrand(double *x, size_t dimensions, void *parameters)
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

/* A call makes five iterations. A tenth of the samples trains the grid, and is discarded. */
static double vegas(struct state *s, size_t calls, gsl_rng *random)
{
    double lo[4] = {0}, hi[4] = {1, 1, 1, 1}, rate, error;
    gsl_monte_function f = {integrand, 4, s};
    gsl_monte_vegas_state *grid = gsl_monte_vegas_alloc(4);
    gsl_monte_vegas_integrate(&f, lo, hi, 4, calls / 50, random, grid, &rate, &error);
    gsl_monte_vegas_integrate(&f, lo, hi, 4, calls * 9 / 50, random, grid, &rate, &error);
    gsl_monte_vegas_free(grid);
    return rate;
}

static double sobol(struct state *s, size_t calls, gsl_rng *random)
{
    enum { SHIFTS = 16 };
    uint32_t shifts[SHIFTS][4];
    for (int r = 0; r < SHIFTS; r++)
        for (int d = 0; d < 4; d++)
            shifts[r][d] = gsl_rng_get(random);

    /* GSL skips the origin, without which no power of two of its points is balanced. */
    gsl_qrng *points = gsl_qrng_alloc(gsl_qrng_sobol, 4);
    double point[4] = {0}, x[4], sum = 0;
    for (size_t i = 0; i < calls / SHIFTS; i++, gsl_qrng_get(points, point))
        for (int r = 0; r < SHIFTS; r++) {
            for (int d = 0; d < 4; d++)
                x[d] = (((uint32_t)(point[d] * 0x1p32) ^ shifts[r][d]) + 0.5) * 0x1p-32;
            sum += integrand(x, 4, s);
        }
    gsl_qrng_free(points);
    return sum / (double)(calls / SHIFTS * SHIFTS);
}

int main(int argc, char **argv)
{
    if (argc != 7 || (strcmp(argv[1], "vegas") && strcmp(argv[1], "sobol"))) {
        fprintf(stderr, "usage: baseline vegas|sobol RS K OMEGA CALLS SEED\n");
        return 2;
    }
    struct state s = {cbrt(4 / (9 * M_PI)) * atof(argv[2]), atof(argv[3]), atof(argv[4])};
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    gsl_rng_set(random, strtoul(argv[6], NULL, 10));

    clock_t start = clock();
    double rate = (strcmp(argv[1], "vegas") ? sobol : vegas)(&s, strtoul(argv[5], NULL, 10), random);
    printf("%.12g %.6g\n", rate, (double)(clock() - start) / CLOCKS_PER_SEC);

    gsl_rng_free(random);
    return 0;
}
