# Writes the gallery's data and references.csv: each model's log-likelihood, estimates and
# standard errors from an established tool. Run it in this folder: Rscript references.R
# It needs the R packages named below, and gretlcli.
suppressMessages(library(survival))
keep <- function(d, name) { write.csv(d, paste0(name, ".csv"), row.names = FALSE, quote = FALSE); d }
references <- NULL
record <- function(model, logLik, names, values, errors) references <<- rbind(references, data.frame(
  model, name = c("logLik", names), value = signif(c(logLik, values), 12), error = signif(c(0, errors), 8)))
entries <- function(name, n) sprintf("%s[%d]", name, seq_len(n) - 1)
errors <- function(fit) sqrt(diag(vcov(fit)))
tight <- list(reltol = 1e-15, maxit = 10000)
# Where a tool gives no standard errors, they come from the curvature of a log-likelihood.
curved <- function(logLik, at) sqrt(diag(solve(-numDeriv::hessian(logLik, at, method.args = list(d = 0.01)))))

housing <- keep(MASS::housing, "housing")
fit <- MASS::polr(Sat ~ Infl + Type + Cont, housing, Freq, Hess = TRUE, control = tight)
record("ordinal", logLik(fit), c(entries("beta", 6), entries("cuts", 2)), c(coef(fit), fit$zeta), errors(fit))

lung <- keep(veteran[order(veteran$time), c("time", "status", "trt", "karno", "age")], "veteran")
for (ties in c("efron", "breslow")) {
  fit <- coxph(Surv(time, status) ~ trt + karno + age, lung, ties = ties, control = coxph.control(eps = 1e-11))
  record(ties, logLik(fit), entries("beta", 3), coef(fit), errors(fit))
}

matched <- with(infert[order(infert$stratum), ], data.frame(y = case, set = stratum - 1, x1 = spontaneous, x2 = induced, age))
fit <- clogit(y ~ x1 + x2 + strata(set), keep(matched, "matched"), control = coxph.control(eps = 1e-11))
record("clogit", logLik(fit), entries("beta", 2), coef(fit), errors(fit))

fit <- fitdistrplus::fitdistcens(with(lung, data.frame(left = time, right = ifelse(status == 1, time, NA))), "gamma",
  start = list(shape = 1, rate = 0.01), optim.method = "BFGS", control = c(tight, list(parscale = c(1, 0.01), ndeps = c(1e-5, 1e-5))))
record("gamma", fit$loglik, c("shape", "rate"), fit$estimate, fit$sd)

data("PSID1976", package = "AER")
mroz <- keep(with(PSID1976, data.frame(
  works = 1 * (participation == "yes"), wage, education, experience, age, kids = youngkids)), "mroz")
script <- tempfile(fileext = ".inp")
writeLines(c(sprintf('open "%s/mroz.csv" --quiet', getwd()), "set bfgs_toler 1e-15", "series y = works ? log(wage) : NA",
  "heckit y const education experience ; works const education experience age kids --quiet",
  "matrix all = $lnl | $coeff | $stderr | $sigma | $rho", "loop i = 1..rows(all)", 'printf "@%.14g\\n", all[i]', "endloop"), script)
out <- as.numeric(sub("@", "", grep("^@", system2("gretlcli", c("-b", script), stdout = TRUE), value = TRUE)))
table <- matrix(out[2:19], 9)[-4, ] # its fourth coefficient is sigma * rho
record("heckman", out[1], c(entries("beta", 3), entries("gamma", 5), "s", "rho"), c(table[, 1], out[20:21]), c(table[, 2], NA, NA))

returns <- 100 * diff(log(EuStockMarkets))
ranks <- keep(as.data.frame(apply(returns[1:500, c("DAX", "CAC")], 2, rank)), "ranks")
u <- ranks$DAX / 501
v <- ranks$CAC / 501
fit <- fCopulae::ellipticalCopulaFit(u, v, "t", control = list(rel.tol = 1e-14))
copula <- function(p) sum(log(fCopulae::dellipticalCopula(u, v, rho = p[1], param = p[2], type = "t")))
record("copula", -500 * fit$objective, c("R[0,1]", "nu"), fit$par, curved(copula, fit$par))

losses <- keep(data.frame(loss = round(-returns[returns[, "DAX"] < -1.5, "DAX"], 6)), "losses")
fit <- evd::fpot(losses$loss, 1.5, start = list(scale = 0.7, shape = 0.1), control = c(tight, list(ndeps = c(1e-5, 1e-5))))
record("peaks", logLik(fit), c("sigma", "xi"), fit$estimate, fit$std.err)

cars <- as.matrix(keep(mtcars[c("mpg", "qsec", "disp", "hp", "drat", "wt")], "mtcars"))
fit <- factanal(cars, 2, rotation = "none", control = list(opt = list(factr = 1, pgtol = 0)))
spread <- sqrt(diag(cov.wt(cars, method = "ML")$cov))
triangle <- qr.R(qr(t(spread * unclass(fit$loadings)))) # the same loadings, rotated to a trapezoid
at <- c(colMeans(cars), c(triangle * sign(diag(triangle)))[-2], spread * sqrt(fit$uniquenesses))
factors <- function(p) sum(mvtnorm::dmvnorm(cars, p[1:6], crossprod(matrix(append(p[7:17], 0, 1), 2)) + diag(p[18:23]^2), log = TRUE))
record("factors", factors(at), c(entries("mu", 6), sprintf("L[%d,%d]", rep(0:5, each = 2), 0:1)[-2], entries("sd", 6)), at, curved(factors, at))

topo <- keep(MASS::topo, "topo")
sites <- as.matrix(topo[c("x", "y")])
suppressMessages(library(fields))
krige <- function(p) mKrig(sites, topo$z, m = 1, lambda = 0, Covariance = "Matern", aRange = p[1], smoothness = p[2], find.trA = FALSE)
best <- optim(c(2, 1), function(p) -krige(p)$summary["lnProfileLike.FULL"], control = tight)
fit <- krige(best$par)
at <- c(fit$beta, sqrt(fit$summary["sigma2"]), best$par)
matern <- function(p) mvtnorm::dmvnorm(topo$z, rep(p[1], 52), p[2]^2 * Matern(rdist(sites), p[3], smoothness = p[4]), log = TRUE)
record("matern", -best$value, c("mu", "sd", "range", "nu"), at, curved(matern, at))

psor <- msm::psor
again <- which(diff(psor$ptnum) == 0)
invisible(keep(with(psor, data.frame(from = state[again] - 1, to = state[again + 1] - 1, gap = round(diff(months)[again], 4))), "psor"))
fit <- msm::msm(state ~ months, ptnum, psor, qmatrix = 0.1 * (col(diag(4)) == row(diag(4)) + 1), control = tight)
q <- msm::qmatrix.msm(fit)
record("markov", logLik(fit), entries("q", 3), q$estimates[cbind(1:3, 2:4)], q$SE[cbind(1:3, 2:4)])

invisible(keep(data.frame(y = replace(c(presidents), is.na(presidents), 0), seen = 1 * !is.na(c(presidents))), "presidents"))
fit <- arima(presidents, c(1, 0, 0), method = "ML", optim.control = c(tight, list(ndeps = c(1e-4, 1e-4))))
record("gaps", logLik(fit), c("phi", "mu", "sd"), c(coef(fit), sqrt(fit$sigma2)), c(errors(fit), NA))

write.csv(references, "references.csv", row.names = FALSE, quote = 2, na = "NaN")
