// The benchmark's models in TMB, as negative log-likelihoods.
#include <TMB.hpp>

template <class Type> Type positive(Type x) { return logspace_add(Type(0), x); }

#include "recursions.cpp"

// The Cholesky factor of a covariance matrix, from the reals that start at x[at].
template <class Type> matrix<Type> cholesky_factor(const vector<Type> &x, int at, int n) {
  matrix<Type> L(n, n);
  L.setZero();
  for (int i = 0, k = at + n; i < n; i++) {
    for (int j = 0; j < i; j++) L(i, j) = x[k++] / sqrt(i + 1.0);
    L(i, i) = positive(x[at + i]) / sqrt(i + 1.0);
  }
  return L;
}

// The squared distance of a row from the mean at x[at], by forward substitution.
template <class Type>
Type distance(const matrix<Type> &y, int row, const vector<Type> &x, int at, const matrix<Type> &L, vector<Type> &z) {
  Type q = 0;
  for (int i = 0; i < L.rows(); i++) {
    z[i] = y(row, i) - x[at + i];
    for (int j = 0; j < i; j++) z[i] -= L(i, j) * z[j];
    z[i] /= L(i, i);
    q += z[i] * z[i];
  }
  return q;
}

template <class Type> Type objective_function<Type>::operator()() {
  DATA_STRING(model);
  DATA_MATRIX(y);
  PARAMETER_VECTOR(x);
  int rows = y.rows(), n = y.cols();
  Type total = 0;
  vector<Type> z(n);

  if (model == "gumbel") {
    Type beta = positive(x[1]);
    for (int r = 0; r < rows; r++) {
      Type u = (x[0] - y(r, 0)) / beta;
      total += u - exp(u);
    }
    total -= rows * log(beta);
    ADREPORT(beta);
  } else if (model == "student") {
    matrix<Type> L = cholesky_factor(x, n, n);
    Type df = positive(x[x.size() - 1]);
    for (int r = 0; r < rows; r++) total += log(1 + distance(y, r, x, 0, L, z) / df);
    Type constant = lgamma((df + n) / 2) - lgamma(df / 2) - n / 2.0 * log(df * M_PI) - L.diagonal().array().log().sum();
    total = rows * constant - (df + n) / 2 * total;
    matrix<Type> Sigma = L * L.transpose();
    ADREPORT(Sigma);
    ADREPORT(df);
  } else if (model == "logistic") {
    vector<Type> eta = y.leftCols(n - 1) * x.matrix();
    for (int r = 0; r < rows; r++) total += y(r, n - 1) * eta[r] - log(1 + exp(eta[r]));
  } else if (model == "negbin" || model == "beta" || model == "probit") {
    vector<Type> eta = y.leftCols(n - 1) * x.head(n - 1).matrix();
    Type dispersion = positive(x[x.size() - 1]), logGamma = lgamma(dispersion), logSize = log(dispersion);
    for (int r = 0; r < rows; r++) {
      Type v = y(r, n - 1);
      if (model == "negbin") {
        total += lgamma(v + dispersion) - logGamma - lgamma(v + 1) + dispersion * logSize + v * eta[r] - (v + dispersion) * log(dispersion + exp(eta[r]));
      } else if (model == "beta") {
        Type a = dispersion * invlogit(eta[r]), b = dispersion - a;
        total += logGamma - lgamma(a) - lgamma(b) + (a - 1) * log(v) + (b - 1) * log(1 - v);
      } else {
        total += log(pnorm((2 * v - 1) * eta[r]));
      }
    }
  } else if (model == "mixture") {
    const int k = 3;
    vector<matrix<Type> > L(k);
    vector<Type> weight(k);
    Type rest = 1;
    for (int c = 0; c < k; c++) {
      Type stay = c < k - 1 ? exp(-positive(x[c]) / (k - 1 - c)) : Type(0);
      L[c] = cholesky_factor(x, k - 1 + k * n + c * n * (n + 1) / 2, n);
      weight[c] = log(rest * (1 - stay)) - L[c].diagonal().array().log().sum() - n / 2.0 * log(2 * M_PI);
      rest *= stay;
    }
    for (int r = 0; r < rows; r++) {
      Type density = 0;
      for (int c = 0; c < k; c++) density += exp(weight[c] - distance(y, r, x, k - 1 + c * n, L[c], z) / 2);
      total += log(density);
    }
  } else {
    total = recursion(model, vector<Type>(y.col(0)), x);
  }
  return -total;
}
