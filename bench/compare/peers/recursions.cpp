// The log-likelihoods of the models that are recursions. It is a part of models.cpp.

template <class Type> Type garch(const vector<Type> &y, const vector<Type> &x) {
  Type omega = positive(x[1]), alpha = invlogit(x[2]), beta = invlogit(x[3]);
  Type h = (y - y.mean()).square().mean(), total = 0;
  for (int r = 0; r < y.size(); r++) {
    Type e = y[r] - x[0], square = e * e;
    total += log(h) + square / h;
    h = omega + alpha * square + beta * h;
  }
  return -(total + y.size() * log(2 * M_PI)) / 2;
}

// The 2×2 products are written out, and use the zeros and the symmetry.
template <class Type> Type kalman(const vector<Type> &y, const vector<Type> &x) {
  Type ar1 = x[1], ar2 = x[2], ma = x[3], q = positive(x[4]);
  Type a0 = 0, a1 = 0, p00 = 1, p01 = 0, p11 = 1, total = 0;
  for (int r = 0; r < y.size(); r++) {
    Type e = y[r] - x[0] - a0, m0 = ar1 * p00 + p01, m1 = ar2 * p00, k0 = m0 / p00, k1 = m1 / p00;
    total += log(p00) + e * e / p00;
    Type next = ar1 * a0 + a1 + k0 * e;
    a1 = ar2 * a0 + k1 * e, a0 = next;
    p00 = m0 * ar1 + ar1 * p01 + p11 - k0 * m0 + q;
    p01 = m0 * ar2 - k0 * m1 + q * ma;
    p11 = m1 * ar2 - k1 * m1 + q * ma * ma;
  }
  return -(total + y.size() * log(2 * M_PI)) / 2;
}

// The forward algorithm in logarithms, as examples/hmm has it.
template <class Type> Type hmm(const vector<Type> &y, const vector<Type> &x) {
  const int k = 3;
  Type sigma[k], constant[k], P[k][k], p[k], joint[k], total = 0;
  for (int i = 0; i < k; i++) {
    sigma[i] = positive(x[k + i]) + (i ? sigma[i - 1] : Type(0));
    constant[i] = -log(sigma[i]) - log(2 * M_PI) / 2;
    p[i] = 1.0 / k;
    Type rest = 1;
    for (int j = 0; j < k; j++) {
      Type stay = j < k - 1 ? exp(-positive(x[2 * k + i * (k - 1) + j]) / (k - 1 - j)) : Type(0);
      P[i][j] = rest * (1 - stay);
      rest *= stay;
    }
  }
  for (int r = 0; r < y.size(); r++) {
    for (int i = 0; i < k; i++) {
      Type z = (y[r] - x[i]) / sigma[i];
      joint[i] = log(p[i]) + constant[i] - z * z / 2;
      p[i] = 0;
    }
    Type top = joint[0], sum = 0;
    for (int i = 1; i < k; i++) top = CppAD::CondExpLt(top, joint[i], joint[i], top);
    for (int i = 0; i < k; i++) sum += exp(joint[i] - top);
    Type loglik = top + log(sum);
    total += loglik;
    for (int i = 0; i < k; i++) {
      Type filtered = exp(joint[i] - loglik);
      for (int j = 0; j < k; j++) p[j] += filtered * P[i][j];
    }
  }
  return total;
}

template <class Type> Type recursion(const std::string &model, const vector<Type> &y, const vector<Type> &x) {
  return model == "garch" ? garch(y, x) : model == "kalman" ? kalman(y, x) : hmm(y, x);
}
