# The mean effect and its clustered error, for a panel with the default column names.
panel <- data.table::fread(commandArgs(trailingOnly = TRUE)[1])
panel[, first := if (any(treated == 1)) min(time[treated == 1]) else 0L, by = unit]
panel[, id := .GRP, by = unit]
fit <- didimputation::did_imputation(panel, yname = "outcome", gname = "first", tname = "time", idname = "id")
cat(format(fit$estimate, digits = 10))
