"""Densities and distribution functions of the bivariate copulas (Nelsen 2006; Joe 2014)."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod

import numpy as np
from scipy import special

from bwprob.core import FloatArray


class CopulaFamily(ABC):
    """A family is searched along Kendall's tau, which keeps every range finite."""

    parameter = "theta"
    lowest_tau = -0.98

    @abstractmethod
    def from_tau(self, tau: float) -> float: ...

    @abstractmethod
    def log_density(self, u: FloatArray, v: FloatArray, theta: float) -> FloatArray: ...

    @abstractmethod
    def both_exceed(self, p: float, q: float, theta: float) -> float:
        """The chance that both variables exceed levels whose own chances are p and q."""

    def upper_tail(self, theta: float) -> float:
        return 0.0


class Gumbel(CopulaFamily):
    lowest_tau = 0.0

    def from_tau(self, tau: float) -> float:
        return 1 / (1 - tau)

    def log_density(self, u: FloatArray, v: FloatArray, theta: float) -> FloatArray:
        x, y = -np.log(u), -np.log(v)
        a, b = np.log(x), np.log(y)
        total = np.logaddexp(theta * a, theta * b)
        root = np.exp(total / theta)
        rest = (theta - 1) * (a + b) + (1 / theta - 2) * total + np.log(root + theta - 1)
        return np.asarray(x + y - root + rest)

    def both_exceed(self, p: float, q: float, theta: float) -> float:
        small, large = sorted((-math.log1p(-p), -math.log1p(-q)))
        return p + q + math.expm1(-large * (1 + (small / large) ** theta) ** (1 / theta))

    def upper_tail(self, theta: float) -> float:
        return float(2 - 2 ** (1 / theta))


class Clayton(CopulaFamily):
    lowest_tau = 1e-4

    def from_tau(self, tau: float) -> float:
        return 2 * tau / (1 - tau)

    def log_density(self, u: FloatArray, v: FloatArray, theta: float) -> FloatArray:
        a, b = -np.log(u), -np.log(v)
        total = np.logaddexp(theta * a, theta * b)
        total += np.log1p(-np.exp(-total))
        return np.asarray(np.log1p(theta) + (1 + theta) * (a + b) - (2 + 1 / theta) * total)

    def both_exceed(self, p: float, q: float, theta: float) -> float:
        # C / (u v) = (1 - (1 - u^theta)(1 - v^theta))^(-1 / theta), which keeps small digits.
        product = math.expm1(theta * math.log1p(-p)) * math.expm1(theta * math.log1p(-q))
        if product >= 1:
            return min(p, q)
        return p * q + (1 - p) * (1 - q) * math.expm1(-math.log1p(-product) / theta)


class Frank(CopulaFamily):
    def from_tau(self, tau: float) -> float:
        from scipy.optimize import brentq

        def miss(t: float) -> float:
            debye = (np.pi**2 / 6 + t * np.log(-np.expm1(-t)) - special.spence(-np.expm1(-t))) / t
            return float(1 - 4 * (1 - debye) / t - abs(tau))

        size = max(9 * abs(tau), 1e-6) if abs(tau) < 2e-3 else brentq(miss, 0.01, 400)
        return math.copysign(size, tau)

    def log_density(self, u: FloatArray, v: FloatArray, theta: float) -> FloatArray:
        if theta < 0:
            theta, v = -theta, 1 - v
        low, high = np.minimum(u, v), np.maximum(u, v)
        apart = theta * (high - low)
        base = -np.expm1(-theta * high) - np.exp(-apart) * np.expm1(-theta * (1 - high))
        return np.asarray(np.log(-theta * np.expm1(-theta)) - apart - 2 * np.log(base))

    def both_exceed(self, p: float, q: float, theta: float) -> float:
        ratio = math.expm1(-theta * p) * math.expm1(-theta * q) / math.expm1(-theta)
        if ratio > -0.5:
            return -math.log1p(ratio) / theta
        low, high = sorted((p, q))
        apart = math.exp(-theta * (high - low))
        base = -math.expm1(-theta * high) - apart * math.expm1(-theta * (1 - high))
        return low - math.log(base / -math.expm1(-theta)) / theta


class Elliptical(CopulaFamily):
    """Student's copula or, with infinite degrees of freedom, the normal one."""

    parameter = "rho"

    def __init__(self, df: float) -> None:
        self.df = df
        self._scores: tuple[FloatArray, FloatArray, FloatArray] | None = None

    def from_tau(self, tau: float) -> float:
        return math.sin(math.pi * tau / 2)

    def _quantile(self, p: FloatArray | float) -> FloatArray:
        return np.asarray(special.ndtri(p) if math.isinf(self.df) else special.stdtrit(self.df, p))

    def log_density(self, u: FloatArray, v: FloatArray, theta: float) -> FloatArray:
        if self._scores is None or self._scores[0] is not u:  # Student's quantile is slow
            self._scores = u, self._quantile(u), self._quantile(v)
        _, x, y = self._scores
        df, rest = self.df, 1 - theta**2
        form = (x * x - 2 * theta * x * y + y * y) / rest
        if math.isinf(df):
            return np.asarray((x * x + y * y - form - math.log(rest)) / 2)
        constant = math.lgamma(df / 2 + 1) + math.lgamma(df / 2) - 2 * math.lgamma((df + 1) / 2)
        margins = (df + 1) / 2 * (np.log1p(x * x / df) + np.log1p(y * y / df))
        joint = (df / 2 + 1) * np.log1p(form / df) + math.log(rest) / 2
        return np.asarray(constant + margins - joint)

    def both_exceed(self, p: float, q: float, theta: float) -> float:
        from scipy.integrate import quad

        p, q = sorted((p, q))
        y, df = float(self._quantile(q)), self.df

        def given(share: float) -> float:
            x = float(self._quantile(p * share))
            z = (y - theta * x) / math.sqrt(1 - theta**2)
            if math.isinf(df):
                return float(special.ndtr(z))
            return float(special.stdtr(df + 1, z * math.sqrt((df + 1) / (df + x * x))))

        return p * quad(given, 0, 1, epsabs=0, epsrel=1e-6, limit=200)[0]

    def upper_tail(self, theta: float) -> float:
        if math.isinf(self.df):
            return 0.0
        z = math.sqrt((self.df + 1) * (1 - theta) / (1 + theta))
        return float(2 * special.stdtr(self.df + 1, -z))
