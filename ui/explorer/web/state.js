// What is on show, and the same as an address: #closing=2am&year=2035&person=12, with b.closing=... for a second policy.

const BEFORE_START = ABOUT.firstYear - 1;
const PREFIXES = ["", "b."];
const START = Object.fromEntries(ABOUT.sliders.map((slider) => [slider.name, slider.start]));
const state = { policies: [{ ...START }], setting: 0, year: BEFORE_START, person: null };

const keyOf = (levers) => ABOUT.sliders.map((slider) => levers[slider.name]).join(",");
const isInUse = (levers, name) => levers[name] !== ABOUT.sliders.find((each) => each.name === name).stops[0].value;

// An assumption is held at its start where it could not matter, or where a saved page has no other value of it.
function canMove(slider, levers) {
  if (!slider.needs.length) return true;
  if (!ABOUT.grid) return slider.needs.some((name) => isInUse(levers, name));
  const usual = { ...levers };
  for (const each of ABOUT.sliders) if (each.needs.length) usual[each.name] = each.start;
  return slider.stops.every((stop) => ABOUT.grid.includes(keyOf({ ...usual, [slider.name]: stop.value })));
}

function inForce(levers) {
  return Object.fromEntries(
    ABOUT.sliders.map((slider) => [slider.name, canMove(slider, levers) ? levers[slider.name] : slider.start]),
  );
}

function address() {
  const parts = new URLSearchParams();
  state.policies.map(inForce).forEach((levers, side) => {
    for (const { name, needs, start } of ABOUT.sliders) {
      if (!needs.length || levers[name] !== start) parts.set(PREFIXES[side] + name, levers[name]);
    }
  });
  if (state.year > BEFORE_START) parts.set("year", state.year);
  if (state.person !== null) parts.set("person", state.person);
  return `#${parts}`;
}

// Returns the parts of the address that this page cannot show.
function readAddress() {
  const asked = new URLSearchParams(location.hash.slice(1));
  const sides = [...asked.keys()].some((name) => name.startsWith(PREFIXES[1])) ? PREFIXES : PREFIXES.slice(0, 1);
  const understood = new Set();
  state.policies = sides.map((prefix) => {
    const levers = { ...START };
    // Whoever names one lever means the others to be as today.
    const proper = ABOUT.sliders.filter((slider) => !slider.needs.length);
    if (proper.some(({ name }) => asked.has(prefix + name))) {
      for (const { name, stops } of proper) levers[name] = stops[0].value;
    }
    for (const { name, stops } of ABOUT.sliders) {
      levers[name] = stops.find((stop) => String(stop.value) === asked.get(prefix + name))?.value ?? levers[name];
    }
    for (const [name, value] of Object.entries(inForce(levers))) understood.add(`${prefix}${name}=${value}`);
    return inForce(levers);
  });
  const whole = (name) => (/^\d{1,9}$/.test(asked.get(name)) ? Number(asked.get(name)) : null);
  state.year = Math.min(Math.max(whole("year") ?? BEFORE_START, BEFORE_START), ABOUT.lastYear);
  state.person = whole("person");
  state.setting = 0;
  understood.add(`year=${state.year}`).add(`person=${state.person}`);
  return [...asked].map((pair) => pair.join("=")).filter((part) => !understood.has(part));
}
