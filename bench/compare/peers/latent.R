# Times whole fits with latent variables. Usage: Rscript latent.R MODEL TMB|lme4 ROWS FOLDER
# With MODEL alone it prints that model's data. With no arguments it builds latent.cpp, in the working directory.
suppressMessages({library(TMB); library(lme4)})
args <- commandArgs(trailingOnly = TRUE)
if (length(args) == 0) {
  quit(status = compile("latent.cpp", flags = "-O3", framework = "TMBad", safebounds = FALSE))
}
model <- args[1]
report <- function(name, numbers) cat(name, sprintf("%.17g", numbers), "\n")
if (length(args) == 1) {
  code <- function(f) as.integer(factor(f)) - 1
  returns <- 100 * diff(log(EuStockMarkets[, "DAX"]))
  d <- switch(model,
    sleepstudy = with(sleepstudy, list(y = Reaction, x = cbind(1, Days), groups = code(Subject))),
    cbpp = with(cbpp, list(y = incidence, trials = size, x = model.matrix(~period), groups = code(herd))),
    volatility = list(y = returns - mean(returns), x = cbind(rep(1, length(returns)))),
    insteval = with(InstEval, list(y = y, x = model.matrix(~service), groups = c(code(s), code(d)))))
  report("y", d$y)
  report("trials", if (is.null(d$trials)) 0 * d$y else d$trials)
  report("x", t(d$x))
  report("groups", d$groups)
  quit()
}

path <- file.path(args[4], "data")
table <- matrix(readBin(path, "double", file.size(path) / 8), as.integer(args[3]), byrow = TRUE)
d <- list(model = model, y = table[, 1], trials = table[, 2], first = table[, 3], second = table[, 4], x = table[, -(1:4), drop = FALSE])

byTMB <- function() {
  groups <- max(d$first) + 1
  sizes <- switch(model, # of logSD, link, u and v
    sleepstudy = c(3, 1, groups, groups), insteval = c(3, 0, groups, max(d$second) + 1), volatility = c(1, 1, length(d$y), 0), c(1, 0, groups, 0))
  start <- lapply(setNames(c(ncol(d$x), sizes), c("beta", "logSD", "link", "u", "v")), numeric)
  f <- MakeADFun(d, start, random = c("u", "v")[sizes[3:4] > 0], DLL = "latent", silent = TRUE)
  optimum <- nlminb(f$par, f$fn, f$gr, control = list(eval.max = 1000, iter.max = 1000))
  summary(sdreport(f, optimum$par))
  FreeADFun(f)
  -optimum$objective
}

byLme4 <- function() {
  fit <- with(d, switch(model,
    sleepstudy = lmer(y ~ 0 + x + (0 + x | first), REML = FALSE),
    insteval = lmer(y ~ 0 + x + (1 | first) + (1 | second), REML = FALSE),
    glmer(cbind(y, trials - y) ~ 0 + x + (1 | first), family = binomial)))
  vcov(fit)
  logLik(fit)
}

if (args[2] == "lme4" && model == "volatility") quit()
invisible(dyn.load(dynlib("latent")))
timed <- function() {
  start <- Sys.time()
  maximum <<- if (args[2] == "TMB") byTMB() else byLme4()
  as.numeric(Sys.time() - start, units = "secs")
}
# The first fit warms R up, and is all there is if it is slow.
first <- timed()
report("fit-time", if (first > 5) first else replicate(if (first > 1) 3 else 15, timed()))
report("maximum", maximum)
