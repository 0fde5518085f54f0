"""The maturity ogive of 100,000 simulated fish in 36 groups, beside lme4 where R has it."""

from __future__ import annotations

import csv
import shutil
import subprocess
import tempfile
from pathlib import Path

from benchmarks._timing import best_seconds
from depm_qgis.base.table import Table
from depm_qgis.io.reproduction.maturity import MaturityFields, read_classes
from depm_qgis.reproduction.maturity.fit import Maturity, fit_maturity
from tests.support.reproduction import hoki_maturity

FISH = 100_000
TARGET_S = 5.0
_FIELDS = MaturityFields("length", "mature", groups=("year", "ocean"))

# glmer gets its best case: the fish already counted by class, and the lengths scaled.
_GLMER = """
suppressMessages(library(lme4))
d <- read.csv(commandArgs(TRUE)[1])
centre <- weighted.mean(d$length, d$examined)
d$x <- (d$length - centre) / 14
fit <- function() glmer(cbind(mature, examined - mature) ~ x + (x | group), d, binomial)
seconds <- system.time(m <- fit())[["elapsed"]]
if (seconds < 5) seconds <- min(seconds, replicate(2, system.time(fit())[["elapsed"]]))
cat(seconds, centre - 14 * fixef(m)[1] / fixef(m)[2], logLik(m))
"""


def _fit(table: Table) -> Maturity:
    return fit_maturity(read_classes(table, _FIELDS))


def _glmer(maturity: Maturity) -> str:
    if shutil.which("Rscript") is None:
        return "not run: there is no R"
    names = ("group", "length", "examined", "mature")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "classes.csv"
        with path.open("w", newline="") as stream:
            columns = (getattr(maturity.classes, name).tolist() for name in names)
            csv.writer(stream).writerows([names, *zip(*columns, strict=True)])
        (Path(folder) / "fit.R").write_text(_GLMER)
        command = ["Rscript", str(Path(folder) / "fit.R"), str(path)]
        try:
            done = subprocess.run(command, capture_output=True, text=True, timeout=100)
        except subprocess.TimeoutExpired:
            return "stopped after 100 s"
    if done.returncode:
        return f"not run: {done.stderr.strip().splitlines()[0]}"
    return _figures(*map(float, done.stdout.split()))


def _figures(seconds: float, l50: float, log_likelihood: float) -> str:
    return f"{seconds:6.2f} s   L50 {l50:.3f} cm   ln L {log_likelihood:.2f}"


def main() -> None:
    for lengths, decimals in (("to the centimetre", 0), ("all different", 9)):
        table = hoki_maturity(seed=1, total=FISH, decimals=decimals)
        seconds, maturity = best_seconds(lambda table=table: _fit(table)), _fit(table)
        ours = _figures(seconds, maturity.overall.l50.value, maturity.log_likelihood)
        print(f"{len(table):,} fish in {len(maturity.groups)} groups, lengths {lengths}")
        print(f"  ours   {ours}   (target: under {TARGET_S:g} s; L50 57.25 ± 0.3)")
        print(f"  glmer  {_glmer(maturity)}", flush=True)


if __name__ == "__main__":
    main()
