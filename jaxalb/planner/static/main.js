// The page holds no plan of its own: it sends each action, and draws the state that comes back.
// The state is made of parts. One that has not changed stays the same object.

import { $, h } from "./dom.js";
import { drawFrame, drawJob, drawMessages } from "./frame.js";
import { drawOpening } from "./opening.js";
import { drawPanels, showPanel } from "./panels.js";
import { choose, drawPlan, showVerdict } from "./plan.js";
import { Refusal, address, ask, inTurn } from "./server.js";
import { drawSettings } from "./settings.js";
import { drawTools } from "./tools.js";

const IDLE_POLL_MILLISECONDS = 1000; // so that a tab soon shows what another has done
const DOWNLOAD_MILLISECONDS = 60000;

let state = {};
let drawnVersion; // what the user sees, which is older than the state's during a drag
let dragging = false;
let refusals = 0; // steps that were made before a refusal was seen are dropped too
let remark = ""; // the page's own message, until the next step

function draw() {
  drawnVersion = state.version;
  drawFrame(state);
  drawMessages(state, remark);
  drawOpening(state, page);
  drawSettings(state, page);
  drawTools(state, page);
  drawPlan(state, page);
  drawPanels(state, page);
}

function take(answer) {
  if (answer.version < state.version) return; // a later answer has overtaken it
  if (answer.name !== undefined || answer.touched !== undefined) {
    $("#close").checked = (answer.family ?? state.family) === "line" && (answer.touched ?? state.touched);
  }
  state = { ...state, ...answer };
  if (state.version !== drawnVersion && !dragging) draw();
  drawJob(state.job);
}

function complain(error) {
  if (!(error instanceof Refusal)) throw error;
  remark = error.message;
  drawMessages(state, remark);
}

// A step of the user's. It counts as made on what the page showed, and on the steps before it.
function send(path, body, more) {
  const seen = { version: drawnVersion, refusals };
  return inTurn(async () => {
    if (seen.refusals !== refusals) return;
    const answer = await (await ask(address(path, seen.version, more), body)).json();
    remark = answer.behind;
    if (answer.behind) refusals += 1;
    take(answer);
    drawMessages(state, remark);
    wake();
  }).catch(complain);
}

let wake = () => {};

async function poll() {
  let silent = false;
  for (;;) {
    try {
      const answer = await (await ask(address("state", state.version))).json();
      if (silent) drawMessages(state, (remark = ""));
      silent = false;
      take(answer);
    } catch (error) {
      silent = true;
      complain(error);
    }
    // While there is a job, it is the server that waits.
    if (silent || !state.job) {
      await new Promise((resolve) => {
        wake = () => (state.job || silent) && resolve();
        setTimeout(resolve, IDLE_POLL_MILLISECONDS);
      });
    }
  }
}

const download = (name) => inTurn(async () => {
  const answer = await ask(address(`download/${name}`, drawnVersion));
  const file = decodeURIComponent(answer.headers.get("Content-Disposition").match(/"(.*)"/)[1]);
  const url = URL.createObjectURL(await answer.blob());
  h("a", { href: url, download: file }).click();
  setTimeout(() => URL.revokeObjectURL(url), DOWNLOAD_MILLISECONDS);
  if (file.includes("with-faults")) throw new Refusal("This plan breaks rules, so it was saved only as a table to edit.");
}).catch(complain);

// What the parts of the page may do.
const page = {
  act(action) {
    dragging = false;
    return send("action", JSON.stringify(action));
  },
  upload(file, role = "") {
    if (!file) return undefined;
    $("#job").textContent = `Reading ${file.name}…`; // the first floor takes some seconds
    return send("upload", file, { name: file.name, role }).finally(() => drawJob(state.job));
  },
  download,
  // The answer is null if the plan has changed meanwhile.
  async preview(action) {
    try {
      const answer = await (await ask(address("preview", drawnVersion), JSON.stringify(action))).json();
      return answer.behind ? null : answer;
    } catch {
      return null;
    }
  },
  // A drag begins: nothing is drawn anew until the next action or `redraw`.
  hold() {
    dragging = true;
    if (state.job) send("action", JSON.stringify({ do: "stop", now: true }));
  },
  redraw() {
    dragging = false;
    drawPlan(state, page, true);
    draw();
  },
  showPanel: (id) => showPanel(id, state, page),
  choose,
  showVerdict,
};

const on = (selector, name, handle) => $(selector).addEventListener(name, handle);
const paste = (text) => text.trim() && page.upload(new File([text], "pasted cells"));
const isTyping = (event) => event.target.matches?.("input:not([type=checkbox]), textarea");

on("#solve", "click", () => page.act({ do: "solve", close: $("#close").checked }));
for (const name of ["stop", "undo", "redo"]) on(`#${name}`, "click", () => page.act({ do: name }));
on("#example", "change", ({ target }) => {
  if (target.value) page.act({ do: "example", name: target.value });
  target.value = "";
});
on("#file", "change", ({ target }) => page.upload(target.files[0])?.then(() => (target.value = "")));
on("#paste", "change", ({ target }) => paste(target.value));
on("#settings", "submit", (event) => event.preventDefault());
for (const button of document.querySelectorAll("[data-file]")) {
  button.addEventListener("click", () => download(button.dataset.file));
}
addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain");
  const isForTheField = event.target.matches?.("input, textarea:not(#paste)");
  if (event.defaultPrevented || isForTheField || !text.trim().includes("\n")) return;
  event.preventDefault();
  paste(text);
});
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  page.upload(event.dataTransfer.files[0]);
});
addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.defaultPrevented || isTyping(event)) return;
  const key = event.key.toLowerCase();
  if (key === "z" || key === "y") page.act({ do: key === "y" || event.shiftKey ? "redo" : "undo" });
});
addEventListener("resize", () => dragging || drawPlan(state, page, true));
poll();
