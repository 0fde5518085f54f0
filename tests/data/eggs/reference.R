# Writes reference.csv. Run `Rscript reference.R` in this folder.
library(MASS); library(mgcv)
out <- NULL
keep <- function(model, values) out <<- rbind(out, data.frame(model, term = names(values), value = unname(values)))
decay <- function(fit, ...) c(log_p0 = unname(coef(fit)[1]), z = -unname(coef(fit)[2]), se = sqrt(vcov(fit)[1, 1]), ...)
tight <- glm.control(epsilon = 1e-12, maxit = 200)

d <- transform(read.csv("cohorts.csv"), days = age_h / 24, w = area / mean(area), density = eggs / effort_m2)
suppressWarnings({  # The counts are fractional on purpose.
  keep("glm", decay(glm.nb(eggs ~ days + offset(log(effort_m2)), d, control = tight)))
  keep("weighted", decay(glm.nb(eggs ~ days + offset(log(effort_m2)), d, weights = w, control = tight)))
  keep("fixed", decay(glm.nb(eggs ~ offset(log(effort_m2) - 0.5 * days), d, control = tight))[c(1, 3)])
  keep("within", c(z = -unname(coef(glm(eggs ~ days + factor(tow), poisson, d, weights = w, control = tight))[2])))
})
d$se <- ave(d$density, d$age_h %/% 12, FUN = function(x) sd(x) / sqrt(length(x)))
keep("nls", decay(nls(density ~ exp(b0 + b1 * days), d, list(b0 = 5, b1 = -0.5), weights = 1 / se, control = nls.control(tol = 1e-8))))

counts <- xtabs(eggs ~ paste(temperature_c, age_h) + stage, read.csv("incubation.csv"))
reached <- t(apply(counts, 1, function(x) rev(cumsum(rev(x)))))
sample <- read.table(text = rownames(counts), col.names = c("temperature", "age"))
steps <- do.call(rbind, lapply(2:12, function(s) cbind(sample, s, yes = reached[, s], n = reached[, s - 1])))
fit <- suppressWarnings(glm(cbind(yes, n - yes) ~ 0 + age * temperature + factor(s), binomial, subset(steps, n > 0), control = tight))
keep("multinomial", coef(fit)); keep("multinomial_se", sqrt(diag(vcov(fit))))

# Both variables share one scale, as in the plugin: a truncated thin-plate basis depends on the unit.
ages <- read.csv("../chile2007/table23_incubation_north_2001.csv")
unit <- sqrt(eigen(cov.wt(ages[c("stage", "temperature_c")], method = "ML")$cov)$values[1])
smooth <- gam(mean_age_h ~ s(u, v, k = 8), data = transform(ages, u = stage / unit, v = temperature_c / unit))
keep("gam_at_15", predict(smooth, data.frame(u = 1:11 / unit, v = 15 / unit)))
write.csv(transform(out, value = signif(value, 9)), "reference.csv", row.names = FALSE, quote = FALSE)
