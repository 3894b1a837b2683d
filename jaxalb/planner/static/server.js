// Talking to the server. Each request says which tab it is from, and which version that shows.

const TAB = crypto.getRandomValues(new Uint32Array(2)).join("-");
let queue = Promise.resolve();
let waiting = 0;

export class Refusal extends Error {}

export function address(path, version, more = {}) {
  const query = new URLSearchParams({ tab: TAB, ...more });
  if (version !== undefined) query.set("version", version);
  return `${path}?${query}`;
}

export async function ask(url, body) {
  let answer;
  try {
    answer = await fetch(url, body === undefined ? {} : { method: "POST", body });
  } catch {
    throw new Refusal("The planner does not answer. Start it again to go on from its last save.");
  }
  if (!answer.ok) throw new Refusal(await answer.text());
  return answer;
}

// Work is done one piece after another, so that Solve sees what was typed just before it.
export function inTurn(work) {
  countWaiting(1);
  const done = queue.then(work);
  queue = done.catch(() => {}).then(() => countWaiting(-1));
  return done;
}

function countWaiting(more) {
  waiting += more;
  document.body.setAttribute("aria-busy", waiting > 0);
}
