// The explorer's controls and drawings. _numerics.js stands before it in the same module.

const WIDTH = 360, HEIGHT = 260, LEFT = 52, BOTTOM = 40, EDGE = 10;

function make(tag, attributes = {}, ...children) {
  const drawing = ["svg", "g", "path", "text", "tspan", "circle", "rect"].includes(tag);
  const node = drawing ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const symbol = (s) => [make("i", {}, s.letter), make("sub", {}, s.index)];
const axisName = (s) => [`${s.label} ${s.letter}`, make("tspan", { dy: 3, "font-size": "75%" }, s.index)];

function axis(values, from, to) {
  let low = values.reduce((a, b) => Math.min(a, b), 0), high = values.reduce((a, b) => Math.max(a, b), 0);
  const raw = (high - low || 1) / 5, power = 10 ** Math.floor(Math.log10(raw));
  const step = power * [1, 2, 5, 10].find((m) => m * power >= raw * 0.999);
  [low, high] = [Math.floor(low / step + 1e-6), Math.ceil(high / step - 1e-6)];
  high = Math.max(high, low + 1);
  const ticks = Array.from({ length: high - low + 1 }, (_, i) => (low + i) * step);
  return { ticks, at: (v) => +(from + ((v / step - low) / (high - low)) * (to - from)).toFixed(1) };
}

function chart(svg, xs, ys, xName, yName) {
  const x = axis(xs, LEFT, WIDTH - 2 * EDGE), y = axis(ys, HEIGHT - BOTTOM, EDGE);
  const tick = (v) => (v && (Math.abs(v) >= 1e5 || Math.abs(v) < 1e-3) ? v.toExponential(1) : short(v));
  const grid = x.ticks.map((v) => `M${x.at(v)} ${EDGE}V${HEIGHT - BOTTOM}`).join("")
    + y.ticks.map((v) => `M${LEFT} ${y.at(v)}H${WIDTH - 2 * EDGE}`).join("");
  svg.replaceChildren(
    make("path", { d: grid, stroke: "currentColor", opacity: 0.2 }),
    ...x.ticks.map((v) => make("text", { x: x.at(v), y: HEIGHT - BOTTOM + 16 }, tick(v))),
    ...y.ticks.map((v) => make("text", { x: LEFT - 6, y: y.at(v) + 4, class: "end" }, tick(v))),
    make("text", { x: (LEFT + WIDTH) / 2, y: HEIGHT - 6 }, ...xName),
    make("text", { transform: `translate(11 ${(HEIGHT - BOTTOM) / 2}) rotate(-90)` }, ...yName),
  );
  const line = (a, b, stroke) => svg.append(make("path", {
    d: "M" + a.map((v, i) => `${x.at(v)} ${y.at(b[i])}`).join("L"), stroke, fill: "none", "stroke-width": 1.5,
  }));
  return { x: x.at, y: y.at, line };
}

function render({ model, el }) {
  const spec = model.get("_spec"), solve = solver(spec), inputs = {};
  const current = () => ({ ...model.get("values"), ...model.get("start"), until: model.get("until") });
  let settings = current(), saving = false;

  function change(changes) {
    settings = { ...settings, ...changes };
    const only = (list) => Object.fromEntries(list.map((s) => [s.name, settings[s.name]]));
    saving = true;
    model.set("values", only(spec.parameters));
    model.set("start", only(spec.states));
    model.set("until", settings.until);
    model.save_changes();
    saving = false;
    draw();
  }

  function slider(s, shown, spoken) {
    const time = s === spec.until, [min, max] = s.range;
    const range = make("input", { type: "range", min, max, step: "any", "aria-label": spoken });
    const box = make("input", { type: "number", step: "any", "aria-label": `${spoken}, exact value` });
    const set = (v) => change({ [s.name]: time && spec.discrete ? Math.ceil(v) : v });
    range.addEventListener("input", () => set(Math.max(+(+range.value).toPrecision(3), time ? max / 1000 : -Infinity)));
    box.addEventListener("change", () => {
      const v = box.valueAsNumber;
      if (time ? v > 0 : v >= 0 || (s.signed && v < 0)) return set(v);
      draw();
      notice.textContent = `${spoken} must be a ${time ? "positive " : s.signed ? "" : "non-negative "}number.`;
    });
    inputs[s.name] = [range, box];
    return make("label", {}, make("span", {}, ...shown), range, box);
  }

  const choice = (names, chosen) => {
    const select = make("select", {}, ...names.map((name) => make("option", {}, name)));
    select.selectedIndex = Math.min(chosen, names.length - 1);
    return select;
  };
  const preset = choice([...spec.presets.map(([title]) => title), "Your own values"], 0);
  preset.lastChild.disabled = true;
  preset.addEventListener("change", () => change(spec.presets[preset.selectedIndex][1]));
  const [across, up] = [0, spec.states.length - 1].map((i) => choice(spec.states.map((s) => s.label || s.name), i));
  for (const select of [across, up]) select.addEventListener("change", () => draw());
  const [series, plane] = ["Time series", "Phase plane"].map((name) =>
    make("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": name }));
  const notice = make("p", { class: "notice", role: "status" }), list = make("ul");
  const group = (title, rows) => make("fieldset", {}, make("legend", {}, title), make("div", {}, ...rows));
  const root = make("div", { class: "ecoepi-explorer" },
    make("div", { class: "bar" }, make("label", {}, "Preset ", preset)),
    make("div", { class: "charts" },
      make("div", {}, series, make("div", { class: "bar" }, ...spec.states.map((s) =>
        make("span", {}, make("b", { style: `color:${s.color}` }, "━ "), `${s.label} `, ...symbol(s))))),
      make("div", {}, plane, make("div", { class: "bar" }, make("label", {}, "Across ", across), make("label", {}, "Up ", up)))),
    notice,
    group("Parameters", spec.parameters.map((s) => slider(s, symbol(s), s.name))),
    group("Start and duration", [
      ...spec.states.map((s) => slider(s, [...symbol(s), "(0)"], `start of ${s.name}`)),
      slider(spec.until, [spec.discrete ? "steps" : "time"], "duration"),
    ]),
    group("Equilibria: those with a formula, and the one nearest the run", [list]));
  if (spec.only) root.replaceChildren(series.parentNode, notice, group("Parameters", spec.only.map((name) => inputs[name][0].parentNode)));
  el.append(root);

  function draw() {
    for (const [name, pair] of Object.entries(inputs)) for (const input of pair) input.value = settings[name];
    const same = ([, values]) => Object.keys(values).every((name) => values[name] === settings[name]);
    const known = spec.presets[preset.selectedIndex];
    if (!known || !same(known)) preset.selectedIndex = [...spec.presets.map(same), true].indexOf(true);
    const run = (root.run = solve(settings)), stride = 2 * Math.floor(run.t.length / 4000) + 1;
    const thin = (values) => values.filter((_, i) => i % stride === 0); // odd, so that period 2 shows
    const t = thin(run.t), columns = spec.states.map((_, i) => thin(run.x).map((x) => x[i]));
    const left = chart(series, [settings.until], columns.flat(), [spec.discrete ? "step" : "time"], ["population"]);
    columns.forEach((column, i) => left.line(t, column, spec.states[i].color));
    const [a, b] = [across.selectedIndex, up.selectedIndex];
    const reach = (i) => [...columns[i], ...run.equilibria.map((e) => e.point[i]).filter((v) => Math.abs(v) <= 3 * largest(columns[i]))];
    const right = chart(plane, reach(a), reach(b), axisName(spec.states[a]), axisName(spec.states[b]));
    right.line(columns[a], columns[b], "#8f7cc9");
    plane.append(make("rect", { x: right.x(columns[a][0]) - 3, y: right.y(columns[b][0]) - 3, width: 6, height: 6, fill: "#8f7cc9" }));
    for (const { point, kind } of run.equilibria)
      plane.append(make("circle", { cx: right.x(point[a]), cy: right.y(point[b]), r: 4.5, class: kind }));
    const marks = { stable: "●", unstable: "○", borderline: "◐" };
    list.replaceChildren(...run.equilibria.map((e) => make("li", {}, `${marks[e.kind]} (${e.point.map(short).join(", ")}) ${e.kind}`)));
    notice.textContent = run.problem;
  }

  for (const name of ["values", "start", "until"])
    model.on(`change:${name}`, () => saving || ((settings = current()), draw()));
  draw();
}

// Without a kernel: draw into a frame that follows the colours of the page and fits its content.
function standalone(state) {
  render({ model: { get: (name) => state[name], set() {}, on() {}, save_changes() {} }, el: document.body });
  const frame = window.frameElement;
  if (!frame) return;
  const follow = () => {
    const { color, colorScheme } = parent.getComputedStyle(frame);
    Object.assign(document.documentElement.style, { color, colorScheme });
  };
  new MutationObserver(follow).observe(parent.document.documentElement, { attributes: true });
  new ResizeObserver(() => (frame.style.height = `${document.body.offsetHeight + 4}px`)).observe(document.body);
  follow();
}

export default { render };
