"""The spatial count model as an estimator."""
