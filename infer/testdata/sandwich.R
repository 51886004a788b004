# Writes sandwich.csv and sandwich.json: Rscript sandwich.R, in this directory.
library(sandwich)
set.seed(20)
n <- 240
g <- sample(c(3, 5, 8, 13, 21, 34, 55, 89, 144, 233, 377, 610, 987, 1597), n, replace = TRUE)
shock <- rnorm(max(g), sd = 0.5)[g]
d <- data.frame(g, x1 = round(rnorm(n), 3), x2 = round(runif(n, 0, 50), 2),
                f = rpois(n, 2), w = round(rexp(n) * 40 + 1, 1))
d$count <- rpois(n, exp(0.4 + 0.5 * d$x1 - 0.01 * d$x2 + shock))
d$yes <- rbinom(n, 1, pnorm(-0.5 + 0.8 * d$x1 + 0.02 * d$x2 + shock))
write.csv(d, "sandwich.csv", row.names = FALSE, quote = FALSE)

# glm keeps the working weights of its last iteration but one, so it is run again from its own estimate.
fit <- function(formula, family, data, weights = rep(1, nrow(data))) {
  data$weights <- weights
  control <- glm.control(epsilon = 1e-14, maxit = 100)
  first <- glm(formula, family, data, weights = weights, control = control)
  glm(formula, family, data, weights = weights, control = control, start = coef(first))
}
numbers <- function(x) paste0("[", paste(sprintf("%.17g", x), collapse = ", "), "]")
entry <- function(name, m, cluster) sprintf(
  '"%s": {\n "coef": %s,\n "sandwich": %s,\n "outer": %s,\n "cluster": %s}', name, numbers(coef(m)),
  numbers(sandwich(m)), numbers(vcovOPG(m)), numbers(vcovCL(m, cluster = cluster, type = "HC0", cadjust = TRUE)))

long <- d[rep(seq_len(n), d$f), ]
writeLines(c("{", paste(sep = ",\n",
  entry("poisson", fit(count ~ x1 + x2, poisson, d), d$g),
  entry("logistic", fit(yes ~ x1 + x2, binomial, d), d$g),
  entry("frequency", fit(count ~ x1 + x2, poisson, long), long$g),
  entry("sampling", fit(count ~ x1 + x2, poisson, d, d$w), d$g),
  entry("both", fit(count ~ x1 + x2, poisson, long, long$w), long$g)), "}"), "sandwich.json")
