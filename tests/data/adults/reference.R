# Writes fecundity.csv (simulated) and reference.json. Run here with `Rscript reference.R`.
library(lme4)
set.seed(7)
d <- do.call(rbind, lapply(1:4, function(y) {
  year <- rnorm(1, 0, 300)
  do.call(rbind, lapply(1:(3 + y), function(h) {
    n <- sample(2:9, 1)
    free <- round(runif(n, 14, 40), 2)
    batch <- round(500 + (450 + 50 * y) * free + rnorm(n, 0, 2200))
    per_g <- round(2900 + year + rnorm(1, 0, 250) + rnorm(n, 0, 200))
    data.frame(year = 2000 + y, haul = h, gonad_free_weight_g = free, batch_fecundity = batch,
               oocytes_per_g = per_g)
  }))
}))
write.csv(d, "fecundity.csv", row.names = FALSE, quote = FALSE)

d$g <- factor(d$year)
w <- d$gonad_free_weight_g
one <- lm(batch_fecundity ~ w, d)
parallel <- lm(batch_fecundity ~ w + g, d)
separate <- lm(batch_fecundity ~ 0 + g + g:w, d)
origin <- lm(batch_fecundity ~ 0 + w, d)
tukey <- apply(combn(5:8, 2), 2, function(i) {
  q <- abs(diff(coef(separate)[i])) / sqrt(sum(diag(vcov(separate))[i]) / 2)
  ptukey(q, 4, df.residual(separate), lower.tail = FALSE)
})
mixed <- lmer(oocytes_per_g ~ 1 + (1 | g / haul), d)
values <- list(
  line = c(coef(summary(one))[, 1:2]), intercept_p = coef(summary(one))[1, 4],
  origin = coef(summary(origin))[, 1:2],
  mean_se = predict(one, data.frame(w = 20), se.fit = TRUE)$se.fit,
  slopes = unlist(anova(parallel, separate)[2, 5:6]), levels = unlist(anova(one, parallel)[2, 5:6]),
  tukey = tukey, components = c(fixef(mixed), as.data.frame(VarCorr(mixed))$vcov[c(2, 1, 3)])
)
lines <- sapply(values, function(v) paste(signif(v, 10), collapse = ", "))
writeLines(c("{", paste0('  "', names(values), '": [', lines, "]", collapse = ",\n"), "}"),
           "reference.json")
