# largeclaims from R, through the few lines of C in for_r.c. In this folder:
#
#   export PKG_CPPFLAGS="$(pkg-config --cflags largeclaims)"
#   export PKG_LIBS="$(pkg-config --libs largeclaims)"
#   R CMD SHLIB for_r.c && Rscript price.R
dyn.load(paste0("for_r", .Platform$dynlib.ext))

total_corr <- function(n, alpha, t) {
  size <- max(length(n), length(alpha), length(t))
  full <- function(x) rep_len(as.double(x), size)
  .C("total_corr", size, full(n), full(alpha), full(t), out = double(size), NAOK = TRUE)$out
}

price_largest <- function(t, meanlog, sdlog, n, level = 0.995) {
  numbers <- as.list(as.double(c(t, meanlog, sdlog, n, level)))
  stopifnot(length(numbers) == 5)
  out <- do.call(.C, c("price_largest", numbers, list(out = double(2), NAOK = TRUE)))$out
  c(mean = out[1], retained_var = out[2])
}

cat("rho", sprintf("%.10f", total_corr(1:3, 2.25, 100)), "\n")
cat("mean and retained VaR", sprintf("%.10f", price_largest(50, 0, 1, 3)), "\n")
cat(tryCatch(price_largest(50, 0, -1, 3), error = conditionMessage), "\n")
