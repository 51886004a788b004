# Times the models of models.cpp. Usage: Rscript models.R MODEL ROWS COLUMNS FOLDER [fit]
# With no arguments it builds them, in the working directory.
suppressMessages(library(TMB))
args <- commandArgs(trailingOnly = TRUE)
if (length(args) == 0) {
  quit(status = compile("models.cpp", flags = "-O3", framework = "TMBad", safebounds = FALSE))
}
invisible(dyn.load(dynlib("models")))
doubles <- function(name) {
  path <- file.path(args[4], name)
  readBin(path, "double", file.size(path) / 8)
}
data <- list(model = args[1], y = matrix(doubles("data"), as.integer(args[2]), byrow = TRUE))
point <- doubles("point")
report <- function(name, numbers) cat(name, sprintf("%.17g", numbers), "\n")
elapsed <- function(f, calls = 1) {
  start <- Sys.time()
  for (i in seq_len(calls)) f()
  as.numeric(Sys.time() - start, units = "secs") / calls
}

# The median time of a call, over seven batches of at least 50 ms, or three if they are slow.
seconds <- function(f) {
  once <- elapsed(f)
  median(replicate(if (once > 0.5) 3 else 7, elapsed(f, ceiling(0.05 / once))))
}

# TMB skips the forward sweep at the point it saw last, so timed calls alternate between two.
side <- 1
moved <- function() {
  side <<- -side
  point + 1e-6 * side
}

build <- function(x) MakeADFun(data, list(x = x), DLL = "models", silent = TRUE)
model <- build(point)
report("value", -model$fn(point))
report("gradient", -model$gr(point))
gradientTime <- seconds(function() model$gr(moved()))
report("gradient-time", gradientTime)
if (gradientTime * length(point) < 10) { # else one Hessian takes minutes
  report("hessian", -model$he(point))
  report("hessian-time", seconds(function() model$he(moved())))
}

if (length(args) > 4) {
  FreeADFun(model)
  fit <- function() {
    model <- build(0 * point)
    optimum <<- nlminb(model$par, model$fn, model$gr, control = list(eval.max = 1000, iter.max = 1000))
    summary(sdreport(model, optimum$par))
    FreeADFun(model)
  }
  report("fit-time", seconds(fit))
  report("maximum", -optimum$objective)
}
