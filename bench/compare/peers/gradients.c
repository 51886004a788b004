// Hand-derived gradients of four of the benchmark's models: the practical limit.
// Usage: gradients MODEL ROWS COLUMNS FOLDER
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MAX_SIZE = 256, BLOCK = 256 };
static long rows, columns;
static double *data; // column after column

static double softplus(double x) { return log1p(exp(x)); }
static double expit(double x) { return 1 / (1 + exp(-x)); }

static double digamma(double x) {
  double sum = 0;
  for (; x < 12; x++) sum -= 1 / x;
  double r = 1 / (x * x);
  return sum + log(x) - 0.5 / x - r * (1. / 12 - r * (1. / 120 - r * (1. / 252 - r * (1. / 240 - r / 132))));
}

static double gumbel(const double *x, double *g) {
  double mu = x[0], beta = softplus(x[1]), value = 0, slope = 0, moment = 0;
  for (long r = 0; r < rows; r++) {
    double z = (mu - data[r]) / beta, e = exp(z);
    value += z - e;
    slope += 1 - e;
    moment += (1 - e) * z;
  }
  g[0] = slope / beta;
  g[1] = -(moment + rows) / beta * expit(x[1]);
  return value - rows * log(beta);
}

static double student(const double *x, double *g) {
  const double r2 = sqrt(2), r3 = sqrt(3), *y0 = data, *y1 = data + rows, *y2 = data + 2 * rows;
  double m0 = x[0], m1 = x[1], m2 = x[2], df = softplus(x[9]);
  double l00 = softplus(x[3]), l11 = softplus(x[4]) / r2, l22 = softplus(x[5]) / r3, l10 = x[6] / r2, l20 = x[7] / r3, l21 = x[8] / r3;
  // With z = inverse(L) (y - mu), sum z and z z' under the weights 1 / (df + z'z).
  double logs = 0, s0 = 0, s1 = 0, s2 = 0, s00 = 0, s10 = 0, s11 = 0, s20 = 0, s21 = 0, s22 = 0;
  for (long r = 0; r < rows; r++) {
    double z0 = (y0[r] - m0) / l00, z1 = (y1[r] - m1 - l10 * z0) / l11, z2 = (y2[r] - m2 - l20 * z0 - l21 * z1) / l22;
    double q = z0 * z0 + z1 * z1 + z2 * z2, w = 1 / (df + q), w0 = w * z0, w1 = w * z1, w2 = w * z2;
    logs += log1p(q / df);
    s0 += w0, s1 += w1, s2 += w2;
    s00 += w0 * z0, s10 += w1 * z0, s11 += w1 * z1, s20 += w2 * z0, s21 += w2 * z1, s22 += w2 * z2;
  }
  double s[4][3] = {{s00, s10, s20}, {s10, s11, s21}, {s20, s21, s22}, {s0, s1, s2}};
  for (int k = 0; k < 4; k++) { // multiply by (df + 3) inverse(L')
    s[k][2] = (df + 3) * s[k][2] / l22;
    s[k][1] = ((df + 3) * s[k][1] - l21 * s[k][2]) / l11;
    s[k][0] = ((df + 3) * s[k][0] - l10 * s[k][1] - l20 * s[k][2]) / l00;
  }
  memcpy(g, s[3], sizeof s[3]);
  g[3] = (s[0][0] - rows / l00) * expit(x[3]);
  g[4] = (s[1][1] - rows / l11) * expit(x[4]) / r2;
  g[5] = (s[2][2] - rows / l22) * expit(x[5]) / r3;
  g[6] = s[0][1] / r2, g[7] = s[0][2] / r3, g[8] = s[1][2] / r3;
  g[9] = (rows * (digamma((df + 3) / 2) - digamma(df / 2) - 3 / df) - logs + (df + 3) / df * (s00 + s11 + s22)) / 2 * expit(x[9]);
  return rows * (lgamma((df + 3) / 2) - lgamma(df / 2) - 1.5 * log(df * M_PI) - log(l00 * l11 * l22)) - (df + 3) / 2 * logs;
}

static double logistic(const double *x, double *g) {
  long size = columns - 1;
  double value = 0, eta[BLOCK];
  memset(g, 0, size * sizeof *g);
  for (long start = 0; start < rows; start += BLOCK) {
    long n = rows - start < BLOCK ? rows - start : BLOCK;
    const double *block = data + start, *y = block + size * rows;
    memset(eta, 0, sizeof eta);
    for (long j = 0; j < size; j++)
      for (long r = 0; r < n; r++) eta[r] += x[j] * block[j * rows + r];
    for (long r = 0; r < n; r++) {
      double e = exp(eta[r]);
      value += y[r] * eta[r] - log1p(e);
      eta[r] = y[r] - e / (1 + e);
    }
    for (long j = 0; j < size; j++) {
      double sum = 0;
      for (long r = 0; r < n; r++) sum += eta[r] * block[j * rows + r];
      g[j] += sum;
    }
  }
  return value;
}

// Only the two recursions are sequential; the compiler vectorises the other loops.
static double garch(const double *x, double *g) {
  static double *h, *slope, first;
  if (!h) { // what depends on the data alone
    double mean = 0;
    h = malloc((rows + 1) * sizeof *h), slope = malloc(rows * sizeof *slope);
    for (long r = 0; r < rows; r++) mean += data[r] / rows;
    for (long r = 0; r < rows; r++) first += (data[r] - mean) * (data[r] - mean) / rows;
  }
  double mu = x[0], omega = softplus(x[1]), alpha = expit(x[2]), beta = expit(x[3]);
  double value = 0, later = 0, by_mu = 0, by_omega = 0, by_alpha = 0, by_beta = 0, variance = first;
  for (long r = 0; r < rows; r++) {
    double e = data[r] - mu;
    h[r] = variance;
    variance = fma(beta, variance, omega + alpha * e * e);
  }
  for (long r = 0; r < rows; r++) {
    double e = data[r] - mu, w = 1 / h[r];
    value += log(h[r]) + e * e * w;
    by_mu += e * w;
    slope[r] = (e * e * w - 1) * w / 2;
  }
  for (long r = rows - 1; r >= 0; r--) { // later is the derivative with respect to h[r + 1]
    double e = data[r] - mu;
    by_mu -= 2 * alpha * e * later, by_omega += later, by_alpha += e * e * later, by_beta += h[r] * later;
    later = fma(beta, later, slope[r]);
  }
  g[0] = by_mu, g[1] = by_omega * expit(x[1]), g[2] = by_alpha * alpha * (1 - alpha), g[3] = by_beta * beta * (1 - beta);
  return -(value + rows * log(2 * M_PI)) / 2;
}

static long load(const char *folder, const char *name, double *dst, long most) {
  char path[4096];
  snprintf(path, sizeof path, "%s/%s", folder, name);
  FILE *file = fopen(path, "rb");
  if (!file) perror(path), exit(1);
  long count = fread(dst, sizeof *dst, most, file);
  fclose(file);
  return count;
}

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec + 1e-9 * t.tv_nsec;
}

static int ascending(const void *a, const void *b) { return (*(double *)a > *(double *)b) - (*(double *)a < *(double *)b); }

int main(int argc, char **argv) {
  if (argc < 5) return 2;
  double (*volatile model)(const double *, double *) = !strcmp(argv[1], "gumbel") ? gumbel : !strcmp(argv[1], "student") ? student : !strcmp(argv[1], "garch") ? garch : logistic;
  rows = atol(argv[2]), columns = atol(argv[3]);
  double *by_row = malloc(rows * columns * sizeof *by_row), x[MAX_SIZE], g[MAX_SIZE], times[7];
  data = aligned_alloc(64, (rows * columns + 7) / 8 * 64);
  load(argv[4], "data", by_row, rows * columns);
  for (long i = 0; i < rows * columns; i++) data[i % columns * rows + i / columns] = by_row[i];
  long size = load(argv[4], "point", x, MAX_SIZE);

  printf("value %.17g\ngradient", model(x, g));
  for (long j = 0; j < size; j++) printf(" %.17g", g[j]);
  // The median time of a call, over seven batches of at least 50 ms.
  for (int batch = 0; batch < 7; batch++) {
    long calls = 0;
    double start = now();
    for (; now() - start < 0.05; calls += 10)
      for (int i = 0; i < 10; i++) model(x, g);
    times[batch] = (now() - start) / calls;
  }
  qsort(times, 7, sizeof *times, ascending);
  printf("\ngradient-time %g\n", times[3]);
}
