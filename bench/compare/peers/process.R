# Fits the benchmark's Gaussian process with nlme's gls. Usage: Rscript process.R ROWS FOLDER
library(nlme)
args <- commandArgs(trailingOnly = TRUE)
table <- matrix(readBin(file.path(args[2], "data"), "double", 2 * as.integer(args[1])), ncol = 2, byrow = TRUE)
data <- data.frame(x = table[, 1], y = table[, 2])
for (round in 1:3) {
  seconds <- system.time({
    fit <- gls(y ~ 1, data, correlation = corExp(form = ~x, nugget = TRUE), method = "ML")
    intervals(fit)
  })
  cat("fit-time", seconds[["elapsed"]], "\n")
}
cat("maximum", sprintf("%.17g", logLik(fit)), "\n")
