"use strict";
const svg = document.querySelector("svg");
const [left, length, plotTop, plotBottom, horizon] = ["left", "length", "top", "bottom", "horizon"]
  .map((name) => Number(svg.dataset[name]));
const [axis, bars, labels, now] = [".axis", ".bars", ".labels", ".now"].map((name) => svg.querySelector(name));
const picker = document.getElementById("job");
const details = document.getElementById("details");
const jobNames = [...picker.options].slice(1).map((option) => option.textContent);
const outline = Number(bars.getAttribute("stroke-width"));
const MAX_ZOOM = 500;

// Each box's title becomes its details, so that the browser shows no second tooltip.
const boxes = new Map();
for (const rect of svg.querySelectorAll(".bars rect, .stops rect")) {
  const [x, y, width, height] = ["x", "y", "width", "height"].map((name) => Number(rect.getAttribute(name)));
  // The job whose name the box may carry.
  const job = "named" in rect.dataset ? rect.dataset.job : undefined;
  boxes.set(rect, { x, width, middle: y + height / 2, job, text: rect.textContent });
  rect.replaceChildren();
}

const font = Number(labels.getAttribute("font-size"));
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `${font}px ${svg.getAttribute("font-family")}`;
const nameWidths = jobNames.map((name) => ruler.measureText(name).width);

// The view shows the drawing from `shift` units into its time axis, `zoom` times wider.
let zoom = 1;
let shift = 0;
const onScreen = (x) => left + (x - left - shift) * zoom;

function add(parent, name, attributes, text = "") {
  const element = parent.appendChild(document.createElementNS(svg.namespaceURI, name));
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.textContent = text;
  return element;
}

function drawAxis() {
  const timePerUnit = horizon / length / zoom;
  const least = (50 + 7 * String(horizon).length) * timePerUnit;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= least);
  const from = (shift / length) * horizon;
  axis.replaceChildren();
  for (let mark = 0; mark < 30; mark++) {
    const time = Number(((Math.ceil(from / step) + mark) * step).toPrecision(15));
    const x = left + (time - from) / timePerUnit;
    if (x > left + length + 0.01) break;
    add(axis, "path", { d: `M${x} ${plotTop - 4}V${plotBottom + 4}`, stroke: "#d5dae1" });
    for (const y of [plotTop - 8, plotBottom + 17]) add(axis, "text", { x, y }, time);
  }
}

function drawLabels() {
  labels.replaceChildren();
  for (const { x, width, middle, job } of boxes.values()) {
    const from = Math.max(onScreen(x), left);
    const room = Math.min(onScreen(x + width), left + length) - from - 3;
    if (job === undefined || room < Math.min(nameWidths[job], 4 * font)) continue;
    const letters = [...jobNames[job]];
    const fitting = Math.floor((letters.length * (room - 1.5 * font)) / nameWidths[job]);
    const name = room < nameWidths[job] ? `${letters.slice(0, fitting).join("")}…` : jobNames[job];
    const opacity = picker.value === "" || picker.value === job ? 1 : 0.3;
    add(labels, "text", { x: from + (room + 3) / 2, y: middle + 0.35 * font, opacity }, name);
  }
}

function draw() {
  bars.setAttribute("stroke-width", Math.min(outline * zoom, 0.6));
  bars.setAttribute("transform", `translate(${onScreen(0)}) scale(${zoom} 1)`);
  // Stops are moved one by one, as scaling them would stretch their hatching.
  for (const rect of svg.querySelectorAll(".stops rect")) {
    rect.setAttribute("x", onScreen(boxes.get(rect).x));
    rect.setAttribute("width", boxes.get(rect).width * zoom);
  }
  if (now) {
    const x = onScreen(Number(now.dataset.x));
    now.setAttribute("transform", `translate(${x - now.dataset.x})`);
    now.setAttribute("visibility", x < left || x > left + length ? "hidden" : "visible");
  }
  drawAxis();
  drawLabels();
}

let frame;
function view(newZoom, newShift) {
  zoom = newZoom;
  shift = Math.min(Math.max(newShift, 0), length - length / zoom);
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(draw);
}

// Zooms so that what is `anchor` units along the visible axis stays in place.
function zoomBy(factor, anchor = length / 2) {
  const next = Math.min(Math.max(zoom * factor, 1), MAX_ZOOM);
  view(next, shift + anchor / zoom - anchor / next);
}

const moveBy = (units) => view(zoom, shift + units / zoom);
const pointer = (event) =>
  new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse()).x - left;

function follow(job) {
  picker.value = job;
  svg.classList.toggle("following", job !== "");
  for (const element of svg.querySelectorAll("[data-job]")) {
    element.classList.toggle("followed", element.dataset.job === job);
  }
  drawLabels();
}

function showDetails(event) {
  const box = boxes.get(event.target);
  details.hidden = !box;
  if (!box) return;
  details.textContent = box.text;
  details.style.left = details.style.top = "0";
  const beside = (at, size, room) => (at + 14 + size > room ? Math.max(at - 14 - size, 0) : at + 14);
  const { offsetWidth, offsetHeight } = details;
  details.style.left = `${beside(event.clientX, offsetWidth, innerWidth)}px`;
  details.style.top = `${beside(event.clientY, offsetHeight, innerHeight)}px`;
}

let drag = null;
svg.addEventListener("pointerdown", (event) => {
  drag = { from: pointer(event), shift, moved: false };
  showDetails(event);
});
svg.addEventListener("pointermove", (event) => {
  showDetails(event);
  if (!drag || event.buttons !== 1) return;
  const distance = drag.from - pointer(event);
  drag.moved ||= Math.abs(distance) > 3;
  if (drag.moved) view(zoom, drag.shift + distance / zoom);
});
svg.addEventListener("pointerleave", () => (details.hidden = true));
svg.addEventListener("click", (event) => {
  const job = event.target.closest("[data-job]")?.dataset.job ?? "";
  if (!drag?.moved) follow(job === picker.value ? "" : job);
  drag = null;
});
svg.addEventListener("wheel", (event) => {
  if (event.ctrlKey || event.metaKey) zoomBy(2 ** (-event.deltaY / 200), pointer(event));
  else if (zoom > 1 && Math.abs(event.deltaX) > Math.abs(event.deltaY)) moveBy(event.deltaX);
  else return;
  event.preventDefault();
}, { passive: false });

const keys = {
  "+": () => zoomBy(2),
  "=": () => zoomBy(2),
  "-": () => zoomBy(0.5),
  ArrowLeft: () => moveBy(-length / 5),
  ArrowRight: () => moveBy(length / 5),
  Escape: () => follow(""),
};
addEventListener("keydown", (event) => {
  if (event.target !== picker && !event.ctrlKey && !event.metaKey && !event.altKey) keys[event.key]?.();
});
picker.addEventListener("change", () => follow(picker.value));
document.getElementById("zoom-in").addEventListener("click", () => zoomBy(2));
document.getElementById("zoom-out").addEventListener("click", () => zoomBy(0.5));
document.getElementById("fit").addEventListener("click", () => view(1, 0));
document.querySelector("nav").hidden = false;
