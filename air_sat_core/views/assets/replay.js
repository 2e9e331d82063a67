// Turns a run's thinned tracks back into a frame for any moment.

const BREACH = "geofence_breach";
const SCORED_KINDS = ["collision", "near_miss", "near_miss_at_entry", BREACH];
const MOST_MARKS = 100;

function flightOf([id, east, north, start_s, compliant, outcome, delay_s, source, kind]) {
  const is_real = source === "receiver" || source === "recording";
  const destination = is_real || east === null ? null : [east, north];
  return { id, destination, is_real, start_s, compliant, outcome, delay_s, source, kind };
}

const eventOf = ([time_s, kind, id, other_id, closest_nmi]) => ({ time_s, kind, id, other_id, closest_nmi });

/** Samples of [seconds, nmi east, nmi north, feet, knots], as report/page_data.py packs them. */
function unpack(packed, divisions) {
  const sums = divisions.map(() => 0);
  return Array.from({ length: packed.length / divisions.length }, (_, sample) =>
    divisions.map((division, column) => {
      sums[column] += packed[sample * divisions.length + column];
      return sums[column] / division;
    }),
  );
}

/** The index of the first sample at or after a time, but never the very first: the end of the leg being flown. */
function legEnd(samples, timeS) {
  let [low, high] = [Math.min(1, samples.length - 1), samples.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (samples[middle][0] < timeS) low = middle + 1;
    else high = middle;
  }
  return low;
}

function sampleAt(samples, timeS) {
  const end = legEnd(samples, timeS);
  const [from, to] = [samples[Math.max(end - 1, 0)], samples[end]];
  const share = clamp((timeS - from[0]) / (to[0] - from[0] || 1), 0, 1);
  return { end, from, to, values: from.map((value, column) => value + share * (to[column] - value)) };
}

const pointOf = (sample) => [sample[1], sample[2]];

/** That of the leg which ends at this sample or, in a hover, of the last that went anywhere. */
function headingDeg(samples, end) {
  for (let to = end; to > 0; to--) {
    const [east, north] = [1, 2].map((column) => samples[to][column] - samples[to - 1][column]);
    if (east || north) return (Math.atan2(east, north) * 180) / Math.PI;
  }
  return 0;
}

class Replay {
  constructor(run) {
    this.scale = run.scale;
    const flights = run.flights.map((flight, index) => ({
      ...flightOf(flight),
      samples: unpack(run.replay.tracks[index], run.replay.divisions),
    }));
    this.flights = new Map(flights.filter((flight) => flight.samples.length).map((flight) => [flight.id, flight]));
    this.marks = run.events
      .map(eventOf)
      .filter((event) => SCORED_KINDS.includes(event.kind))
      .flatMap((event) => {
        const pair = [event.id, event.kind === BREACH ? event.id : event.other_id].map((id) => this.flights.get(id));
        if (pair.includes(undefined)) return [];
        const [one, other] = pair.map((flight) => pointOf(sampleAt(flight.samples, event.time_s).values));
        return [
          {
            time_s: nearestStep(run.scale, event.time_s),
            isBreach: event.kind === BREACH,
            at: [(one[0] + other[0]) / 2, (one[1] + other[1]) / 2],
          },
        ];
      });
  }

  frameAt(timeS, pickedId) {
    const aircraft = [];
    for (const flight of this.flights.values()) {
      if (flight.samples[0][0] <= timeS && timeS <= flight.samples.at(-1)[0]) {
        aircraft.push(this.stateAt(flight, timeS, flight.id === pickedId));
      }
    }
    const latest = (isBreach) =>
      this.marks
        .filter((mark) => mark.time_s <= timeS && mark.isBreach === isBreach)
        .slice(-MOST_MARKS)
        .map((mark) => mark.at);
    return { time_s: timeS, aircraft, marks: latest(false), breaches: latest(true) };
  }

  /** The picked aircraft shows its whole track, behind and ahead. */
  stateAt(flight, timeS, isPicked) {
    const { samples } = flight;
    const { end, from, to, values } = sampleAt(samples, timeS);
    const tail = sampleAt(samples, isPicked ? 0 : timeS - this.scale.trail_s);
    const toGoNmi = flight.destination ? distanceNmi(pointOf(values), flight.destination) : Infinity;
    return {
      ...flight,
      at: pointOf(values),
      altitude_ft: values[3],
      speed_kt: values[4],
      heading_deg: headingDeg(samples, end),
      climb_ft_min: (60 * (to[3] - from[3])) / (to[0] - from[0] || 1),
      to_go_s: Math.max(samples.at(-1)[0] - timeS, values[4] ? (3600 * toGoNmi) / values[4] : Infinity),
      trail: [tail.values, ...samples.slice(tail.end, end)].map(pointOf),
      intent: isPicked ? samples.slice(end).map(pointOf) : [],
      gives_way_to: [],
      facts: [
        flight.is_real
          ? ["Source", `a ${flight.source}`]
          : ["In the end", `${words(flight.outcome)}, delayed by ${duration(this.scale, flight.delay_s)}`],
      ],
    };
  }
}
