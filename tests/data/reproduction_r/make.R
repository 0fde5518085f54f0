# Simulates small data sets, and stores them with R's fits. Run in this folder: Rscript make.R
library(lme4)
library(nlme)
library(splines)
set.seed(1)
save <- function(x, name) write.csv(x, name, row.names = FALSE, quote = FALSE)

# Ogives
ogives <- expand.grid(length = seq(30, 90, 5), group = 1:10)
u <- MASS::mvrnorm(10, c(1, 2.4), matrix(c(0.6, 0.3, 0.3, 0.5), 2))
ogives$examined <- rpois(nrow(ogives), 12) + 1
logit <- u[ogives$group, 1] + u[ogives$group, 2] * (ogives$length - 60) / 15
ogives$mature <- rbinom(nrow(ogives), ogives$examined, plogis(logit))
save(ogives, "ogives.csv")
centre <- weighted.mean(ogives$length, ogives$examined)
ogives$x <- (ogives$length - centre) / 10
ogives$y <- cbind(ogives$mature, ogives$examined - ogives$mature)
exact <- glmerControl("bobyqa", tolPwrss = 1e-12)
mixed <- function(formula) glmer(formula, ogives, binomial, control = exact)
fits <- list(
  correlated = mixed(y ~ x + (x | group)), independent = mixed(y ~ x + (x || group)),
  intercept = mixed(y ~ x + (1 | group)), pooled = glm(y ~ x, binomial, ogives)
)
save(do.call(rbind, lapply(names(fits), function(name) {
  fit <- fits[[name]]
  b <- coef(summary(fit))[, 1]
  gradient <- 10 * c(-1 / b[2], b[1] / b[2]^2)
  first <- if (name == "pooled") b else unlist(coef(fit)$group[1, ])
  data.frame(
    effects = name, l50 = centre - 10 * b[1] / b[2], slope = b[2] / 10,
    se = sqrt(c(gradient %*% as.matrix(vcov(fit)) %*% gradient)), aic = AIC(fit),
    first_l50 = centre - 10 * first[1] / first[2]
  )
})), "ogive_fits.csv")

# A half-normal season, whose curve is smooth enough for nlme
season <- expand.grid(day = seq(150, 300, 6), year = 2001:2010)
p <- sapply(1:4, function(i) rnorm(10, c(40, 28, 225, 20)[i], c(5, 4, 6, 3)[i]))[season$year - 2000, ]
shape <- function(day, s1, s2, dmax, E) E * exp(-(day - dmax)^2 / ifelse(day <= dmax, s1, s2)^2)
season$igs <- round(shape(season$day, p[, 1], p[, 2], p[, 3], p[, 4]) + rnorm(nrow(season)), 3)
save(season, "season.csv")
fit <- nlme(igs ~ shape(day, s1, s2, dmax, E), season,
  fixed = s1 + s2 + dmax + E ~ 1, random = pdDiag(s1 + s2 + dmax + E ~ 1), groups = ~year,
  start = c(40, 28, 225, 20), method = "ML"
)
save(data.frame(
  parameter = names(fixef(fit)), mean = fixef(fit), se = sqrt(diag(vcov(fit))),
  sd = as.numeric(VarCorr(fit)[1:4, 2]), first_year = unlist(coef(fit)[1, ]), aic = AIC(fit)
), "season_fit.csv")

# Growth rates
n <- 30
series <- data.frame(year = 1990 + 1:n, x = 1, y = round(exp(rnorm(n, 0, 0.4)), 4), z = round(rnorm(n), 3))
for (t in 3:n) {
  growth <- with(series, 1.6 - 0.8 * x[t - 1] - 0.4 * x[t - 2] - 0.4 * y[t] + 0.1 * z[t])
  series$x[t] <- round(series$x[t - 1] * exp(growth + rnorm(1, 0, 0.15)), 4)
}
save(series, "series.csv")
t <- 4:n
d <- with(series, data.frame(r = log(x[t] / x[t - 1]), x1 = x[t - 1], x2 = x[t - 2], y0 = y[t], z = z[t]))
models <- list(
  "ricker,abundance_lag1 + abundance_lag2" = r ~ x1 + x2,
  "gompertz,abundance_lag1 + other_lag0 + z_lag0" = r ~ log(x1) + log(y0) + z,
  "gam,abundance_lag1 + other_lag0" = r ~ ns(x1, 2) + ns(y0, 2)
)
save(do.call(rbind, lapply(names(models), function(name) {
  fit <- lm(models[[name]], d)
  key <- strsplit(name, ",")[[1]]
  data.frame(
    form = key[1], terms = key[2], aic = AIC(fit), bic = BIC(fit), r2 = summary(fit)$r.squared,
    skill = 1 - sum(rstandard(fit, type = "predictive")^2) / sum((d$r - mean(d$r))^2),
    intercept_se = coef(summary(fit))[1, 2]
  )
})), "series_fits.csv")
