// The explorer's arithmetic: trajectories, equilibria and their stability. It touches no page.

const POINTS = 1000, MOST_STEPS = 40000, HUGE = 1e12;
const DORMAND_PRINCE = [
  [1 / 5], [3 / 40, 9 / 40], [44 / 45, -56 / 15, 32 / 9],
  [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
  [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
  [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
];
const ERROR = [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40];

const largest = (v) => v.reduce((m, a) => Math.max(m, Math.abs(a)), 0);
const short = (v) => String(Number(v.toPrecision(4))).replace("-", "−");

function iterate(f, p, start, until) {
  const run = { t: [0], x: [start], problem: "" }, limit = HUGE * (largest(start) || 1);
  for (let n = 1; n <= Math.min(until, MOST_STEPS); n++) {
    const x = f(run.x[n - 1], p);
    if (!(largest(x) < limit)) return { ...run, problem: `The run blows up at step ${n}.` };
    run.t.push(n);
    run.x.push(x);
  }
  if (until > MOST_STEPS) run.problem = `Only the first ${MOST_STEPS} steps are shown.`;
  return run;
}

// Adaptive Runge–Kutta. As in Python, a population marked in `logs` is followed as its logarithm.
function integrate(rates, logs, p, start, until) {
  const n = start.length, size = largest(start) || 1, run = { t: [0], x: [start], problem: "" };
  const frozen = start.map((v, i) => logs[i] && v === 0);
  const real = (u) => u.map((v, i) => (frozen[i] ? 0 : logs[i] ? Math.exp(v) : v));
  const slope = (u) => rates(real(u), p).map((v, i) => (frozen[i] ? 0 : v));
  let u = start.map((v, i) => (logs[i] && v ? Math.log(v) : v)), t = 0, h = until / POINTS / 10;
  const k = [slope(u)];
  if (!k[0].every(Number.isFinite)) return { ...run, problem: "The equations have no value at this start." };
  for (let steps = 0; run.t.length <= POINTS; steps++) {
    const goal = (until * run.t.length) / POINTS, dt = Math.min(h, goal - t);
    if (h < 1e-13 * until || !(largest(real(u)) < HUGE * size))
      return { ...run, problem: `The run blows up near t = ${short(t)}.` };
    if (steps > MOST_STEPS)
      return { ...run, problem: `Stopped at t = ${short(t)}: too stiff for the explorer. Use simulate.` };
    let next, error = 0;
    DORMAND_PRINCE.forEach((row, s) => {
      next = u.slice();
      for (let j = 0; j <= s; j++) for (let i = 0; i < n; i++) next[i] += dt * row[j] * k[j][i];
      k[s + 1] = slope(next);
    });
    for (let i = 0; i < n; i++) {
      const scale = logs[i] ? 1 : Math.abs(next[i]) + 1e-12 * size;
      error = Math.max(error, Math.abs(dt * ERROR.reduce((sum, e, j) => sum + e * k[j][i], 0)) / scale / 1e-8);
    }
    if (error <= 1) {
      [u, k[0], t] = [next, k[6], dt < goal - t ? t + dt : goal];
      if (t === goal) run.t.push(t), run.x.push(real(u));
    }
    if (dt === h || !(error <= 1)) h = dt * Math.min(5, Math.max(0.2, 0.9 * error ** -0.2 || 0));
  }
  return run;
}

function jacobian(f, x, p) {
  const columns = x.map((v, j) => {
    const h = 1e-6 * (Math.abs(v) || 1e-2 * largest(x) || 1);
    const [up, down] = [h, -h].map((d) => f(x.map((w, i) => (i === j ? w + d : w)), p));
    return up.map((a, i) => (a - down[i]) / (2 * h));
  });
  return x.map((_, i) => columns.map((column) => column[i]));
}

const times = (a, b) => a.map((row) => b.map((_, j) => row.reduce((s, v, k) => s + v * b[k][j], 0)));

// The growth rate of small deviations, from the norm of a very high power of the one-step matrix.
function growth(matrix, discrete) {
  let m = matrix, total = 0;
  if (!discrete) {
    const norm = 4 * m.length * largest(m.flat()) || 1, a = m.map((row) => row.map((v) => v / norm));
    m = a.map((row, i) => row.map((_, j) => +(i === j)));
    for (let k = 12; k > 0; k--) m = times(a, m).map((row, i) => row.map((v, j) => v / k + (i === j)));
  }
  for (let k = 0; k < 45; k++) {
    const norm = largest(m.flat());
    if (!norm) return norm === 0 ? -1 : NaN;
    total += Math.log(norm) / 2 ** k;
    m = m.map((row) => row.map((v) => v / norm));
    m = times(m, m);
  }
  return total;
}

// Newton's method, for an equilibrium that has no formula.
function settle(drift, p, guess) {
  let x = guess;
  for (let attempt = 0; attempt < 30; attempt++) {
    const value = drift(x, p), rows = jacobian(drift, x, p).map((row, i) => [...row, value[i]]);
    rows.forEach((_, c) => {
      const best = rows.reduce((b, row, r) => (r > c && Math.abs(row[c]) > Math.abs(rows[b][c]) ? r : b), c);
      [rows[c], rows[best]] = [rows[best], rows[c]];
      rows[c] = rows[c].map((v) => v / rows[c][c]);
      rows.forEach((row, r) => r !== c && (rows[r] = row.map((v, j) => v - row[c] * rows[c][j])));
    });
    x = x.map((v, i) => v - rows[i].at(-1));
    if (largest(rows.map((row) => row.at(-1))) < 1e-11 * largest(guess))
      return x.map((v) => (Math.abs(v) < 1e-9 * largest(guess) ? 0 : v));
  }
  return [NaN];
}

// Turn a model's description into a function from settings to a run and its equilibria.
function solver(spec) {
  const compile = (body) => new Function("x", "p", body);
  const [f, rates, formulas] = [compile(spec.equations), compile(spec.rates), spec.equilibria.map(compile)];
  const drift = spec.discrete ? (x, p) => f(x, p).map((v, i) => v - x[i]) : f;
  return (settings) => {
    const [p, start] = [spec.parameters, spec.states].map((list) => list.map((s) => settings[s.name]));
    const run = spec.discrete
      ? iterate(f, p, start, settings.until)
      : integrate(rates, spec.states.map((s) => s.log), p, start, settings.until);
    const negative = run.x.findIndex((x) => x.some((v, i) => v < -1e-9 && !spec.states[i].signed));
    if (negative >= 0)
      run.problem += ` A population is negative from ${spec.discrete ? "step" : "t ="} ${short(run.t[negative])}.`;
    const late = run.x.slice(run.x.length >> 1);
    const mean = start.map((_, i) => late.reduce((sum, x) => sum + x[i], 0) / late.length);
    run.equilibria = [];
    for (const point of [...formulas.map((formula) => formula([], p)), settle(drift, p, mean)]) {
      const valid = point.every((v, i) => Number.isFinite(v) && (v >= 0 || spec.states[i].signed));
      const same = (old) => largest(old.point.map((v, i) => v - point[i])) <= 1e-7 * largest(point);
      if (!valid || run.equilibria.some(same)) continue;
      const rate = growth(jacobian(f, point, p), spec.discrete);
      run.equilibria.push({ point, kind: rate < -1e-8 ? "stable" : rate > 1e-8 ? "unstable" : "borderline" });
    }
    return run;
  };
}

