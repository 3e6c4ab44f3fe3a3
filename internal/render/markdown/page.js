"use strict";
// The page is whole without this. It only ever reads text and sets text, so a name cannot become markup.

const make = (tag, ...children) => {
  const element = document.createElement(tag);
  element.append(...children);
  return element;
};

const scales = { ns: 1e-9, "µs": 1e-6, ms: 1e-3, min: 60, m: 60, h: 3600, d: 86400, days: 86400 };
[..."KMGTPE"].forEach((prefix, i) => {
  scales[prefix + "iB"] = 1024 ** (i + 1);
  for (const unit of ["", "B", "bit"]) scales[prefix + unit] = scales[prefix.toLowerCase() + "bit"] = 1000 ** (i + 1);
});
scales.k = scales.kB = 1000;

// amount reads "1,024", "-3.5%", "1.2 GiB" or "40.0 ms ± 2". Dates and names are NaN.
function amount(text) {
  const [, sign, digits, unit] = /^([-+−]?)(∞|\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?)(?![-:\d]) ?([A-Za-zµ]*)/.exec(text) ?? [];
  if (digits === undefined || /^\d{4}-\d\d/.test(text)) return NaN;
  const size = digits === "∞" ? Infinity : Number(digits.replaceAll(",", ""));
  return (sign && sign !== "+" ? -size : size) * (Object.hasOwn(scales, unit) ? scales[unit] : 1);
}

const collator = new Intl.Collator("en", { numeric: true });

// sorted puts numbers before words, and cells without a value last, whichever way it goes.
function sorted(rows, column, direction) {
  const keyed = rows.map((row) => {
    const text = row.cells[column].textContent.trim(), value = amount(text);
    return { row, text, value, kind: text === "" || text === "-" ? 2 : Number(Number.isNaN(value)) };
  });
  keyed.sort((a, b) => a.kind - b.kind || direction * (a.value - b.value || collator.compare(a.text, b.text)));
  return keyed.map(({ row }) => row);
}

function makeSortable(table) {
  const body = table.tBodies[0], original = [...(body?.rows ?? [])], headers = [...table.tHead.rows[0].cells];
  if (original.length < 2) return;
  headers.forEach((header, column) => {
    header.append(make("button", ...header.childNodes));
    header.addEventListener("click", () => {
      const order = { null: "ascending", ascending: "descending" }[header.getAttribute("aria-sort")];
      headers.forEach((other) => other.removeAttribute("aria-sort"));
      if (order) header.setAttribute("aria-sort", order);
      for (const row of order ? sorted(original, column, order === "ascending" ? 1 : -1) : original) body.append(row);
    });
  });
}

function dotFor(group) {
  const paths = [...group.querySelectorAll("path")], dot = make("i");
  dot.style.background = paths.map((path) => path.style.stroke).find(Boolean) || paths[0]?.style.fill || "#000";
  return dot;
}

// bindLegend also repeats the legend as buttons, for a screen so narrow that it is out of sight.
function bindLegend(plot) {
  const lines = [...plot.querySelectorAll(".line")], buttons = Object.assign(make("div"), { className: "keys" });
  const stress = (key) => lines.forEach((line) => line.classList.toggle("dimmed", key !== null && line.dataset.key !== key));
  for (const entry of plot.querySelectorAll(".legend")) {
    const own = lines.filter((line) => line.dataset.key === entry.dataset.key);
    const button = buttons.appendChild(make("button", dotFor(entry), entry.querySelector("text").textContent));
    let shown = true;
    const toggle = () => {
      shown = !shown;
      for (const control of [entry, button]) control.setAttribute("aria-pressed", shown);
      own.forEach((line) => line.classList.toggle("hidden", !shown));
      stress(null);
    };
    Object.entries({ role: "button", tabindex: 0, "aria-pressed": true }).forEach(([name, value]) => entry.setAttribute(name, value));
    for (const control of [entry, button]) control.addEventListener("click", toggle);
    entry.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      toggle();
    });
    entry.addEventListener("pointerenter", () => stress(shown ? entry.dataset.key : null));
    entry.addEventListener("pointerleave", () => stress(null));
  }
  if (buttons.hasChildNodes()) plot.closest("figure").after(buttons);
}

const tip = Object.assign(make("div"), { className: "tip", hidden: true, role: "tooltip" });

function hideTip() {
  tip.hidden = true;
  document.querySelector("circle.nearest")?.classList.remove("nearest");
}

// pointsOf takes over a figure's hover texts, which the browser would otherwise show as well.
function pointsOf(svg) {
  return [...svg.querySelectorAll(".line > circle")].map((circle) => {
    const [value, place] = circle.textContent.split("\n"), line = circle.parentNode;
    circle.replaceChildren();
    return { circle, line, plot: line.closest(".plot"), x: circle.cx.baseVal.value, y: circle.cy.baseVal.value, value, place };
  });
}

// showTip lists every line's value at the nearest point's place, since lines often lie on top of each other.
function showTip(points, event) {
  const reach = 60, mostListed = 14;
  hideTip();
  const shown = points.filter((point) => !point.line.classList.contains("hidden"));
  if (shown.length === 0 || event.target.closest(".legend")) return;
  const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(shown[0].line.getScreenCTM().inverse());
  const distance = (point) => Math.hypot(point.x - at.x, point.y - at.y);
  const nearest = shown.reduce((a, b) => (distance(b) < distance(a) ? b : a));
  if (distance(nearest) > reach) return;
  const peers = shown.filter((point) => point.plot === nearest.plot && point.place === nearest.place && point.x === nearest.x);
  const rows = peers.sort((a, b) => distance(a) - distance(b)).slice(0, mostListed).sort((a, b) => b.y - a.y).map((point) => {
    const row = make("div", dotFor(point.line), point.value);
    row.classList.toggle("nearest", point === nearest);
    return row;
  });
  tip.replaceChildren(make("div", nearest.place), ...rows, peers.length > mostListed ? `and ${peers.length - mostListed} more` : "");
  nearest.circle.classList.add("nearest");
  tip.hidden = false;
  tip.style.left = "0";
  const { clientWidth, clientHeight } = document.documentElement, gap = 14;
  const fitsRight = event.clientX + gap + tip.offsetWidth < clientWidth;
  tip.style.left = Math.max(0, fitsRight ? event.clientX + gap : event.clientX - gap - tip.offsetWidth) + "px";
  tip.style.top = Math.max(0, Math.min(event.clientY + gap, clientHeight - tip.offsetHeight)) + "px";
}

document.body.append(tip);
document.querySelectorAll("table").forEach(makeSortable);
document.querySelectorAll(".plot").forEach(bindLegend);
for (const svg of document.querySelectorAll("figure svg")) {
  let points;
  for (const type of ["pointermove", "pointerdown", "mouseover"]) svg.addEventListener(type, (event) => showTip((points ??= pointsOf(svg)), event));
  svg.addEventListener("mouseleave", hideTip);
}
addEventListener("scroll", hideTip, true);
document.querySelector("figure")?.before(
  Object.assign(make("p", "Point at a figure for its values. Click a name in its legend to hide that line."), { className: "hint" }));
