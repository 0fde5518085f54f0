# Simulates a small data set and fits it with mgcv. Run it in this folder: Rscript make.R
library(mgcv)
set.seed(1)
n <- 150
d <- round(data.frame(x = runif(n), y = runif(n), t = runif(n), age = runif(n, 0, 3),
                      weight = runif(n, 0.5, 2), effort = runif(n, 0.5, 2)), 3)
eta <- with(d, 2 * sin(4 * x) * cos(3 * y) + sin(6 * t) - age * (0.5 + 0.4 * cos(5 * t)))
d$normal <- round(eta + rnorm(n, sd = 0.4 / sqrt(d$weight)), 3)
d$count <- rnbinom(n, mu = d$effort * exp(3 + eta), size = 3)
d$present <- rbinom(n, 1, plogis(1 + 2 * eta))
d$mass <- round(rTweedie(exp(1 + eta), p = 1.4, phi = 1), 3)

# mgcv's truncated basis depends slightly on the unit of distance; ours always takes this one.
d[c("x", "y")] <- round(d[c("x", "y")] / sqrt(eigen(cov(d[c("x", "y")]) * (n - 1) / n)$values[1]), 4)

plain <- function(y) reformulate(c("s(x, y, k = 25)", "s(t)", "age"), y)
fits <- list(
  normal_by = gam(normal ~ s(x, y, k = 25) + s(t) + s(t, by = age), gaussian, d, weight, method = "REML"),
  normal_gcv = gam(plain("normal"), gaussian, d, weight, method = "GCV.Cp"),
  count_nb = gam(update(plain("count"), ~ . + offset(log(effort))), nb(), d, method = "REML"),
  count_quasi = gam(update(plain("count"), ~ . + offset(log(effort))), quasipoisson, d, method = "REML"),
  present_reml = gam(plain("present"), binomial, d, method = "REML"),
  present_ubre = gam(plain("present"), binomial, d, method = "GCV.Cp"),
  mass_tweedie = gam(plain("mass"), tw(), d, method = "REML")
)
for (name in names(fits)) {
  link <- predict(fits[[name]], transform(d, effort = 1), se.fit = TRUE)
  d[paste0(name, c("_link", "_se"))] <- signif(cbind(link$fit, link$se.fit), 5)
}
write.csv(d, "simulated.csv", row.names = FALSE, quote = FALSE)
describe <- function(fit) {
  s <- summary(fit)
  signif(c(edf = sum(fit$edf), explained = s$dev.expl, scale = fit$sig2, edf_t = s$edf[2],
           p_t = s$s.pv[2], log_lik = as.numeric(logLik(fit))), 6)
}
write.csv(data.frame(model = names(fits), t(sapply(fits, describe))), "fits.csv",
          row.names = FALSE, quote = FALSE)
