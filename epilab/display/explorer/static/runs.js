// A run of a scene's model, with its scheduled changes, and what is read from it.

import { extent, written } from "./numbers.js";
import { Refusal, solve } from "./solver.js";

const compiledCode = new Map();

/** The function (t, x, p, out) with a body from script.py, which holds no text of a reader's. */
export function compiled(body) {
  if (!compiledCode.has(body)) compiledCode.set(body, new Function("t", "x", "p", "out", body));
  return compiledCode.get(body);
}

export function evaluated(body, t, x, p) {
  const out = [];
  compiled(body)(t, x, p, out);
  return out;
}

/** Like `evaluated`, for a body that the solver also uses, and so with its kind of array. */
export function slopeOf(body, t, x, p) {
  const out = new Float64Array(x.length);
  compiled(body)(t, Float64Array.from(x), Float64Array.from(p), out);
  return out;
}

/** The solution over the scene's window of time, with the parameters `p` in force at each time. */
export function simulate(scene, parameters, initial) {
  const [first, last] = scene.times;
  const stages = [...(scene.changes ?? []), { time: first }].sort((a, b) => a.time - b.time);
  const run = { t: [], x: [], p: [], rates: compiled(scene.rates) };
  let [t, x, p] = [0, initial, parameters];
  for (const stage of [...stages, { time: last }]) {
    if (stage.time > t) {
      const pieces = Math.ceil(
        (scene.pieces * (stage.time - t)) / (stage.time > first ? last - first : last),
      );
      const path = solve(run.rates, p, x, t, stage.time, pieces);
      if (t >= first) {
        [run.t, run.x] = [run.t.concat(path.t), run.x.concat(path.x)];
        run.p = run.p.concat(path.t.map(() => p));
      }
      [t, x] = [stage.time, path.x.at(-1)];
    }
    [x, p] = [Object.assign([...x], stage.initial), Object.assign([...p], stage.parameters)];
  }
  return { ...run, underWay: run.t.findIndex((time) => time >= first + (last - first) / 200) };
}

/** The values along a run of each quantity that `body` computes. */
export function along(run, body) {
  const [f, out, series] = [compiled(body), [], []];
  for (let at = 0; at < run.t.length; at++) {
    f(run.t[at], run.x[at], run.p[at], out);
    for (let i = 0; i < out.length; i++) {
      if (!Number.isFinite(out[i])) {
        throw new Refusal(
          `A quantity is undefined at t = ${written(run.t[at], 3)}. Try other values.`,
        );
      }
      (series[i] ??= []).push(out[i]);
    }
  }
  return series;
}

/** The highest point of quantity `index`, which has these `values`: `where` it is, in words. */
export function peak(run, body, index, values) {
  const [lowest, highest] = extent(values);
  // Where a curve levels off, round-off would choose the time of its highest point.
  const level = highest - 1e-5 * Math.max(Math.abs(highest), Math.abs(lowest));
  if (values[0] >= level) return { text: `${written(values[0])} at the start` };
  if (values.at(-1) >= level) return { text: `${written(values.at(-1))} at the end` };
  const top = values.indexOf(highest);
  let [t, value] = [run.t[top], highest];
  if (run.p[top - 1] === run.p[top + 1]) {
    const close = solve(run.rates, run.p[top], run.x[top - 1], run.t[top - 1], run.t[top + 1], 200);
    const fine = along({ ...close, p: close.t.map(() => run.p[top]) }, body)[index];
    value = extent(fine)[1];
    t = summit(close.t, fine, fine.indexOf(value));
  }
  return { t, value, text: `${written(value)} at t = ${written(t, 3)}` };
}

/** The time of the top of the parabola through the points on either side of `at`. */
function summit(times, values, at) {
  const slope = (from) => (values[from + 1] - values[from]) / (times[from + 1] - times[from]);
  const share = slope(at - 1) / (slope(at - 1) - slope(at));
  const time = (times[at - 1] + times[at] + share * (times[at + 1] - times[at - 1])) / 2;
  return Number.isFinite(time) ? time : times[at];
}

/** One of a curve's `values` in words, with no digits for what has all but vanished. */
export function settled(value, values, digits = 4) {
  const largest = Math.max(...extent(values).map(Math.abs));
  return Math.abs(value) < 1e-9 * largest ? "almost 0" : written(value, digits);
}

/** R0 and the caller's own formulas, as (label, text) pairs. */
export function formulaReadouts({ readouts }, t, x, p, startingParameters = p) {
  const values = evaluated(readouts.code, t, x, p);
  const pairs = readouts.labels.map((label, at) => [label, written(values[at])]);
  if (!readouts.r0) return pairs;
  const r0 = evaluated(readouts.r0.code, 0, x, startingParameters)[0];
  return [[readouts.r0.label, written(r0)], ...pairs];
}
