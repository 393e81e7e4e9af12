// Solve x' = f(t, x) with control of the relative error, by whichever stepper is cheaper.

import { written } from "./numbers.js";
import { explicitStepper, implicitStepper } from "./steppers.js";

const TOLERANCE = 1e-7;
// Absolute tolerances, as fractions of the smallest starting value. An infection can fall by dozens
// of powers of ten and come back, so a compartment gets the deep one as soon as it has filled.
const [DEEP_FLOOR, FLOOR, FILLED] = [1e-280, 1e-20, 1e-10];
// The work allowed, in explicit steps of one compartment, so that no setting freezes the page.
const BUDGET = 600_000;
const STEPS_BETWEEN_TRIALS = 100;
// Below this share of the allowed error, the next step is five times as long, which is the most.
const TINY_ERROR = (0.9 / 5) ** 5;

/** A reason, in words for the reader, why a picture cannot be drawn. */
export class Refusal extends Error {}

/**
 * The path {t, x} from `start` at time `from` until `to`, in at least `pieces` steps.
 * `rates(t, x, parameters, out)` puts the derivatives in `out`.
 */
export function solve(rates, parameters, start, from, to, pieces) {
  // `rates` gets no other kind of array: a function that has met several runs ten times slower.
  const p = Float64Array.from(parameters);
  const f = (t, x, out) => rates(t, x, p, out);
  try {
    return follow(f, start, from, to, pieces, DEEP_FLOOR);
  } catch (error) {
    // A rate that is a difference of large terms never gets below their round-off.
    if (error instanceof Refusal && !error.isFinal)
      return follow(f, start, from, to, pieces, FLOOR);
    throw error;
  }
}

function follow(f, start, from, to, pieces, deepest) {
  const size = start.length;
  const explicit = { step: explicitStepper(f, size), cost: 1 };
  const implicit = { step: implicitStepper(f, size), cost: 5 + size / 2 };
  const [slope, next, error] = [0, 1, 2].map(() => new Float64Array(size));
  const smallest = Math.min(...Array.from(start, (value) => Math.abs(value) || Infinity));
  const unit = Number.isFinite(smallest) ? smallest : 1;
  const floors = new Float64Array(size).fill(FLOOR * unit);
  const isLost = []; // undefined until a compartment has filled
  const longest = (to - from) / pieces;
  const x = Float64Array.from(start);
  let [t, h] = [from, longest / 1000];
  let [method, explicitLength, untilTrial, work] = [explicit, 0, STEPS_BETWEEN_TRIALS, 0];
  const path = { t: [], x: [] };

  function arrive() {
    const state = new Array(size);
    for (let i = 0; i < size; i++) state[i] = x[i];
    path.t.push(t);
    path.x.push(state);
    f(t, x, slope);
    for (let i = 0; i < size; i++) {
      if (!Number.isFinite(slope[i])) throw undefinedRate(t);
      if (Math.abs(x[i]) > FILLED * unit) {
        // What grows back from below the floor has grown from the solver's own error.
        if (isLost[i]) throw lost(t);
        floors[i] = Math.max(deepest * unit, 1e-290);
        isLost[i] = false;
      } else if (isLost[i] === false && Math.abs(x[i]) < 100 * floors[i]) {
        isLost[i] = true;
      }
    }
  }

  /** Try a step, and give its error as a multiple of what is allowed. */
  function attempt(stepper, length) {
    work += stepper.cost * Math.max(size, 5);
    stepper.step(t, x, slope, length, next, error);
    let worst = 0;
    for (let i = 0; i < size; i++) {
      const allowed = floors[i] + TOLERANCE * Math.max(Math.abs(x[i]), Math.abs(next[i]));
      worst = Math.max(worst, Math.abs(error[i]) / allowed);
    }
    return Number.isNaN(worst) ? Infinity : worst;
  }

  arrive();
  while (t < to) {
    if (work > BUDGET * (1 + size / 10)) throw tooHard(t);
    if (method === explicit && --untilTrial <= 0) {
      untilTrial = STEPS_BETWEEN_TRIALS;
      const worthwhile = 1.5 * implicit.cost * h;
      if (worthwhile < longest && attempt(implicit, worthwhile) <= 1) {
        [method, explicitLength, h] = [implicit, h, worthwhile];
      }
    } else if (method === implicit && h < implicit.cost * explicitLength) {
      method = explicit;
    }
    const length = Math.min(h, to - t);
    if (t + length === t) throw runaway(t);
    const ratio = attempt(method, length);
    const growth = ratio < TINY_ERROR ? 5 : Math.max(0.1, 0.9 * ratio ** -0.2);
    h = Math.min(longest, length * growth);
    if (ratio > 1) continue;
    t = length === to - t ? to : t + length;
    for (let i = 0; i < size; i++) {
      // Held at the floor, a compartment cannot underflow to 0, from which it would never return.
      const isHeld = isLost[i] && deepest === DEEP_FLOOR && Math.abs(next[i]) < floors[i];
      x[i] = isHeld ? floors[i] : next[i];
    }
    arrive();
  }
  return path;
}

function undefinedRate(t) {
  return new Refusal(
    `A rate is undefined at t = ${written(t, 3)}: it overflows, divides by zero, or takes the ` +
      "root or logarithm of a negative number. Try other values.",
  );
}

function runaway(t) {
  return new Refusal(
    `Near t = ${written(t, 3)} the solution grows without limit, or changes too abruptly to ` +
      "follow. Try other values.",
  );
}

function lost(t) {
  const refusal = new Refusal(
    `Before t = ${written(t, 3)} a compartment falls too near 0 to be followed, and then grows ` +
      "back. Try other values, or a shorter run.",
  );
  return Object.assign(refusal, { isFinal: true }); // a higher floor would only hide it
}

function tooHard(t) {
  return new Refusal(
    `These values need too many steps to solve here: the run got as far as t = ${written(t, 3)}. ` +
      "Try milder ones, or el.simulate in Python.",
  );
}
