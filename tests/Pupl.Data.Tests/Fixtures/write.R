# Writes the R fixtures. Run it here: Rscript write.R
sales <- data.frame(state = rep(c("C\u00f4te d'Ivoire", "NA"), each = 2), year = c(1990L, 1991L), sales = c(1.5, 2, 3.25, NA))

for (packing in c("gzip", "bzip2", "xz")) {
  save(sales, file = paste0("sales-", packing, ".rda"), compress = packing)
  saveRDS(sales, paste0("sales-", packing, ".rds"), compress = packing)
}
save(sales, file = "sales-version2.rda", version = 2, compress = FALSE)
save(sales, file = "sales-ascii.rda", ascii = TRUE)
writeBin(serialize(sales, NULL, xdr = FALSE), "sales-native.rds")
latin <- transform(sales, state = iconv(state, "UTF-8", "latin1"))
saveRDS(latin, "sales-latin1.rds", compress = FALSE)

# A workspace in which the data comes after code of every kind. The promise would stop whoever ran it.
a_function <- compiler::cmpfun(function(x, ...) { for (i in x) if (i > 1) print(sum(i, ...)); function() x })
a_model <- lm(sales ~ year, sales)$terms
an_environment <- new.env()
assign("self", an_environment, an_environment)
delayedAssign("a_promise", stop("evaluated"))
others <- list(1i, as.raw(1:3), quote(a + b), sum, `if`, expression(1), asNamespace("stats"), new("externalptr"))
prices <- data.frame(shop = c("a", "b", "c", "d", "e"), price = 1:5)
save(a_function, a_model, an_environment, a_promise, others, prices, sales,
     file = "sales-workspace.rda", eval.promises = FALSE, compress = FALSE)

kinds <- data.frame(
  count = 1:3,
  whole = c(7L, NA, -2L),
  flag = c(TRUE, NA, FALSE),
  level = factor(c("low", NA, "high"), levels = c("low", "high")),
  day = as.Date(c("1959-12-31", NA, "9999-12-31")),
  moment = as.POSIXct(c("2020-01-01", NA, "2020-07-01"), tz = "Europe/Berlin"),
  spelt = as.character(c(10L, 20L, 30L)),
  sorted = sort(c(2.5, 0.5, 1.5)),
  row.names = c("a", "b", "c"))
kinds$nested <- list(1, 2, 3)
kinds$scaled <- scale(c(1, 2, 3))
saveRDS(kinds, "kinds.rds", compress = FALSE)
saveRDS(ts(cbind(y = c(4, 5, 6), x = c(7, 8, 9)), start = c(1990, 11), frequency = 12), "series.rds", compress = FALSE)
