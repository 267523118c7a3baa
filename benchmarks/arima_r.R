# For benchmarks/arima_r.py. Each line read is a series as an R expression, then p, d and q, split
# by semicolons. The answer is a line of its values, and for each method a line with the seconds
# that a fit takes and its coefficients; a method that fails has an empty line.
say <- function(numbers) cat(sprintf("%.17g", numbers), "\n")

seconds <- function(work) {
  started <- Sys.time()
  work()
  as.numeric(Sys.time() - started, units = "secs")
}

input <- file("stdin", "r")
while (length(line <- readLines(input, 1))) {
  words <- strsplit(line, ";")[[1]]
  series <- as.numeric(eval(str2lang(words[1])))
  order <- as.integer(words[-1])
  say(series)
  for (method in c("CSS-ML", "ML")) {
    work <- function() arima(series, order, method = method)
    say(tryCatch(
      suppressWarnings(c(min(replicate(10, seconds(work))), coef(work()))),
      error = function(error) numeric()
    ))
  }
  flush(stdout())
}
