# Writes profile.csv and profile.json: Rscript profile.R, in this directory.
suppressMessages({library(bbmle); library(sandwich)})
set.seed(31)
n <- 40
d <- data.frame(x = round(rnorm(n), 3), w = round(runif(n, 0, 4), 2), f = rpois(n, 2))
d$level <- round(5 + 2 * ((-log(runif(n)))^-0.15 - 1) / 0.15, 3)
d$yes <- rbinom(n, 1, plogis(-1 + 1.5 * d$x + 0.6 * d$w))
d$count <- rnbinom(n, mu = exp(1 + 0.5 * d$x), size = 2)
d$u <- round(rnorm(n), 3)
d$v <- round(0.6 * d$u + rnorm(n, sd = 0.5), 3)
write.csv(d, "profile.csv", row.names = FALSE, quote = FALSE)

# Newton's steps on differences take optim's answer to full precision.
least <- function(f, start) {
  o <- optim(start, f, method = "BFGS", control = list(reltol = 1e-15, maxit = 2000, ndeps = rep(1e-5, length(start))))
  slope <- function(p) sapply(seq_along(p), function(i) { h <- replace(0 * p, i, 1e-5); (f(p + h) - f(p - h)) / 2e-5 })
  p <- o$par
  for (i in 1:3) p <- p - solve(optimHess(p, f, slope), slope(p))
  list(par = p, value = f(p))
}

# Each negative log-likelihood has the quantity to profile as its first argument.
profiles <- function(name, nll, start) {
  best <- least(nll, start)
  names(best$par) <- parnames(nll) <- paste0("p", seq_along(start))
  m <- mle2(nll, best$par, vecpar = TRUE, control = list(reltol = 1e-14))
  se <- sqrt(vcov(m)[1, 1])
  spline <- confint(profile(m, which = 1, del = 0.1, maxsteps = 400), quietly = TRUE)
  end <- function(sign) {
    rest <- best$par[-1]
    excess <- function(v) {
      o <- least(function(r) nll(c(v, r)), rest)
      rest <<- o$par
      o$value - best$value - qchisq(0.95, 1) / 2
    }
    v <- best$par[1]
    while (excess(v + sign * se / 8) < 0) v <- v + sign * se / 8
    uniroot(excess, sort(c(v, v + sign * se / 8)), tol = 1e-13)$root
  }
  sprintf('"%s": {"bbmle": %s, "direct": %s}', name, numbers(spline), numbers(c(end(-1), end(1))))
}
numbers <- function(x) paste0("[", paste(sprintf("%.15g", x), collapse = ", "), "]")

gev <- function(mu, sigma, xi) {
  t <- 1 + xi * (d$level - mu) / sigma
  if (sigma <= 0 || any(t <= 0)) 1e10 else sum(log(sigma) + (1 + 1 / xi) * log(t) + t^(-1 / xi))
}
logistic <- function(b, f = 1) -sum(f * dbinom(d$yes, 1, plogis(b[1] + b[2] * d$x + b[3] * d$w), log = TRUE))
# u has the variance a, and v given u has the slope b and the variance det/a.
binormal <- function(det, mu, mv, a, b) -sum(dnorm(d$u, mu, sqrt(a), log = TRUE) + dnorm(d$v, mv + b * d$u, sqrt(det / a), log = TRUE))
y <- -log(0.98)
lines <- suppressWarnings(c(
  profiles("shape", function(p) gev(p[2], exp(p[3]), p[1]), c(0.1, 5, 0.7)),
  profiles("return level", function(p) gev(p[2], (p[1] - p[2]) * p[3] / (y^-p[3] - 1), p[3]), c(15, 5, 0.1)),
  profiles("slope", function(p) logistic(p[c(2, 1, 3)]), c(1, 0, 0)),
  profiles("weighted slope", function(p) logistic(p[c(2, 1, 3)], d$f), c(1, 0, 0)),
  profiles("fixed intercept", function(p) logistic(c(-1, p)), c(1, 0)),
  profiles("ratio", function(p) logistic(c(p[2], p[3], p[1] * p[3])), c(0.4, -1, 1.5)),
  profiles("size", function(p) -sum(dnbinom(d$count, size = p[1], mu = exp(p[2] + p[3] * d$x), log = TRUE)), c(2, 1, 0.5)),
  profiles("determinant", function(p) binormal(p[1], p[2], p[3], exp(p[4]), p[5]), c(0.25, 0, 0, 0, 0.6))))

control <- glm.control(epsilon = 1e-14)
full <- glm(count ~ x + w, poisson, d, control = control)
full <- update(full, start = coef(full))
wald <- function(v) drop(coef(full)[-1] %*% solve(v[-1, -1], coef(full)[-1]))
test <- function(name, s) sprintf('"%s": {"test": %s}', name, numbers(c(s, pchisq(s, 2, lower.tail = FALSE))))
lines <- c(lines, test("wald", wald(vcov(full))), test("robust wald", wald(sandwich(full))),
           test("likelihood ratio", full$null.deviance - full$deviance))
writeLines(c("{", paste(lines, collapse = ",\n"), "}"), "profile.json")
