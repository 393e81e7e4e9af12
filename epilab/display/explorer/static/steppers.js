// Two ways to take one step of x' = f(t, x). Each is called as step(t, x, slope, h, next, error),
// where slope is f(t, x). It fills `next` and an estimate of its `error`, which shrinks like h⁵.

const SUBSTEPS = 5;

function vectors(count, size) {
  return Array.from({ length: count }, () => new Float64Array(size));
}

/**
 * Dormand and Prince's explicit pair. It is cheap, but fast rates force it to take short steps.
 * The stages are written out, since a loop over a table of weights takes twice as long.
 */
export function explicitStepper(f, size) {
  const [k2, k3, k4, k5, k6, k7] = vectors(6, size);
  return (t, x, k1, h, next, error) => {
    for (let i = 0; i < size; i++) next[i] = x[i] + (h / 5) * k1[i];
    f(t + h / 5, next, k2);
    for (let i = 0; i < size; i++) next[i] = x[i] + h * ((3 / 40) * k1[i] + (9 / 40) * k2[i]);
    f(t + (3 / 10) * h, next, k3);
    for (let i = 0; i < size; i++) {
      next[i] = x[i] + h * ((44 / 45) * k1[i] - (56 / 15) * k2[i] + (32 / 9) * k3[i]);
    }
    f(t + (4 / 5) * h, next, k4);
    for (let i = 0; i < size; i++) {
      const early = (19372 / 6561) * k1[i] - (25360 / 2187) * k2[i] + (64448 / 6561) * k3[i];
      next[i] = x[i] + h * (early - (212 / 729) * k4[i]);
    }
    f(t + (8 / 9) * h, next, k5);
    for (let i = 0; i < size; i++) {
      const early = (9017 / 3168) * k1[i] - (355 / 33) * k2[i] + (46732 / 5247) * k3[i];
      next[i] = x[i] + h * (early + (49 / 176) * k4[i] - (5103 / 18656) * k5[i]);
    }
    f(t + h, next, k6);
    for (let i = 0; i < size; i++) {
      const early = (35 / 384) * k1[i] + (500 / 1113) * k3[i] + (125 / 192) * k4[i];
      next[i] = x[i] + h * (early - (2187 / 6784) * k5[i] + (11 / 84) * k6[i]);
    }
    f(t + h, next, k7);
    for (let i = 0; i < size; i++) {
      const early = (71 / 57600) * k1[i] - (71 / 16695) * k3[i] + (71 / 1920) * k4[i];
      error[i] = h * (early - (17253 / 339200) * k5[i] + (22 / 525) * k6[i] - k7[i] / 40);
    }
  };
}

/**
 * For stiff equations: cross the step in n = 1, ..., 5 linearly implicit Euler steps,
 * (I − (h/n)J) Δx = (h/n) f, and extrapolate the five answers to n = ∞.
 */
export function implicitStepper(f, size) {
  const [columns, matrix] = [vectors(size, size), vectors(size, size)];
  const answers = vectors(SUBSTEPS, size);
  const [point, change] = vectors(2, size);

  function differentiate(t, x, slope, h) {
    point.set(x);
    for (let j = 0; j < size; j++) {
      const nudge = 1e-8 * (Math.abs(x[j]) || Math.abs(h * slope[j]) || 1e-20);
      point[j] = x[j] + nudge;
      f(t, point, columns[j]);
      for (let i = 0; i < size; i++) columns[j][i] = (columns[j][i] - slope[i]) / nudge;
      point[j] = x[j];
    }
  }

  function cross(t, x, h, count, total) {
    const part = h / count;
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++) matrix[i][j] = (i === j ? 1 : 0) - part * columns[j][i];
    }
    factorise(matrix);
    total.fill(0);
    for (let done = 0; done < count; done++) {
      for (let i = 0; i < size; i++) point[i] = x[i] + total[i];
      f(t + (done + 1) * part, point, change);
      substitute(matrix, change);
      for (let i = 0; i < size; i++) total[i] += part * change[i];
    }
  }

  return (t, x, slope, h, next, error) => {
    differentiate(t, x, slope, h);
    for (let n = 1; n <= SUBSTEPS; n++) {
      cross(t, x, h, n, answers[n - 1]);
      // Neville's scheme, in place: answers[k] is extrapolated from k + 1, ..., n substeps.
      for (let k = n - 2; k >= 0; k--) {
        const [coarse, fine, factor] = [answers[k], answers[k + 1], (k + 1) / (n - k - 1)];
        for (let i = 0; i < size; i++) coarse[i] = fine[i] + (fine[i] - coarse[i]) * factor;
      }
    }
    for (let i = 0; i < size; i++) {
      next[i] = x[i] + answers[0][i];
      error[i] = answers[0][i] - answers[1][i];
    }
  };
}

// LU factors in place. Swapping rows would mix the round-off of a large compartment into a tiny
// one. A poor pivot shows as a large error instead, and a shorter step brings the matrix nearer I.
function factorise(matrix) {
  for (let k = 0; k < matrix.length; k++) {
    for (let i = k + 1; i < matrix.length; i++) {
      const factor = (matrix[i][k] /= matrix[k][k]);
      if (factor === 0) continue;
      for (let j = k + 1; j < matrix.length; j++) matrix[i][j] -= factor * matrix[k][j];
    }
  }
}

function substitute(matrix, vector) {
  for (let i = 0; i < vector.length; i++) {
    for (let j = 0; j < i; j++) vector[i] -= matrix[i][j] * vector[j];
  }
  for (let i = vector.length - 1; i >= 0; i--) {
    for (let j = i + 1; j < vector.length; j++) vector[i] -= matrix[i][j] * vector[j];
    vector[i] /= matrix[i][i];
  }
}
