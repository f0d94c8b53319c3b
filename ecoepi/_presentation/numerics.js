// The explorer's arithmetic: trajectories, equilibria and their stability. It touches no page.
// Every tolerance is a share of the quantity's own size, so the units of a state do not matter.

const POINTS = 1000; // of a flow's run, as in Python
const MOST_STEPS = 40000; // of the integrator, and the most points kept of a map
const MOST_ITERATIONS = 2e6; // of a map: about a tenth of a second
const HUGE = 1e300; // a state past this has blown up
const TOLERANCE = 1e-8; // of one step
const FLOOR = 1e-7; // below this share of its peak, a state's error counts as if it were that large
const FIRST_STEP = 1e-10; // of the duration: a state may leave zero in such a step unchecked
const ROUNDING = 1e-12; // a sum within this share of its terms is zero
const SAME = 1e-6; // near a fold, an equilibrium is only known to the root of ROUNDING
const MARGIN = 1e-7; // a growth rate within this share of the rates around it is too near to call
const DORMAND_PRINCE = [
  [1 / 5], [3 / 40, 9 / 40], [44 / 45, -56 / 15, 32 / 9],
  [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
  [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
  [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
];
const ERROR = [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40];

const largest = (v) => v.reduce((m, a) => Math.max(m, Math.abs(a)), 0);
const sum = (v) => v.reduce((total, a) => total + a, 0);
const times = (a, b) => a.map((row) => b.map((_, j) => row.reduce((s, v, k) => s + v * b[k][j], 0)));

function short(v) {
  const rounded = Number(v.toPrecision(4)), size = Math.abs(rounded);
  const text = size >= 1e6 || (size && size < 1e-4) ? rounded.toExponential() : String(rounded);
  return text.replace("+", "").replaceAll("-", "−");
}

// Runs

// A long run keeps every few steps: an odd number of them, so that period 2 shows.
function iterate(model, p, start, until) {
  const last = Math.min(until, MOST_ITERATIONS), stride = Math.ceil(last / MOST_STEPS) | 1;
  const run = { t: [0], x: [start], problem: "" }, peak = start.map(Math.abs);
  let x = start, wasNegative = false;
  for (let n = 1; n <= last; n++) {
    x = model.rates(x, p);
    let keep = n % stride === 0 || n === last;
    for (let i = 0; i < x.length; i++) {
      const size = Math.abs(x[i]);
      if (!(size < HUGE)) return { ...run, problem: `The run blows up at step ${n}, or has no value there.` };
      if (size > peak[i]) peak[i] = size;
      if (!wasNegative && x[i] < -TOLERANCE * peak[i] && !model.signed[i]) keep = wasNegative = true;
    }
    if (keep) run.t.push(n), run.x.push(x);
  }
  if (until > last) run.problem = `Only the first ${last} steps are shown.`;
  return run;
}

// Adaptive Runge–Kutta. As in Python, a population whose rate is a multiple of itself is followed
// as its logarithm, and one that stands under a root can die out.
function integrate(model, p, start, until) {
  const { logs, rooted } = model, n = start.length, run = { t: [0], x: [start], problem: "" };
  const absent = start.map((v, i) => logs[i] && v === 0), peak = start.map(Math.abs);
  const real = (u) => u.map((v, i) => (absent[i] ? 0 : logs[i] ? Math.exp(v) : v));
  const alive = (x) => x.map((v, i) => (rooted[i] && v < 0 ? 0 : v));
  const slope = (u) => model.rates(alive(real(u)), p).map((v, i) => (absent[i] ? 0 : v));
  let u = start.map((v, i) => (logs[i] && v ? Math.log(v) : v)), t = 0, h = until / POINTS / 10;
  const k = [slope(u)];
  if (!k[0].every(Number.isFinite)) return { ...run, problem: "The equations have no value at this start." };

  function attempt(dt) {
    let next, error = 0;
    DORMAND_PRINCE.forEach((row, s) => {
      next = u.slice();
      for (let j = 0; j <= s; j++) for (let i = 0; i < n; i++) next[i] += dt * row[j] * k[j][i];
      k[s + 1] = slope(next);
    });
    for (let i = 0; i < n; i++) {
      const miss = Math.abs(dt * ERROR.reduce((total, e, j) => total + e * k[j][i], 0));
      const size = logs[i] ? 1 : Math.max(Math.abs(u[i]), Math.abs(next[i]), FLOOR * peak[i]);
      const leavesZero = !logs[i] && !peak[i] && dt <= FIRST_STEP * until && Number.isFinite(miss);
      if (miss !== 0 && !leavesZero) error = Math.max(error, miss / size / TOLERANCE);
    }
    return { next, error };
  }

  for (let steps = 0; run.t.length <= POINTS; steps++) {
    const goal = (until * run.t.length) / POINTS, dt = Math.min(h, goal - t);
    if (t + h / 10 === t || !(largest(real(u)) < HUGE))
      return { ...run, problem: `The run blows up near t = ${short(t)}, or has no value past it.` };
    if (steps > MOST_STEPS)
      return { ...run, problem: `Stopped at t = ${short(t)}: too stiff for the explorer. Use simulate.` };
    const { next, error } = attempt(dt);
    if (error <= 1) {
      u = next.map((v, i) => (rooted[i] && v < 0 && k[6][i] >= 0 ? 0 : v));
      [k[0], t] = [k[6], dt < goal - t ? t + dt : goal];
      u.forEach((v, i) => (peak[i] = Math.max(peak[i], Math.abs(v))));
      if (t === goal) run.t.push(t), run.x.push(real(u));
    }
    if (dt === h || !(error <= 1)) h = dt * Math.min(5, Math.max(0.2, 0.9 * error ** -0.2 || 0));
  }
  return run;
}

function firstNegative(run, signed) {
  const peak = signed.map(() => 0);
  return run.x.findIndex((x) => x.some((v, i) => {
    peak[i] = Math.max(peak[i], Math.abs(v));
    return v < -TOLERANCE * peak[i] && !signed[i];
  }));
}

// Equilibria

const square = (entries, n) => Array.from({ length: n }, (_, i) => entries.slice(i * n, (i + 1) * n));

function atRest(model, x, p) {
  const sizes = model.drift.size(x, p);
  return model.drift.value(x, p).every((v, i) => Math.abs(v) <= ROUNDING * sizes[i] && sizes[i] < HUGE);
}

// Gauss–Jordan elimination of rows that end with their right side.
function solveLinear(rows) {
  rows.forEach((_, c) => {
    const best = rows.reduce((b, row, r) => (r > c && Math.abs(row[c]) > Math.abs(rows[b][c]) ? r : b), c);
    [rows[c], rows[best]] = [rows[best], rows[c]];
    rows[c] = rows[c].map((v) => v / rows[c][c]);
    rows.forEach((row, r) => r !== c && (rows[r] = row.map((v, j) => v - row[c] * rows[c][j])));
  });
  return rows.map((row) => row.at(-1));
}

// Newton's method. It returns a point at which every rate is zero to rounding, or null.
function settle(model, p, guess) {
  let x = guess;
  for (let attempt = 0; attempt < 60; attempt++) {
    const value = model.drift.value(x, p), sizes = model.drift.size(x, p);
    const absent = x.map((v, i) => v === 0 && value[i] === 0);
    const step = solveLinear(square(model.jacobian.value(x, p), x.length).map((row, i) => (absent[i]
      ? [...row.map((_, j) => +(i === j)), 0]
      : [...row.map((v, j) => (absent[j] ? 0 : v)), value[i]].map((v) => v / (sizes[i] || 1)))));
    if (!step.every(Number.isFinite)) break;
    x = x.map((v, i) => (Math.abs(v - step[i]) < SAME * Math.abs(v) ? 0 : v - step[i]));
    if (step.every((v, i) => Math.abs(v) <= ROUNDING * Math.abs(x[i]))) break;
  }
  const faded = x.map((v, i) => (Math.abs(v) < SAME * Math.abs(guess[i]) ? 0 : v));
  return [faded, x].find((point) => atRest(model, point, p)) ?? null;
}

// The groups of states that all act on each other. Each group has eigenvalues of its own.
function groups(matrix) {
  const reaches = matrix.map((row, i) => row.map((v, j) => v !== 0 || i === j));
  for (const k of reaches.keys()) for (const row of reaches) if (row[k]) reaches[k].forEach((v, j) => (row[j] ||= v));
  return reaches.map((row, i) => [...row.keys()].filter((j) => row[j] && reaches[j][i])).filter((g, i) => g[0] === i);
}

// Osborne's balancing: units for the states in which each row weighs as much as its column.
function units(sizes) {
  const d = sizes.map(() => 1);
  for (let sweep = 0; sweep < 50 && d.length > 1; sweep++)
    for (const i of d.keys()) {
      const across = sum(d.map((v, j) => (j === i ? 0 : sizes[i][j] * v)));
      const down = sum(d.map((v, j) => (j === i ? 0 : sizes[j][i] / v)));
      d[i] = Math.sqrt(across) / Math.sqrt(down);
    }
  return d;
}

// The logarithm of the spectral radius, from the norm of a very high power.
function logRadius(matrix) {
  let m = matrix, total = 0;
  for (let k = 0; k < 50; k++) {
    const norm = largest(m.flat());
    if (norm === 0) return -Infinity;
    total += Math.log(norm) / 2 ** k;
    m = m.map((row) => row.map((v) => v / norm));
    m = times(m, m);
  }
  return total;
}

// 1 if some small deviation grows, -1 if all fade, else 0. For a map, `matrix` lacks the identity.
function trend(matrix, sizes, discrete) {
  const d = units(sizes), balanced = (m) => m.map((row, i) => row.map((v, j) => (v * d[j]) / d[i]));
  const a = balanced(matrix), scale = largest(balanced(sizes).map(sum)) || 1;
  const plusOne = (m, divisor) => m.map((row, i) => row.map((v, j) => v / divisor + (i === j)));
  let step = plusOne(a, discrete ? 1 : 12 * scale);
  if (!discrete) for (let k = 11; k > 0; k--) step = plusOne(times(a, step), k * scale); // exp(a/scale)
  const rate = logRadius(step), margin = discrete ? MARGIN * scale + ROUNDING : MARGIN;
  return Math.abs(rate) > margin ? Math.sign(rate) : 0;
}

function stability(model, x, p) {
  const [matrix, sizes] = [model.jacobian.value, model.jacobian.size].map((f) => square(f(x, p), x.length));
  if (model.kinks(x, p).includes(true) || !sizes.flat().every(Number.isFinite)) return "undecided";
  const trends = groups(sizes).map((group) => {
    const part = (m) => group.map((i) => group.map((j) => m[i][j]));
    return trend(part(matrix), part(sizes), model.discrete);
  });
  return ["stable", "borderline", "unstable"][Math.max(...trends) + 1];
}

// Those with a formula, and the one that Newton's method finds from the run's second half.
function equilibria(model, p, run) {
  const candidates = model.formulas.map(({ value, size, limit }) => {
    const sizes = size([], p), point = value([], p).map((v, i) => (Math.abs(v) < ROUNDING * sizes[i] ? 0 : v));
    return limit || atRest(model, point, p) ? point : settle(model, p, point);
  });
  const late = run.x.slice(run.x.length >> 1);
  candidates.push(settle(model, p, late[0].map((_, i) => sum(late.map((x) => x[i])) / late.length)));
  const found = [];
  for (const point of candidates) {
    if (!point?.every((v, i) => Number.isFinite(v) && (v >= 0 || model.signed[i]))) continue;
    const same = (old) => old.point.every((v, i) => Math.abs(v - point[i]) <= SAME * Math.abs(v));
    if (!found.some(same)) found.push({ point, kind: stability(model, point, p) });
  }
  return found;
}

// From a model's description to two functions of the settings: `solve` gives a run with its
// equilibria, and `broken` the first of the model's assumptions that fails, if any.
function solver(spec) {
  const compile = (body) => new Function("x", "p", body), { code } = spec;
  const measured = (f) => ({ ...f, value: compile(f.value), size: compile(f.size) });
  const model = {
    discrete: spec.discrete, signed: spec.states.map((s) => s.signed), logs: code.logs, rooted: code.rooted,
    rates: compile(code.rates), kinks: compile(code.kinks), given: compile(code.given),
    drift: measured(code.drift), jacobian: measured(code.jacobian), formulas: code.equilibria.map(measured),
  };
  const pick = (list, settings) => list.map((s) => settings[s.name]);
  return {
    broken: (settings) => spec.given[model.given([], pick(spec.parameters, settings)).indexOf(false)],
    solve(settings) {
      const p = pick(spec.parameters, settings);
      const run = (spec.discrete ? iterate : integrate)(model, p, pick(spec.states, settings), settings.until);
      const negative = run.t[firstNegative(run, model.signed)];
      if (negative !== undefined)
        run.problem += ` A population is negative from ${spec.discrete ? `step ${negative}` : `t = ${short(negative)}`}.`;
      return { ...run, equilibria: equilibria(model, p, run) };
    },
  };
}
