// The controls change `state`, and `show` makes the page agree with it.

const MILLISECONDS_A_YEAR = 600;
const PIXELS_TO_MISS_BY = 20;
const SIDES = ["A", "B"];
const byId = (id) => document.getElementById(id);
const views = SIDES.map(() => byId("views").appendChild(byId("view").content.firstElementChild.cloneNode(true)));
let policies = []; // As last drawn.
let player = null;
let drawing = { isBusy: false, isStale: false };
let doubting = { keys: "", doubts: [], stop: new AbortController() };

const yearIndex = () => state.year - ABOUT.firstYear;

// Whoever was chosen stays on show under every policy.
function personOnShow() {
  const isMet = (policy) => marksSoFar(policy, yearIndex(), policies).some((each) => each.person === policy.firstMet);
  return state.person ?? policies.find(isMet)?.firstMet ?? null;
}

function showControls() {
  const levers = inForce(state.policies[state.setting]);
  const set = (input, value, text) => {
    input.value = value;
    input.setAttribute("aria-valuetext", text);
    input.parentNode.querySelector("b").textContent = text;
  };
  for (const slider of ABOUT.sliders) {
    const at = slider.stops.findIndex((stop) => stop.value === levers[slider.name]);
    set(byId(slider.name), at, slider.stops[at].text);
    byId(slider.name).disabled = !canMove(slider, levers);
  }
  set(byId("year"), state.year, state.year > BEFORE_START ? `End of ${state.year}` : "Not begun");
  // A disabled button would drop the keyboard's focus.
  byId("back").setAttribute("aria-disabled", state.year === BEFORE_START);
  byId("step").setAttribute("aria-disabled", state.year === ABOUT.lastYear);
  byId("play").textContent = player ? "Pause" : "Play";
  const isPair = state.policies.length > 1;
  byId("sides").hidden = !isPair;
  [...byId("sides").children].forEach((button, side) => button.setAttribute("aria-pressed", side === state.setting));
  byId("compare").textContent = isPair ? `Keep only policy ${SIDES[state.setting]}` : "Compare two policies";
  byId("link").href = address();
  byId("link").textContent = "Copy a link";
  try {
    history.replaceState(null, "", address());
  } catch {
    // Some frames forbid it, and Safari limits how often. The link is still right.
  }
}

async function draw() {
  const keys = state.policies.map((levers) => keyOf(inForce(levers)));
  policies = await Promise.all(keys.map((key) => ask(`policy/${key}`)));
  const [at, person] = [yearIndex(), personOnShow()];
  const stories = await Promise.all(keys.map((key) => (at < 0 || person === null ? null : askStory(key, person))));
  const noStory =
    person === null ? "So far, nobody with a mark lives longer." : `This page has no story of person ${person}.`;
  byId("waiting").hidden = true;
  byId("views").className = `${keys.length > 1 ? "pair" : "single"} ${at < 0 ? "unbegun" : "begun"}`;
  views[1].hidden = keys.length < 2;
  policies.forEach((policy, side) => {
    const view = views[side];
    const title = keys.length > 1 ? `${SIDES[side]}: ${policy.title}` : policy.title;
    view.querySelectorAll("h2, .tag").forEach((each) => (each.textContent = title));
    part(view, "what").textContent = policy.what;
    part(view, "limits").textContent = policy.limits.join(" ");
    part(view, "warning").textContent = policy.warnings.join(" ");
    if (side === state.setting) byId("download").href = `data:application/toml,${encodeURIComponent(policy.file)}`;
    if (at < 0) return;
    for (const [name, drawPanel] of Object.entries(PANELS)) {
      find(part(view, name), policy.years[at][name].finding);
      drawPanel(part(view, name), policy, at, policies);
    }
    drawStory(part(view, "story"), stories[side] ?? noStory, at);
  });
  if (at >= 0 && keys.join() !== doubting.keys) {
    const asked = askDoubts(keys);
    if (ABOUT.grid) await asked;
  }
  drawDoubts();
  const news = (policy, side) => [
    state.person === null ? "" : part(part(views[side], "story"), "words").innerText,
    ...["drinking", "lives"].map((name) => `${policy.years[at][name].finding}.`),
  ];
  byId("spoken").textContent = at < 0 || player ? "" : policies.flatMap(news).join(" ");
}

// A server takes seconds over these, so nothing waits for them, and they are given up when a slider moves on.
async function askDoubts(keys) {
  doubting.stop.abort();
  const own = (doubting = { keys: keys.join(), doubts: [], stop: new AbortController() });
  try {
    for (const key of keys) {
      if (!ABOUT.grid && !remembered.has(`doubt/${key}`)) await new Promise((done) => setTimeout(done, 1000));
      own.doubts.push(await ask(`doubt/${key}`, own.stop.signal));
      drawDoubts();
    }
  } catch (error) {
    if (!own.stop.signal.aborted) complain(error);
  }
}

function drawDoubts() {
  if (yearIndex() < 0) return;
  const now = doubting.doubts.map((years) => years[yearIndex()]);
  policies.forEach((_, side) => drawDoubt(part(views[side], "doubt"), now[side], now));
}

function complain(error) {
  doubting.keys = "";
  byId("waiting").hidden = true;
  byId("download").removeAttribute("href");
  byId("notice").textContent = ABOUT.grid
    ? `This page cannot be read (${error.message}). Download it again, or use a browser of 2023 or later.`
    : "The explorer has stopped, so the panels may not match the sliders. Start it again with: lastround explore";
}

// Moves that come while the page is being drawn are taken together afterwards.
async function show(notice = "") {
  byId("notice").textContent = notice;
  showControls();
  drawing.isStale = true;
  if (drawing.isBusy) return;
  drawing.isBusy = true;
  byId("views").setAttribute("aria-busy", true);
  while (drawing.isStale) {
    drawing.isStale = false;
    await draw().catch(complain);
  }
  drawing.isBusy = false;
  byId("views").setAttribute("aria-busy", false);
}

function goTo(year) {
  state.year = Math.min(Math.max(year, BEFORE_START), ABOUT.lastYear);
  if (state.year === ABOUT.lastYear) pause();
  show();
}

function pause() {
  clearInterval(player);
  player = null;
}

function playOrPause() {
  if (player) {
    pause();
    return show();
  }
  player = setInterval(() => goTo(state.year + 1), MILLISECONDS_A_YEAR);
  goTo(state.year === ABOUT.lastYear ? ABOUT.firstYear : state.year + 1);
}

function choose(mark) {
  if (!mark) return;
  state.person = mark.person;
  show();
}

function listenToMarks(view, side) {
  const box = part(view, "lives").querySelector(".plot");
  const shown = () => marksSoFar(policies[side], yearIndex(), policies);
  const told = () => shown().filter((each) => each.isTold);
  const nearest = (marks, event) => {
    const { left, top, width, height } = box.getBoundingClientRect();
    const far = (each) => Math.hypot(left + each.x * width - event.clientX, top + each.y * height - event.clientY);
    return marks.map((each) => ({ ...each, far: far(each) })).sort((one, other) => one.far - other.far)[0];
  };
  const move = (by) => {
    const [marks, chosen] = [told().sort((one, other) => one.x - other.x), personOnShow()];
    const at = marks.findIndex((each) => each.person === chosen);
    choose(marks.at(at < 0 ? 0 : (at + by) % marks.length));
  };
  box.onclick = (event) => {
    const near = nearest(told(), event);
    if (!ABOUT.grid || near?.far <= PIXELS_TO_MISS_BY) return choose(near);
    byId("spoken").textContent = "Only the large marks have stories here. Choose one of those.";
    part(box, "advice")?.remove();
    box.append(html("p", { class: "advice warning" }, byId("spoken").textContent));
  };
  box.onmousemove = (event) => {
    const near = [told(), shown()].map((marks) => nearest(marks, event)).find((each) => each?.far <= PIXELS_TO_MISS_BY);
    box.title = near ? `${near.label}, at ${near.age}` : "";
  };
  box.onkeydown = (event) => {
    const by = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1, PageUp: -10, PageDown: 10 }[event.key];
    if (!by) return;
    event.preventDefault();
    move(by);
  };
  view.querySelectorAll(".meet button").forEach((button) => (button.onclick = () => move(Number(button.dataset.by))));
}

function openAddress() {
  pause();
  const unknown = readAddress();
  show(unknown.length ? `This page cannot show ${unknown.join(", ")}, so it shows what the sliders say.` : "");
}

for (const slider of ABOUT.sliders) {
  byId(slider.name).oninput = ({ target }) => {
    state.policies[state.setting][slider.name] = slider.stops[target.value].value;
    show();
  };
}
[...byId("sides").children].forEach((button, side) => {
  button.onclick = () => {
    state.setting = side;
    show();
  };
});
byId("compare").onclick = () => {
  const own = state.policies[state.setting];
  state.policies = state.policies.length > 1 ? [own] : [own, { ...own }];
  state.setting = state.policies.length - 1;
  show();
};
byId("link").onclick = async (event) => {
  event.preventDefault();
  const link = byId("link");
  try {
    await navigator.clipboard.writeText(link.href);
    link.textContent = "Link copied";
  } catch {
    link.textContent = "Copy this link's address, or the address bar";
  }
};
byId("year").oninput = ({ target }) => goTo(Number(target.value));
byId("back").onclick = () => goTo(state.year - 1);
byId("step").onclick = () => goTo(state.year + 1);
byId("play").onclick = playOrPause;
views.forEach(listenToMarks);
window.onhashchange = openAddress;
openAddress();
