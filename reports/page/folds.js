// Folded parts, and what is unpacked only when one opens.
const byId = (id) => document.getElementById(id);

function unpacked(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
}

for (const link of document.querySelectorAll("a[href^='#']")) {
  const target = byId(link.hash.slice(1));
  if (target) link.onclick = () => (target.open = true);
}
for (const box of document.querySelectorAll("[data-svg]")) {
  // scene_svg has escaped the names in it.
  const draw = async () => (box.innerHTML ||= await unpacked(box.dataset.svg));
  box.closest("details").addEventListener("toggle", draw);
}
