// The seven panels. Those of two policies side by side share their scales, so each is given `all` the policies.

const part = (element, name) => element.querySelector(`.${name}`);
const find = (section, finding) => (part(section, "finding").textContent = finding);
const fillRows = (section, rows, cells) =>
  part(section, "bars").replaceChildren(...rows.flatMap((row) => [html("span", {}, row.name), ...cells(row)]));
const figure = (text) => html("span", { class: "figure" }, text);

const PANELS = {
  reach(section, policy, at) {
    fillRows(section, policy.years[at].reach.rows, ({ shares: [reached, untouched], figure: text }) => [
      html("span", { class: "track none" }, bar("with", reached), bar("without", untouched)),
      figure(text),
    ]);
  },

  drinking(section, policy, at, all) {
    const rowsOf = (each) => each.years[at].drinking.rows;
    const most = Math.max(...all.flatMap(rowsOf).flatMap((row) => row.drinks.map((each) => each.value)));
    const track = (drinks, kind) => html("span", { class: "track" }, bar(kind, (0.8 * drinks.value) / most), drinks.figure);
    fillRows(section, rowsOf(policy), ({ drinks: [without, under], figure: text }) => [
      html("span", { class: "pair" }, track(without, "without"), track(under, "with")),
      figure(text),
    ]);
  },

  risk(section, policy, at, all) {
    // The scale is that of all the years, so that it stands still while they pass.
    const every = all.flatMap((each) => each.lines.flatMap((line) => line.percents));
    const [across, up] = [yearScale(0), Object.assign(scaleAround([-0.1, ...every], 0, 5), { unit: "%" })];
    const shapes = policy.lines.flatMap(({ colour, percents }) => {
      const points = percents.slice(0, at + 1).map((value, year) => [across(ABOUT.firstYear + year), 1 - up(value)]);
      const line = svg("polyline", { points: points.join(" "), stroke: colour });
      return [
        svg("svg", { viewBox: "0 0 1 1", preserveAspectRatio: "none" }, line),
        mark("circle", ...points[at], { fill: colour, class: "large" }),
      ];
    });
    plot(part(section, "plot"), across, up, shapes);
  },

  lives(section, policy, at, all) {
    const oneIn = thinnest(all);
    const thinning = oneIn > 1 ? ` The chart shows 1 in ${oneIn}.` : "";
    const { words } = policy.years[at].lives;
    part(section, "words").textContent = words && words + thinning;
    const chosen = personOnShow();
    const shapes = marksSoFar(policy, at, all)
      .map((each) => ({ ...each, size: each.person === chosen ? 2 : Number(Boolean(policy.told && each.isTold)) }))
      .sort((one, other) => one.size - other.size)
      .map(({ shape, x, y, colour, size, isTold }) =>
        mark(shape, x, y, { fill: colour, class: [isTold ? "small" : "small faint", "large", "chosen"][size] }),
      );
    plot(part(section, "plot"), YEARS_OF_MARKS, AGES, shapes);
  },

  wealth(section, policy, at, all) {
    const rowsOf = (each) => each.years[at].wealth.rows;
    const track = (row, name) => {
      const along = scaleAround(all.flatMap(rowsOf).map((each) => each[name].value), 0.1);
      const [from, to] = [along(0), along(row[name].value)].sort((one, other) => one - other);
      const drawn = html("span", { class: "track signed" }, bar("", from), bar(name, to - from));
      drawn.style.setProperty("--zero", percent(along(0)));
      return [drawn, html("span", {}, row[name].figure)];
    };
    fillRows(section, rowsOf(policy), (row) => [...track(row, "gains"), ...track(row, "pays")]);
  },
};

const [YEARS_OF_MARKS, AGES] = [yearScale(0.8), scale(15, 110, 5)];

const thinnest = (all) => Math.max(...all.map((each) => each.marks.oneIn));

// A person's id settles where in their year and age they stand, so that they keep their spot under every policy.
// Side by side, both policies are thinned alike, or the weaker would look as crowded as the stronger.
function marksSoFar({ marks, told, firstMet }, at, all) {
  const share = marks.oneIn / thinnest(all);
  const always = [...(told ?? []), firstMet, state.person];
  const isKept = (person) => person % 101 < 101 * share || always.includes(person);
  return marks.person
    .map((person, row) => ({
      person,
      year: marks.year[row],
      age: marks.age[row],
      isTold: !told || told.includes(person),
      x: YEARS_OF_MARKS(marks.year[row] + (person % 97) / 108 - 0.45),
      y: 1 - AGES(Math.min(marks.age[row], 109) + (person % 89) / 89),
      ...marks.looks[marks.look[row]],
    }))
    .filter((each) => each.year <= ABOUT.firstYear + at && isKept(each.person));
}

// `story` is from the source, or else the reason that there is none.
function drawStory(section, story, at) {
  find(section, "One person's two lives");
  const now = story.years ? story.years[Math.min(at, story.years.length - 1)] : { paragraphs: [story] };
  part(section, "words").replaceChildren(...now.paragraphs.map((text) => html("p", {}, text)));
  part(section, "timelines").hidden = part(section, "key").hidden = !now.most;
  if (!now.most) return;
  part(section, "most").textContent = now.most;
  part(section, "scale").hidden = now.most === "0";
  const years = Array.from({ length: ABOUT.lastYear - BEFORE_START }, (_, each) => ABOUT.firstYear + each);
  const lived = story.timelines.map((cells) => cells.slice(0, at + 1));
  const most = Math.max(0.1, ...lived.flat().map((cell) => cell?.[0] ?? 0));
  const cell = (kind, year, [drinks, sign, tip] = []) =>
    html(
      "span",
      { class: `year ${tip ? "lived" : ""} ${year === now.partsIn ? "parting" : ""}`, title: tip ? `${year}. ${tip}` : "" },
      html("b", { class: sign ?? "" }, { dies: "✖", ill: "■" }[sign] ?? ""),
      html("i", { class: kind, style: `height: ${percent((0.6 * (drinks ?? 0)) / most)}` }),
    );
  const tick = (year) => {
    const isPlain = year % 5 === 0 && !(now.partsIn && Math.abs(year - now.partsIn) < 3);
    return html("span", { class: "tick" }, year === now.partsIn ? html("b", {}, year) : isPlain ? year : "");
  };
  const timelines = Object.entries({ without: "Without policy", with: "With policy" }).flatMap(([kind, name], arm) => [
    html("span", {}, name),
    ...years.map((year, each) => cell(kind, year, lived[arm][each] ?? [])),
  ]);
  part(section, "timelines").style.setProperty("--years", years.length);
  part(section, "timelines").replaceChildren(...timelines, html("span", {}), ...years.map(tick));
}

// `doubt` is this year's, and is missing while a server works it out.
function drawDoubt(section, doubt, all) {
  find(section, doubt?.finding ?? "Running it again, on other luck and other inputs…");
  section.querySelectorAll(".rows b").forEach((cell, row) => (cell.textContent = doubt?.rows[row].figure ?? ""));
  if (!doubt) return part(section, "plot").replaceChildren();
  const across = scaleAround(all.flatMap((each) => each?.rows.flatMap((row) => row.values) ?? []), 1, 4);
  const shapes = doubt.rows.flatMap(({ kind, values }, row) => {
    const y = (row + 0.5) / doubt.rows.length;
    const [x1, x2] = values.map((value) => percent(across(value)));
    if (kind === "range") return [svg("line", { class: kind, x1, x2, y1: percent(y), y2: percent(y) })];
    // Runs often give the same count, so each has its own height.
    const spread = (each) => (0.18 * (each - (values.length - 1) / 2)) / values.length;
    return values.map((value, each) => mark("circle", across(value), y + spread(each), { class: `large ${kind}` }));
  });
  const zero = percent(across(0));
  plot(part(section, "plot"), across, null, [svg("line", { class: "rule", x1: zero, x2: zero, y2: "100%" }), ...shapes]);
}
