# Times RcppML's nmf at its defaults, on one thread, and writes both factors with the rank as their columns.
suppressPackageStartupMessages(library(Matrix))
request <- jsonlite::fromJSON(commandArgs(trailingOnly = TRUE)[1])
file <- request$files$X

read_part <- function(part, what, size) {
  path <- paste0(file$path, ".", part)
  readBin(path, what, n = file.size(path) / size, size = size)
}

# Rows of X are stored one after another, which in R's order is its transpose: features by samples, as RcppML expects.
values <- read_part("values", "double", 8)
data <- if (file$sparse) {
  new("dgCMatrix", x = values, i = read_part("indices", "integer", 4), p = read_part("indptr", "integer", 4),
      Dim = rev(file$shape))
} else {
  matrix(values, nrow = file$shape[2])
}

RcppML::setRcppMLthreads(1)
seconds <- system.time(model <- RcppML::nmf(data, request$k, verbose = FALSE, seed = 1))[["elapsed"]]
writeBin(as.vector(model$h * model$d), paste0(request$out, ".W"))
writeBin(as.vector(t(model$w)), paste0(request$out, ".F"))
reply <- list(seconds = seconds, iterations = model$iter, version = paste("RcppML", packageVersion("RcppML")))
cat(jsonlite::toJSON(reply, auto_unbox = TRUE), "\n")
