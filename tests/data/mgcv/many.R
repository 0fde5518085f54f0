# Simulates patchy counts at 2,000 positions and fits them with mgcv: Rscript many.R
library(mgcv)
set.seed(2)
n <- 2000
d <- data.frame(x = runif(n), y = 2 * runif(n))
eta <- with(d, 2 + 1.5 * sin(9 * x) * cos(7 * y) + sin(17 * x + 13 * y))
d$count <- rnbinom(n, mu = exp(eta), size = 2)
d[1:2] <- round(d[1:2] / sqrt(eigen(cov(d[1:2]) * (n - 1) / n)$values[1]), 4)
d$link <- round(predict(gam(count ~ s(x, y, k = 200), nb(), d, method = "REML")), 4)
write.csv(d, "many.csv", row.names = FALSE, quote = FALSE)
