// Small tools for the other scripts. Text enters the page as text nodes only, never as markup.
"use strict";

const DATA = JSON.parse(document.getElementById("data").textContent);
const COLOURS = DATA.palette;
const FONT = "11px system-ui, sans-serif";

const byId = (id) => document.getElementById(id);

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter((child) => child || child === 0));
  return made;
}

/** Each row is {cells, className, act}. `act` runs on a press, since a live table is redrawn before a click ends. */
function table(headings, rows) {
  const body = element("tbody");
  for (const { cells, className = "", act } of rows) {
    const row = element("tr", { className }, ...cells.map((cell) => element("td", {}, cell)));
    if (act) {
      row.tabIndex = 0;
      row.onmousedown = act;
      row.addEventListener("keydown", (event) => event.key === "Enter" && act());
    }
    body.append(row);
  }
  const head = element("tr", {}, ...headings.map((text) => element("th", {}, text)));
  return element("table", {}, element("thead", {}, head), body);
}

function facts(pairs) {
  return element("dl", {}, ...pairs.flatMap(([name, text]) => [element("dt", {}, name), element("dd", {}, text)]));
}

const hint = (text) => element("p", { className: "hint" }, text);
const padded = (number, digits) => String(Math.floor(number)).padStart(digits, "0");
const whole = (number) => (Math.round(number) + 0).toLocaleString("en");
const compass = (degrees) => `${padded(((Math.round(degrees) % 360) + 360) % 360, 3)}°`;
const words = (name) => name.replaceAll("_", " ");
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** The least of 1, 2, 5, 10, 20… that is at least `least`. */
function roundStep(least) {
  const decade = 10 ** Math.floor(Math.log10(least));
  return decade * [1, 2, 5, 10].find((factor) => decade * factor >= least);
}

/** A cleared context that draws sharply in CSS pixels, with the canvas's size in them. */
function freshContext(canvas, width = canvas.clientWidth, height = canvas.clientHeight) {
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = FONT;
  return { context, width, height };
}

function strokeLines(context, lines, colour, width = 1, dash = []) {
  context.beginPath();
  for (const line of lines) {
    line.forEach(([x, y], index) => {
      if (index) context.lineTo(x, y);
      else context.moveTo(x, y);
    });
  }
  Object.assign(context, { strokeStyle: colour, lineWidth: width, lineJoin: "round" });
  context.setLineDash(dash);
  context.stroke();
  context.setLineDash([]);
}

function drawText(context, text, x, y, colour = COLOURS.labels, textAlign = "left") {
  Object.assign(context, { fillStyle: colour, textAlign, textBaseline: "middle" });
  context.fillText(text, x, y);
}
