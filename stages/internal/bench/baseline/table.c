// The rates and shifts of gw in the three-dimensional gas, by a cumulative table in plain C, without error bars.
// It prints its CPU seconds, and then Gamma and Delta at 41 momenta from 0 to 2 and 1601 frequencies from -8 to 8.
//
//   Gamma = (2 lambda/k) { Int dnu [T(nu, |k - k1|) - T(nu, k + k1)] + Sum_windows Int dq R/q },   T = Int_q dq' S/q'
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { ROWS = 48, COLUMNS = 64, MODES = 512, N = 8, MOMENTA = 41, POINTS = 1601, MOST_PANELS = 2000 };

static const double node[N] = {-0.9602898564975363, -0.7966664774136267, -0.5255324099163290, -0.1834346424956498,
                               0.1834346424956498,  0.5255324099163290,  0.7966664774136267,  0.9602898564975363};
static const double weight[N] = {0.1012285362903763, 0.2223810344533745, 0.3137066458778873, 0.3626837833783620,
                                 0.3626837833783620, 0.3137066458778873, 0.2223810344533745, 0.1012285362903763};
static double lambda, entry_q, entry, legendre[N][N];

static double lindhard(double x)
{
    if (fabs(x) > 30)
        return (4. / 3 + (4. / 15 + 4. / 35 / (x * x)) / (x * x)) / x;
    return fabs(x) == 1 ? 2 * x : 2 * x + (1 - x * x) * log(fabs((x + 1) / (x - 1)));
}

static double re_epsilon(double q, double nu)
{
    return 1 + lambda / M_PI * (lindhard((nu / q + q) / 2) - lindhard((nu / q - q) / 2)) / (q * q * q);
}

static double loss(double q, double nu)
{
    double b = (nu / q - q) / 2, re = re_epsilon(q, nu), im = lambda * fmin(nu, fmax(1 - b * b, 0)) / (q * q * q);
    return im / (M_PI * (re * re + im * im));
}

// The table has three ranges of nu, cut at 1 and at the plasmon's entry. The first has three cells of q, and the others one.
static double table[3][ROWS + 1][3][COLUMNS + 1];

static int cells(int range, double nu, double *q)
{
    double outer = 1 + sqrt(1 + nu), inner = 1 + sqrt(fmax(1 - nu, 0));
    q[0] = nu / outer, q[1] = range ? outer : nu / inner, q[2] = inner, q[3] = outer;
    return range ? 1 : 3;
}

static double scale(double nu) { return nu / ((3 + nu) * (3 + nu) * (3 + nu)); }

static void tabulate(void)
{
    for (int range = 0; range < 3; range++)
        for (int row = 0; row <= ROWS; row++) {
            double s = fmin(fmax((double)row / ROWS, 1e-7), range == 2 ? 0.995 : 1), q[4], sum = 0;
            double nu = range == 0 ? s * (2 - s) : range == 1 ? entry - (entry - 1) * pow(1 - s, 4) : entry + pow(s / (1 - s), 4);
            for (int cell = cells(range, nu, q); cell--;)
                for (int column = COLUMNS; column >= 0; column--) {
                    table[range][row][cell][column] = sum / scale(nu);
                    for (int side = -1; side < 2 && column > 0; side += 2) {
                        double t = (column - 0.5 + side / sqrt(12)) / COLUMNS, width = q[cell + 1] - q[cell];
                        double at = q[cell] + width * t * t * t * t;
                        sum += loss(at, nu) / at * 2 * width * t * t * t / COLUMNS;
                    }
                }
        }
}

// Sets the weights of four neighbours, and returns the first.
static int cubic(double x, int last, double *w)
{
    int first = (int)x < 1 ? 0 : (int)x > last - 2 ? last - 3 : (int)x - 1;
    double a = x - first, b = a - 1, c = a - 2, d = a - 3;
    w[0] = b * c * d * (-1. / 6), w[1] = a * c * d / 2, w[2] = -a * b * d / 2, w[3] = a * b * c * (1. / 6);
    return first;
}

static double between(double nu, double lo, double hi)
{
    int range = (nu > 1) + (nu > entry);
    double root = range ? sqrt(sqrt(range == 1 ? (entry - nu) / (entry - 1) : nu - entry)) : sqrt(1 - nu), q[4], w[4], v[4], sum = 0;
    int row = cubic(ROWS * (range < 2 ? 1 - root : root / (1 + root)), ROWS, w), count = cells(range, nu, q);
    for (int end = 0; end < 2; end++) {
        double at = fmax(end ? hi : lo, q[0]);
        if (at >= q[count])
            break;
        int cell = range ? 0 : (at > q[1]) + (at > q[2]);
        int column = cubic(COLUMNS * sqrt(sqrt((at - q[cell]) / (q[cell + 1] - q[cell]))), COLUMNS, v);
        for (int i = 0; i < 4; i++) {
            const double *t = &table[range][row + i][cell][column];
            sum += (1 - 2 * end) * w[i] * (v[0] * t[0] + v[1] * t[1] + v[2] * t[2] + v[3] * t[3]);
        }
    }
    return sum * scale(nu);
}

static double pairs(double k, double omega)
{
    double side = copysign(1, omega), top = omega + 1, last = sqrt(fmax(top, 0)), lo = fmin(last, 1), hi = fmax(last, 1), sum = 0;
    double breaks[32] = {lo, hi, k, sqrt(fmax(top - side, 0)), sqrt(fmax(top - side * entry, 0))};
    int n = 5;
    for (int line = 0; line < 3; line++)        // nu = A q^2 + B q
        for (int limit = 0; limit < 3; limit++) { // q = sign k1 + offset
            double A = line < 2 ? 1 : -1, B = line == 1 ? -2 : 2, sign = limit < 2 ? 1 : -1, offset = limit == 1 ? -k : k;
            double a = A + side, b = sign * (2 * A * offset + B), c = (A * offset + B) * offset - side * top, d = b * b - 4 * a * c;
            for (int root = -1; root < 2 && d >= 0; root += 2) {
                double k1 = a == 0 ? -c / b : (-b + root * sqrt(d)) / (2 * a);
                if (lo < k1 && k1 < hi && sign * k1 + offset > 0)
                    breaks[n++] = k1;
            }
        }
    for (int i = 0; i < n; i++) {
        double x = fmin(fmax(breaks[i], lo), hi);
        int j = i;
        for (; j > 0 && breaks[j - 1] > x; j--)
            breaks[j] = breaks[j - 1];
        breaks[j] = x;
    }
    for (int i = 1; i < n; i++) {
        double width = breaks[i] - breaks[i - 1], middle = breaks[i] - width / 2, nu = fabs(top - middle * middle), far = 1 + sqrt(1 + nu);
        for (int j = 0; j < N && width > 0 && k + middle > nu / far && fabs(k - middle) < far; j++) {
            double t = (1 + node[j]) / 2, k1 = breaks[i - 1] + width * t * t * (3 - 2 * t);
            sum += weight[j] * 6 * width * t * (1 - t) * k1 * between(fabs(top - k1 * k1), fabs(k - k1), k + k1);
        }
    }
    return sum;
}

// The plasmon's momenta, energies and weights R.
static double mode_q[MODES + 1], mode_energy[MODES + 1], mode_weight[MODES + 1];

static void find_modes(void)
{
    double lo = 1e-2, hi = 10;
    for (int i = 0; i < 50; i++)
        entry_q = (lo + hi) / 2, *(re_epsilon(entry_q, entry_q * (entry_q + 2)) < 0 ? &lo : &hi) = entry_q;
    entry = mode_energy[MODES] = entry_q * (entry_q + 2), mode_q[MODES] = entry_q;
    for (int i = 0; i < MODES; i++) {
        double s = (double)i / MODES, q = fmax(entry_q * s * (2 - s), 1e-3), edge = q * (q + 2), nu = 0;
        lo = edge, hi = entry + 1;
        for (int j = 0; j < 42; j++)
            nu = (lo + hi) / 2, *(re_epsilon(q, nu) < 0 ? &lo : &hi) = nu;
        double h = (nu - edge) / 300;
        mode_q[i] = i ? q : 0, mode_energy[i] = nu, mode_weight[i] = 2 * h / (re_epsilon(q, nu + h) - re_epsilon(q, nu - h));
    }
}

// The state can emit the plasmon of each momentum between two frequencies, which are taken to be straight from one to the next.
static double opens[2][MODES + 1], closes[2][MODES + 1], reach[2][2];

static void find_windows(double k)
{
    for (int particle = 0; particle < 2; particle++) {
        reach[particle][0] = INFINITY, reach[particle][1] = -INFINITY;
        for (int i = 0; i <= MODES; i++) {
            double q = mode_q[i], least = (k - q) * (k - q) - 1, most = (k + q) * (k + q) - 1, nu = mode_energy[i];
            opens[particle][i] = particle ? fmax(least, 0) + nu : least - nu;
            closes[particle][i] = particle ? most + nu : fmin(most, 0) - nu;
            reach[particle][0] = fmin(reach[particle][0], opens[particle][i]);
            reach[particle][1] = fmax(reach[particle][1], closes[particle][i]);
        }
    }
}

static double whole_segment[MODES];

static double segment(int i, double from, double to)
{
    double step = mode_q[i + 1] - mode_q[i], slope = (mode_weight[i + 1] - mode_weight[i]) / step;
    return (mode_weight[i] - slope * mode_q[i]) * log((mode_q[i] + to * step) / (mode_q[i] + from * step + 1e-300)) + slope * step * (to - from);
}

static double plasmons(double omega)
{
    const double *a = opens[omega > 0], *b = closes[omega > 0];
    double sum = 0;
    for (int i = 0; i < MODES && reach[omega > 0][0] < omega && omega < reach[omega > 0][1]; i++) {
        int above = (omega > a[i]) + (omega > a[i + 1]), below = (omega < b[i]) + (omega < b[i + 1]);
        if (above + below == 4)
            sum += whole_segment[i];
        else if (above && below) {
            double from = 0, to = 1, first = (omega - a[i]) / (a[i + 1] - a[i]), second = (omega - b[i]) / (b[i + 1] - b[i]);
            if (above == 1)
                *(omega > a[i] ? &to : &from) = first;
            if (below == 1 && omega < b[i])
                to = fmin(to, second);
            else if (below == 1)
                from = fmax(from, second);
            sum += from < to ? segment(i, from, to) : 0;
        }
    }
    return sum;
}

// The rate at one momentum, as Legendre series on panels.
static struct panel {
    double a, b, coefficient[N], place[N], mass[N];
} panel[MOST_PANELS];
static int panels;

static void refine(double k, double a, double b)
{
    struct panel p = {.a = a, .b = b};
    for (int j = 0; j < N; j++) {
        p.place[j] = (a + b) / 2 + (b - a) / 2 * node[j];
        p.mass[j] = weight[j] * lambda / k * (pairs(k, p.place[j]) + plasmons(p.place[j]));
        for (int n = 0; n < N; n++)
            p.coefficient[n] += (2 * n + 1) * legendre[j][n] * p.mass[j];
        p.mass[j] *= b - a;
    }
    double tail = fabs(p.coefficient[N - 2]) + fabs(p.coefficient[N - 1]);
    if (tail > 1e-3 * fmax(fabs(p.coefficient[0]), 0.1 / fmax(fabs(a) / 100, 1)) && tail * (b - a) > 1e-6 && panels < MOST_PANELS - 100)
        refine(k, a, (a + b) / 2), refine(k, (a + b) / 2, b);
    else
        panel[panels++] = p;
}

static int ascending(const void *a, const void *b) { return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b); }

static void solve(double k, double *rate, double *shift)
{
    double xi = k * k - 1, breaks[64] = {0, xi, xi - mode_energy[0], xi + mode_energy[0]};
    int n = 4;
    find_windows(k);
    for (int particle = 0; particle < 2; particle++)
        breaks[n++] = reach[particle][0], breaks[n++] = reach[particle][1], breaks[n++] = opens[particle][MODES], breaks[n++] = closes[particle][MODES];
    for (double x = 0.37; x < 1e7; x *= 3)
        breaks[n++] = x, breaks[n++] = -fmin(x, 30);
    qsort(breaks, n, sizeof *breaks, ascending);
    panels = 0;
    for (int i = 1; i < n; i++)
        if (breaks[i] > breaks[i - 1] + 1e-9)
            refine(k, breaks[i - 1], breaks[i]);

    double omega[POINTS];
    for (int i = 0; i < POINTS; i++)
        omega[i] = (i - 800) / 100.0 + 1e-11, rate[i] = shift[i] = 0;
    for (const struct panel *p = panel; p < panel + panels; p++) {
        double middle = (p->a + p->b) / 2, half = (p->b - p->a) / 2;
        int from = fmin(fmax(ceil(100 * (middle - 2 * half) + 800), 0), POINTS), to = fmin(fmax(ceil(100 * (middle + 2 * half) + 800), 0), POINTS);
        for (int j = 0; j < N && p->coefficient[0] != 0; j++) {
            double mass = p->mass[j] / (2 * M_PI), place = p->place[j];
            for (int i = 0; i < from; i++)
                shift[i] += mass / (omega[i] - place);
            for (int i = to; i < POINTS; i++)
                shift[i] += mass / (omega[i] - place);
        }
        for (int i = from; i < to; i++) { // nearby, by the Legendre functions of both kinds
            double u = (omega[i] - middle) / half, P[N] = {1, u}, Q[N] = {log(fabs((u + 1) / (u - 1)))};
            Q[1] = u * Q[0] - 2;
            for (int m = 1; m < N - 1; m++)
                P[m + 1] = ((2 * m + 1) * u * P[m] - m * P[m - 1]) / (m + 1), Q[m + 1] = ((2 * m + 1) * u * Q[m] - m * Q[m - 1]) / (m + 1);
            for (int m = 0; m < N; m++)
                shift[i] += p->coefficient[m] * Q[m] / (2 * M_PI), rate[i] += fabs(u) < 1 ? p->coefficient[m] * P[m] : 0;
        }
    }
}

int main(int argc, char **argv)
{
    static double rate[MOMENTA][POINTS], shift[MOMENTA][POINTS];
    if (argc != 2 || !(atof(argv[1]) >= 1)) {
        fprintf(stderr, "usage: table RS, from 1 up\n");
        return 2;
    }
    clock_t start = clock();
    lambda = cbrt(4 / (9 * M_PI)) * atof(argv[1]);
    for (int j = 0; j < N; j++) {
        legendre[j][0] = 1, legendre[j][1] = node[j];
        for (int m = 1; m < N - 1; m++)
            legendre[j][m + 1] = ((2 * m + 1) * node[j] * legendre[j][m] - m * legendre[j][m - 1]) / (m + 1);
    }
    find_modes();
    for (int i = 0; i < MODES; i++)
        whole_segment[i] = segment(i, 0, 1);
    tabulate();
    for (int i = 0; i < MOMENTA; i++)
        solve(fmax(i / 20.0, 1e-3), rate[i], shift[i]); // the formula needs a window
    printf("%g\n", (double)(clock() - start) / CLOCKS_PER_SEC);
    for (int i = 0; i < MOMENTA * POINTS; i++)
        printf("%.8g %.8g\n", rate[i / POINTS][i % POINTS], shift[i / POINTS][i % POINTS]);
    return 0;
}
