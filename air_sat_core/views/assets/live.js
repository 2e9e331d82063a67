// The live page: follows the server's stream of frames, and pauses and steps the run.

const POINTS_A_TRAIL = 60;

const trails = new Map();
let stream = null;
let latest = null;
let hasEnded = false;

const scope = new Scope(LAYERS, () => {
  if (!hasEnded) listen();
  showPicked();
});

/** The stream names the picked aircraft, since the server asks that planner alone for its reasons. */
function listen() {
  stream?.close();
  stream = new EventSource(`frames?pick=${encodeURIComponent(scope.pickedId ?? "")}`);
  stream.onmessage = (message) => receive(JSON.parse(message.data));
  stream.onerror = () => (byId("status").textContent = "The connection is lost; trying again");
  stream.addEventListener("end", () => {
    stream.close();
    hasEnded = byId("pause").disabled = byId("step").disabled = true;
    byId("status").textContent = "The run has ended";
  });
}

function receive({ frame, reasons }) {
  if (latest && frame.time_s < latest.time_s) trails.clear();
  latest = { ...frame, reasons };
  byId("title").textContent = document.title = frame.title;
  byId("clock").textContent = clock(frame.time_s, frame.conditions.scale.time_decimals);
  byId("score").textContent = frame.score;
  byId("status").textContent = frame.paused ? "Paused" : "";
  Object.assign(byId("pause"), { textContent: frame.paused ? "Resume" : "Pause", disabled: false });
  byId("step").disabled = !frame.paused;
  extendTrails(frame);
  if (JSON.stringify(frame.conditions) !== JSON.stringify(scope.conditions)) scope.configure(frame.conditions);
  scope.show(frame);
  showPicked();
}

function extendTrails({ time_s: timeS, aircraft, conditions }) {
  const trailS = conditions.scale.trail_s;
  const previous = new Map(trails);
  trails.clear();
  for (const one of aircraft) {
    const kept = (previous.get(one.id) ?? []).filter((point) => point.timeS >= timeS - trailS);
    if (!kept.length || timeS - kept.at(-1).timeS >= trailS / POINTS_A_TRAIL) kept.push({ timeS, at: one.at });
    trails.set(one.id, kept);
    one.trail = kept.map((point) => point.at);
  }
}

function showPicked() {
  const reasons = latest?.reasons?.id === scope.pickedId ? latest.reasons : null;
  showPanel(scope, reasons, "Its planner has given no reasons.");
}

async function ask(action) {
  const done = await fetch(action, { method: "POST", headers: { "X-Air-Sat": "1" } }).catch(() => null);
  if (!done?.ok) byId("status").textContent = "The airspace does not answer";
}

byId("pause").onclick = () => ask(latest.paused ? "resume" : "pause");
byId("step").onclick = () => ask("step");
showPicked();
listen();
