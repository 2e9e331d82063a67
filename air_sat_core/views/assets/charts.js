// The report's two charts.

const INSET = { left: 58, right: 14, top: 12, bottom: 24 };

/** Draws the value axis, and returns the context with the maps from values to pixels. */
function chartOn(canvas, countX, [lowest, highest], unit) {
  const { context, width, height } = freshContext(canvas);
  const [wide, tall] = [width - INSET.left - INSET.right, height - INSET.top - INSET.bottom];
  const x = (value) => INSET.left + (value / countX) * wide;
  const y = (value) => INSET.top + ((highest - value) / (highest - lowest)) * tall;
  const step = roundStep((highest - lowest) / 5);
  for (let line = Math.ceil(lowest / step); line * step <= highest + ROUNDING * step; line++) {
    strokeLines(
      context,
      [
        [
          [x(0), y(line * step)],
          [x(countX), y(line * step)],
        ],
      ],
      COLOURS.grid,
    );
    drawText(
      context,
      `${Number((line * step).toPrecision(10))} ${unit}`,
      INSET.left - 6,
      y(line * step),
      COLOURS.labels,
      "right",
    );
  }
  return { context, x, y, wide, foot: height - 10 };
}

/** How far along a chart the pointer is, from 0 to 1. */
function shareAlong({ target, offsetX }) {
  return clamp((offsetX - INSET.left) / (target.clientWidth - INSET.left - INSET.right), 0, 1);
}

function drawClosest(canvas, shown, runs, endS, timeS) {
  const { closest_reach_nmi: reachNmi, conditions } = shown.replay;
  const { symbol, factor } = shown.scale.distance;
  const { context, x, y: yOfShown, wide, foot } = chartOn(canvas, endS, [0, reachNmi * factor], symbol);
  const y = (nmi) => yOfShown(nmi * factor);
  const tickS =
    [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 14400, 43200].find((s) => (s / endS) * wide > 70) ?? 86400;
  for (let atS = 0; x(atS) <= x(endS) - 10; atS += tickS)
    drawText(context, clock(atS), x(atS), foot, COLOURS.labels, "center");
  for (const run of [...runs.filter((other) => other !== shown && other.replay), shown]) {
    const pieces = [[]];
    run.replay.closest_nmi.forEach((nmi, bin) => {
      if (nmi === null) pieces.push([]);
      else pieces.at(-1).push([x((bin + 0.5) * run.replay.bin_s), y(Math.min(nmi, reachNmi))]);
    });
    strokeLines(context, pieces, run === shown ? COLOURS.zones : COLOURS.trails, run === shown ? 1.6 : 1);
  }
  const minimum = y(conditions.separation_nmi);
  strokeLines(
    context,
    [
      [
        [x(0), minimum],
        [x(endS), minimum],
      ],
    ],
    COLOURS.near_misses,
    1,
    [6, 4],
  );
  drawText(context, "or more", x(0) + 4, y(reachNmi) - 6);
  drawText(context, "minimum", x(endS), minimum + 10, COLOURS.near_misses, "right");
  strokeLines(
    context,
    [
      [
        [x(timeS), y(0)],
        [x(timeS), y(reachNmi)],
      ],
    ],
    COLOURS.aircraft,
  );
}

/** `flights` come most delayed first. */
function drawDelays(canvas, flights, pickedId, pace) {
  const range = [Math.min(0, flights.at(-1)?.delay_s ?? 0), Math.max(1, 5 * pace, 1.05 * (flights[0]?.delay_s ?? 0))];
  const { context, x, y, wide, foot } = chartOn(canvas, flights.length || 1, range, "s");
  const pitch = wide / flights.length;
  const barWidth = pitch < 4 ? Math.ceil(pitch) : Math.min(0.8 * pitch, 80);
  const leftOf = (index) => Math.floor(x(index + 0.5) - barWidth / 2); // Whole pixels, or thin bars make stripes.
  const bar = (flight, index, colour) => {
    context.fillStyle = colour;
    context.fillRect(leftOf(index), y(0) + 0.5, barWidth, y(flight.delay_s) - y(0) - 1);
  };
  flights.forEach((flight, index) => {
    const colour = flight.outcome === "arrived" ? COLOURS.zones : COLOURS.trails;
    if (index === 0 || leftOf(index) !== leftOf(index - 1)) bar(flight, index, colour);
  });
  const picked = flights.findIndex((flight) => flight.id === pickedId);
  if (picked >= 0) bar(flights[picked], picked, COLOURS.aircraft);
  if (flights.length <= 60 && flights.every((flight) => context.measureText(flight.id).width < pitch - 4)) {
    for (const [index, flight] of flights.entries()) {
      drawText(context, flight.id, x(index + 0.5), foot, COLOURS.labels, "center");
    }
  } else {
    drawText(
      context,
      `${whole(flights.length)} flights, most delayed first`,
      x(flights.length / 2),
      foot,
      COLOURS.labels,
      "center",
    );
  }
}
