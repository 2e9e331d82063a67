// How two aircraft will pass if both fly straight on. The same rule as views/conflicts.py, which rviz shows.

const ROUNDING = 1e-6;

function velocityNmiS({ heading_deg, speed_kt }) {
  const headingRad = (heading_deg * Math.PI) / 180;
  return [(speed_kt / 3600) * Math.sin(headingRad), (speed_kt / 3600) * Math.cos(headingRad)];
}

const distanceNmi = (from, to) => Math.hypot(to[0] - from[0], to[1] - from[1]);

/** From when until when a pair is within the vertical minimum. Never, if the first is the later. */
function levelWindow(one, other, verticalFt, horizonS) {
  const upFt = other.altitude_ft - one.altitude_ft;
  const climbFtS = (other.climb_ft_min - one.climb_ft_min) / 60;
  const limitFt = verticalFt - ROUNDING;
  if (climbFtS === 0) return Math.abs(upFt) < limitFt ? [0, horizonS] : [1, 0];
  const crossingsS = [(-limitFt - upFt) / climbFtS, (limitFt - upFt) / climbFtS];
  return [Math.max(Math.min(...crossingsS), 0), Math.min(Math.max(...crossingsS), horizonS)];
}

/** `kind` is near_misses, conflicts or empty. `missNmi` is null for a pair that stays at different levels. */
function encounter(one, other, conditions) {
  const [east, north] = [other.at[0] - one.at[0], other.at[1] - one.at[1]];
  const rangeNmi = Math.hypot(east, north);
  const horizonS = Math.min(conditions.scale.look_ahead_s, one.to_go_s, other.to_go_s);
  const [fromS, untilS] = levelWindow(one, other, conditions.vertical_ft, horizonS);
  if (fromS > untilS) return { one, other, rangeNmi, missNmi: null, kind: "" };
  const [ours, theirs] = [velocityNmiS(one), velocityNmiS(other)];
  const [eastS, northS] = [theirs[0] - ours[0], theirs[1] - ours[1]];
  const inS = clamp(-(east * eastS + north * northS) / Math.max(eastS ** 2 + northS ** 2, 1e-24), fromS, untilS);
  const missNmi = Math.hypot(east + eastS * inS, north + northS * inS);
  const limitNmi = conditions.separation_nmi - ROUNDING;
  const kind = fromS === 0 && rangeNmi < limitNmi ? "near_misses" : missNmi < limitNmi ? "conflicts" : "";
  return { one, other, rangeNmi, missNmi, inS, kind };
}

function findConflicts(aircraft, conditions) {
  const fastestKt = aircraft.reduce((most, one) => Math.max(most, one.speed_kt), 0);
  const reachNmi = conditions.separation_nmi + (2 * fastestKt * conditions.scale.look_ahead_s) / 3600;
  const fromWest = [...aircraft].sort((one, other) => one.at[0] - other.at[0]);
  const found = [];
  fromWest.forEach((one, index) => {
    for (let next = index + 1; next < fromWest.length && fromWest[next].at[0] - one.at[0] < reachNmi; next++) {
      if (Math.abs(fromWest[next].at[1] - one.at[1]) > reachNmi) continue;
      const met = encounter(one, fromWest[next], conditions);
      if (met.kind) found.push(met);
    }
  });
  return found;
}
