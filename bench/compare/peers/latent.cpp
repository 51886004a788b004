// The models with latent variables in TMB, as minus the joint log-density.
#include <TMB.hpp>

template <class Type> Type objective_function<Type>::operator()() {
  DATA_STRING(model);
  DATA_VECTOR(y);
  DATA_VECTOR(trials);
  DATA_MATRIX(x);
  DATA_IVECTOR(first);
  DATA_IVECTOR(second);
  PARAMETER_VECTOR(beta);
  PARAMETER_VECTOR(logSD);
  PARAMETER_VECTOR(link); // a correlation, on the real line
  PARAMETER_VECTOR(u);
  PARAMETER_VECTOR(v);
  vector<Type> sd = exp(logSD), correlation = tanh(link), eta = x * beta;
  ADREPORT(sd);
  ADREPORT(correlation);
  int n = y.size();
  Type sum = 0;
  if (model == "sleepstudy") {
    Type r = correlation[0];
    for (int g = 0; g < u.size(); g++)
      sum += dnorm(u[g], Type(0), sd[0], true) + dnorm(v[g], r * sd[1] / sd[0] * u[g], sd[1] * sqrt(1 - r * r), true);
    for (int i = 0; i < n; i++) sum += dnorm(y[i], eta[i] + u[first[i]] + v[first[i]] * x(i, 1), sd[2], true);
  } else if (model == "insteval") {
    sum += dnorm(u, Type(0), sd[0], true).sum() + dnorm(v, Type(0), sd[1], true).sum();
    for (int i = 0; i < n; i++) sum += dnorm(y[i], eta[i] + u[first[i]] + v[second[i]], sd[2], true);
  } else if (model == "volatility") {
    Type phi = correlation[0];
    sum += dnorm(u[0], Type(0), sd[0] / sqrt(1 - phi * phi), true);
    for (int t = 1; t < n; t++) sum += dnorm(u[t], phi * u[t - 1], sd[0], true);
    for (int t = 0; t < n; t++) sum += dnorm(y[t], Type(0), exp((beta[0] + u[t]) / 2), true);
  } else {
    sum += dnorm(u, Type(0), sd[0], true).sum();
    for (int i = 0; i < n; i++) sum += dbinom_robust(y[i], trials[i], eta[i] + u[first[i]], true);
  }
  return -sum;
}
