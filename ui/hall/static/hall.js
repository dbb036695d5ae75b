// Every page works without this. It says when a form is being sent, looks for news, filters
// lots, and puts times on the visitor's clock. It never shows anything as stored.
"use strict";
const page = document.body.dataset;
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const say = (text) => { document.getElementById("connection").textContent = text; };
const PATIENCE = 10000;
let sending = false;
let ahead = 0; // of the server's clock over this one

function localise() {
  const style = {day: "numeric", month: "short", hour: "2-digit", minute: "2-digit", second: "2-digit", timeZoneName: "short"};
  for (const time of all("time")) time.textContent = new Date(time.dateTime).toLocaleString([], style);
}

function countDown() {
  for (const place of all("[data-until]")) {
    const left = Math.max(0, Math.floor((new Date(place.dataset.until) - Date.now() - ahead) / 1000));
    const minutes = Math.floor(left / 60), hours = Math.floor(minutes / 60);
    place.textContent = ", in " + (hours >= 48 ? `${Math.floor(hours / 24)} days`
      : hours ? `${hours} h ${minutes % 60} min` : `${minutes}:${String(left % 60).padStart(2, "0")}`);
  }
}

// The second tap of a double tap can land on the next page, where a binding button may be.
addEventListener("click", (event) => {
  const binding = event.target.closest("[data-binding] button, .ask button");
  if (binding && event.detail > 1) event.preventDefault();
});

addEventListener("submit", (event) => {
  if (event.target.target) return;
  if (sending) return event.preventDefault();
  sending = true;
  say("binding" in event.target.dataset ? "Sending. Your bid is not stored until you see its receipt." : "Sending…");
  setTimeout(() => {
    sending = false;
    say("No answer yet, so this may not have arrived. It is safe to press again.");
  }, PATIENCE);
});
addEventListener("pageshow", (event) => {
  if (!event.persisted) return;
  sending = false;
  say("");
});

async function ask(address) {
  const stop = new AbortController(), timer = setTimeout(() => stop.abort(), PATIENCE);
  try {
    return await fetch(address, {signal: stop.signal});
  } finally {
    clearTimeout(timer);
  }
}

async function redrawLiveParts() {
  const answer = await ask(page.home);
  if (!answer.ok) throw new Error(answer.statusText);
  const fresh = new DOMParser().parseFromString(await answer.text(), "text/html");
  for (const part of all("[data-live]")) {
    const drawn = fresh.getElementById(part.id), chosen = part.value;
    if (!drawn) continue;
    part.replaceChildren(...drawn.childNodes);
    if (chosen) part.value = chosen;
  }
  localise();
  countDown();
}

let unreachable = false;
async function lookForNews() {
  try {
    const answer = await ask(`${page.home}/news`);
    if (answer.status >= 429) throw new Error(answer.statusText);
    const news = answer.ok ? await answer.json() : {};
    const lead = new Date(answer.headers.get("date")) - Date.now();
    ahead = Math.abs(lead) > 3000 ? lead : 0;
    if (unreachable && !sending) say("");
    unreachable = false;
    if (news.stage !== page.stage) {
      // While a form is on its way, its own answer is the news.
      if (!sending) return location.replace(page.home);
    } else if (news.detail !== page.detail) {
      await redrawLiveParts();
      page.detail = news.detail;
    }
  } catch {
    unreachable = true;
    if (!sending) say("The hall cannot be reached, so this page may be out of date.");
  }
  setTimeout(lookForNews, 1000 * page.pause);
}

for (const search of all("[name=search]")) {
  search.addEventListener("input", () => {
    const words = search.value.toLowerCase().split(/\s+/);
    for (const lot of all("[data-lot]")) {
      const name = (lot.querySelector("b") || lot).textContent.toLowerCase();
      lot.hidden = !words.every((word) => name.includes(word));
    }
  });
}
for (const zone of all("[name=zone]")) {
  if (!zone.form.elements.time.value) zone.value = Intl.DateTimeFormat().resolvedOptions().timeZone;
}
// The workbench's link holds a file of items after the #, where its length has no tight limit.
// That only fills in the form.
for (const field of location.hash.startsWith("#terms=") ? all("#terms") : []) {
  const files = new DataTransfer();
  files.items.add(new File([new URLSearchParams(location.hash.slice(1)).get("terms")], "items.json"));
  field.files = files.files;
  history.replaceState(null, "", location.pathname);
  field.form.requestSubmit();
}
localise();
countDown();
setInterval(countDown, 1000);
if (page.home) setTimeout(lookForNews, 1000 * page.pause);
