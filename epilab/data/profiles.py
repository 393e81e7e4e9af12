"""Profile likelihoods: hold one quantity at another value, refit the rest, and see what it costs.

The values at which Σr² has risen by less than a threshold form the quantity's interval. Unlike
the curvature at the best fit, this finds long valleys along which the data cannot choose.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .search import STEP, Minimum, Problem, descend

Quantity = Callable[[np.ndarray], float]  # the logarithm of something, at a point x

LONGEST_STEP = 1.5
MOST_POINTS, BRIDGE_POINTS = 40, 12


class Point(NamedTuple):
    value: float  # of the quantity
    rise: float  # in Σr², above the best fit
    x: np.ndarray
    confined: bool = False  # whether the end of the search, and not the data, holds it there


@dataclass
class Profile:
    quantity: Quantity
    points: list[Point] = field(default_factory=list)
    ends: dict[int, float | None] = field(default_factory=dict)  # by direction; None is no end


@dataclass
class Profiler:
    """Traces profiles. Every fit within the threshold is kept in `plausible`, for all to use."""

    problem: Problem
    best: Minimum
    threshold: float
    plausible: list[tuple[float, np.ndarray]] = field(default_factory=list)  # rise and point

    def trace(self, quantities: dict[str, Quantity], others: list[Minimum]) -> dict[str, Profile]:
        for minimum in [self.best, *others]:
            if (rise := minimum.cost - self.best.cost) < self.threshold:
                self.plausible.append((rise, minimum.x))
        profiles = {
            name: Profile(quantity, [Point(quantity(self.best.x), 0.0, self.best.x)])
            for name, quantity in quantities.items()
        }
        # One profile may come upon a plausible fit beyond the end of another, so go round twice.
        for profile in 2 * list(profiles.values()):
            for direction in (-1, 1):
                if direction not in profile.ends:
                    profile.ends[direction] = self.walk(profile, profile.points[0], direction)
                elif (end := profile.ends[direction]) is not None:
                    known = [Point(profile.quantity(x), rise, x) for rise, x in self.plausible]
                    beyond = [point for point in known if direction * (point.value - end) > 1e-3]
                    if beyond:
                        origin = max(beyond, key=lambda point: direction * point.value)
                        origin = self.bridge(profile, origin, end)
                        profile.ends[direction] = self.walk(profile, origin, direction)
        return profiles

    def walk(self, profile: Profile, origin: Point, direction: int) -> float | None:
        """Step away from `origin` to where the rise crosses the threshold, if it ever does."""
        error = self.standard_error(profile.quantity)
        step = min(error, LONGEST_STEP / 4)
        stiffness = 30 / step
        inside, trend = origin, np.zeros(len(origin.x))
        for _ in range(MOST_POINTS):
            target = inside.value + direction * step
            point = self.hold(profile, target, inside.x + step * trend, stiffness)
            if point is None:
                return None
            moved = direction * (point.value - inside.value)
            if point.rise >= self.threshold:
                return self.crossing(profile, inside, point, stiffness)
            if moved < 0.01 * step:
                return None  # the values can go no further
            flat = math.sqrt(max(point.rise, 0)) - math.sqrt(max(inside.rise, 0)) < 0.6
            inside, trend = point, (point.x - inside.x) / moved
            step = min(2 * step, LONGEST_STEP) if flat else step
        return None

    def bridge(self, profile: Profile, origin: Point, end: float) -> Point:
        """Trace the profile from an outlying fit back to `end`, and return that fit, refined."""
        targets = np.linspace(origin.value, end, BRIDGE_POINTS, endpoint=False)
        stiffness = 30 / min(abs(targets[1] - targets[0]), 0.01)
        trail = [origin]
        for target in targets:
            trail.append(self.hold(profile, target, trail[-1].x, stiffness) or trail[-1])
        return min(trail[:2], key=lambda point: point.rise)

    def crossing(
        self, profile: Profile, inside: Point, outside: Point, stiffness: float
    ) -> float | None:
        """False position on √rise, which is nearly a straight line."""

        def excess(point: Point) -> float:
            return math.sqrt(max(point.rise, 0)) - math.sqrt(self.threshold)

        target = outside.value
        for attempt in range(MOST_POINTS):
            share = excess(inside) / (excess(inside) - excess(outside))
            target = inside.value + share * (outside.value - inside.value)
            if min(-excess(inside), excess(outside)) < 1e-3:
                break
            if attempt % 3 == 2 and not 0.1 < share < 0.9:
                share = 0.5  # on a sharp bend, false position creeps
            aim = inside.value + share * (outside.value - inside.value)
            # The rise pushes back against the spring, so aim past the target by as much.
            slope = (outside.rise - inside.rise) / (outside.value - inside.value)
            stiffness = max(stiffness, 30 / abs(outside.value - inside.value))
            aim += slope / (2 * stiffness**2)
            point = self.hold(profile, aim, inside.x + share * (outside.x - inside.x), stiffness)
            if point is None or abs(outside.value - inside.value) < 1e-7:
                break
            inside, outside = (point, outside) if excess(point) < 0 else (inside, point)
        return None if outside.confined else target

    def hold(
        self, profile: Profile, target: float, x: np.ndarray, stiffness: float
    ) -> Point | None:
        """The best fit with the quantity tied to `target` by a stiff spring: one more residual.

        Whatever value the quantity settles at, no other fit with that value is better.
        """

        def residuals(x: np.ndarray) -> np.ndarray:
            return np.append(self.problem.residuals(x), stiffness * (profile.quantity(x) - target))

        found = descend(residuals, x, self.problem.bounds)
        if found is None:
            return None
        rise = float(np.sum(found.residuals[:-1] ** 2)) - self.best.cost
        profile.points.append(
            Point(profile.quantity(found.x), rise, found.x, self.is_confined(found, stiffness))
        )
        if rise < self.threshold:
            self.plausible.append((rise, found.x))
        return profile.points[-1]

    def is_confined(self, found: Minimum, stiffness: float) -> bool:
        """Whether the spring's pull is borne by an end of the search that is no valid limit."""
        least = 0.1 * max(abs(2 * stiffness * found.residuals[-1]), 1)
        slopes = 2 * found.jacobian.T @ found.residuals
        for unknown, x, slope in zip(self.problem.unknowns, found.x, slopes, strict=True):
            side = int(slope < 0)
            end = unknown.searched[side]
            if end != unknown.valid[side] and abs(x - math.log(end)) < 0.01 and abs(slope) > least:
                return True
        return False

    def standard_error(self, quantity: Quantity) -> float:
        """√(gᵀ(JᵀJ)⁻¹g) for the quantity's gradient g. It only sizes the first step."""
        x, jacobian = self.best.x, self.best.jacobian
        steps = STEP * np.eye(len(x))
        changes = [quantity(x + step) - quantity(x - step) for step in steps]
        gradient = np.array(changes) / (2 * STEP)
        _, strengths, directions = np.linalg.svd(jacobian, full_matrices=False)
        error = np.linalg.norm(directions @ gradient / np.maximum(strengths, 1e-3))
        return float(error) if error > 0 else LONGEST_STEP
