# Writes this folder's simulated points, and what gstat 2.1-0 makes of them: Rscript make.R
library(gstat)
set.seed(1)
place <- function(n) {
  d <- data.frame(x = round(runif(n, 0, 100), 2), y = round(runif(n, 0, 60), 2))
  transform(d, t = round(15 + x / 40 + sin(y / 9), 3))
}
points <- transform(place(60), z = round(20 * exp(sin(x / 15) + rnorm(60, 0, 0.4)) + 5 * t, 2))
targets <- place(8)
usual <- vgm(300, "Exp", 15, 50)
cases <- list(
  gaussian = list(z ~ 1, model = vgm(300, "Gau", 20, 50)),
  matern = list(z ~ 1, model = vgm(300, "Mat", 12, 50, kappa = 1.2, anis = c(30, 0.4))),
  nearest = list(z ~ 1, model = usual, nmax = 9),
  radius = list(z ~ 1, model = usual, nmax = 12, maxdist = 20),
  sectors = list(z ~ 1, model = usual, omax = 3, maxdist = 1000),
  drift = list(z ~ t, model = usual),
  nearest_drift = list(z ~ t, model = usual, nmax = 15)
)
for (name in names(cases)) {
  case <- cases[[name]]
  kriged <- do.call(krige, c(list(case[[1]], ~ x + y, points, targets), case[-1]))
  targets[paste0(name, c("", "_var"))] <- signif(kriged[c("var1.pred", "var1.var")], 10)
}
left_out <- krige.cv(z ~ t, ~ x + y, points, usual, nmax = 15, verbose = FALSE)
points[c("left_out", "left_out_var")] <- signif(left_out[c("var1.pred", "var1.var")], 10)
cells <- expand.grid(x = seq(-49.5, 49.5, 1), y = seq(-29.5, 29.5, 1))
block <- krige(z ~ 1, ~ x + y, points, data.frame(x = 50, y = 30), usual, block = cells)
write.csv(points, "points.csv", row.names = FALSE, quote = FALSE)
write.csv(targets, "targets.csv", row.names = FALSE, quote = FALSE)
write.csv(block, "block.csv", row.names = FALSE, quote = FALSE)
