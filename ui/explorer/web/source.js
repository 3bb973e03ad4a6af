// Where the figures and sentences come from: this page's own data if it was saved, and else its server.

const MOST_REMEMBERED = 60;
const remembered = new Map();

async function unpacked(name) {
  if (!document.getElementById("end")) throw new Error("it is cut short");
  const packed = document.getElementById(name);
  if (!packed) return null;
  const bytes = Uint8Array.from(atob(packed.textContent), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

async function fetched(name, signal) {
  const response = await fetch(name, { signal });
  return response.ok ? response.json() : null;
}

// Null if there is no such thing.
async function ask(name, signal) {
  if (!remembered.has(name)) {
    const answer = await (ABOUT.grid ? unpacked(name) : fetched(name, signal));
    if (remembered.size >= MOST_REMEMBERED) remembered.delete(remembered.keys().next().value);
    remembered.set(name, answer);
  }
  return remembered.get(name);
}

async function askStory(key, person) {
  if (!ABOUT.grid) return ask(`story/${key}/${person}`);
  return (await ask(`stories/${person}`))?.[ABOUT.grid.indexOf(key)] ?? null;
}
