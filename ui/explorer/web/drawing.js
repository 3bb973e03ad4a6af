// Elements, bars and axes. Everything is placed in percentages, so nothing is drawn again when the window changes.

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const percent = (share) => `${(100 * share).toFixed(2)}%`;
const bar = (kind, share) => html("i", { class: kind, style: `width: ${percent(share)}` });

// A function from a value to its share of the way from `low` to `high`, with round `ticks`.
function scale(low, high, about = 4) {
  const rough = (high - low) / about;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((times) => times * power >= rough);
  const ticks = [];
  for (let count = Math.ceil(low / step); count * step <= high; count++) ticks.push(count * step + 0);
  return Object.assign((value) => (value - low) / (high - low), { ticks });
}

// One that holds zero and all these values, and is at least `least` long.
function scaleAround(values, least, about) {
  const [low, high] = [Math.min(0, ...values), Math.max(0, ...values)];
  return scale(low, Math.max(high, low + least), about);
}

function yearScale(margin) {
  const years = scale(ABOUT.firstYear - margin, ABOUT.lastYear + margin, 5);
  return Object.assign(years, { ticks: years.ticks.filter(Number.isInteger), text: String });
}

const tickText = (axis, tick) =>
  (axis.text?.(tick) ?? tick.toLocaleString("en", { maximumFractionDigits: 4 })) + (axis.unit ?? "");

function plot(box, across, up, shapes) {
  const axes = across.ticks.map((tick) =>
    svg("text", { class: "across", x: percent(across(tick)), y: "100%", dy: "1.2em" }, tickText(across, tick)),
  );
  for (const tick of up?.ticks ?? []) {
    const y = percent(1 - up(tick));
    axes.push(svg("line", { class: "rule", x2: "100%", y1: y, y2: y }));
    axes.push(svg("text", { class: "up", y, dx: "-0.4em", dy: "0.35em" }, tickText(up, tick)));
  }
  box.replaceChildren(svg("svg", { "aria-hidden": true }, ...axes, ...shapes));
}

const OUTLINES = { triangle: "M0-1.3L1.3 1H-1.3Z", cross: "M-.4-1.3h.8v.9h.9v.8h-.9v.9h-.8v-.9h-.9v-.8h.9Z" };

// `x` and `y` are shares of the plot, from its top left. The style sheet gives the size.
function mark(shape, x, y, attributes) {
  if (shape === "circle") return svg("circle", { cx: percent(x), cy: percent(y), r: "0.2em", ...attributes });
  const box = { x: percent(x), y: percent(y), width: "0.23em", height: "0.23em", viewBox: "0 0 1 1" };
  return svg("svg", { ...box, ...attributes }, svg("path", { d: OUTLINES[shape] }));
}
