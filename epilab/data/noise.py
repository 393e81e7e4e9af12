"""How counts y scatter about what the model expects, m.

Each kind of noise gives residuals r whose sum of squares is −2 log(likelihood), apart from a
constant. One least-squares optimiser therefore serves them all.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

from ..model.errors import EpilabError
from .observations import moment

TINY = 1e-12  # stands in for an expected count of zero, which has no logarithm
EXACT = 1e-5  # a relative scatter below this is the solver's and not the data's
MOST_DISPERSION = 1e8  # a k that is no different from Poisson for any real count


@dataclass(frozen=True)
class Noise:
    """Least squares: r = (y − m)/σ, where σ is the `spread`."""

    spread: float = 1.0
    words = "least squares"

    def check(self, counts: pd.Series) -> None:
        """Refuse counts that this noise cannot produce."""

    def residuals(self, counts: np.ndarray, expected: np.ndarray) -> np.ndarray:
        return (counts - expected) / self.spread

    def fitted(self, counts: np.ndarray, expected: np.ndarray, freedom: int) -> "Noise":
        """The same kind of noise, with the spread that these counts show."""
        squares = np.sum((self.residuals(counts, expected) * self.spread) ** 2)
        return type(self)(max(np.sqrt(squares / freedom), self.least_spread(counts)))

    def least_spread(self, counts: np.ndarray) -> float:
        return EXACT * float(np.abs(counts).max())

    def threshold(self, level: float, freedom: int) -> float:
        """The rise in Σr² at the end of an interval. Student's t allows for a fitted spread."""
        return float(stats.t.ppf((1 + level) / 2, freedom) ** 2)

    def quantile(self, expected: np.ndarray, share: float) -> np.ndarray:
        return expected + self.spread * stats.norm.ppf(share)


class LogNoise(Noise):
    """Least squares on logarithms: r = (log y − log m)/σ."""

    words = "least squares on logarithms"

    def check(self, counts: pd.Series) -> None:
        for when, count in counts[counts <= 0].items():
            raise EpilabError(
                f"The count for {moment(when)} is {count:g}, which has no logarithm. Leave such "
                "counts out with counts.where(counts > 0), or use method='negative binomial'."
            )

    def residuals(self, counts: np.ndarray, expected: np.ndarray) -> np.ndarray:
        return np.log(counts / np.maximum(expected, TINY)) / self.spread

    def least_spread(self, counts: np.ndarray) -> float:
        return EXACT

    def quantile(self, expected: np.ndarray, share: float) -> np.ndarray:
        return expected * np.exp(self.spread * stats.norm.ppf(share))


class Poisson(Noise):
    """Variance m, and r² = 2(y log(y/m) − y + m)."""

    words = "Poisson likelihood"

    def check(self, counts: pd.Series) -> None:
        for when, count in counts[counts < 0].items():
            raise EpilabError(
                f"The count for {moment(when)} is {count:g}, a correction and not a number of "
                "cases. Leave such counts out with counts.where(counts >= 0)."
            )

    def residuals(self, counts: np.ndarray, expected: np.ndarray) -> np.ndarray:
        expected = np.maximum(expected, TINY)
        deviance = np.maximum(2 * self.half_deviance(counts, expected), 0)
        return np.sign(counts - expected) * np.sqrt(deviance)

    def half_deviance(self, counts: np.ndarray, expected: np.ndarray) -> np.ndarray:
        return special.rel_entr(counts, expected) - (counts - expected)

    def fitted(self, counts: np.ndarray, expected: np.ndarray, freedom: int) -> Noise:
        return self

    def threshold(self, level: float, freedom: int) -> float:
        return float(stats.chi2.ppf(level, 1))

    def quantile(self, expected: np.ndarray, share: float) -> np.ndarray:
        return NegativeBinomial(1 / MOST_DISPERSION).quantile(expected, share)


class NegativeBinomial(Poisson):
    """Variance m + m²/k, and r² = 2(y log(y/m) − (y + k) log((y + k)/(m + k))). `spread` is 1/k."""

    words = "negative-binomial likelihood"
    threshold = Noise.threshold

    def half_deviance(self, counts: np.ndarray, expected: np.ndarray) -> np.ndarray:
        k = 1 / self.spread
        return special.rel_entr(counts, expected) - special.rel_entr(counts + k, expected + k)

    def fitted(self, counts: np.ndarray, expected: np.ndarray, freedom: int) -> Noise:
        expected = np.maximum(expected, TINY)

        def cost(log_k: float) -> float:
            k = np.exp(log_k)
            ways = -special.betaln(k, counts + 1) - np.log(k + counts)
            return -np.sum(ways - k * np.log1p(expected / k) - counts * np.log1p(k / expected))

        limits = np.log([1e-3, MOST_DISPERSION])
        best = optimize.minimize_scalar(cost, bounds=limits, options={"xatol": 1e-7})
        # The fitted curve hugs the counts, so the scatter about it understates the noise.
        return NegativeBinomial(np.exp(-best.x) * len(counts) / freedom)

    def quantile(self, expected: np.ndarray, share: float) -> np.ndarray:
        k, expected = 1 / self.spread, np.maximum(expected, TINY)
        # Large counts are all but continuous, and their exact quantiles are slow to find.
        shape = expected / (1 + expected / k)
        smooth = stats.gamma.ppf(share, shape, scale=expected / shape)
        exact = stats.nbinom.ppf(share, k, k / (k + np.minimum(expected, 1e4)))
        return np.where(expected < 1e4, exact, smooth)


METHODS = {
    "least squares": Noise,
    "log least squares": LogNoise,
    "poisson": Poisson,
    "negative binomial": NegativeBinomial,
}
