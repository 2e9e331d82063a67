// Values in the user's units. A page's data is in nmi, ft and kt, and a run's `scale` says how to show it.

const fixed = (number, decimals) =>
  (Number(number.toFixed(decimals)) + 0).toLocaleString("en", {
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
  });

/** `unit` is a scale's distance, height or speed. `more` adds decimals, or takes them away. */
const figureIn = (unit, value, more = 0) => fixed(value * unit.factor, Math.max(unit.decimals + more, 0));
const textIn = (unit, value, more = 0) => `${figureIn(unit, value, more)} ${unit.symbol}`;
const duration = (scale, spanS) => `${fixed(spanS, Math.min(scale.time_decimals, 1))} s`;
const nearestStep = (scale, timeS) => Math.round(timeS * scale.steps_a_second) / scale.steps_a_second;

function clock(timeS, decimals = 0) {
  const ticks = Math.round(timeS * 10 ** decimals);
  const wholeS = Math.floor(ticks / 10 ** decimals);
  const fraction = decimals ? `.${padded(ticks % 10 ** decimals, decimals)}` : "";
  return `${Math.floor(wholeS / 3600)}:${padded((wholeS / 60) % 60, 2)}:${padded(wholeS % 60, 2)}${fraction}`;
}

/** The second line of a data block. */
function levelAndSpeed({ has_flight_levels, height, speed }, { altitude_ft, climb_ft_min, speed_kt }) {
  const trend = Math.abs(climb_ft_min) < 100 ? " " : climb_ft_min > 0 ? "↑" : "↓";
  const brief = (unit, value) => `${Math.round(value * unit.factor)}${unit.symbol}`;
  if (!has_flight_levels) return `${brief(height, altitude_ft)}${trend}${brief(speed, speed_kt)}`;
  const level = `${altitude_ft < -50 ? "-" : ""}${padded(Math.round(Math.abs(altitude_ft) / 100), 3)}`;
  return `${level}${trend}${Math.round(speed_kt)}`;
}
