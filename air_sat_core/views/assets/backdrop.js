// Draws what the aircraft fly among: the grid, the geofences and the wind.

const HATCH_PIXELS = 12;

function paintGrid({ context, scope, at, width, height }) {
  const { symbol, factor } = scope.conditions.scale.distance;
  const step = roundStep((80 / scope.pixelsPerNmi) * factor);
  const stepNmi = step / factor;
  const [[west, north], [east, south]] = [scope.toPlane(0, 0), scope.toPlane(width, height)];
  const label = (line) => String(Number((line * step).toPrecision(10)));
  const rule = (from, to) => strokeLines(context, [[from, to]], COLOURS.grid);
  for (let line = Math.ceil(west / stepNmi); line * stepNmi < east; line++) {
    const [x] = at([line * stepNmi, 0]);
    rule([x, 0], [x, height]);
    if (x > 50) drawText(context, label(line), x + 3, height - 9, COLOURS.trails);
  }
  for (let line = Math.ceil(south / stepNmi); line * stepNmi < north; line++) {
    const [, y] = at([0, line * stepNmi]);
    rule([0, y], [width, y]);
    if (y < height - 20) drawText(context, label(line), 4, y - 7, COLOURS.trails);
  }
  drawText(context, symbol, 4, height - 9, COLOURS.trails);
}

const isInForce = (fence, timeS) => (fence.from_s ?? 0) <= timeS && timeS < (fence.until_s ?? Infinity);

function hatching(context, colour) {
  const tile = element("canvas", { width: HATCH_PIXELS, height: HATCH_PIXELS });
  strokeLines(
    tile.getContext("2d"),
    [
      [
        [0, HATCH_PIXELS],
        [HATCH_PIXELS, 0],
      ],
    ],
    colour,
  );
  return context.createPattern(tile, "repeat");
}

/** One to keep out of is hatched, and one to stay in is dashed. While not in force, each is a faint outline. */
function paintFences(painter) {
  const { context, scope, at } = painter;
  let pattern = null;
  for (const fence of scope.conditions.geofences.filter((one) => one.top)) {
    const [colour, inForce] = [COLOURS[`keep_${fence.keep}`], isInForce(fence, scope.frame.time_s)];
    context.globalAlpha = inForce ? 1 : DIMMED;
    painter.stroke(fence.rings, colour, inForce ? 1.5 : 1, fence.keep === "in" ? [9, 6] : []);
    if (inForce && fence.keep === "out") {
      pattern ??= hatching(context, `${colour}70`);
      context.fillStyle = pattern;
      context.fill("evenodd");
    }
    const [x, y] = at(fence.top);
    for (const [row, line] of fence.caption.entries()) {
      const [middle, width] = [y + 3 - 12 * (fence.caption.length - row), context.measureText(line).width];
      drawText(context, line, x, middle, colour, "center");
      painter.captions.push([x - width / 2, middle - 6, width, 12]);
    }
  }
  context.globalAlpha = 1;
}

function paintWind({ context, scope }) {
  for (const [row, [text, direction]] of scope.conditions.wind.entries()) {
    const [x, y] = [60, 16 + 20 * row];
    drawText(context, text, x + 16, y, COLOURS.wind);
    if (!direction) continue;
    const [east, north] = direction;
    const point = (along, aside) => [x + along * east + aside * north, y - along * north + aside * east];
    strokeLines(
      context,
      [
        [point(-9, 0), point(9, 0)],
        [point(3, 4), point(9, 0), point(3, -4)],
      ],
      COLOURS.wind,
      1.5,
    );
  }
}
