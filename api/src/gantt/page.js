// Zooms and moves the Gantt chart, highlights a job, and shows a bar's details.
// Lengths are in the drawing's own pixels, unless they are said to be the window's.
"use strict";

const MAX_ZOOM = 500;
/** A pointer that moves less than this while it is pressed has clicked, and not dragged. */
const DRAG_THRESHOLD = 3;
/** Turning the wheel by this much doubles or halves the zoom. */
const WHEEL_PER_DOUBLING = 200;
/** From the pointer to the details, in the window's pixels. */
const DETAILS_OFFSET = 14;
/** The value of the job picker when no job is highlighted. */
const NO_JOB = "";

// These are the same as in the Rust code that made the drawing.
const GRID_COLOUR = "#d5dae1";
const TICK_OVERHANG = 4;
const LABEL_OFFSET = 12;
const LABEL_PADDING = 3;
const MIN_SHORTENED_EMS = 4;
const MAX_OUTLINE = 0.6;

// What the page holds

/**
 * The first element that matches `selector`, which must be of this `type`.
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @returns {T}
 */
function required(selector, type) {
  const element = document.querySelector(selector);
  if (!(element instanceof type)) throw new Error(`the page has no ${selector}`);
  return element;
}

/**
 * @param {Element} element
 * @param {string} attribute
 */
function numberIn(element, attribute) {
  return Number(element.getAttribute(attribute));
}

const svg = required("svg", SVGSVGElement);
const axis = required(".axis", SVGGElement);
const bars = required(".bars", SVGGElement);
const labels = required(".labels", SVGGElement);
const jobPicker = required("#job", HTMLSelectElement);
const details = required("#details", HTMLElement);
/** Only the chart of a re-planned schedule has this line. */
const nowLine = svg.querySelector(".now");

const plot = {
  left: numberIn(svg, "data-left"),
  width: numberIn(svg, "data-length"),
  right: numberIn(svg, "data-left") + numberIn(svg, "data-length"),
  top: numberIn(svg, "data-top"),
  bottom: numberIn(svg, "data-bottom"),
  /** The time at the right end, in the shop's unit. */
  horizon: numberIn(svg, "data-horizon"),
};
const unzoomedOutline = numberIn(bars, "stroke-width");
const fontSize = numberIn(labels, "font-size");

/**
 * @typedef {object} Job
 * @property {string} id Its value in the picker, and in `data-job`.
 * @property {string} name
 * @property {number} nameWidth
 */

/**
 * A rectangle of the drawing, as it is before any zoom.
 * @typedef {object} Box
 * @property {number} x
 * @property {number} width
 * @property {number} middleY
 * @property {Job | undefined} namedJob The job whose name it carries when there is room.
 * @property {boolean} isIdle Whether it is a break or downtime.
 * @property {string} details
 */

/** @returns {Map<string | null, Job>} The jobs by their ids. */
function readJobs() {
  const context = document.createElement("canvas").getContext("2d");
  if (!context) throw new Error("this browser cannot measure text");
  context.font = `${fontSize}px ${svg.getAttribute("font-family")}`;
  const jobs = new Map();
  for (const option of jobPicker.options) {
    const name = option.textContent || "";
    jobs.set(option.value, { id: option.value, name, nameWidth: context.measureText(name).width });
  }
  return jobs;
}

/**
 * Reads each rectangle, and removes its title so that the browser shows no second tooltip.
 * @returns {Map<Element, Box>}
 */
function takeBoxes() {
  const jobs = readJobs();
  const found = new Map();
  for (const rect of svg.querySelectorAll(".bars rect, .stops rect")) {
    const isNamed = rect.hasAttribute("data-named");
    found.set(rect, {
      x: numberIn(rect, "x"),
      width: numberIn(rect, "width"),
      middleY: numberIn(rect, "y") + numberIn(rect, "height") / 2,
      namedJob: isNamed ? jobs.get(rect.getAttribute("data-job")) : undefined,
      isIdle: rect.matches(".stops rect"),
      details: rect.textContent,
    });
    rect.replaceChildren();
  }
  return found;
}

const boxes = takeBoxes();

// Drawing the visible part

/** The plot is stretched `zoom` times, and its first `shift` unzoomed pixels are out of sight. */
const view = { zoom: 1, shift: 0 };

/**
 * Where an x of the unzoomed drawing is shown.
 * @param {number} x
 */
function zoomedX(x) {
  return plot.left + (x - plot.left - view.shift) * view.zoom;
}

/**
 * @param {Element} element
 * @param {Record<string, string | number>} attributes
 */
function setAttributes(element, attributes) {
  for (const [attribute, value] of Object.entries(attributes)) {
    element.setAttribute(attribute, String(value));
  }
}

/**
 * @param {Element} group
 * @param {string} kind
 * @param {Record<string, string | number>} attributes
 */
function addShape(group, kind, attributes) {
  const shape = document.createElementNS(svg.namespaceURI, kind);
  setAttributes(shape, attributes);
  return group.appendChild(shape);
}

/**
 * Adds a text whose middle is at the height `y`.
 * @param {Element} group
 * @param {string} text
 * @param {{x: number, y: number, opacity?: number}} attributes
 */
function addText(group, text, attributes) {
  addShape(group, "text", { ...attributes, dy: ".35em" }).textContent = text;
}

/**
 * The smallest step of at least `least` that is 1, 2 or 5 times a power of ten.
 * @param {number} least
 */
function roundStep(least) {
  const powerOfTen = 10 ** Math.floor(Math.log10(least));
  for (const factor of [1, 2, 5]) {
    if (factor * powerOfTen >= least) return factor * powerOfTen;
  }
  return 10 * powerOfTen;
}

/** Draws ticks at round times in the shop's unit, also where the unzoomed axis has dates. */
function drawAxis() {
  const labelGap = 50;
  const digitWidth = 7;
  const labelRoom = labelGap + digitWidth * String(plot.horizon).length;
  const timePerPixel = plot.horizon / plot.width / view.zoom;
  const step = roundStep(labelRoom * timePerPixel);
  const firstVisibleTime = (view.shift / plot.width) * plot.horizon;
  const firstMultiple = Math.ceil(firstVisibleTime / step);

  axis.replaceChildren();
  for (let tick = 0; tick <= plot.width / labelRoom; tick++) {
    // Dropping the last digits turns such as 0.30000000000000004 into 0.3.
    const time = Number(((firstMultiple + tick) * step).toPrecision(15));
    const x = plot.left + (time - firstVisibleTime) / timePerPixel;
    // A tick at the very end may be beyond it by a rounding error.
    if (x > plot.right + 0.01) break;
    const line = `M${x} ${plot.top - TICK_OVERHANG}V${plot.bottom + TICK_OVERHANG}`;
    addShape(axis, "path", { d: line, stroke: GRID_COLOUR });
    addText(axis, String(time), { x, y: plot.top - LABEL_OFFSET });
    addText(axis, String(time), { x, y: plot.bottom + LABEL_OFFSET });
  }
}

/**
 * A job's name, cut short if it must be, or nothing if there is too little room.
 * @param {Job} job
 * @param {number} room
 */
function nameThatFits(job, room) {
  if (room >= job.nameWidth) return job.name;
  if (room < MIN_SHORTENED_EMS * fontSize) return "";
  const ellipsisWidth = 1.5 * fontSize;
  const letters = [...job.name];
  const kept = Math.floor((letters.length * (room - ellipsisWidth)) / job.nameWidth);
  return `${letters.slice(0, kept).join("")}…`;
}

/** Writes the jobs' names in the middle of the visible part of their bars. */
function drawLabels() {
  labels.replaceChildren();
  for (const box of boxes.values()) {
    if (!box.namedJob) continue;
    const left = Math.max(zoomedX(box.x), plot.left);
    const right = Math.min(zoomedX(box.x + box.width), plot.right);
    const text = nameThatFits(box.namedJob, right - left - LABEL_PADDING);
    if (text === "") continue;
    const isFaded = jobPicker.value !== NO_JOB && jobPicker.value !== box.namedJob.id;
    addText(labels, text, { x: (left + right) / 2, y: box.middleY, opacity: isFaded ? 0.3 : 1 });
  }
}

function draw() {
  setAttributes(bars, {
    "stroke-width": Math.min(unzoomedOutline * view.zoom, MAX_OUTLINE),
    transform: `translate(${zoomedX(0)}) scale(${view.zoom} 1)`,
  });
  // Breaks and downtime are moved one by one, as scaling them would stretch their hatching.
  for (const [rect, box] of boxes) {
    if (box.isIdle) setAttributes(rect, { x: zoomedX(box.x), width: box.width * view.zoom });
  }
  if (nowLine) {
    const unzoomed = numberIn(nowLine, "data-x");
    const x = zoomedX(unzoomed);
    const visibility = x < plot.left || x > plot.right ? "hidden" : "visible";
    setAttributes(nowLine, { transform: `translate(${x - unzoomed})`, visibility });
  }
  drawAxis();
  drawLabels();
}

// Changing what is shown

/**
 * @param {number} value
 * @param {number} least
 * @param {number} most
 */
function clamp(value, least, most) {
  return Math.min(Math.max(value, least), most);
}

let requestedFrame = 0;

/**
 * Changes the view, and draws it once before the next frame however often it changes until then.
 * @param {number} zoom
 * @param {number} shift
 */
function setView(zoom, shift) {
  view.zoom = zoom;
  view.shift = clamp(shift, 0, plot.width - plot.width / zoom);
  cancelAnimationFrame(requestedFrame);
  requestedFrame = requestAnimationFrame(draw);
}

/**
 * Zooms so that what is shown `anchor` pixels from the plot's left stays in place.
 * @param {number} factor
 */
function zoomBy(factor, anchor = plot.width / 2) {
  const zoom = clamp(view.zoom * factor, 1, MAX_ZOOM);
  setView(zoom, view.shift + anchor / view.zoom - anchor / zoom);
}

/** @param {number} pixels Towards later times. */
function panBy(pixels) {
  setView(view.zoom, view.shift + pixels / view.zoom);
}

/** @param {string} jobId */
function highlight(jobId) {
  jobPicker.value = jobId;
  svg.classList.toggle("following", jobId !== NO_JOB);
  for (const element of svg.querySelectorAll("[data-job]")) {
    element.classList.toggle("followed", element.getAttribute("data-job") === jobId);
  }
  drawLabels();
}

/**
 * Along one side of the window, where the details begin: after the pointer if they fit there, and
 * otherwise before it.
 * @param {number} pointer
 * @param {number} detailsSize
 * @param {number} windowSize
 */
function besidePointer(pointer, detailsSize, windowSize) {
  const after = pointer + DETAILS_OFFSET;
  if (after + detailsSize <= windowSize) return after;
  return Math.max(pointer - DETAILS_OFFSET - detailsSize, 0);
}

/** @param {PointerEvent} event */
function showDetails(event) {
  const box = event.target instanceof Element ? boxes.get(event.target) : undefined;
  details.hidden = !box;
  if (!box) return;
  details.textContent = box.details;
  // They are measured in the corner, where the window's edge does not wrap their lines.
  details.style.left = "0";
  details.style.top = "0";
  const { offsetWidth, offsetHeight } = details;
  details.style.left = `${besidePointer(event.clientX, offsetWidth, innerWidth)}px`;
  details.style.top = `${besidePointer(event.clientY, offsetHeight, innerHeight)}px`;
}

// The pointer, the wheel and the keys

/**
 * How far the pointer is from the plot's left.
 * @param {MouseEvent} event
 */
function pointerX(event) {
  const toWindow = svg.getScreenCTM() || new DOMMatrix();
  const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(toWindow.inverse());
  return point.x - plot.left;
}

/**
 * Where the pointer and the view were when the button went down, until the click that follows.
 * @type {{x: number, shift: number, hasMoved: boolean} | null}
 */
let press = null;

svg.addEventListener("pointerdown", (event) => {
  press = { x: pointerX(event), shift: view.shift, hasMoved: false };
  showDetails(event);
});

svg.addEventListener("pointermove", (event) => {
  showDetails(event);
  const isMainButtonDown = event.buttons === 1;
  if (!press || !isMainButtonDown) return;
  const distance = press.x - pointerX(event);
  if (Math.abs(distance) > DRAG_THRESHOLD) press.hasMoved = true;
  if (press.hasMoved) setView(view.zoom, press.shift + distance / view.zoom);
});

svg.addEventListener("pointerleave", () => {
  details.hidden = true;
});

svg.addEventListener("click", (event) => {
  const endsDrag = press !== null && press.hasMoved;
  press = null;
  if (endsDrag) return;
  const shape = event.target instanceof Element ? event.target.closest("[data-job]") : null;
  const jobId = (shape && shape.getAttribute("data-job")) || NO_JOB;
  highlight(jobId === jobPicker.value ? NO_JOB : jobId);
});

/** @param {WheelEvent} event */
function onWheel(event) {
  const isSideways = Math.abs(event.deltaX) > Math.abs(event.deltaY);
  if (event.ctrlKey || event.metaKey) {
    zoomBy(2 ** (-event.deltaY / WHEEL_PER_DOUBLING), pointerX(event));
    event.preventDefault();
  } else if (isSideways && view.zoom > 1) {
    panBy(event.deltaX);
    event.preventDefault();
  }
}
svg.addEventListener("wheel", onWheel, { passive: false });

const KEY_ACTIONS = new Map([
  ["+", () => zoomBy(2)],
  ["=", () => zoomBy(2)],
  ["-", () => zoomBy(0.5)],
  ["ArrowLeft", () => panBy(-plot.width / 5)],
  ["ArrowRight", () => panBy(plot.width / 5)],
  ["Escape", () => highlight(NO_JOB)],
]);

addEventListener("keydown", (event) => {
  // The picker and the browser's shortcuts keep their keys.
  if (event.target === jobPicker || event.ctrlKey || event.metaKey || event.altKey) return;
  const action = KEY_ACTIONS.get(event.key);
  if (action) action();
});

jobPicker.addEventListener("change", () => highlight(jobPicker.value));
required("#zoom-in", HTMLElement).addEventListener("click", () => zoomBy(2));
required("#zoom-out", HTMLElement).addEventListener("click", () => zoomBy(0.5));
required("#fit", HTMLElement).addEventListener("click", () => setView(1, 0));
required("nav", HTMLElement).hidden = false;
