// The explorer's controls and drawings. numerics.js stands before it in the same module.

const WIDTH = 360, HEIGHT = 260, LEFT = 56, BOTTOM = 40, EDGE = 10;
const MOST_CORNERS = 6000; // of one curve, which keeps a redraw quick
const ADDRESS = "#explore?", PATH_COLOR = "#8f7cc9";
const MARKS = { stable: "●", unstable: "○", borderline: "◐", undecided: "◌" };

function make(tag, attributes = {}, ...children) {
  const drawing = ["svg", "g", "path", "text", "tspan", "circle", "rect"].includes(tag);
  const node = drawing ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const symbol = (s) => [make("i", {}, s.letter), make("sub", {}, s.index)];
const axisName = (s) => [`${s.label} ${s.letter}`, make("tspan", { dy: 3, "font-size": "75%" }, s.index)];
const tint = (color) => `color-mix(in srgb, ${color} 85%, currentColor)`; // lighter in a dark theme

// Drawings

function axis(values, from, to) {
  let low = values.reduce((a, b) => Math.min(a, b), 0), high = values.reduce((a, b) => Math.max(a, b), 0);
  const raw = Math.max((high - low || 1) / 5, 1 / HUGE), power = 10 ** Math.floor(Math.log10(raw));
  const step = power * [1, 2, 5, 10].find((m) => m * power >= raw * 0.999);
  [low, high] = [Math.floor(low / step + 1e-6), Math.ceil(high / step - 1e-6)];
  high = Math.max(high, low + 1);
  const ticks = Array.from({ length: high - low + 1 }, (_, i) => (low + i) * step);
  return { ticks, at: (v) => Math.round(10 * (from + ((v / step - low) / (high - low)) * (to - from))) / 10 };
}

// Of a curve that runs from left to right: the lowest and highest point in each half pixel.
function envelope(xs, ys) {
  const kept = [0];
  for (let i = 0; i < xs.length;) {
    let low = i, high = i;
    for (const edge = xs[i] + 0.5; xs[i] < edge; i++) {
      if (ys[i] < ys[low]) low = i;
      if (ys[i] > ys[high]) high = i;
    }
    kept.push(...new Set([Math.min(low, high), Math.max(low, high)]));
  }
  return kept;
}

// Of any curve: the points that lie a pixel apart, or every few of those.
function corners(xs, ys) {
  const kept = [0];
  for (let i = 1, last = 0; i < xs.length; i++)
    if (Math.abs(xs[i] - xs[last]) + Math.abs(ys[i] - ys[last]) >= 1) kept.push((last = i));
  const stride = Math.ceil(kept.length / MOST_CORNERS) | 1;
  return kept.filter((_, i) => i % stride === 0);
}

function chart(svg, xs, ys, xName, yName) {
  const x = axis(xs, LEFT, WIDTH - 2.5 * EDGE), y = axis(ys, HEIGHT - BOTTOM, EDGE);
  const grid = x.ticks.map((v) => `M${x.at(v)} ${EDGE}V${HEIGHT - BOTTOM}`).join("")
    + y.ticks.map((v) => `M${LEFT} ${y.at(v)}H${WIDTH - 2.5 * EDGE}`).join("");
  const wide = y.ticks.some((v) => short(v).length > 5);
  svg.replaceChildren(
    make("path", { d: grid, stroke: "currentColor", opacity: 0.2 }),
    ...x.ticks.map((v) => make("text", { x: x.at(v), y: HEIGHT - BOTTOM + 16 }, short(v))),
    ...y.ticks.map((v) => make("text", { x: LEFT - 4, y: y.at(v) + 4, class: wide ? "end wide" : "end" }, short(v))),
    make("text", { x: (LEFT + WIDTH) / 2, y: HEIGHT - 6 }, ...xName),
    make("text", { transform: `translate(10 ${(HEIGHT - BOTTOM) / 2}) rotate(-90)` }, ...yName),
  );
  function line(a, b, color, thin) {
    const [across, up] = [a.map(x.at), b.map(y.at)];
    const d = "M" + [...thin(across, up), a.length - 1].map((i) => `${across[i]} ${up[i]}`).join("L");
    svg.append(make("path", { d, class: "curve", style: `stroke:${tint(color)}` }));
  }
  return { x: x.at, y: y.at, line };
}

function drawSeries(svg, spec, run, columns, until) {
  const ends = columns.flatMap((c) => [Math.min, Math.max].map((pick) => c.reduce((a, b) => pick(a, b))));
  const { line } = chart(svg, [until], ends, [spec.discrete ? "step" : "time"], ["population"]);
  columns.forEach((column, i) => line(run.t, column, spec.states[i].color, envelope));
}

function drawPlane(svg, spec, run, columns, a, b) {
  function reach(i) {
    const far = 3 * largest(columns[i]);
    return columns[i].concat(run.equilibria.map((e) => e.point[i]).filter((v) => Math.abs(v) <= far));
  }
  const { x, y, line } = chart(svg, reach(a), reach(b), axisName(spec.states[a]), axisName(spec.states[b]));
  line(columns[a], columns[b], PATH_COLOR, corners);
  svg.append(make("rect", { x: x(columns[a][0]) - 3, y: y(columns[b][0]) - 3, width: 6, height: 6, fill: PATH_COLOR }));
  for (const { point, kind } of run.equilibria)
    svg.append(make("circle", { cx: x(point[a]), cy: y(point[b]), r: 4.5, class: kind }));
}

// Settings

// What `value` would have to be, or "" if the slider `s` can take it.
function demand(spec, s, value) {
  if (s === spec.until && spec.discrete) return value > 0 && Number.isInteger(value) ? "" : "a positive whole number";
  if (s === spec.until) return value > 0 && value < HUGE ? "" : "a positive number";
  if (s.signed) return Math.abs(value) < HUGE ? "" : "a number";
  return value >= 0 && value < HUGE ? "" : "a non-negative number";
}

// The good entries of a query such as "r=1&until=100", and a complaint about each of the others.
function readQuery(spec, query) {
  const key = (name) => name.replace(/([A-Za-z])_(?=\d)/g, "$1"); // K_1 is K1
  const entries = [...new URLSearchParams(query.replaceAll("+", "%2B"))], changes = {}, complaints = new Set();
  for (const [name, text] of entries) {
    const s = [...spec.parameters, ...spec.states, spec.until].find((s) => key(s.name) === key(name));
    const value = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text) ? Number(text) : NaN;
    if (!s) complaints.add(`${name.slice(0, 30)} is not in this model`);
    else if (entries.filter(([other]) => key(other) === key(name)).length > 1) complaints.add(`${name} is given twice`);
    else if (demand(spec, s, value)) complaints.add(`${name} must be ${demand(spec, s, value)}`);
    else changes[s.name] = value;
  }
  return { changes, complaints: [...complaints] };
}

function choice(names, chosen) {
  const select = make("select", {}, ...names.map((name) => make("option", {}, name)));
  select.selectedIndex = chosen;
  return select;
}

// The controls, and what a host can do with them. Nothing is computed before the first `draw`.
function explorer(spec, initial, onChange) {
  const { solve, broken } = solver(spec), rows = {};
  let settings = initial, run;

  function change(changes) {
    const assumption = broken({ ...settings, ...changes });
    if (assumption) return draw(`Not applied: the model assumes ${assumption}.`);
    settings = { ...settings, ...changes };
    onChange(settings);
    draw();
  }

  function open(query) {
    const { changes, complaints } = readQuery(spec, query), assumption = broken({ ...initial, ...changes });
    if (assumption) {
      complaints.push(`its parameters, since the model assumes ${assumption}`);
      for (const s of spec.parameters) delete changes[s.name];
    }
    settings = { ...initial, ...changes };
    draw(complaints.length ? `Not applied from the address: ${complaints.join("; ")}.` : "");
  }

  function slider(s, shown, spoken) {
    const isTime = s === spec.until, [min, max] = s.range;
    const range = make("input", { type: "range", min, max, step: "any", "aria-label": spoken });
    const box = make("input", { type: "number", step: "any", "aria-label": `${spoken}, exact value` });
    const whole = (v) => (isTime && spec.discrete ? Math.ceil(v) : v);
    range.addEventListener("input", () => {
      const rounded = Math.min(Math.max(Number(range.valueAsNumber.toPrecision(3)), range.min), range.max);
      change({ [s.name]: whole(isTime ? Math.max(rounded, range.max / 1000) : rounded) });
    });
    box.addEventListener("change", () => {
      const value = whole(box.valueAsNumber), wanted = demand(spec, s, value);
      if (wanted) draw(`${spoken} must be ${wanted}.`);
      else change({ [s.name]: value });
    });
    const row = make("label", {}, make("span", {}, ...shown), range, box);
    rows[s.name] = { row, range, box };
    return row;
  }

  const preset = choice([...spec.presets.map(([title]) => title), "Your own values"], 0);
  preset.lastChild.disabled = true;
  preset.addEventListener("change", () => change(spec.presets[preset.selectedIndex][1]));
  const [across, up] = [0, spec.states.length - 1].map((i) => choice(spec.states.map((s) => s.label || s.name), i));
  for (const select of [across, up]) select.addEventListener("change", () => draw());
  const [series, plane] = ["Time series", "Phase plane"].map((name) =>
    make("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": name }));
  const notice = make("p", { class: "notice", role: "status" }), list = make("ul");
  const bar = (...parts) => make("div", { class: "bar" }, ...parts);
  const group = (title, parts) => make("fieldset", {}, make("legend", {}, title), make("div", {}, ...parts));
  const top = bar(make("label", {}, "Preset ", preset));
  const timeChart = make("div", {}, series, bar(...spec.states.map((s) =>
    make("span", {}, make("b", { style: `color:${tint(s.color)}` }, "━ "), `${s.label} `, ...symbol(s)))));
  const planeChart = make("div", { class: "late" }, plane, bar(make("label", {}, "Across ", across), make("label", {}, "Up ", up)));
  const parameters = spec.parameters.map((s) => slider(s, symbol(s), s.name));
  const starts = spec.states.map((s) => slider(s, [...symbol(s), "(0)"], `start of ${s.name}`));
  const duration = slider(spec.until, [spec.discrete ? "steps" : "time"], "duration");
  const found = group("Equilibria: those with a formula, and the one nearest the run", [list]);
  found.className = "late";
  const root = spec.only
    ? make("div", { class: "ecoepi-explorer small" }, timeChart,
      make("fieldset", {}, make("div", {}, ...spec.only.map((name) => rows[name].row))), notice)
    : make("div", { class: "ecoepi-explorer" }, top, make("div", { class: "charts" }, timeChart, planeChart),
      notice, group("Parameters", parameters), group("Start and duration", [...starts, duration]), found);
  Object.defineProperty(root, "run", { get: () => (run || draw(), run) });

  function showSettings() {
    for (const [name, { range, box }] of Object.entries(rows)) {
      const value = settings[name];
      if (value > Number(range.max)) range.max = value > 0 ? 2 * value : 0;
      if (value < Number(range.min)) range.min = value < 0 ? 2 * value : 0;
      range.value = value;
      box.value = Math.abs(value) >= 1e7 ? value.toExponential().replace("+", "") : value;
    }
    const same = ([, values]) => Object.keys(values).every((name) => values[name] === settings[name]);
    const known = spec.presets[preset.selectedIndex];
    if (!known || !same(known)) preset.selectedIndex = [...spec.presets.map(same), true].indexOf(true);
  }

  function draw(remark = "") {
    showSettings();
    run = solve(settings);
    const columns = spec.states.map((_, i) => run.x.map((x) => x[i]));
    drawSeries(series, spec, run, columns, settings.until);
    if (!spec.only) drawPlane(plane, spec, run, columns, across.selectedIndex, up.selectedIndex);
    list.replaceChildren(...run.equilibria.map(({ point, kind }) => make("li", {},
      `${MARKS[kind]} (${point.map(short).join(", ")}) ${kind === "undecided" ? "no Jacobian" : kind}`)));
    notice.textContent = `${remark} ${run.problem}`.trim();
  }

  showSettings();
  return {
    root, top, open,
    start: () => run || draw(),
    show: (given) => ((settings = given), draw()),
    query: () => Object.entries(settings).map(([name, v]) => `${name}=${String(v).replace("+", "")}`).join("&"),
  };
}

// Hosts

// With a kernel: keep the settings in step with Python's.
function render({ model, el }) {
  const spec = model.get("_spec");
  const current = () => ({ ...model.get("values"), ...model.get("start"), until: model.get("until") });
  let saving = false;
  const view = explorer(spec, current(), (settings) => {
    const only = (list) => Object.fromEntries(list.map((s) => [s.name, settings[s.name]]));
    saving = true;
    model.set("values", only(spec.parameters));
    model.set("start", only(spec.states));
    model.set("until", settings.until);
    model.save_changes();
    saving = false;
  });
  for (const name of ["values", "start", "until"]) model.on(`change:${name}`, () => saving || view.show(current()));
  el.append(view.root);
  view.start();
}

// The address field stays in sight, because a browser may refuse the clipboard.
function offerLink(view) {
  const button = make("button", { type: "button" }, "Copy link");
  const field = make("input", { class: "link", readonly: "", hidden: "", "aria-label": "Link to these settings" });
  button.addEventListener("click", async () => {
    field.value = parent.location.href.split("#")[0] + ADDRESS + view.query();
    field.hidden = false;
    field.select();
    const copied = await navigator.clipboard?.writeText(field.value).then(() => true, () => false);
    if (copied || document.execCommand("copy")) button.textContent = "Link copied";
  });
  for (const event of ["input", "change"])
    view.root.addEventListener(event, () => ((button.textContent = "Copy link"), (field.hidden = true)));
  view.top.append(button, field);
}

function followAddress(view, frame) {
  const addressed = () => parent.location.hash.startsWith(ADDRESS);
  const reveal = () => addressed() && frame.scrollIntoView({ behavior: "instant" });
  const follow = () => addressed() && (view.open(parent.location.hash.slice(ADDRESS.length)), reveal());
  frame.style.scrollMarginTop = "4rem"; // clear of the page's header
  parent.addEventListener("hashchange", follow);
  parent.addEventListener("load", reveal); // what stands above may have grown
  parent.addEventListener("click", (event) => event.target.closest?.("a")?.href === parent.location.href && follow());
  follow();
}

// Without a kernel: draw into a frame that follows the colours of the page and fits its content.
function standalone({ _spec: spec, values, start, until }) {
  const view = explorer(spec, { ...values, ...start, until }, () => {}), frame = window.frameElement;
  document.body.append(view.root);
  if (!frame) return view.start();
  const matchColors = () => {
    const { color, colorScheme } = parent.getComputedStyle(frame);
    Object.assign(document.documentElement.style, { color, colorScheme });
  };
  new MutationObserver(matchColors).observe(parent.document.documentElement, { attributes: true });
  matchColors();
  const fit = () => (frame.style.height = `${document.body.offsetHeight + 4}px`);
  new ResizeObserver(fit).observe(document.body);
  new parent.IntersectionObserver((seen) => seen.some((e) => e.isIntersecting) && view.start(), { rootMargin: "100%" })
    .observe(frame);
  if (frame !== parent.document.querySelector(".ecoepi-frame")) return; // an address means the first
  if (!spec.only) offerLink(view);
  followAddress(view, frame);
}

export default { render };
