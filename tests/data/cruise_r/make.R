# Simulated stations, and R's maximum-likelihood fits to them. Run it in this folder.
library(MASS)
library(nlme)
set.seed(7)
d <- expand.grid(x = seq(0, 63, 7), y = seq(0, 165, 15))
d[] <- round(d + runif(2 * nrow(d), -1, 1), 3)
field <- mvrnorm(1, rep(2, nrow(d)), 1.2 * exp(-as.matrix(dist(d)) / 15) + diag(0.5, nrow(d)))
d$value <- signif(exp(field), 5)
d$effort <- round(runif(nrow(d), 0.03, 0.07), 4)
d$count <- rnbinom(nrow(d), mu = 200 * d$effort, size = 0.15)
write.csv(d, "stations.csv", row.names = FALSE)

spatial <- function(lambda, structure) {
  d$z <- if (lambda == 0) log(d$value) else (d$value^lambda - 1) / lambda
  fit <- gls(z ~ 1, d, structure(c(20, 0.3), ~ x + y, nugget = TRUE), method = "ML")
  shape <- coef(fit$modelStruct$corStruct, unconstrained = FALSE)
  jacobian <- (lambda - 1) * sum(log(d$value))
  c(box_cox = lambda, mean = unname(coef(fit)), sill = fit$sigma^2, phi = shape[[1]],
    nugget_share = shape[[2]], log_likelihood = logLik(fit) + jacobian,
    independent_log_likelihood = logLik(lm(z ~ 1, d)) + jacobian)
}
fits <- rbind(spatial(0, corExp), spatial(0.3, corExp), spatial(0, corGaus))
write.csv(data.frame(model = c("exponential", "exponential", "gaussian"), fits), "gls.csv",
          row.names = FALSE)
k <- data.frame(plain = glm.nb(count ~ 1, d)$theta,
                with_effort = glm.nb(count ~ offset(log(effort)), d)$theta)
write.csv(k, "glm_nb.csv", row.names = FALSE)
