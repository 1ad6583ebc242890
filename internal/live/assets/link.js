// The page's link to the server, and what the other modules share.

const SILENCE = 5000, RETRY = 1000, HERE = 5000;

export const $ = selector => document.querySelector(selector);

export function element(tag, properties, ...children) {
  const e = Object.assign(document.createElement(tag), properties);
  e.append(...children.filter(Boolean));
  return e;
}

// setText leaves unchanged text alone, so that a screen reader does not repeat it and a selection survives.
export function setText(e, text) {
  if (e.textContent !== text) e.textContent = text;
}

// state is the server's last message. Its link is "offline" while the server is not heard.
export let state = { link: "connecting", view: {}, run: { outcome: {} } };

const listeners = [];

// onState calls listen(now, before) for each message. It starts with the present one, if there has been any.
export function onState(listen) {
  listeners.push(listen);
  if (state.client) listen(state, { view: {}, run: { outcome: {} } });
}

function publish(next) {
  const before = state;
  state = next;
  for (const listen of listeners) listen(state, before);
}

let toastTimer;

export function toast(text) {
  Object.assign($("#toast"), { textContent: text, hidden: false });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => { $("#toast").hidden = true; }, 6000);
}

// request resolves to the answer, to {} if that has no body, or to {problem, failed} if there is none.
async function request(route, options) {
  try {
    const response = await fetch(`/api/${route}`, options);
    if (!response.ok) return { problem: (await response.text()).trim(), failed: true };
    return response.headers.get("Content-Type") === "application/json" ? await response.json() : {};
  } catch {
    return { problem: "The server does not answer.", failed: true };
  }
}

export const get = route => request(route, { signal: AbortSignal.timeout(30000) });
export const post = (route, body) => request(route, { method: "POST", body, headers: { "Psdbench-Client": state.client ?? "" } });

export async function command(route, body) {
  const { problem } = await post(route, body);
  if (problem) toast(problem);
}

// serially returns a function that runs job, or has it run once more if it is running. Only the latest call matters.
export function serially(job) {
  let busy = false, again = false;
  return async () => {
    again = true;
    if (busy) return;
    busy = true;
    try {
      while (again) {
        again = false;
        await job();
      }
    } finally {
      busy = false;
    }
  };
}

let source, watchdog, saidHere = Date.now();

function connect() {
  source = new EventSource("/api/events");
  source.onerror = offline;
  source.onmessage = event => {
    clearTimeout(watchdog);
    watchdog = setTimeout(offline, SILENCE);
    publish(JSON.parse(event.data));
    // Messages still arrive in a background tab, where timers are slowed down.
    if (Date.now() - saidHere > HERE) {
      saidHere = Date.now();
      post("here");
    }
  };
  watchdog = setTimeout(offline, SILENCE);
}

function disconnect() {
  source.close();
  clearTimeout(watchdog);
}

function offline() {
  disconnect();
  publish({ ...state, link: "offline", detail: "", driver: false, client: undefined });
  watchdog = setTimeout(connect, RETRY);
}

// A page that is kept for the Back button must not keep the bench.
addEventListener("pagehide", disconnect);
addEventListener("pageshow", event => event.persisted && connect());
connect();
