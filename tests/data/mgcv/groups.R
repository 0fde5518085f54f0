# Four simulated years, of which the last misses the east, with a ship and a day for each tow.
library(mgcv)
set.seed(3)
year <- rep(1:4, each = 130)
x <- round(runif(520, 0, ifelse(year == 4, 60, 100)), 2)
y <- round(runif(520, 0, 60), 2)
t <- round(rnorm(520, 15 + year / 5), 2)
ship <- sample(c("A", "B", "C"), 520, replace = TRUE, prob = c(0.25, 0.5, 0.25))
day <- sample(100:140, 520, replace = TRUE)
effort <- round(runif(520, 0.5, 1.5), 2)
link <- c(2, 3, 1.5, 2.5)[year] + sin(x / 15) + cos(y / 12 + 2 * year) - (t - 15)^2 / 4 +
  c(A = 0.5, B = 0, C = -0.4)[ship] - ((day - 115) / 25)^2
eggs <- rnbinom(520, mu = effort * exp(link), size = 4)
tows <- data.frame(year, x, y, t, ship, day, effort, eggs)

data <- transform(tows, year = factor(year), ship = factor(ship))
mapped <- transform(data, ship = "B", day = 120, effort = 1)
own <- eggs ~ year + ship + s(t) + s(day) + offset(log(effort)) +
  s(x, y, by = year, id = 1, k = 12, bs = "ds", m = c(1, 0.5))
models <- list(own = own, common = update(own, ~ . + s(x, y, k = 24, bs = "ds", m = c(1, 0.5))))
for (name in names(models)) {
  fit <- gam(models[[name]], nb(), data, method = "REML", knots = read.csv("groups_knots.csv"))
  found <- predict(fit, mapped, se.fit = TRUE)
  tows[paste0(name, c("_link", "_se"))] <- round(cbind(found$fit, found$se.fit), 5)
  tows[paste0(name, "_edf")] <- round(sum(fit$edf), 3)
}
write.csv(tows, "groups.csv", row.names = FALSE, quote = FALSE)
